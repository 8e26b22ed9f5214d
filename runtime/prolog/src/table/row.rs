//! Clauses in order, and a place among them that later changes do not disturb.
//!
//! A run shares its row's slots, and filled slots never change while they are shared.

use super::Clause;
use std::sync::{Arc, OnceLock};

pub type Slot = OnceLock<Arc<Clause>>;
type Slots = Arc<[Slot]>;

#[derive(Default)]
pub struct Row {
    slots: Slots,
    start: usize,
    end: usize,
    erased: usize,
}

impl Row {
    pub fn alive(&self) -> impl Iterator<Item = &Arc<Clause>> {
        self.slots[self.start..self.end].iter().filter_map(OnceLock::get).filter(|clause| clause.is_alive())
    }

    pub fn count(&self) -> usize {
        self.end - self.start - self.erased
    }

    /// With room at both ends that grows with the row, and at least so much at each.
    fn rebuilt(&self, before: usize, after: usize) -> Row {
        let room = |least| std::iter::repeat_with(OnceLock::new).take(least + self.count() / 2);
        let mut slots = Vec::with_capacity(before + after + 2 * self.count());
        slots.extend(room(before));
        slots.extend(self.alive().cloned().map(OnceLock::from));
        slots.extend(room(after));
        let start = before + self.count() / 2;
        Row { slots: slots.into(), start, end: start + self.count(), erased: 0 }
    }

    pub fn add(&mut self, clause: &Arc<Clause>, at_front: bool) {
        let slot = |row: &Row| if at_front { row.start.wrapping_sub(1) } else { row.end };
        let at = slot(self);
        // It may hold a clause that was trimmed while the slots were shared.
        if self.slots.get(at).is_some_and(|slot| slot.get().is_some())
            && let Some(slots) = Arc::get_mut(&mut self.slots)
        {
            slots[at].take();
        }
        if self.slots.get(at).is_none_or(|slot| slot.get().is_some()) {
            *self = self.rebuilt(at_front.into(), (!at_front).into());
        }
        _ = self.slots[slot(self)].set(Arc::clone(clause));
        if at_front { self.start -= 1 } else { self.end += 1 }
    }

    /// One of its clauses has just been erased.
    pub fn note_erased(&mut self) {
        self.erased += 1;
        self.trim();
    }

    pub fn slots(&self) -> &[Slot] {
        &self.slots[self.start..self.end]
    }

    /// Of [`Row::slots`], from this one on.
    pub fn run(&self, from: usize) -> Run {
        Run { slots: Arc::clone(&self.slots), at: self.start + from, end: self.end }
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

/// Some slots of a row as it was.
pub struct Run {
    slots: Slots,
    at: usize,
    end: usize,
}

impl Run {
    pub fn of_one(slot: &Slot) -> Run {
        Run { slots: Arc::new([slot.clone()]), at: 0, end: 1 }
    }

    pub fn slots(&self) -> &[Slot] {
        &self.slots[self.at..self.end]
    }

    pub fn skip(&mut self, count: usize) {
        self.at += count;
    }
}
