//! Terms off any heap: clauses, solutions and balls.
//!
//! A record is laid out as a heap is, with offsets for addresses, so that loading it is one pass over its words.

use parlog_machine::heap::{Chain, Kind, Ptr, Term};
use parlog_machine::rustc_hash::FxHashMap;
use std::ops::Range;

/// Once a copy is this long it remembers each structure, which keeps sharing and ends a cycle.
const UNSHARED_WORDS: usize = 1 << 16;

#[derive(Default)]
pub struct Record {
    words: Vec<Term>,
    /// The objects that hold no terms.
    raw: Vec<Range<usize>>,
    /// For the concurrent heap, where a variable cannot live in a field: the words that are variables.
    cells: Option<Vec<usize>>,
    /// For a list, its last tail.
    end: Option<usize>,
}

fn offset(index: usize) -> Ptr {
    Ptr(8 * index)
}

impl Record {
    /// Its first words stand for `terms`.
    pub fn of(terms: &[Term]) -> Record {
        let mut record = Record { words: Vec::with_capacity(terms.len() + 6), ..Record::default() };
        record.add(terms);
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
        self.add(&[item, Term::NIL]);
        if let Some(end) = self.end.replace(cell + 1) {
            self.words[end] = Term::list_at(offset(cell));
        }
    }

    /// Copies breadth first, so the words that are yet to be looked at are the queue. An operand of a template counts
    /// as a variable.
    pub fn add(&mut self, terms: &[Term]) {
        let (first, mut next_raw) = (self.words.len(), self.raw.len());
        let (mut scan, mut copies) = (first, FxHashMap::<Term, Term>::default());
        self.words.extend_from_slice(terms);
        while scan < self.words.len() {
            if let Some(raw) = self.raw.get(next_raw).filter(|raw| raw.start == scan) {
                (scan, next_raw) = (raw.end, next_raw + 1);
                continue;
            }
            let term = self.words[scan].resolve();
            self.words[scan] = match term {
                _ if term.is_var() || term.is_mark() => *copies.entry(term).or_insert_with(|| self.variable(scan)),
                _ if !term.is_pointer() => term,
                _ if self.words.len() - first < UNSHARED_WORDS => self.object(term),
                _ => *copies.entry(term).or_insert_with(|| self.object(term)),
            };
            scan += 1;
        }
    }

    fn variable(&mut self, field: usize) -> Term {
        let Some(cells) = &mut self.cells else { return Term::variable_at(offset(field)) };
        self.words.push(Term::NIL);
        Term::variable_at(offset(*cells.push_mut(self.words.len() - 1)))
    }

    #[inline]
    fn object(&mut self, term: Term) -> Term {
        let start = self.words.len();
        if term.is_cons() {
            self.words.extend([term.head(), term.tail()]);
            return Term::list_at(offset(start));
        }
        self.words.push(Term(term.header().0));
        self.words.extend_from_slice(term.body());
        if !term.is_kind(Kind::Structure) {
            self.raw.push(start..self.words.len());
        }
        Term::boxed_at(offset(start))
    }

    /// `room` has [`Record::size`] words.
    #[inline]
    pub fn load(&self, room: Ptr) {
        for (index, word) in self.words.iter().enumerate() {
            room.at(index).set(Term(word.0.wrapping_add(if word.is_pointer() { room.0 as u64 } else { 0 })));
        }
        self.raw.iter().cloned().flatten().for_each(|index| room.at(index).set(self.words[index]));
    }

    /// Makes the variables of a loaded record those of a concurrent goal.
    pub fn set_birth(&self, room: Ptr, birth: Chain) {
        self.cells.iter().flatten().for_each(|&cell| room.at(cell).set(birth.0));
    }

    /// The list that was loaded into `room`, ending in `tail`.
    pub fn list(&self, room: Ptr, tail: Term) -> Term {
        let Some(end) = self.end else { return tail };
        room.at(end).set(tail);
        Term::list_at(room)
    }
}
