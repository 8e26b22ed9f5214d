//! Outputs that a loop builds front to back.

use parlog_heap::{Ptr, Term};
use std::cell::Cell;
use std::marker::PhantomData;

/// Where a loop keeps the start of such an output.
pub struct Slot(Cell<Term>);

impl Slot {
    #[inline(always)]
    pub fn new() -> Slot {
        Slot(Cell::new(Term::HOLE))
    }

    #[inline(always)]
    pub fn hole(&self) -> Hole<'_> {
        Hole(Ptr::of(self.0.as_ptr().cast()), PhantomData)
    }

    #[inline(always)]
    pub fn get(&self) -> Term {
        self.0.get()
    }
}

/// The open end of the output: the slot itself, or a field that is filled before anyone else can reach it.
#[derive(Clone, Copy)]
pub struct Hole<'a>(Ptr, PhantomData<&'a Slot>);

impl Hole<'_> {
    /// # Safety
    ///
    /// `field` is in a term that the running task has just built, and is filled before the task ends.
    #[inline(always)]
    pub(super) unsafe fn at(field: Ptr) -> Self {
        Hole(field, PhantomData)
    }

    #[inline(always)]
    pub fn fill(self, term: Term) {
        // SAFETY: the word is in a slot that is still borrowed, or in a term that this task has just built.
        unsafe { self.0.set(term) }
    }
}
