//! The clauses of a predicate that is data.
//!
//! A call sees the clauses as they were when it began. Its cursor knows the table's generation, by which an erased
//! clause tells whether it was still there.
//!
//! A table starts with no index. It counts the clauses that calls pass over, and when that has cost about as much as
//! an index would, it makes one for the call at hand. So indexes follow the program's use, and cost at most a fixed
//! multiple of the scanning that they replace.

mod index;
mod key;
mod recent;
mod row;

pub use recent::Recent;

use crate::engine::{Record, Resident};
use index::{Index, best_parts};
use key::{key, may_fit};
use parlog_heap::Term;
use parlog_heap::sync::lock;
use row::{Row, Run, Slot};
use std::sync::atomic::Ordering::{Relaxed, Release};
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex};

/// Fewer clauses are quicker to scan than to hash.
const INDEXED_FROM: usize = 8;
/// Indexing a clause costs about as much as passing over so many.
const INDEXING_COST: usize = 4;
/// Each index slows every change. Beyond this many, the one that has gone longest unused is dropped.
const MAX_INDEXES: usize = 8;
const ALIVE: u64 = u64::MAX;

pub struct Clause {
    pub terms: Resident,
    /// Rises from each clause to the next.
    order: i64,
    erased_in: AtomicU64,
    eraser: AtomicUsize,
}

impl Clause {
    fn is_alive(&self) -> bool {
        self.erased_in.load(Relaxed) == ALIVE
    }
}

/// A clause that may fit, and the later ones if any may.
pub type Found = Option<(Arc<Clause>, Option<Cursor>)>;

/// One look for clauses.
struct Scan {
    goal: Term,
    generation: u64,
    misses: usize,
}

impl Scan {
    #[inline(always)]
    fn first(&mut self, slots: &[Slot]) -> Option<usize> {
        let args = self.goal.args();
        for (at, slot) in slots.iter().enumerate() {
            if let Some(clause) = slot.get()
                && clause.erased_in.load(Relaxed) > self.generation
                && may_fit(clause.terms.head(), args)
            {
                return Some(at);
            }
            self.misses += 1;
        }
        None
    }

    /// For the clauses of one row.
    #[inline]
    fn start(&mut self, slots: &[Slot], run: impl FnOnce(usize) -> Run) -> Found {
        let first = self.first(slots)?;
        let rest = self.first(&slots[first + 1..]).map(|skipped| run(first + 1 + skipped));
        let cursor = rest.map(|run| Cursor { next: run, other: None, generation: self.generation });
        Some((Arc::clone(slots[first].get()?), cursor))
    }

    /// For two runs that each stand on a clause that may fit.
    fn cursor(&self, one: Option<Run>, other: Option<Run>) -> Option<Cursor> {
        let order = |run: &Run| run.slots()[0].get().map(|clause| clause.order);
        let (next, other) = match (one, other) {
            (Some(one), Some(other)) if order(&one) < order(&other) => (one, Some(other)),
            (one, Some(other)) => (other, one),
            (one, None) => (one?, None),
        };
        Some(Cursor { next, other, generation: self.generation })
    }

    fn advance(&mut self, Cursor { mut next, other, .. }: Cursor) -> Found {
        let clause = Arc::clone(next.slots()[0].get()?);
        let next = self.first(&next.slots()[1..]).map(|skipped| {
            next.skip(1 + skipped);
            next
        });
        Some((clause, self.cursor(next, other)))
    }
}

/// The clauses that a call has yet to try: those of its key, and those that fit any.
pub struct Cursor {
    next: Run,
    other: Option<Run>,
    generation: u64,
}

#[derive(Default)]
struct Rows {
    all: Row,
    /// The last used first.
    indexes: Vec<Index>,
    generation: u64,
    added: i64,
    /// The clauses that calls have passed over since an index was last considered.
    misses: usize,
}

impl Rows {
    #[inline]
    fn find(&mut self, scan: &mut Scan) -> Found {
        let (mut best, mut fewest) = (None, self.all.count());
        for (at, index) in self.indexes.iter().enumerate() {
            if fewest <= 2 {
                break;
            }
            let Some(bucket) = key(&index.parts, scan.goal).map(|key| index.buckets.get(&key)) else { continue };
            let count = bucket.map_or(0, |bucket| bucket.slots().len()) + index.open.count();
            if count < fewest {
                (best, fewest) = (Some((at, bucket, &index.open)), count);
            }
        }
        let Some((at, bucket, open)) = best else { return scan.start(self.all.slots(), |from| self.all.run(from)) };
        let found = if open.count() == 0 {
            bucket.and_then(|bucket| scan.start(bucket.slots(), |from| bucket.run(from)))
        } else {
            let keyed = bucket.and_then(|bucket| Some(bucket.run(scan.first(bucket.slots())?)));
            let open = scan.first(open.slots()).map(|from| open.run(from));
            scan.cursor(keyed, open).and_then(|cursor| scan.advance(cursor))
        };
        if at > 0 {
            self.indexes[..=at].rotate_right(1);
        }
        found
    }

    #[inline]
    fn learn(&mut self, scan: &Scan) {
        self.misses += scan.misses;
        if self.misses > INDEXING_COST * self.all.count() && self.all.count() >= INDEXED_FROM {
            self.add_index(scan.goal);
        }
    }

    #[cold]
    fn add_index(&mut self, goal: Term) {
        self.misses = 0;
        let parts = best_parts(goal, &self.all);
        if !parts.is_empty() && self.indexes.iter().all(|index| index.parts != parts) {
            self.indexes.truncate(MAX_INDEXES - 1);
            self.indexes.insert(0, Index::new(parts, &self.all));
        }
    }
}

pub struct Table {
    pub module: Term,
    pub is_dynamic: bool,
    pub meta: AtomicU64,
    /// Counts them, and is written only under the lock.
    changes: AtomicU64,
    rows: Mutex<Rows>,
}

impl Table {
    pub fn new(module: Term, is_dynamic: bool, meta: u64) -> Table {
        Table { module, is_dynamic, meta: meta.into(), changes: 0.into(), rows: Mutex::default() }
    }

    pub fn count(&self) -> usize {
        lock(&self.rows).all.count()
    }

    fn note_change(&self) {
        self.changes.store(self.changes.load(Relaxed) + 1, Release);
    }

    /// The record has the head and the body.
    pub fn add(&self, record: &Record, at_front: bool) {
        let (terms, rows) = (Resident::new(record), &mut *lock(&self.rows));
        rows.added += 1;
        self.note_change();
        let order = if at_front { -rows.added } else { rows.added };
        let clause = Arc::new(Clause { terms, order, erased_in: ALIVE.into(), eraser: 0.into() });
        rows.all.add(&clause, at_front);
        rows.indexes.iter_mut().for_each(|index| index.add(&clause, at_front));
    }

    /// False if another search has erased it first.
    pub fn erase(&self, clause: &Clause, eraser: usize) -> bool {
        let rows = &mut *lock(&self.rows);
        if clause.is_alive() {
            rows.generation += 1;
            self.note_change();
            clause.erased_in.store(rows.generation, Relaxed);
            clause.eraser.store(eraser, Relaxed);
            rows.all.note_erased();
            rows.indexes.iter_mut().for_each(|index| index.note_erased(clause));
        }
        clause.eraser.load(Relaxed) == eraser
    }

    pub fn find(&self, goal: Term) -> Found {
        let rows = &mut *lock(&self.rows);
        let mut scan = Scan { goal, generation: rows.generation, misses: 0 };
        let found = rows.find(&mut scan);
        rows.learn(&scan);
        found
    }

    /// The goal is as it was when the cursor was made.
    pub fn advance(&self, cursor: Cursor, goal: Term) -> Found {
        let mut scan = Scan { goal, generation: cursor.generation, misses: 0 };
        let found = scan.advance(cursor);
        // A few misses for each clause that fits are not worth the lock.
        if scan.misses > 2 {
            lock(&self.rows).learn(&scan);
        }
        found
    }
}
