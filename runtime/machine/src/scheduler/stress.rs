//! A schedule for finding faults in the runtime: tasks end, goals move and the heap is collected at every chance.
//!
//! That holds for a worker's first steps. The gaps then grow with its clock and with the heap, so that a long
//! program still ends.

use super::tuning::{FUEL, STEPS_PER_BEAT};
use std::hash::{BuildHasher, RandomState};

/// For so many steps, each is a task and is followed by a collection.
const DENSE: u64 = 1024;
/// In steps.
const FIRST_TURN: u64 = 32;

#[derive(Default)]
pub struct Stress {
    random: RandomState,
    collected_at: u64,
}

impl Stress {
    pub fn turn_length(&self, now: u64) -> u64 {
        STEPS_PER_BEAT.min(FIRST_TURN + now / FIRST_TURN)
    }

    /// The fuel for the next tasks.
    pub fn grant(&self, now: u64) -> i64 {
        let roll = self.random.hash_one(now);
        if roll >> 60 == 0 {
            std::thread::yield_now();
        }
        1 + (roll % (1 + now / DENSE).min(FUEL as u64)) as i64
    }

    pub fn is_collection_due(&self, now: u64, live_words: u64) -> bool {
        now.saturating_sub(self.collected_at) > (now / DENSE).max(live_words.saturating_sub(DENSE) * 4)
    }

    pub fn note_collection(&mut self, now: u64) {
        self.collected_at = now;
    }
}
