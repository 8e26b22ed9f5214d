//! Records in little room, for those that are kept long and in numbers: clauses and tabled answers.
//!
//! A *packed* record is its words, then a word for each range of them that holds no terms, then the count of those.

use super::Record;
use super::record::relocate;
use parlog_heap::{Allocate, Ptr, Term};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;
use std::ops::Range;

/// So many records are quicker to scan than to hash.
const FEW_RECORDS: usize = 8;
const NONE: usize = usize::MAX;

fn pack(record: &Record, words: &mut Vec<u64>) {
    words.extend_from_slice(&record.words);
    words.extend(record.raw.iter().map(|raw| (raw.start as u64) << 32 | raw.end as u64));
    words.push(record.raw.len() as u64);
}

#[inline]
fn unpack(packed: &[u64]) -> (&[u64], impl Iterator<Item = Range<usize>>) {
    let (&count, rest) = packed.split_last().expect("it ends in a count");
    let (words, raw) = rest.split_at(rest.len() - count as usize);
    (words, raw.iter().map(|&both| (both >> 32) as usize..both as u32 as usize))
}

/// A head and a body that are terms where they lie, so that they can be looked at without a copy. Nothing may bind them.
pub struct Resident(Box<[u64]>);

impl Resident {
    pub fn new(record: &Record) -> Resident {
        assert!(record.roots == 2 && record.size() <= u32::MAX as usize);
        let mut words = Vec::with_capacity(record.size() + record.raw.len() + 1);
        pack(record, &mut words);
        let mut words = words.into_boxed_slice();
        // SAFETY: the box has room for the record, and its words never move.
        unsafe { relocate(&record.words, record.raw.iter().cloned(), 0, Ptr::of(words.as_mut_ptr())) };
        Resident(words)
    }

    pub fn size(&self) -> usize {
        self.0.len()
    }

    /// It is good for as long as this is.
    #[inline]
    pub fn head(&self) -> Term {
        // SAFETY: the first word is a term.
        unsafe { Term::from_bits(self.0[0]) }
    }

    #[inline]
    pub fn load(&self, heap: &mut impl Allocate) -> [Term; 2] {
        let (words, raw) = unpack(&self.0);
        let room = heap.allocate(words.len());
        // SAFETY: the room is new, and its first two words become terms.
        unsafe {
            relocate(words, raw, words.as_ptr().addr(), room);
            [room.get(), room.at(1).get()]
        }
    }
}

/// Records of one term each, numbered from 0.
#[derive(Default)]
pub struct Records {
    words: Vec<u64>,
    ends: Vec<usize>,
}

impl Records {
    pub fn count(&self) -> usize {
        self.ends.len()
    }

    /// In words.
    pub fn size(&self) -> usize {
        self.words.len() + self.ends.len()
    }

    #[inline]
    fn packed(&self, number: usize) -> &[u64] {
        &self.words[number.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[number]]
    }

    pub fn size_of(&self, number: usize) -> usize {
        self.packed(number).len()
    }

    pub fn push(&mut self, record: &Record) -> usize {
        assert!(record.roots == 1 && record.size() <= u32::MAX as usize);
        pack(record, &mut self.words);
        self.ends.push(self.words.len());
        self.count() - 1
    }

    pub fn push_from(&mut self, other: &Records, number: usize) {
        self.words.extend_from_slice(other.packed(number));
        self.ends.push(self.words.len());
    }

    pub fn is_like(&self, number: usize, record: &Record) -> bool {
        unpack(self.packed(number)).0 == record.words
    }

    #[inline]
    pub fn load(&self, number: usize, heap: &mut impl Allocate) -> Term {
        let (words, raw) = unpack(self.packed(number));
        let room = heap.allocate(words.len());
        // SAFETY: the room is new, and its first word becomes a term.
        unsafe {
            relocate(words, raw, 0, room);
            room.get()
        }
    }
}

/// Records that are all different.
#[derive(Default)]
pub struct Variants {
    pub records: Records,
    /// By hash. Empty while the records are few.
    newest: FxHashMap<u64, usize>,
    /// For each record, the one before it with the same hash.
    older: Vec<usize>,
}

impl Variants {
    /// The record's number, and whether it is new.
    pub fn intern(&mut self, record: &Record) -> (usize, bool) {
        let Variants { records, newest, older } = self;
        if records.count() < FEW_RECORDS {
            let known = (0..records.count()).find(|&number| records.is_like(number, record));
            return known.map_or_else(|| (records.push(record), true), |number| (number, false));
        }
        for number in older.len()..records.count() {
            older.push(newest.insert(FxBuildHasher.hash_one(unpack(records.packed(number)).0), number).unwrap_or(NONE));
        }
        let first = newest.entry(FxBuildHasher.hash_one(&record.words[..])).or_insert(NONE);
        let mut number = *first;
        while number != NONE {
            if records.is_like(number, record) {
                return (number, false);
            }
            number = older[number];
        }
        older.push(std::mem::replace(first, records.push(record)));
        (*first, true)
    }
}
