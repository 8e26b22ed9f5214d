//! A hash index on some parts of the heads, and the choice of those parts.

use super::Clause;
use super::key::{Part, key};
use super::row::{Row, Run, Slot};
use parlog_heap::Term;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;
use std::sync::Arc;

/// The clauses of one key.
pub enum Bucket {
    One(Slot),
    Many(Box<Row>),
}

impl Bucket {
    pub fn slots(&self) -> &[Slot] {
        match self {
            Bucket::One(slot) => std::slice::from_ref(slot),
            Bucket::Many(row) => row.slots(),
        }
    }

    /// Of [`Bucket::slots`], from this one on.
    pub fn run(&self, from: usize) -> Run {
        match self {
            Bucket::One(slot) => Run::of_one(slot),
            Bucket::Many(row) => row.run(from),
        }
    }
}

pub struct Index {
    pub parts: Vec<Part>,
    /// The clauses that fit any key.
    pub open: Row,
    pub buckets: FxHashMap<u64, Bucket>,
}

/// What one part would do for one goal.
struct Merit {
    part: Part,
    /// How many clauses have a variable there.
    open: usize,
    /// How many it would leave to try.
    left: usize,
}

/// The parts that best find the clauses for a goal like this one. Empty if none would help.
pub fn best_parts(goal: Term, clauses: &Row) -> Vec<Part> {
    let merit = |part: Part| {
        let parts = std::slice::from_ref(&part);
        let (wanted, mut open, mut left) = (key(parts, goal), 0, 0);
        for own in clauses.alive().map(|clause| key(parts, clause.terms.head())) {
            open += usize::from(own.is_none());
            left += usize::from(own.is_none() || own == wanted);
        }
        Merit { part, open, left }
    };
    let mut merits: Vec<Merit> = Vec::new();
    for part in Part::all_of(goal) {
        if !merits.iter().any(|outer| outer.open == 0 && outer.part.covers(&part)) {
            merits.push(merit(part));
        }
    }
    merits.retain(|merit| merit.left < clauses.count());
    // Each further part narrows the buckets, but makes every clause that is open there a candidate for all keys.
    let most_open = merits.iter().min_by_key(|merit| merit.left).map_or(0, |best| best.open.max(best.left / 16));
    let mut parts: Vec<Part> = Vec::new();
    for Merit { part, open, .. } in merits {
        if open <= most_open && !parts.iter().any(|outer| outer.covers(&part)) {
            parts.push(part);
        }
    }
    parts
}

impl Index {
    pub fn new(parts: Vec<Part>, clauses: &Row) -> Index {
        let mut index = Index { parts, open: Row::default(), buckets: FxHashMap::default() };
        clauses.alive().for_each(|clause| index.add(clause, false));
        index
    }

    pub fn add(&mut self, clause: &Arc<Clause>, at_front: bool) {
        let Some(key) = key(&self.parts, clause.terms.head()) else { return self.open.add(clause, at_front) };
        let bucket = match self.buckets.entry(key) {
            Entry::Vacant(entry) => {
                entry.insert(Bucket::One(Arc::clone(clause).into()));
                return;
            }
            Entry::Occupied(entry) => entry.into_mut(),
        };
        if let Bucket::One(slot) = bucket
            && let Some(first) = slot.take()
        {
            let mut row = Box::<Row>::default();
            row.add(&first, false);
            *bucket = Bucket::Many(row);
        }
        if let Bucket::Many(row) = bucket {
            row.add(clause, at_front);
        }
    }

    pub fn note_erased(&mut self, clause: &Clause) {
        let Some(key) = key(&self.parts, clause.terms.head()) else { return self.open.note_erased() };
        match self.buckets.get_mut(&key) {
            Some(Bucket::Many(row)) if row.count() > 1 => row.note_erased(),
            _ => _ = self.buckets.remove(&key),
        }
    }
}
