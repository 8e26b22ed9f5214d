//! What a constraint solver in another crate needs of an engine: a place for its state, a way to follow backtracking,
//! and terms that the collector keeps up to date.
//!
//! Backtracking does not call the solver. It restores a *bookmark*, a number by which the solver finds out how far to
//! undo its own changes when it is next called.

use super::Engine;
use crate::library::step;
use parlog_heap::Term;
use std::any::Any;

pub(super) struct Guest {
    state: Option<Box<dyn Any + Send>>,
    /// A list cell on the heap: the bookmark, and how many of `pinned` are still there.
    pub marks: Term,
    pub pinned: Vec<Term>,
}

impl Guest {
    pub fn new(marks: Term) -> Guest {
        Guest { state: None, marks, pinned: Vec::new() }
    }

    /// Drops the terms that backtracking has freed.
    pub fn trim(&mut self) {
        self.pinned.truncate(self.marks.tail().small_value() as usize);
    }
}

impl Engine {
    /// The most words that setting the bookmark, pinning a term or [`Engine::then_call`] takes. They are not checked.
    pub const GUEST_WORDS: usize = 8;

    /// Lends the solver's state, which is made at the first call.
    #[inline]
    pub fn with_guest<S: Any + Send + Default, T>(&mut self, borrower: impl FnOnce(&mut Engine, &mut S) -> T) -> T {
        self.guest.trim();
        let mut state = self.guest.state.take().and_then(|state| state.downcast().ok()).unwrap_or_default();
        let result = borrower(self, &mut state);
        self.guest.state = Some(state);
        result
    }

    #[inline]
    pub fn bookmark(&self) -> usize {
        self.guest.marks.head().small_value() as usize
    }

    #[inline]
    pub fn set_bookmark(&mut self, bookmark: usize) {
        self.set_argument(self.guest.marks, 0, Term::int(bookmark as i64));
    }

    /// Keeps a term until the search backtracks, under the number that this gives.
    pub fn pin(&mut self, term: Term) -> usize {
        self.guest.trim();
        self.guest.pinned.push(term);
        self.set_argument(self.guest.marks, 1, Term::int(self.guest.pinned.len() as i64));
        self.guest.pinned.len() - 1
    }

    #[inline]
    pub fn pinned(&self, number: usize) -> Term {
        self.guest.pinned[..self.guest.marks.tail().small_value() as usize][number]
    }

    /// For a native predicate that is about to succeed: makes a goal run next.
    pub fn then_call(&mut self, module: Term, goal: Term) {
        self.postpone_step(step::CALL_2, &[goal, module]);
    }

    /// Counts the work of a long step, so that the search yields as soon as it would after so many short ones.
    pub fn charge(&mut self, steps: usize) {
        self.interrupt();
        self.unspent -= steps as i64;
    }
}
