//! Directives: those that the compiler obeys, and those that the program runs.

use super::modules::key;
use super::{Allowance, Reader};
use parlog_syntax::diagnostic::{Diagnostic, WARNINGS};
use parlog_syntax::{Name, OpError, Ops, Query, Term};

/// The items of a list, or the term alone.
pub(super) fn one_or_more(term: &Term) -> &[Term] {
    term.as_list().unwrap_or(std::slice::from_ref(term))
}

impl Reader<'_> {
    pub(super) fn directive(&mut self, query: Query) {
        if self.found.ops.dialect.infers_modes() && self.kl1_directive(&query.goal) {
            return;
        }
        let mut obeyed = false;
        let rest = self.obey(&query.goal, &mut obeyed);
        let goal = if obeyed { rest } else { Some(query.goal) };
        self.found
            .directives
            .extend(goal.map(|goal| (self.module, self.found.ops.dialect, Query { goal, show: query.show })));
    }

    /// Carries out the compiler's part of a conjunction, and returns what is left to run.
    fn obey(&mut self, goal: &Term, obeyed: &mut bool) -> Option<Term> {
        match goal.as_callable() {
            Some((joint @ ("," | "&"), [left, right])) => {
                return match (self.obey(left, obeyed), self.obey(right, obeyed)) {
                    (Some(left), Some(right)) => Some(Term::apply(joint, vec![left, right], goal.span)),
                    (left, right) => left.or(right),
                };
            }
            Some(("op", [priority, specifier, names])) => self.op(priority, specifier, names),
            Some(("module", [name, exports])) => self.declare_module(goal, name, exports),
            Some(("load" | "use_module" | "ensure_loaded", [files])) => {
                for file in one_or_more(files) {
                    self.load(file, None);
                }
            }
            Some(("use_module", [file, names])) => self.load(file, Some(names)),
            Some(("allow", [codes, names @ ..])) if names.len() < 2 => {
                self.found.allowed.extend(allowances(codes, names.first(), self.diagnostics))
            }
            Some(("compile", []) | ("optimize" | "encoding", [_])) => {}
            _ => return Some(goal.clone()),
        }
        *obeyed = true;
        None
    }

    pub(super) fn op(&mut self, priority: &Term, specifier: &Term, names: &Term) {
        self.found.declared_ops.extend(declare_ops(
            &mut self.found.ops,
            [priority, specifier, names],
            self.diagnostics,
        ));
    }
}

/// What `allow(Codes)` or `allow(Codes, Predicates)` silences.
pub(super) fn allowances(codes: &Term, predicates: Option<&Term>, diagnostics: &mut Vec<Diagnostic>) -> Vec<Allowance> {
    let keys = |list| {
        one_or_more(list)
            .iter()
            .filter_map(|term| key(term).map_err(|error| diagnostics.push(error)).ok())
            .map(Some)
            .collect()
    };
    let (predicates, mut allowed): (Vec<_>, _) = (predicates.map_or(vec![None], keys), Vec::new());
    for term in one_or_more(codes) {
        match WARNINGS.iter().find(|code| term.as_atom().is_some_and(|name| **name == ***code)) {
            Some(code) => allowed.extend(predicates.iter().cloned().map(|predicate| Allowance {
                code,
                file: term.span.file,
                predicate,
            })),
            None => diagnostics.push(
                Diagnostic::error(
                    "directive",
                    format!("unknown warning `{term:#}`"),
                    term.span,
                    "not a warning's code",
                )
                .hint(format!("the codes are {}", WARNINGS.join(", "))),
            ),
        }
    }
    allowed
}

/// Obeys `op/3`, and gives the declarations that were good.
pub(super) fn declare_ops(
    ops: &mut Ops,
    [priority, specifier, names]: [&Term; 3],
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<(i64, Name, Name)> {
    let mut declared = Vec::new();
    for name in one_or_more(names) {
        let outcome = match (priority.as_i64(), specifier.as_atom(), name.as_atom()) {
            (Some(priority), Some(specifier), Some(name)) => ops
                .declare(priority, specifier, name)
                .map(|()| declared.push((priority, specifier.clone(), name.clone()))),
            (None, ..) => Err(OpError::Priority),
            (_, None, _) => Err(OpError::Specifier),
            (.., None) => Err(OpError::Reserved),
        };
        let (span, label) = match outcome {
            Ok(()) => continue,
            Err(OpError::Priority) => (priority.span, "expected a priority from 0 to 1200"),
            Err(OpError::Specifier) => (specifier.span, "expected xfx, xfy, yfx, fx, fy, xf or yf"),
            Err(OpError::Reserved) => (name.span, "this cannot be an operator"),
        };
        diagnostics.push(Diagnostic::error("directive", "bad operator declaration", span, label));
    }
    declared
}
