//! Looking at a term.

use parlog_heap::{Functor, Kind, Term};
use parlog_syntax::vocabulary::Order;

pub trait Value: Copy {
    /// Follows bound variables. Unlike `resolve`, it expects to meet some.
    fn value(self) -> Term;

    /// The head of a list cell, or else something that is no number.
    fn first(self) -> Term;

    /// The same for a field of a structure.
    fn field(self, functor: Functor, index: usize) -> Term;

    /// Whether both are small integers that do not compare so.
    fn refutes(self, order: Order, other: Term) -> bool;

    /// The name and the arity, unless it is unbound.
    fn principal(self) -> Option<(Term, Term)>;

    /// `None` if `arg/3` would throw.
    fn argument(self, index: Term) -> Option<Option<Term>>;
}

impl Value for Term {
    #[inline(always)]
    fn value(mut self) -> Term {
        while self.is_var() {
            // SAFETY: a variable points to a live word, and a search has its heap to itself.
            let content = unsafe { self.cell().get() };
            if content == self || content.is_mark() {
                break;
            }
            self = content;
        }
        self
    }

    #[inline(always)]
    fn first(self) -> Term {
        let list = self.value();
        if list.is_cons() { list.head().value() } else { Term::NIL }
    }

    #[inline(always)]
    fn field(self, functor: Functor, index: usize) -> Term {
        let term = self.value();
        if term.functor() == functor { term.arg(index).value() } else { Term::NIL }
    }

    #[inline(always)]
    fn refutes(self, order: Order, other: Term) -> bool {
        let (left, right) = (self.bits() as i64, other.bits() as i64);
        let holds = (order.is(Order::LESS) && left < right)
            || (order.is(Order::EQUAL) && left == right)
            || (order.is(Order::GREATER) && left > right);
        (left | right) & 1 == 0 && !holds
    }

    #[inline]
    fn principal(self) -> Option<(Term, Term)> {
        match self.value() {
            term if term.is_kind(Kind::Structure) => {
                Some((term.functor().name(), Term::int(term.functor().arity() as i64)))
            }
            term if term.is_cons() => Some((atom!("."), Term::int(2))),
            term => (!term.is_var()).then_some((term, Term::int(0))),
        }
    }

    #[inline]
    fn argument(self, index: Term) -> Option<Option<Term>> {
        let (term, index) = (self.value(), index.value());
        let args = term.args();
        (index.is_small() && !args.is_empty())
            .then(|| args.get((index.small_value() as usize).wrapping_sub(1)).copied())
    }
}
