//! Raw access to the words of a heap.

use super::Term;
use super::sync::AtomicU64;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Release};

/// The address of a word. As with a raw pointer, any is harmless until it is read or written, and that is `unsafe`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ptr(pub(super) usize);

impl Ptr {
    pub const NULL: Ptr = Ptr(0);

    pub fn of(words: *const u64) -> Ptr {
        Ptr(words as usize)
    }

    #[inline(always)]
    pub const fn at(self, words: usize) -> Ptr {
        Ptr(self.0 + words * 8)
    }

    #[inline(always)]
    pub fn back(self, words: usize) -> Ptr {
        Ptr(self.0 - words * 8)
    }

    #[inline(always)]
    pub fn addr(self) -> usize {
        self.0
    }

    #[inline(always)]
    pub fn bytes_from(self, earlier: Ptr) -> usize {
        self.0.wrapping_sub(earlier.0)
    }

    /// Each word from here to just before `end`.
    pub fn up_to(self, end: Ptr) -> impl Iterator<Item = Ptr> {
        (self.0..end.0).step_by(8).map(Ptr)
    }

    /// # Safety
    ///
    /// The word is in a live object, and nobody writes it meanwhile. If it is no term, only its bits are used.
    #[inline(always)]
    pub unsafe fn get(self) -> Term {
        #[cfg(test)]
        if let Some(word) = self.modelled(false) {
            // SAFETY: loom checks that no write races with this.
            return Term(unsafe { word.0.unsync_load() });
        }
        // SAFETY: the caller's promise.
        Term(unsafe { *(self.0 as *const u64) })
    }

    /// # Safety
    ///
    /// No other thread can reach the word, and `term` is what the layout of its object calls for.
    #[inline(always)]
    pub unsafe fn set(self, term: Term) {
        #[cfg(test)]
        if let Some(word) = self.modelled(true) {
            word.0.with_mut(|word| *word = term.0);
        }
        // SAFETY: the caller's promise.
        unsafe { *(self.0 as *mut u64) = term.0 }
    }

    /// Loom's stand-in for the word. The literals are older than the model, and need none.
    #[cfg(test)]
    fn modelled<'a>(self, makes: bool) -> Option<&'a mut AtomicU64> {
        let word = super::sync::WORDS.with_borrow_mut(|words| {
            let words = words.as_mut().filter(|words| makes || words.contains_key(&self.0))?;
            Some(&raw mut **words.entry(self.0).or_default())
        });
        // SAFETY: the box lasts as long as the model, and holds only a number by which loom knows the word.
        word.map(|word| unsafe { &mut *word })
    }

    /// # Safety
    ///
    /// The word is in a live object for as long as the reference is used, and all who write it meanwhile do so
    /// atomically. Whoever stores a pointer in an old object has the word remembered.
    #[inline(always)]
    pub unsafe fn atomic<'a>(self) -> &'a AtomicU64 {
        #[cfg(test)]
        return self.modelled(false).expect("the word has been written");
        #[cfg(not(test))]
        // SAFETY: the caller's promise, and every word is aligned.
        return unsafe { &*(self.0 as *const AtomicU64) };
    }

    /// # Safety
    ///
    /// As for [`Ptr::atomic`].
    #[inline(always)]
    pub unsafe fn load(self) -> Term {
        // SAFETY: the caller's promise.
        Term(unsafe { self.atomic() }.load(Acquire))
    }

    /// # Safety
    ///
    /// As for [`Ptr::atomic`].
    #[inline(always)]
    pub unsafe fn store(self, term: Term) {
        // SAFETY: the caller's promise.
        unsafe { self.atomic() }.store(term.0, Release);
    }

    /// Compare-and-swap. On failure, gives what the word holds instead.
    ///
    /// # Safety
    ///
    /// As for [`Ptr::atomic`].
    #[inline(always)]
    pub unsafe fn replace(self, expected: Term, new: Term) -> Result<(), Term> {
        // SAFETY: the caller's promise.
        unsafe { self.atomic() }.compare_exchange(expected.0, new.0, AcqRel, Acquire).map(drop).map_err(Term)
    }

    /// # Safety
    ///
    /// The words are fields of one object, which neither moves nor changes while the slice is used.
    #[inline(always)]
    pub(super) unsafe fn terms<'a>(self, count: usize) -> &'a [Term] {
        #[cfg(test)]
        if self.modelled(false).is_some() {
            // SAFETY: the caller's promise.
            return (0..count).map(|index| unsafe { self.at(index).get() }).collect::<Vec<_>>().leak();
        }
        // SAFETY: the caller's promise, and `Term` is a transparent `u64`.
        unsafe { std::slice::from_raw_parts(self.0 as *const Term, count) }
    }
}
