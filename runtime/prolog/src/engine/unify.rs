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
use parlog_builtins::primitives::compare::compare_standard;
use parlog_builtins::primitives::unify::unify_terms;
use parlog_builtins::terms::parts;
use parlog_heap::{Chain, Ptr, Term};
use parlog_syntax::vocabulary::Order;

/// What an unbound variable holds if it has attributes. The next word has those.
pub const WATCHED: Term = Chain::EMPTY.labelled(Chain::LAZY).word();

/// Unification recurses for so many pairs. The rest is left to the shared one, which any depth and any cycle suit.
const QUICK_PAIRS: u32 = 512;

#[inline(always)]
pub(super) fn is_watched(term: Term) -> bool {
    // SAFETY: a variable points to a live word.
    term.is_var() && unsafe { term.cell().get() } == WATCHED
}

impl Engine {
    #[inline(always)]
    pub(super) fn note(&mut self, entry: Term) {
        // SAFETY: the trail has as many words as the heap, where each entry has a word of its own.
        unsafe { self.trail.set(entry) };
        self.trail = self.trail.at(1);
    }

    #[inline(always)]
    pub(crate) fn bind(&mut self, variable: Term, value: Term) {
        assert!(variable.is_var());
        // SAFETY: a variable points to a word of this engine's heap.
        let held = unsafe {
            let held = variable.cell().get();
            variable.cell().set(value);
            held
        };
        if held == variable { self.note(variable) } else { self.note_watched(variable) }
    }

    #[cold]
    #[inline(never)]
    fn note_watched(&mut self, variable: Term) {
        // SAFETY: it only goes on the trail, where this tag means a watched variable.
        self.note(unsafe { Term::boxed_at(variable.cell()) });
        self.woken.push(variable.cell());
        self.interrupt();
    }

    #[inline]
    pub(super) fn unwind_trail(&mut self, to: Ptr) {
        let mut top = std::mem::replace(&mut self.trail, to);
        while top > to {
            top = top.back(1);
            // SAFETY: the trail holds entries up to its top, and each points to a word of the heap.
            unsafe {
                let entry = top.get();
                if entry.is_var() { entry.cell().set(entry) } else { self.restore(entry) }
            }
        }
    }

    /// # Safety
    ///
    /// `entry` is from the trail.
    #[cold]
    unsafe fn restore(&mut self, entry: Term) {
        // SAFETY: the caller's promise.
        unsafe {
            if entry.is_cons() {
                return entry.head().cell().set(entry.tail());
            }
            entry.address().set(WATCHED);
        }
        self.woken.clear();
    }

    /// The variables that unifying the two would bind, and those that they would be bound to. `None` if they clash.
    pub(crate) fn unifier(&mut self, left: Term, right: Term) -> Option<Vec<Term>> {
        let mark = self.mark();
        let bound = self.unify(left, right).then(|| {
            // SAFETY: each of these entries is for a variable that has just been bound.
            let binding = |entry: Ptr| unsafe {
                let cell = entry.get().address();
                [Term::variable_at(cell), cell.get()]
            };
            mark.trail.up_to(self.trail).flat_map(binding).filter(|term| term.is_var()).collect()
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
        self.unify_inline(left, right)
    }

    #[inline(always)]
    fn unify_inline(&mut self, left: Term, right: Term) -> bool {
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
        if right.is_var() && (!left.is_var() || (right.bits() > left.bits() && !is_watched(right)) || is_watched(left))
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
            let Some((lefts, rights)) = parts(&left, &right) else { return false };
            let Some(last) = lefts.len().checked_sub(1) else { return true };
            // A binding changes a field, so each is read when its turn has come.
            let [lefts, rights] = [lefts, rights].map(|fields| Ptr::of(fields.as_ptr().cast()));
            // SAFETY: both terms have the fields up to `last`.
            let pair = |index| unsafe { (lefts.at(index).get().value(), rights.at(index).get().value()) };
            for index in 0..last {
                let (one, other) = pair(index);
                if !self.unify_tops(one, other).unwrap_or_else(|| self.unify_parts(one, other, pairs)) {
                    return false;
                }
            }
            (left, right) = pair(last);
            if let Some(fits) = self.unify_tops(left, right) {
                return fits;
            }
        }
        unify_terms(self, left, right).is_ok()
    }

    /// For a head that has just been loaded and a goal of its predicate.
    #[inline]
    pub(crate) fn unify_head(&mut self, head: Term, goal: Term) -> bool {
        (0..head.args().len()).all(|index| {
            let (own, given) = (head.arg(index).value(), goal.arg(index).value());
            self.unify_tops(own, given).unwrap_or_else(|| {
                if own.is_cons() && given.is_cons() {
                    self.unify_inline(own.head(), given.head()) && self.unify_inline(own.tail(), given.tail())
                } else {
                    self.unify_parts(own, given, &mut { QUICK_PAIRS })
                }
            })
        })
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
            (left.bits() as i64).cmp(&(right.bits() as i64)).into()
        } else {
            self.order_of_parts(left, right)
        }
    }

    #[inline(never)]
    fn order_of_parts(&mut self, left: Term, right: Term) -> Order {
        compare_standard(self, left, right).map_or(Order::NONE, Order::from)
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
