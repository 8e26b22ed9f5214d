//! Signs that a Prolog file is written for SWI-Prolog, and would go wrong here without a word.

use crate::kernel::indicator;
use crate::kernel::prolog::{Body, Id, leaves};
use crate::read::prolog::{Written, WrittenClause};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::{Sources, Span};
use parlog_syntax::{Habits, Name, Term};

/// The argument at which a built-in gives a string, or a list of strings.
fn string_result<'t>(name: &str, args: &'t [Term]) -> Option<&'t Term> {
    match (name, args) {
        ("read_line_to_string" | "atom_string" | "number_string" | "term_string" | "text_to_string", [_, result])
        | ("string_upper" | "string_lower", [_, result])
        | ("string_codes" | "string_chars" | "string_to_atom", [result, _])
        | ("string_concat" | "read_string", [_, _, result])
        | ("read_file_to_string", [_, result, _])
        | ("split_string" | "sub_string" | "read_string", [_, _, _, result] | [_, _, _, _, result]) => Some(result),
        _ => None,
    }
}

struct Signs<'a> {
    written: &'a Written,
    sources: &'a Sources,
}

impl Signs<'_> {
    fn is_literal(&self, term: &Term) -> bool {
        let text = self.sources.text(term.span);
        term.as_list().is_some() && text.starts_with('"') && !self.sources.file(term.span.file).is_shipped()
    }

    /// Text in double quotes, alone or as an item of a list.
    fn literal<'t>(&self, term: &'t Term) -> Option<&'t Term> {
        let items = term.as_list().unwrap_or_default();
        [term].into_iter().chain(items).find(|part| self.is_literal(part))
    }

    fn own(&self, module: usize, goal: &Term) -> Option<Id> {
        let ((name, args), program) = (goal.as_callable()?, &self.written.program);
        program.lookup(module, &(name.into(), args.len())).filter(|&id| !program.is_library(program[id].module))
    }

    /// The literal that a goal compares one of these strings with.
    fn compared<'t>(&'t self, module: usize, goal: &'t Term, strings: &[&Name]) -> Option<&'t Term> {
        let (name, args) = goal.as_callable()?;
        let at = args.iter().position(|arg| arg.as_variable().is_some_and(|name| strings.contains(&name)))?;
        match (self.own(module, goal), name, args) {
            (Some(id), ..) => {
                self.written.clauses[id.0].iter().find_map(|clause| self.literal(clause.head.children().nth(at)?))
            }
            (_, "=" | "==" | "\\=" | "\\==" | "member" | "memberchk", [_, _]) => self.literal(&args[1 - at]),
            _ => None,
        }
    }

    fn in_clause(&self, clause: &WrittenClause) -> Option<(Span, String)> {
        let (mut strings, has_codes) = (Vec::new(), self.written.program.quotes.is_none());
        for goal in leaves(&clause.body) {
            let Some((name, args)) = goal.as_callable() else { continue };
            if let Some(literal) = self.compared(clause.module, goal, &strings).filter(|_| has_codes) {
                return Some((literal.span, "a string is compared with this, which is a list of codes".into()));
            }
            match (name, args) {
                _ if self.own(clause.module, goal).is_some() => {}
                ("write" | "writeln" | "print", [text]) if has_codes && self.is_literal(text) => {
                    return Some((text.span, "this is written as a list of codes".into()));
                }
                ("clause", [head, _])
                    if let Some(id) = self.own(clause.module, head)
                        && !matches!(self.written.program[id].body, Body::Table { is_dynamic: true, .. }) =>
                {
                    let name = indicator(&self.written.program[id].name, self.written.program[id].arity);
                    return Some((head.span, format!("`{name}` is not dynamic, so its clauses cannot be read")));
                }
                _ if has_codes && let Some(result) = string_result(name, args) => {
                    let part = result.children().find(|part| name == "split_string" && self.is_literal(part));
                    if let Some(literal) = part {
                        return Some((literal.span, "a string is compared with this, which is a list of codes".into()));
                    }
                    strings.extend(result.variables());
                }
                _ => {}
            }
        }
        None
    }
}

/// One warning is enough, since the option holds for the whole program.
pub fn expectations(written: &Written, sources: &Sources, diagnostics: &mut Vec<Diagnostic>) {
    let (signs, program) = (Signs { written, sources }, &written.program);
    let clauses = written.clauses.iter().flatten().filter(|clause| !program.is_library(clause.module));
    let first = clauses.filter(|_| program.habits == Habits::PLAIN).filter_map(|clause| signs.in_clause(clause)).min();
    let warning =
        |(span, label)| Diagnostic::warning("swi_dialect", "this file seems to expect SWI-Prolog", span, label);
    diagnostics.extend(first.map(|found: (Span, String)| warning(found).hint(Habits::SWI_HINT)));
}
