//! Raw access to heap words. See the invariant in the parent module.

#![allow(unsafe_code)]

use super::Term;
use std::cell::Cell;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Release};

/// The address of a word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ptr(pub usize);

impl Ptr {
    pub const NULL: Ptr = Ptr(0);

    #[inline(always)]
    pub fn at(self, words: usize) -> Ptr {
        Ptr(self.0 + words * 8)
    }

    /// Reads a word that nobody writes at this time.
    #[inline(always)]
    pub fn get(self) -> Term {
        // SAFETY: the word is inside a live object, and was written before that object was published.
        Term(unsafe { *(self.0 as *const u64) })
    }

    /// Writes a word that nobody else can see yet.
    #[inline(always)]
    pub fn set(self, term: Term) {
        // SAFETY: the word is in memory that this thread has allocated and not yet published.
        unsafe { *(self.0 as *mut u64) = term.0 }
    }

    #[inline(always)]
    pub fn atomic(self) -> &'static AtomicU64 {
        // SAFETY: the word is aligned and live, and whoever may touch it now does so through this view.
        unsafe { &*(self.0 as *const AtomicU64) }
    }

    #[inline(always)]
    pub fn load(self) -> Term {
        Term(self.atomic().load(Acquire))
    }

    #[inline(always)]
    pub fn store(self, term: Term) {
        self.atomic().store(term.0, Release);
    }

    /// Compare-and-swap. On failure, gives what the word holds instead.
    #[inline(always)]
    pub fn replace(self, expected: Term, new: Term) -> Result<(), Term> {
        self.atomic().compare_exchange(expected.0, new.0, AcqRel, Acquire).map(drop).map_err(Term)
    }

    /// Words that nobody writes, good until the next collection.
    #[inline(always)]
    pub fn terms(self, count: usize) -> &'static [Term] {
        // SAFETY: they are the fields of one live object, and `Term` is a transparent `u64`.
        unsafe { std::slice::from_raw_parts(self.0 as *const Term, count) }
    }

    /// The digits of a big integer, good until the next collection.
    pub fn digits(self, count: usize) -> &'static [u64] {
        // SAFETY: they are the body of one live object, which never changes.
        unsafe { std::slice::from_raw_parts(self.0 as *const u64, count) }
    }

    /// The text of a string, good until the next collection.
    pub fn text(self, bytes: usize) -> &'static str {
        // SAFETY: the bytes are the body of one live string, which `set_text` copied from a `str`.
        unsafe { std::str::from_utf8_unchecked(std::slice::from_raw_parts(self.0 as *const u8, bytes)) }
    }

    pub fn set_text(self, text: &str) {
        // SAFETY: the caller has just allocated room for the text here, so the two cannot overlap.
        unsafe { std::ptr::copy_nonoverlapping(text.as_ptr(), self.0 as *mut u8, text.len()) }
    }
}

/// Where a loop keeps the start of an output that it builds front to back.
pub struct Slot(Cell<Term>);

impl Slot {
    #[inline(always)]
    pub fn new() -> Slot {
        Slot(Cell::new(Term::HOLE))
    }

    #[inline(always)]
    pub fn hole(&self) -> Hole {
        Hole(Ptr(self.0.as_ptr() as usize))
    }

    #[inline(always)]
    pub fn get(&self) -> Term {
        self.0.get()
    }
}

/// The open end of such an output: a field that is filled before anyone else can reach it.
#[derive(Clone, Copy)]
pub struct Hole(pub(super) Ptr);

impl Hole {
    #[inline(always)]
    pub fn fill(self, term: Term) {
        self.0.set(term);
    }
}
