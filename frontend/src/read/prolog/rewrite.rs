//! What the reader turns into plain clauses: tabled predicates, `=>` rules and the start of a script.

use super::directive::{bad, items};
use super::{Reader, WrittenClause};
use crate::kernel::prolog::{Body, Id, generated};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::Span;
use parlog_syntax::{MADE, Term};

fn variables(prefix: &str, count: usize, span: Span) -> Vec<Term> {
    (1..=count).map(|number| Term::variable(format!("{prefix}{number}{MADE}").into(), span)).collect()
}

impl Reader<'_> {
    fn qualified(&self, module: usize, term: Term) -> Term {
        let span = term.span;
        Term::apply(":", vec![Term::atom(&self.found.program.modules[module].name, span), term], span)
    }

    /// How answers are joined at an argument. `None` for one that tells answers apart.
    fn table_mode(&mut self, mark: &Term) -> Option<Term> {
        match mark.as_callable() {
            _ if mark.as_variable().is_some() => None,
            Some(("index" | "+", [])) => None,
            Some(("-", [])) => Some(Term::atom("first", mark.span)),
            Some(("min" | "max" | "first" | "last" | "sum", [])) => Some(mark.clone()),
            Some((kind @ ("lattice" | "po"), [named])) => {
                let (module, named) = self.unqualified(self.module, named);
                let name = if let Some(("/", [name, _])) = named.as_callable() { name } else { named };
                let (module, name) = self.unqualified(module, name);
                let name = Term::atom(name.as_callable().map_or("", |(name, _)| name), name.span);
                Some(Term::apply(kind, vec![self.qualified(module, name)], mark.span))
            }
            _ => {
                let expected = "expected `_`, `min`, `max`, `first`, `last`, `sum`, `lattice(Name/3)` or `po(Name/2)`";
                self.diagnostics.push(bad("table mode", mark.span, expected));
                None
            }
        }
    }

    pub(super) fn table(&mut self, item: &Term) {
        let declared = match item.as_callable() {
            Some(("as", [inner, options])) => {
                let changes_nothing = |option: &&Term| {
                    matches!(option.as_callable(), Some(("variant" | "subsumptive" | "private" | "shared", [])))
                };
                for option in options.operands(&[","]).into_iter().filter(|option| !changes_nothing(option)) {
                    let message = format!("Parlog for Rust does not support `{option:#}` tables");
                    self.diagnostics.push(Diagnostic::error("unsupported", message, option.span, "asked for here"));
                }
                return items(std::slice::from_ref(inner)).into_iter().for_each(|item| self.table(item));
            }
            _ if matches!(self.unqualified(self.module, item).1.as_callable(), Some(("/" | "//", [_, _]))) => self
                .key(item)
                .and_then(|(module, key)| Some((self.define(module, &key, item.span)?, vec![None; key.1]))),
            _ => self
                .declared_head(item)
                .map(|(id, _, marks)| (id, marks.iter().map(|mark| self.table_mode(mark)).collect())),
        };
        if let Some((id, modes)) = declared {
            self.tabled.retain(|earlier| earlier.0 != id);
            self.tabled.push((id, modes, item.span));
        }
    }

    /// Moves the clauses of each tabled `p` to `'p tabled'`, and gives `p` one that calls those through a table.
    pub(super) fn wrap_tabled(&mut self) {
        for (id, modes, span) in std::mem::take(&mut self.tabled) {
            let procedure = &self.found.program[id];
            let (name, module) = (procedure.name.clone(), procedure.module);
            if matches!(procedure.body, Body::Table { is_dynamic: true, .. }) {
                let error =
                    Diagnostic::error("unsupported", "a tabled predicate cannot be dynamic", span, "tabled here");
                self.diagnostics.push(
                    error.hint(
                        "let a tabled predicate call the dynamic one, and call `abolish_all_tables` after a change",
                    ),
                );
                continue;
            }
            let inner_name = format!("{name} tabled");
            let Some(inner) = self.define(module, &(inner_name.as_str().into(), modes.len()), span) else { continue };
            self.found.program.procedures[inner.0].part_of = Some((id, "clauses"));
            let renamed = |clause: WrittenClause| {
                let head = Term::apply(&inner_name, clause.head.children().cloned().collect(), clause.head.span);
                WrittenClause { head, ..clause }
            };
            self.found.clauses[inner.0] =
                std::mem::take(&mut self.found.clauses[id.0]).into_iter().map(renamed).collect();

            let (args, values) = (variables("Argument", modes.len(), span), variables("Value", modes.len(), span));
            let moded = |terms: &[Term]| {
                let picked = terms.iter().zip(&modes).filter(|(_, mode)| mode.is_some());
                Term::apply("[]", picked.map(|(term, _)| term.clone()).collect(), span)
            };
            let passed =
                modes.iter().enumerate().map(|(at, mode)| if mode.is_some() { &values[at] } else { &args[at] }.clone());
            let goal = self.qualified(module, Term::apply(&inner_name, passed.collect(), span));
            let call = generated(
                "$tabled",
                vec![goal, moded(&values), Term::apply("[]", modes.iter().flatten().cloned().collect(), span)],
                span,
            );
            let results =
                modes.iter().any(Option::is_some).then(|| Term::apply("=", vec![moded(&values), moded(&args)], span));
            let body = Term::conjunction([call].into_iter().chain(results), span);
            self.found.clauses[id.0] = vec![WrittenClause { head: Term::apply(&name, args, span), body, module, span }];
        }
    }

    /// `Head, Guard => Body` commits if the call is an instance of the head and the guard succeeds.
    pub(super) fn single_sided(&mut self, left: &Term, body: &Term, span: Span) {
        let (head, guard) =
            if let Some((",", [head, guard])) = left.as_callable() { (head, Some(guard)) } else { (left, None) };
        let (module, head) = self.unqualified(self.module, head);
        let open = head.as_callable().map_or(head.clone(), |(name, args)| {
            Term::apply(name, variables("Argument", args.len(), head.span), head.span)
        });
        let matches = ["subsumes_term", "="].map(|name| generated(name, vec![head.clone(), open.clone()], head.span));
        let goals = matches.into_iter().chain(guard.cloned()).chain([Term::atom("!", body.span), body.clone()]);
        let body = Term::conjunction(goals.collect::<Vec<_>>(), span);
        self.clause(&Term::apply(":-", vec![self.qualified(module, open), body], span));
        self.single_sided.extend(self.previous.filter(|id| !self.single_sided.contains(id)));
    }

    /// A call that none of such rules matches is an error.
    pub(super) fn finish_single_sided(&mut self) {
        for Id(index) in std::mem::take(&mut self.single_sided) {
            let procedure = &self.found.program.procedures[index];
            let (span, module) = (procedure.span, procedure.module);
            let head = Term::apply(&procedure.name, variables("Argument", procedure.arity, span), span);
            let body = generated("existence_error", vec![Term::atom("matching_rule", span), head.clone()], span);
            self.found.clauses[index].push(WrittenClause { head, body, module, span });
        }
    }

    /// After `initialization(main, main)`, a program with no `main/0` starts at `main/1`, with its arguments.
    pub(super) fn supply_main(&mut self) {
        let program = &self.found.program;
        for (module, goal) in &mut self.found.directives {
            let Some((",", [start, halt])) = goal.as_callable() else { continue };
            let Some(("$main", [start])) = start.as_callable() else { continue };
            let (span, has_main) = (start.span, |arity| program.lookup(*module, &("main".into(), arity)).is_some());
            let start = if start.as_callable() == Some(("main", &[])) && !has_main(0) && has_main(1) {
                let arguments = variables("Arguments", 1, span);
                let flag =
                    Term::apply("current_prolog_flag", [&[Term::atom("argv", span)], &arguments[..]].concat(), span);
                vec![flag, Term::apply("main", arguments, span)]
            } else {
                vec![start.clone()]
            };
            *goal = Term::conjunction(start.into_iter().chain([halt.clone()]), span);
        }
    }
}
