//! A schedule for finding faults in the runtime: tasks end, goals move and the heap is collected at every chance.
//!
//! That holds for a worker's first steps. The gaps then grow with its clock and with the heap, so that a long
//! program still ends.

use crate::engine::{FUEL, Worker};
use crate::heap::{Ptr, Term};
use std::hash::{BuildHasher, RandomState};

/// For so many steps, each is a task and is followed by a collection.
const DENSE: u64 = 1024;
/// In steps.
const FIRST_TURN: u64 = 32;
/// What emptied memory is filled with: a list at an address that no program has.
const POISON: Ptr = Ptr(0xDEAD << 48);

#[derive(Default)]
pub(super) struct Stress {
    dice: RandomState,
    collected_at: u64,
}

impl Worker {
    pub(super) fn begin_stress(&mut self) {
        (self.shift.stress, self.shift.turn_end) = (Some(Stress::default()), 0);
    }

    pub(super) fn stressed_turn(&self) -> Option<u64> {
        self.shift.stress.as_ref().map(|_| FIRST_TURN + self.clock() / FIRST_TURN)
    }

    /// The fuel for the next tasks.
    pub(super) fn grant(&self) -> i64 {
        let Some(stress) = &self.shift.stress else { return FUEL };
        let roll = stress.dice.hash_one(self.clock());
        if roll >> 60 == 0 {
            std::thread::yield_now();
        }
        1 + (roll % (1 + self.clock() / DENSE).min(FUEL as u64)) as i64
    }

    pub(super) fn is_due_for_stress(&self) -> bool {
        self.shift.stress.as_ref().is_some_and(|stress| {
            let live = self.machine.heap.policy().live_words() as u64;
            self.clock().saturating_sub(stress.collected_at)
                > (self.clock() / DENSE).max(live.saturating_sub(DENSE) * 4)
        })
    }

    /// After a collection, so that a term which was wrongly kept across it is no good.
    pub(super) fn poison_nursery(&mut self) {
        let now = self.clock();
        let Some(stress) = &mut self.shift.stress else { return };
        stress.collected_at = now;
        (self.nursery.start.0..self.top.0).step_by(8).for_each(|word| Ptr(word).set(Term::list_at(POISON)));
    }
}
