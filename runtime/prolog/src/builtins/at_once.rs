//! The commonest goals in a body that is data, which are solved with no call and no frame.

use crate::engine::Engine;
use parlog_builtins::number::Real;
use parlog_heap::{Functor, Term};
use parlog_syntax::vocabulary::Order;

const IS: Functor = functor!("is" / 2);
const LESS: Functor = functor!("<" / 2);
const AT_MOST: Functor = functor!("=<" / 2);
const GREATER: Functor = functor!(">" / 2);
const AT_LEAST: Functor = functor!(">=" / 2);
const EQUAL: Functor = functor!("=:=" / 2);
const APART: Functor = functor!("=\\=" / 2);

impl Engine {
    /// Whether a common test holds, if that is plain without an error.
    #[inline(always)]
    pub(super) fn test_at_once(&mut self, goal: Term) -> Option<bool> {
        let wanted = match goal.functor() {
            LESS => Order::LESS,
            AT_MOST => Order::AT_MOST,
            GREATER => Order::GREATER,
            AT_LEAST => Order::AT_LEAST,
            EQUAL => Order::EQUAL,
            APART => Order::APART,
            _ => return None,
        };
        let (left, right) = (self.real(goal.arg(0))?, self.real(goal.arg(1))?);
        Some(wanted.is(left.value.partial_cmp(&right.value)?.into()))
    }

    /// The same for the goals that need no frame. The heap has room for a number.
    #[inline(always)]
    pub(super) fn solve_at_once(&mut self, goal: Term, level: Term) -> Option<bool> {
        match goal.functor() {
            _ if goal == atom!("!") => {
                self.cut(level);
                Some(true)
            }
            IS => {
                let value = self.real(goal.arg(1))?.term(self)?;
                Some(self.unify(goal.arg(0), value))
            }
            _ => self.test_at_once(goal),
        }
    }

    #[inline]
    fn real(&self, expression: Term) -> Option<Real> {
        Real::of(expression, &[]).filter(|_| self.divides_to_integers())
    }
}
