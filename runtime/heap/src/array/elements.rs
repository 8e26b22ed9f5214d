//! An array's elements, copied out of the heap.

use super::super::{Allocate, Term};
use super::store::Packing;
use rustc_hash::FxHashMap;

/// A packed float is no term until somebody finds room for it.
#[derive(Clone, Copy, Debug)]
pub enum Element {
    Term(Term),
    Float(f64),
}

impl Element {
    #[inline(always)]
    pub fn term(self, room: &mut impl Allocate) -> Term {
        match self {
            Element::Term(term) => term,
            Element::Float(value) => room.new_float(value),
        }
    }

    #[inline(always)]
    pub(super) fn resolve(self) -> Element {
        if let Element::Term(term) = self { Element::Term(term.resolve()) } else { self }
    }
}

pub struct Elements {
    size: usize,
    packing: Packing,
    /// As a store has them.
    words: Vec<u64>,
    /// Those that the packing cannot hold.
    misfits: FxHashMap<usize, Term>,
}

impl From<Vec<Term>> for Elements {
    fn from(terms: Vec<Term>) -> Elements {
        let (size, words) = (terms.len(), terms.into_iter().map(Term::bits).collect());
        Elements { size, packing: Packing::Terms, words, misfits: FxHashMap::default() }
    }
}

impl Elements {
    /// The first change to an index is the one that counts.
    ///
    /// # Safety
    ///
    /// The words are those of a store with this packing and size.
    pub(super) unsafe fn new(size: usize, packing: Packing, words: Vec<u64>, changes: &[(usize, Term)]) -> Elements {
        let mut elements = Elements { size, packing, words, misfits: FxHashMap::default() };
        for &(index, term) in changes.iter().rev() {
            let word = &mut elements.words[packing.word_of(index)];
            if let Some(packed) = packing.pack(*word, index, Element::Term(term)) {
                *word = packed;
                elements.misfits.remove(&index);
            } else {
                elements.misfits.insert(index, term);
            }
        }
        elements
    }

    /// The words of a store, if one packing holds them all.
    pub(super) fn packed(&self) -> Option<(Packing, &[u64])> {
        self.misfits.is_empty().then_some((self.packing, &self.words))
    }

    #[inline]
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = Element> + ExactSizeIterator + Clone {
        (0..self.size).map(|index| match self.misfits.get(&index) {
            Some(&term) => Element::Term(term),
            // SAFETY: the word is from a store with this packing, or is a term's.
            None => unsafe { self.packing.unpack(self.words[self.packing.word_of(index)], index) },
        })
    }

    pub fn terms(&self, room: &mut impl Allocate) -> Vec<Term> {
        self.iter().map(|element| element.term(room)).collect()
    }

    /// Those that may hold a variable or another object, in order.
    pub(in super::super) fn pointers(&self) -> Vec<Term> {
        if self.packed().is_some_and(|(packing, _)| packing != Packing::Terms) {
            return Vec::new();
        }
        let terms = self.iter().filter_map(|element| if let Element::Term(term) = element { Some(term) } else { None });
        terms.filter(|term| term.is_pointer()).collect()
    }
}
