//! Raw access to heap words. See the invariant in the parent module.

#![allow(unsafe_code)]

use super::Term;
use crate::sync::AtomicU64;
use std::cell::Cell;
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
        #[cfg(test)]
        if let Some(word) = self.modelled(false) {
            // SAFETY: loom checks that no write races with this.
            return Term(unsafe { word.0.unsync_load() });
        }
        // SAFETY: the word is inside a live object, and was written before that object was published.
        Term(unsafe { *(self.0 as *const u64) })
    }

    /// Writes a word that nobody else can see yet.
    #[inline(always)]
    pub fn set(self, term: Term) {
        #[cfg(test)]
        self.modelled(true).into_iter().for_each(|word| word.0.with_mut(|word| *word = term.0));
        // SAFETY: the word is in memory that this thread has allocated and not yet published.
        unsafe { *(self.0 as *mut u64) = term.0 }
    }

    /// Loom's stand-in for the word. The literals are older than the model, and need none.
    #[cfg(test)]
    fn modelled(self, makes: bool) -> Option<&'static mut AtomicU64> {
        let word = crate::sync::WORDS.with_borrow_mut(|words| {
            let words = words.as_mut().filter(|words| makes || words.contains_key(&self.0))?;
            Some(&raw mut **words.entry(self.0).or_default())
        });
        // SAFETY: the box lasts as long as the model, and holds only a number by which loom knows the word.
        word.map(|word| unsafe { &mut *word })
    }

    #[inline(always)]
    #[cfg(not(test))]
    pub fn atomic(self) -> &'static AtomicU64 {
        // SAFETY: the word is aligned and live, and whoever may touch it now does so through this view.
        unsafe { &*(self.0 as *const AtomicU64) }
    }

    #[cfg(test)]
    pub fn atomic(self) -> &'static AtomicU64 {
        self.modelled(false).expect("the word has been written")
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
        #[cfg(test)]
        if self.modelled(false).is_some() {
            return (0..count).map(|index| self.at(index).get()).collect::<Vec<_>>().leak();
        }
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
