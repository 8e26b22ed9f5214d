//! Copying terms off a heap, and back to one: solutions, balls and global values.
//!
//! A record is laid out as a heap is, with offsets for addresses, so that loading it is one pass over its words. Two
//! small terms have the same words just if they are variants.

use super::WATCHED;
use super::attributes::{attributes, find};
use parlog_heap::{Allocate, Chain, Ptr, Term, is_cyclic};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// Once a copy is this long it remembers each structure, which keeps sharing and ends a cycle.
const UNSHARED_WORDS: usize = 1 << 16;
/// So many variables are quicker to scan than to hash.
const FEW_VARIABLES: usize = 16;

/// How to copy.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Copying {
    #[default]
    Plain,
    /// But for those of `clpfd`, which mean nothing without its solver.
    WithAttributes,
    /// With no sharing at any size. It gives up on a cyclic term, and beyond so many words.
    Canonical(usize),
}

#[derive(Default)]
pub struct Record {
    /// None that points is a term until the record is loaded.
    pub(super) words: Vec<u64>,
    /// How many of the first words stand for the terms that it was made of.
    pub(super) roots: usize,
    /// The words that are no terms.
    pub(super) raw: Vec<Range<usize>>,
    /// For the concurrent heap, where a variable cannot live in a field: the words that are variables.
    cells: Option<Vec<usize>>,
    /// For a list, its last tail.
    end: Option<usize>,
    copying: Copying,
    /// Those of the last terms that were added, each with its copy. They are good until the engine moves on.
    variables: Vec<(Term, u64)>,
    /// One of them has attributes.
    pub has_attributes: bool,
    /// One of them has finite-domain constraints.
    pub has_constraints: bool,
    has_given_up: bool,
}

/// The word of `term`, were its object at this index of a record.
fn at_offset(term: Term, index: usize) -> u64 {
    8 * index as u64 + (term.bits() & 7)
}

const LIST_TAG: u64 = 1;
const VARIABLE_TAG: u64 = 5;

/// Copies the words of a record, whose addresses count from `base`, to `room`.
///
/// # Safety
///
/// They are a whole record, of which `raw` has the parts that are no terms. `room` has space for them.
#[inline]
pub(super) unsafe fn relocate(words: &[u64], raw: impl Iterator<Item = Range<usize>>, base: usize, room: Ptr) {
    let shift = room.addr().wrapping_sub(base) as u64;
    // SAFETY: the caller's promise, and each address becomes that of the same object in the room.
    unsafe {
        for (index, &word) in words.iter().enumerate() {
            let shift = if Term::from_bits(word).is_pointer() { shift } else { 0 };
            room.at(index).set(Term::from_bits(word.wrapping_add(shift)));
        }
        raw.flatten().for_each(|index| room.at(index).set(Term::from_bits(words[index])));
    }
}

impl Record {
    /// Its first words stand for `terms`.
    pub fn of(terms: &[Term]) -> Record {
        Record::of_changed(terms, Copying::Plain, |term| term)
    }

    /// The same, with each resolved part as `change` gives it.
    pub fn of_changed(terms: &[Term], copying: Copying, change: impl FnMut(Term) -> Term) -> Record {
        let mut record =
            Record { words: Vec::with_capacity(terms.len() + 6), roots: terms.len(), copying, ..Record::default() };
        record.add(terms, change);
        record
    }

    /// The same in the room of this one. False if it has given up, which leaves it empty.
    pub fn refill(&mut self, terms: &[Term], copying: Copying) -> bool {
        self.words.clear();
        self.raw.clear();
        (self.roots, self.copying, self.has_given_up) = (terms.len(), copying, false);
        self.add(terms, |term| term);
        if self.has_given_up {
            *self = Record::default();
            return false;
        }
        true
    }

    /// An empty list.
    pub fn for_solutions() -> Record {
        Record { copying: Copying::WithAttributes, ..Record::default() }
    }

    pub fn for_concurrent_heap() -> Record {
        Record { cells: Some(Vec::new()), ..Record::default() }
    }

    pub fn size(&self) -> usize {
        self.words.len()
    }

    /// In the same order for all variants.
    pub fn variables(&self) -> impl Iterator<Item = Term> {
        self.variables.iter().map(|pair| pair.0)
    }

    pub fn is_like(&self, other: &Record) -> bool {
        self.words == other.words
    }

    /// Adds an item to a record that is a list. False if it has constraints that would be lost, and is left out.
    pub fn push(&mut self, item: Term) -> bool {
        let (cell, raw) = (self.words.len(), self.raw.len());
        self.add(&[item, Term::NIL], |term| term);
        if self.has_constraints && self.copying == Copying::WithAttributes {
            self.words.truncate(cell);
            self.raw.truncate(raw);
            return false;
        }
        self.roots = 1;
        if let Some(end) = self.end.replace(cell + 1) {
            self.words[end] = 8 * cell as u64 + LIST_TAG;
        }
        true
    }

    /// Copies breadth first, so the words that are yet to be looked at are the queue. An operand of a template counts
    /// as a variable.
    fn add(&mut self, terms: &[Term], mut change: impl FnMut(Term) -> Term) {
        let (first, mut next_raw) = (self.words.len(), self.raw.len());
        let (mut scan, mut copies, mut unshared) = (first, FxHashMap::<Term, u64>::default(), first + UNSHARED_WORDS);
        self.variables.clear();
        (self.has_attributes, self.has_constraints) = (false, false);
        self.words.extend(terms.iter().map(|term| term.bits()));
        while scan < self.words.len() {
            if let Some(raw) = self.raw.get(next_raw).filter(|raw| raw.start == scan) {
                (scan, next_raw) = (raw.end, next_raw + 1);
                continue;
            }
            // SAFETY: from `scan` on, the words are still those of the terms that are being copied.
            let term = change(unsafe { Term::from_bits(self.words[scan]) }.resolve());
            self.words[scan] = match (term, self.copying) {
                _ if term.is_var() || term.is_mark() => {
                    match self.variables.iter().take(FEW_VARIABLES).find(|pair| pair.0 == term) {
                        Some(pair) => pair.1,
                        None if self.variables.len() < FEW_VARIABLES => self.variable(term, scan),
                        None => *copies.entry(term).or_insert_with(|| self.variable(term, scan)),
                    }
                }
                _ if !term.is_pointer() => term.bits(),
                _ if self.words.len() < unshared => self.object(term),
                (_, Copying::Canonical(most)) => {
                    if self.words.len() >= most || terms.iter().any(|&term| is_cyclic(term)) {
                        self.has_given_up = true;
                        return;
                    }
                    unshared = most;
                    self.object(term)
                }
                _ => *copies.entry(term).or_insert_with(|| self.object(term)),
            };
            scan += 1;
        }
    }

    fn variable(&mut self, variable: Term, field: usize) -> u64 {
        let (own, end) = (attributes(variable), self.words.len());
        let is_constrained = find(own, atom!("$clpfd")).is_some();
        self.has_attributes |= own != Term::NIL;
        self.has_constraints |= is_constrained;
        let cell = match &mut self.cells {
            Some(cells) => {
                self.words.push(Term::NIL.bits());
                *cells.push_mut(end)
            }
            None if own != Term::NIL && self.copying == Copying::WithAttributes && !is_constrained => {
                self.words.extend([WATCHED.bits(), own.bits()]);
                self.raw.push_mut(end..end + 1).start
            }
            None => field,
        };
        self.variables.push_mut((variable, 8 * cell as u64 + VARIABLE_TAG)).1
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
        // SAFETY: the room is new.
        unsafe { relocate(&self.words, self.raw.iter().cloned(), 0, room) };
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
        let (mut room, mut copy) = (Room::default(), Record::for_concurrent_heap());
        let [term] = self.load(&mut room);
        copy.push(term);
        copy
    }

    /// Of terms that are on no heap. Each variable in them is an operand.
    pub fn of_built<const N: usize>(build: impl FnOnce(&mut Room) -> [Term; N]) -> Record {
        let mut room = Room::default();
        Record::of(&build(&mut room))
    }
}

/// For terms that are only made to be recorded.
#[derive(Default)]
pub struct Room(Vec<Vec<u64>>);

// SAFETY: a vector's words do not move, and this file drops the terms before the room.
unsafe impl Allocate for Room {
    fn allocate(&mut self, words: usize) -> Ptr {
        Ptr::of(self.0.push_mut(vec![0; words]).as_mut_ptr())
    }
}
