//! Directives: those that the compiler obeys, and those that the program runs.

use super::Reader;
use crate::diagnostic::Diagnostic;
use crate::syntax::{OpError, Term};

impl Reader<'_> {
    pub(super) fn directive(&mut self, goal: &Term) {
        let mut obeyed = false;
        let rest = self.obey(goal, &mut obeyed);
        self.found.directives.extend(if obeyed { rest } else { Some(goal.clone()) });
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
            Some(("compile", []) | ("optimize", [_])) => {}
            _ => return Some(goal.clone()),
        }
        *obeyed = true;
        None
    }

    fn op(&mut self, priority: &Term, specifier: &Term, names: &Term) {
        for name in names.as_list().unwrap_or(std::slice::from_ref(names)) {
            let outcome = match (priority.as_i64(), specifier.as_atom(), name.as_atom()) {
                (Some(priority), Some(specifier), Some(name)) => {
                    self.found.ops.declare(priority, specifier, name).map(|()| {
                        self.found.declared_ops.push((priority, specifier.clone(), name.clone()));
                    })
                }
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
            self.diagnostics.push(Diagnostic::error("directive", "bad operator declaration", span, label));
        }
    }
}
