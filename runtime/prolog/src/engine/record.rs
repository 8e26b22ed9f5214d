//! Terms off any heap: clauses, solutions and balls.
//!
//! A record is laid out as a heap is, with offsets for addresses, so that loading it is one pass over its words.

use parlog_heap::{Allocate, Chain, Ptr, Term};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Once a copy is this long it remembers each structure, which keeps sharing and ends a cycle.
const UNSHARED_WORDS: usize = 1 << 16;

#[derive(Default)]
pub struct Record {
    /// None that points is a term until the record is loaded.
    words: Vec<u64>,
    /// How many of the first words stand for the terms that it was made of.
    roots: usize,
    /// The objects that hold no terms.
    raw: Vec<Range<usize>>,
    /// For the concurrent heap, where a variable cannot live in a field: the words that are variables.
    cells: Option<Vec<usize>>,
    /// For a list, its last tail.
    end: Option<usize>,
}

/// The word of `term`, were its object at this index of a record.
fn at_offset(term: Term, index: usize) -> u64 {
    8 * index as u64 + (term.bits() & 7)
}

const LIST_TAG: u64 = 1;
const VARIABLE_TAG: u64 = 5;

impl Record {
    /// Its first words stand for `terms`.
    pub fn of(terms: &[Term]) -> Record {
        Record::of_changed(terms, |term| term)
    }

    /// The same, with each resolved part as `change` gives it.
    #[inline]
    pub fn of_changed(terms: &[Term], change: impl FnMut(Term) -> Term) -> Record {
        let mut record = Record { words: Vec::with_capacity(terms.len() + 6), roots: terms.len(), ..Record::default() };
        record.add(terms, change);
        record
    }

    pub fn for_concurrent_heap() -> Record {
        Record { cells: Some(Vec::new()), ..Record::default() }
    }

    pub fn size(&self) -> usize {
        self.words.len()
    }

    /// Adds an item to a record that is a list.
    pub fn push(&mut self, item: Term) {
        let cell = self.words.len();
        self.add(&[item, Term::NIL], |term| term);
        self.roots = 1;
        if let Some(end) = self.end.replace(cell + 1) {
            self.words[end] = 8 * cell as u64 + LIST_TAG;
        }
    }

    /// Copies breadth first, so the words that are yet to be looked at are the queue. An operand of a template counts
    /// as a variable.
    fn add(&mut self, terms: &[Term], mut change: impl FnMut(Term) -> Term) {
        let (first, mut next_raw) = (self.words.len(), self.raw.len());
        let (mut scan, mut copies) = (first, FxHashMap::<Term, u64>::default());
        self.words.extend(terms.iter().map(|term| term.bits()));
        while scan < self.words.len() {
            if let Some(raw) = self.raw.get(next_raw).filter(|raw| raw.start == scan) {
                (scan, next_raw) = (raw.end, next_raw + 1);
                continue;
            }
            // SAFETY: from `scan` on, the words are still those of the terms that are being copied.
            let term = change(unsafe { Term::from_bits(self.words[scan]) }.resolve());
            self.words[scan] = match term {
                _ if term.is_var() || term.is_mark() => *copies.entry(term).or_insert_with(|| self.variable(scan)),
                _ if !term.is_pointer() => term.bits(),
                _ if self.words.len() - first < UNSHARED_WORDS => self.object(term),
                _ => *copies.entry(term).or_insert_with(|| self.object(term)),
            };
            scan += 1;
        }
    }

    fn variable(&mut self, field: usize) -> u64 {
        let Some(cells) = &mut self.cells else { return 8 * field as u64 + VARIABLE_TAG };
        self.words.push(Term::NIL.bits());
        8 * *cells.push_mut(self.words.len() - 1) as u64 + VARIABLE_TAG
    }

    #[inline]
    fn object(&mut self, term: Term) -> u64 {
        let start = self.words.len();
        if term.is_cons() {
            self.words.extend([term.head().bits(), term.tail().bits()]);
            return at_offset(term, start);
        }
        self.words.push(term.functor().bits());
        if let Some(raw) = term.body_words() {
            self.words.extend_from_slice(raw);
            self.raw.push(start..self.words.len());
        } else {
            self.words.extend(term.args().iter().map(|arg| arg.bits()));
        }
        at_offset(term, start)
    }

    /// Copies the record to a heap, and gives where it starts.
    #[inline]
    fn copy_to(&self, heap: &mut impl Allocate) -> Ptr {
        let room = heap.allocate(self.size());
        // SAFETY: the room is new, and each offset becomes the address of the same object in it.
        unsafe {
            for (index, &word) in self.words.iter().enumerate() {
                let shift = if Term::from_bits(word).is_pointer() { room.addr() as u64 } else { 0 };
                room.at(index).set(Term::from_bits(word.wrapping_add(shift)));
            }
            self.raw.iter().cloned().flatten().for_each(|index| room.at(index).set(Term::from_bits(self.words[index])));
        }
        room
    }

    /// The first `N` terms, on a search's heap. The caller has made room.
    #[inline]
    pub fn load<const N: usize>(&self, heap: &mut impl Allocate) -> [Term; N] {
        assert!(N <= self.roots && self.cells.is_none());
        let room = self.copy_to(heap);
        // SAFETY: the first words are terms.
        std::array::from_fn(|index| unsafe { room.at(index).get() })
    }

    /// The items that were pushed, as a list that ends in `tail`. For the concurrent heap, `unbound` is what its new
    /// variables hold.
    pub fn load_list(&self, heap: &mut impl Allocate, unbound: Chain, tail: Term) -> Term {
        let Some(end) = self.end else { return tail };
        let room = self.copy_to(heap);
        // SAFETY: the copy is new, starts with a list cell, and has its variables and its last tail at these places.
        unsafe {
            self.cells.iter().flatten().for_each(|&cell| room.at(cell).set(unbound.word()));
            room.at(end).set(tail);
            Term::list_at(room)
        }
    }

    /// The first term, as the one item of a record for the concurrent heap. It needs no room on any heap.
    pub fn to_concurrent(&self) -> Record {
        let (mut words, mut copy) = (Words(Vec::new()), Record::for_concurrent_heap());
        let [term] = self.load(&mut words);
        copy.push(term);
        copy
    }
}

/// Room for one record, for as long as it is kept.
struct Words(Vec<u64>);

// SAFETY: it is asked once, and `to_concurrent` drops the terms before the vector.
unsafe impl Allocate for Words {
    fn allocate(&mut self, words: usize) -> Ptr {
        self.0 = vec![0; words];
        Ptr::of(self.0.as_mut_ptr())
    }
}
