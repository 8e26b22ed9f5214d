//! Binding, and the trail.
//!
//! Every binding is trailed, so that a clause can be undone without a choice point. The collector drops the entries
//! that no choice point needs. An entry's tag says what to restore:
//!
//! | tag | points to | which held |
//! | --- | --- | --- |
//! | variable | a variable | itself |
//! | boxed | a watched variable | [`WATCHED`] |
//! | list | a pair of a word's address and a term | that term |

use super::{Engine, Value};
use parlog_machine::heap::{Chain, Ptr, Term};
use parlog_machine::syntax::vocabulary::Order;
use parlog_machine::terms::parts;

/// What an unbound variable holds if goals wait for it. The next word has their list.
pub const WATCHED: Term = Chain::special(Chain::LAZY, 0).0;

/// Unification recurses for so many pairs. The rest is left to the shared one, which any depth and any cycle suit.
const QUICK_PAIRS: u32 = 512;

impl Engine {
    #[inline(always)]
    fn note(&mut self, entry: Term) {
        self.trail.set(entry);
        self.trail = self.trail.at(1);
    }

    #[inline(always)]
    pub(crate) fn bind(&mut self, variable: Term, value: Term) {
        let held = variable.cell().get();
        variable.cell().set(value);
        if held == variable { self.note(variable) } else { self.note_marked(variable, held) }
    }

    /// The shared primitives make variables that hold a mark.
    #[cold]
    #[inline(never)]
    fn note_marked(&mut self, variable: Term, held: Term) {
        if held != WATCHED {
            return self.note(variable);
        }
        self.note(Term::boxed_at(variable.cell()));
        self.woken.push(variable.cell());
        self.interrupt();
    }

    /// Trails what a shared primitive has bound.
    pub(super) fn note_shared(&mut self) {
        let Some(guest) = self.w.guest.as_mut().filter(|guest| !guest.bound.is_empty()) else { return };
        let mut bound = std::mem::take(&mut guest.bound);
        bound.drain(..).for_each(|(variable, held)| self.note_marked(variable, held));
        self.w.guest.iter_mut().for_each(|guest| std::mem::swap(&mut guest.bound, &mut bound));
    }

    /// Changes a word until the search backtracks.
    pub(crate) fn assign(&mut self, word: Ptr, value: Term) {
        let entry = self.w.cons(Term::variable_at(word), word.get());
        self.note(entry);
        word.set(value);
    }

    #[inline]
    pub(super) fn unwind_trail(&mut self, to: Ptr) {
        let mut top = std::mem::replace(&mut self.trail, to);
        while top > to {
            top = Ptr(top.0 - 8);
            let entry = top.get();
            if entry.is_var() { entry.cell().set(entry) } else { self.restore(entry) }
        }
    }

    #[cold]
    fn restore(&mut self, entry: Term) {
        if entry.is_cons() {
            return entry.head().cell().set(entry.tail());
        }
        entry.address().set(WATCHED);
        self.woken.clear();
    }

    /// The variables that unifying the two would bind, and those that they would be bound to. `None` if they clash.
    pub(crate) fn unifier(&mut self, left: Term, right: Term) -> Option<Vec<Term>> {
        let mark = self.mark();
        let bound = self.unify(left, right).then(|| {
            let cells = (mark.trail.0..self.trail.0).step_by(8).map(|entry| Ptr(entry).get().address());
            cells.flat_map(|cell| [Term::variable_at(cell), cell.get()]).filter(|term| term.is_var()).collect()
        });
        self.undo(mark);
        bound
    }

    #[inline(always)]
    pub fn unify(&mut self, left: Term, right: Term) -> bool {
        left == right || self.unify_different(left, right)
    }

    #[inline(never)]
    fn unify_different(&mut self, left: Term, right: Term) -> bool {
        let (left, right) = (left.value(), right.value());
        self.unify_tops(left, right).unwrap_or_else(|| self.unify_parts(left, right, &mut { QUICK_PAIRS }))
    }

    /// `None` for two different objects.
    #[inline(always)]
    fn unify_tops(&mut self, left: Term, right: Term) -> Option<bool> {
        if left == right {
            return Some(true);
        }
        // Of two variables the younger is bound, unless that would wake goals for nothing.
        if right.is_var()
            && (!left.is_var() || (right.0 > left.0 && right.cell().get() != WATCHED) || left.cell().get() == WATCHED)
        {
            self.bind(right, left);
        } else if left.is_var() {
            self.bind(left, right);
        } else {
            return (!left.is_pointer() || !right.is_pointer()).then_some(false);
        }
        Some(true)
    }

    fn unify_parts(&mut self, mut left: Term, mut right: Term, pairs: &mut u32) -> bool {
        while *pairs > 0 {
            *pairs -= 1;
            let Some((lefts, rights)) = parts(left, right) else { return false };
            let Some(last) = lefts.len().checked_sub(1) else { return true };
            // A binding changes a field, so each is read when its turn has come.
            let [lefts, rights] = [lefts, rights].map(|fields| Ptr(fields.as_ptr() as usize));
            for index in 0..last {
                let (one, other) = (lefts.at(index).get().value(), rights.at(index).get().value());
                if !self.unify_tops(one, other).unwrap_or_else(|| self.unify_parts(one, other, pairs)) {
                    return false;
                }
            }
            (left, right) = (lefts.at(last).get().value(), rights.at(last).get().value());
            if let Some(fits) = self.unify_tops(left, right) {
                return fits;
            }
        }
        self.w.private = self.w.top;
        let fits = self.w.unify_terms(left, right).is_ok();
        self.note_shared();
        fits
    }

    /// Unifies with an atom or a small integer.
    #[inline(always)]
    pub fn expect(&mut self, term: Term, constant: Term) -> bool {
        let term = term.value();
        if term.is_var() {
            self.bind_apart(term, constant);
        }
        term == constant || term.is_var()
    }

    #[inline(never)]
    fn bind_apart(&mut self, variable: Term, value: Term) {
        self.bind(variable, value);
    }

    /// The standard order.
    #[inline]
    pub fn order(&mut self, left: Term, right: Term) -> Order {
        let (left, right) = (left.value(), right.value());
        if left.is_small() && right.is_small() {
            (left.0 as i64).cmp(&(right.0 as i64)).into()
        } else {
            self.order_of_parts(left, right)
        }
    }

    #[inline(never)]
    fn order_of_parts(&mut self, left: Term, right: Term) -> Order {
        self.w.compare_standard(left, right).map_or(Order::NONE, Order::from)
    }

    /// [`Order::EQUAL`], or some other.
    #[inline]
    pub fn identity(&mut self, left: Term, right: Term) -> Order {
        let (left, right) = (left.value(), right.value());
        let are_objects = left.is_pointer() && right.is_pointer() && !left.is_var() && !right.is_var();
        if left == right {
            Order::EQUAL
        } else if are_objects {
            self.order_of_parts(left, right)
        } else {
            Order::LESS
        }
    }
}
