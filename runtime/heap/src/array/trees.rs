//! The plain terms that versions have been spelled out as since the last collection.

use super::super::sync::{Mutex, lock};
use super::super::{Heap, Term};
use rustc_hash::FxHashMap;

/// A walk of a cyclic term ends only if it meets the same objects again, so a version is spelled out once.
#[derive(Default)]
pub struct Trees(Mutex<FxHashMap<Term, Term>>);

impl Trees {
    /// They are no roots, so a collection forgets them.
    pub fn clear(&self) {
        *lock(&self.0) = FxHashMap::default();
    }
}

impl Heap {
    pub fn plain_form(&self, term: Term) -> Option<Term> {
        lock(&self.trees.0).get(&term).copied()
    }

    /// Gives the form that was noted first.
    pub fn note_plain_form(&self, term: Term, plain: Term) -> Term {
        *lock(&self.trees.0).entry(term).or_insert(plain)
    }
}
