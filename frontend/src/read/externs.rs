//! What Rust defines. A function gets one clause, which calls it by number. A constant is fetched by number in a guard.

use super::{Declaration, Definition, Definitions, Reader, WrittenClause};
use crate::input::{EXTERNS, Extern};
use crate::kernel::{Mode, ModuleId, indicator};
use parlog_syntax::Term;
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::{Sources, Span};

pub fn define_constants(definitions: &mut Definitions, names: &[String], sources: &Sources) {
    for Definition { declaration, clauses, .. } in definitions.predicates.iter_mut().filter(|_| !names.is_empty()) {
        let modes = declaration.as_ref().map_or(&[][..], |declaration| &declaration.modes);
        for clause in clauses.iter_mut().filter(|clause| sources.file(clause.span.file).identity.starts_with('<')) {
            use_constants(clause, modes, names);
        }
    }
}

fn use_constants(clause: &mut WrittenClause, modes: &[Mode], names: &[String]) {
    let parts = || [&clause.head].into_iter().chain(&clause.guard).chain(&clause.body);
    let fetch = |(number, name): (usize, &String)| {
        let (name, span) = parts().flat_map(Term::occurrences).find(|(own, _)| ***own == **name)?;
        let value = Term::apply("$constant", vec![Term::integer(number, span)], span);
        Some(Term::apply("is", vec![Term::variable(name.clone(), span), value], span))
    };
    let mut tests: Vec<_> = names.iter().enumerate().filter_map(fetch).collect();
    let Some((name, args)) = clause.head.as_callable().filter(|_| !tests.is_empty()) else { return };
    // In an input it is matched, as its value would be.
    let mut compare = |part: &Term| {
        let constant = part.as_variable().filter(|variable| names.iter().any(|name| **name == ***variable))?;
        let given = Term::variable(format!("{constant}#{}", tests.len()).into(), part.span);
        tests.push(Term::apply("==", vec![given.clone(), part.clone()], part.span));
        Some(given)
    };
    let arg = |(at, arg): (usize, &Term)| {
        if modes.get(at) == Some(&Mode::Output) { arg.clone() } else { arg.rewrite(&mut compare) }
    };
    clause.head = Term::apply(name, args.iter().enumerate().map(arg).collect(), clause.head.span);
    let span = clause.guard.as_ref().map_or(clause.head.span, |guard| guard.span);
    tests.extend(clause.guard.take());
    clause.guard = Some(share_with_lambdas(&Term::conjunction(tests, span), names));
    clause.body = clause.body.as_ref().map(|body| share_with_lambdas(body, names));
}

/// Otherwise a constant in a lambda would be a new variable at each call.
fn share_with_lambdas(term: &Term, names: &[String]) -> Term {
    term.rewrite(&mut |part| {
        let (shared, rest) = match part.as_callable()? {
            ("+\\", [shared, rest]) => (Some(shared.clone()), rest),
            ("\\", [rest]) if matches!(rest.as_callable(), Some(("^", [_, _]))) => (None, rest),
            _ => return None,
        };
        let used = names.iter().filter(|name| rest.variables().any(|own| **own == ***name));
        let used: Vec<_> = used.map(|name| Term::variable(name.as_str().into(), part.span)).collect();
        let shared =
            (!used.is_empty()).then(|| Term::apply("v", shared.into_iter().chain(used).collect(), part.span))?;
        Some(Term::apply("+\\", vec![shared, share_with_lambdas(rest, names)], part.span))
    })
}

impl Reader<'_> {
    pub(super) fn externs(&mut self, externs: &[Extern]) {
        if externs.is_empty() {
            return;
        }
        let lines: Vec<_> = externs.iter().map(|one| indicator(&one.name, one.inputs + one.outputs)).collect();
        let (file, mut start) = (self.sources.add(EXTERNS, lines.join("\n")), 0);
        self.module = self.found.first_module.unwrap_or(ModuleId::USER);
        for (number, (function, line)) in externs.iter().zip(&lines).enumerate() {
            let span = Span { file, start, end: start + line.len() as u32 };
            self.one_extern(number, function, span);
            start = span.end + 1;
        }
    }

    fn one_extern(&mut self, number: usize, Extern { name, inputs, outputs }: &Extern, span: Span) {
        let modes = [vec![Mode::Input; *inputs], vec![Mode::Output; *outputs]].concat();
        let Some(id) = self.define(name, modes.len(), span) else { return };
        if let Some(clause) = self.found.predicates[id.0].clauses.first() {
            let message = format!("`{}` is defined twice", indicator(name, modes.len()));
            let error = Diagnostic::error("extern", message, span, "as a Rust function");
            return self.diagnostics.push(error.label(clause.head.span, "and here").hint("rename one of them"));
        }
        let args: Vec<_> = (1..=modes.len()).map(|at| Term::variable(format!("A{at}").into(), span)).collect();
        let waits = args[..*inputs].iter().map(|arg| Term::apply("data", vec![arg.clone()], span.after()));
        let guard = (*inputs > 0).then(|| Term::conjunction(waits, span));
        let head = Term::apply(name, args, span);
        let body = Term::apply("$native", vec![Term::integer(number, span), head.clone()], span.after());
        self.declare(Declaration { name: name.as_str().into(), modes, argument_names: Vec::new(), span });

        let definition = &mut self.found.predicates[id.0];
        definition.clauses.push(WrittenClause::new(head, guard, Some(body), span));
        for module in &mut self.found.modules[ModuleId::USER.0..] {
            module.names.entry(definition.key.clone()).or_insert(id);
        }
    }
}
