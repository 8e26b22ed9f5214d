//! Hash tables, with open addressing in an array, whose versions they share.
//!
//! A table is `'$table'(Count, Array)`. Each slot is two elements: a key or `'$empty'`, and a value. A program can write
//! that by hand, so nothing here trusts the count, or expects to find an empty slot.

mod key;
pub mod quick;

use super::arrays::admitted;
use super::random::mix;
use crate::context::{Context, Errors, Outcome, Stop};
use crate::terms::Vector;
use key::{hash, is_same};
use parlog_heap::{Allocate, Element, Functor, Term};
use parlog_machine::Worker;

const TABLE: Functor = functor!("$table" / 2);
const EMPTY: Term = atom!("$empty");
const MIN_SLOTS: usize = 16;
const MAX_SLOTS: usize = 1 << 29;

#[derive(Clone, Copy)]
pub struct Table {
    pub count: usize,
    array: Vector,
    /// For errors.
    whole: Term,
}

enum Place {
    Taken(usize),
    Free(usize),
    /// The table has no slots.
    Nowhere,
}

impl Table {
    #[inline(always)]
    pub fn of(w: &mut Worker, term: Term) -> Outcome<Table> {
        let whole = w.bound(term)?;
        if whole.functor() == TABLE
            && let count = w.bound(whole.arg(0))?
            && let Some(array) = Vector::of(w.bound(whole.arg(1))?)
            && (array.size == 0 || array.size.is_power_of_two() && (MIN_SLOTS..=MAX_SLOTS).contains(&(array.size / 2)))
            && count.is_small()
            && count.small_value() as usize <= array.size / 2
        {
            return Ok(Table { count: count.small_value() as usize, array, whole });
        }
        Err(w.type_error(atom!("table"), whole))
    }

    #[cold]
    fn forged(self, w: &mut Worker) -> Stop {
        w.type_error(atom!("table"), self.whole)
    }

    #[inline(always)]
    fn slots(self) -> usize {
        self.array.size / 2
    }

    #[inline(always)]
    fn read(self, w: &mut Worker, index: usize) -> Outcome<Term> {
        self.array.get(w, index).ok_or_else(|| self.forged(w))
    }

    #[inline(always)]
    fn key(self, w: &mut Worker, slot: usize) -> Outcome<Term> {
        self.read(w, 2 * slot).and_then(|key| w.bound(key))
    }

    #[inline]
    fn write(&mut self, w: &mut Worker, index: usize, term: Term) -> Outcome {
        self.array = self.array.updated(w, index, term).ok_or_else(|| self.forged(w))?;
        Ok(())
    }

    fn fill(&mut self, w: &mut Worker, slot: usize, key: Term, value: Term) -> Outcome {
        self.write(w, 2 * slot, key)?;
        self.write(w, 2 * slot + 1, value)
    }

    #[inline(always)]
    fn term(self, w: &mut Worker) -> Term {
        let array = self.array.term(w);
        w.new_compound(TABLE.name(), &[Term::int(self.count as i64), array])
    }

    #[inline(always)]
    fn find(self, w: &mut Worker, key: Term, hash: u64) -> Outcome<Place> {
        for step in 0..self.slots() {
            let slot = (hash as usize).wrapping_add(step) & (self.slots() - 1);
            match self.key(w, slot)? {
                EMPTY => return Ok(Place::Free(slot)),
                found if is_same(w, found, key)? => return Ok(Place::Taken(slot)),
                _ => {}
            }
        }
        if self.slots() == 0 { Ok(Place::Nowhere) } else { Err(self.forged(w)) }
    }

    fn pairs(self, w: &mut Worker) -> Outcome<Vec<(Term, Term)>> {
        admitted(w, self.array.size, 8)?;
        let terms = self.array.elements().terms(w);
        let mut pairs = Vec::with_capacity(self.count.min(terms.len()));
        for &[key, value] in terms.as_chunks().0 {
            match w.bound(key)? {
                EMPTY => {}
                key => pairs.push((key, value)),
            }
        }
        if pairs.len() == self.count && terms.len() == self.array.size { Ok(pairs) } else { Err(self.forged(w)) }
    }

    /// With twice the slots, and one more key.
    #[cold]
    fn grown(self, w: &mut Worker, key: Term, value: Term) -> Outcome<Table> {
        let slots = MIN_SLOTS.max(2 * self.slots());
        let mut terms = vec![[EMPTY, Term::NIL]; admitted(w, 2 * slots, 8)? / 2];
        for (key, value) in self.pairs(w)?.into_iter().chain([(key, value)]) {
            let mut slot = hash(w, key)? as usize & (slots - 1);
            while terms[slot][0] != EMPTY {
                slot = (slot + 1) & (slots - 1);
            }
            terms[slot] = [key, value];
        }
        let array = Vector::new(w, 2 * slots, terms.as_flattened().iter().copied().map(Element::Term));
        Ok(Table { count: self.count + 1, array, ..self })
    }
}

/// Once a table is half full, a few keys in a table's worth make it grow. Were it every key, a program that kept adding to
/// one version would pay for a new array each time.
#[inline]
fn must_grow(slots: usize, count: usize, hash: u64) -> bool {
    count >= slots / 2 && (count >= slots / 8 * 7 || mix(hash ^ count as u64) as usize & (slots - 1) < 2 * MIN_SLOTS)
}

pub fn get(w: &mut Worker, key: Term, table: Term) -> Outcome<Option<Term>> {
    let (table, hash) = (Table::of(w, table)?, hash(w, key)?);
    match table.find(w, key, hash)? {
        Place::Taken(slot) => table.read(w, 2 * slot + 1).map(Some),
        _ => Ok(None),
    }
}

pub fn put(w: &mut Worker, key: Term, value: Term, table: Term) -> Outcome<Term> {
    let (mut table, hash) = (Table::of(w, table)?, hash(w, key)?);
    match table.find(w, key, hash)? {
        Place::Taken(slot) => table.write(w, 2 * slot + 1, value)?,
        _ if key == EMPTY => return Err(w.domain_error(atom!("key"), key)),
        Place::Free(slot) if !must_grow(table.slots(), table.count, hash) => {
            table.fill(w, slot, key, value)?;
            table.count += 1;
        }
        _ => table = table.grown(w, key, value)?,
    }
    Ok(table.term(w))
}

/// Moves the later keys of the run back, so that no search has to step over a removed one.
pub fn remove(w: &mut Worker, key: Term, table: Term) -> Outcome<Term> {
    let (mut table, own_hash) = (Table::of(w, table)?, hash(w, key)?);
    let Place::Taken(first) = table.find(w, key, own_hash)? else { return Ok(table.whole) };
    table.count = table.count.checked_sub(1).ok_or_else(|| table.forged(w))?;
    let (mut gap, mask) = (first, table.slots() - 1);
    for slot in (1..=mask).map(|step| (first + step) & mask) {
        let key = table.key(w, slot)?;
        if key == EMPTY {
            table.fill(w, gap, EMPTY, Term::NIL)?;
            return Ok(table.term(w));
        }
        if slot.wrapping_sub(hash(w, key)? as usize) & mask >= slot.wrapping_sub(gap) & mask {
            let value = table.read(w, 2 * slot + 1)?;
            table.fill(w, gap, key, value)?;
            gap = slot;
        }
    }
    Err(table.forged(w))
}

/// A list of `Key-Value`, in the order of the slots.
pub fn pairs(w: &mut Worker, table: Term) -> Outcome<Term> {
    let pairs = Table::of(w, table)?.pairs(w)?;
    let pairs: Vec<_> = pairs.into_iter().map(|(key, value)| w.new_compound(atom!("-"), &[key, value])).collect();
    Ok(w.new_list(&pairs, Term::NIL))
}
