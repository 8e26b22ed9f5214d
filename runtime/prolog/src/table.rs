//! The clauses of a predicate that is data, with an index on the first argument.
//!
//! A call sees the clauses as they were when it began. Its cursor shares a *row* whose filled slots never change while
//! it does, and knows the table's generation, by which an erased clause tells whether it was still there.

use crate::engine::Record;
use parlog_heap::Term;
use parlog_heap::sync::lock;
use rustc_hash::FxHashMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, OnceLock};

/// Fewer clauses are quicker to scan than to hash.
const INDEXED_FROM: usize = 8;
const ALIVE: u64 = u64::MAX;

/// The same for two heads whose first arguments may unify. `None` fits any.
pub type Key = Option<u64>;

pub fn key(head: Term) -> Key {
    let first = head.args().first()?.resolve();
    match first {
        _ if first.is_var() || first.is_mark() => None,
        _ if first.is_cons() => Some(1),
        _ if let Some(words) = first.raw_words() => {
            Some(words.iter().fold(0, |hash: u64, word| hash.rotate_left(7) ^ word))
        }
        _ if first.is_boxed() => Some(first.functor().bits()),
        _ => Some(first.bits()),
    }
}

pub struct Clause {
    /// The head and the body.
    pub record: Record,
    key: Key,
    erased_in: AtomicU64,
    eraser: AtomicUsize,
}

impl Clause {
    fn is_alive(&self) -> bool {
        self.erased_in.load(Relaxed) == ALIVE
    }
}

type Slots = Arc<[OnceLock<Arc<Clause>>]>;

#[derive(Default)]
struct Row {
    slots: Slots,
    start: usize,
    end: usize,
    erased: usize,
}

impl Row {
    fn alive(&self) -> impl Iterator<Item = &Arc<Clause>> {
        self.slots[self.start..self.end].iter().filter_map(OnceLock::get).filter(|clause| clause.is_alive())
    }

    fn count(&self) -> usize {
        self.end - self.start - self.erased
    }

    /// With room at both ends that grows with the row, and at least so much at each.
    fn rebuilt(&self, before: usize, after: usize) -> Row {
        let room = |least| std::iter::repeat_with(OnceLock::new).take(least + self.count() / 2);
        let slots = room(before).chain(self.alive().cloned().map(OnceLock::from)).chain(room(after)).collect();
        let start = before + self.count() / 2;
        Row { slots, start, end: start + self.count(), erased: 0 }
    }

    fn add(&mut self, clause: &Arc<Clause>, at_front: bool) {
        self.trim();
        let slot = |row: &Row| if at_front { row.start.wrapping_sub(1) } else { row.end };
        if self.slots.get(slot(self)).is_none_or(|slot| slot.get().is_some()) {
            *self = self.rebuilt(at_front.into(), (!at_front).into());
        }
        _ = self.slots[slot(self)].set(Arc::clone(clause));
        if at_front { self.start -= 1 } else { self.end += 1 }
    }

    /// Drops erased clauses from the ends, so that a stack or a queue costs the same at any length.
    fn trim(&mut self) {
        while self.erased > 0 {
            let is_erased = |at: &usize| self.slots[*at].get().is_some_and(|clause| !clause.is_alive());
            let Some(at) = [self.start, self.end - 1].into_iter().find(is_erased) else { break };
            if let Some(slots) = Arc::get_mut(&mut self.slots) {
                slots[at].take();
            }
            if at == self.start {
                self.start += 1
            } else {
                self.end -= 1
            }
            self.erased -= 1;
        }
        if self.erased > self.count() {
            *self = self.rebuilt(0, 0);
        }
    }
}

/// The clauses that a call has yet to try. It stands on one that fits.
pub struct Cursor {
    slots: Slots,
    at: usize,
    end: usize,
    generation: u64,
    key: Key,
}

fn find(slots: &[OnceLock<Arc<Clause>>], from: usize, generation: u64, key: Key) -> Option<usize> {
    let fits = |clause: &Arc<Clause>| {
        key.zip(clause.key).is_none_or(|(one, other)| one == other) && clause.erased_in.load(Relaxed) > generation
    };
    (from..slots.len()).find(|&at| slots[at].get().is_some_and(fits))
}

impl Cursor {
    pub fn advance(self) -> Option<(Arc<Clause>, Option<Cursor>)> {
        let clause = Arc::clone(self.slots[self.at].get()?);
        Some((
            clause,
            find(&self.slots[..self.end], self.at + 1, self.generation, self.key).map(|at| Cursor { at, ..self }),
        ))
    }
}

#[derive(Default)]
struct Rows {
    all: Row,
    index: Option<Index>,
    generation: u64,
}

#[derive(Default)]
struct Index {
    /// The clauses that fit any key. They are in every other row too.
    open: Row,
    by_key: FxHashMap<u64, Row>,
}

impl Index {
    fn add(&mut self, clause: &Arc<Clause>, at_front: bool) {
        match clause.key {
            Some(key) => self
                .by_key
                .entry(key)
                .or_insert_with(|| self.open.rebuilt(at_front.into(), (!at_front).into()))
                .add(clause, at_front),
            None => self.by_key.values_mut().chain([&mut self.open]).for_each(|row| row.add(clause, at_front)),
        }
    }

    fn note_erased(&mut self, key: Key) {
        let Some(key) = key else {
            return self.by_key.values_mut().chain([&mut self.open]).for_each(|row| row.erased += 1);
        };
        let Some(row) = self.by_key.get_mut(&key) else { return };
        row.erased += 1;
        if row.count() == self.open.count() {
            self.by_key.remove(&key);
        }
    }
}

pub struct Table {
    pub module: Term,
    pub is_dynamic: bool,
    pub meta: AtomicU64,
    rows: Mutex<Rows>,
}

impl Table {
    pub fn new(module: Term, is_dynamic: bool, meta: u64) -> Table {
        Table { module, is_dynamic, meta: meta.into(), rows: Mutex::default() }
    }

    pub fn count(&self) -> usize {
        lock(&self.rows).all.count()
    }

    pub fn add(&self, head: Term, body: Term, at_front: bool) {
        let clause = Arc::new(Clause {
            record: Record::of(&[head, body]),
            key: key(head),
            erased_in: ALIVE.into(),
            eraser: 0.into(),
        });
        let rows = &mut *lock(&self.rows);
        rows.all.add(&clause, at_front);
        if let Some(index) = &mut rows.index {
            index.add(&clause, at_front);
        }
    }

    /// False if another search has erased it first.
    pub fn erase(&self, clause: &Clause, eraser: usize) -> bool {
        let rows = &mut *lock(&self.rows);
        if clause.is_alive() {
            rows.generation += 1;
            clause.erased_in.store(rows.generation, Relaxed);
            clause.eraser.store(eraser, Relaxed);
            rows.all.erased += 1;
            rows.all.trim();
            if let Some(index) = &mut rows.index {
                index.note_erased(clause.key);
            }
        }
        clause.eraser.load(Relaxed) == eraser
    }

    /// The first clause that may fit, and the others if there are any.
    pub fn find(&self, key: Key) -> Option<(Arc<Clause>, Option<Cursor>)> {
        let Rows { all, index, generation } = &mut *lock(&self.rows);
        let row = match key.filter(|_| all.count() >= INDEXED_FROM) {
            Some(key) => {
                let index = index.get_or_insert_with(|| {
                    let mut index = Index::default();
                    all.alive().for_each(|clause| index.add(clause, false));
                    index
                });
                index.by_key.get_mut(&key).unwrap_or(&mut index.open)
            }
            None => all,
        };
        row.trim();
        let (slots, generation) = (&row.slots[..row.end], *generation);
        let first = find(slots, row.start, generation, key)?;
        let rest = find(slots, first + 1, generation, key).map(|at| Cursor {
            slots: Arc::clone(&row.slots),
            at,
            end: row.end,
            generation,
            key,
        });
        Some((Arc::clone(slots[first].get()?), rest))
    }
}
