//! Letting messages gather.
//!
//! A woken goal usually runs next. But then a merge would carry one message at a time, and suspend on all its
//! inputs after each. So a goal that waits on several variables lets the other senders go first. That only pays
//! while they are all brief, so it stops for a while after a turn that went on other work.

use crate::engine::Worker;
use crate::heap::Goal;

/// A task that allocates less than this has sent a message or two, and no burst that should be read while it is in
/// the cache.
const BRIEF_BYTES: usize = 2048;
/// A turn in which fewer merges have given way than this went on other work.
const FEW: u64 = 1024;
/// How many times each queued goal has a turn before the next try.
const ROUNDS: u64 = 64;

#[derive(Default)]
pub(super) struct Batching {
    given_way: u64,
    /// Turns until the next try.
    rest: u64,
}

impl Batching {
    pub fn end_turn(&mut self, queued: usize) {
        let is_wasted = (1..FEW).contains(&std::mem::take(&mut self.given_way));
        self.rest = if is_wasted { ROUNDS * (1 + queued as u64) } else { self.rest.saturating_sub(1) };
    }
}

impl Worker {
    /// For a goal that the task just ended has woken.
    #[inline(always)]
    pub fn queue_in_turn(&mut self, goal: Goal) {
        if !self.nursery.contains(&goal.0) {
            self.note_crossing(goal);
        }
        if goal.is_hooked()
            && !self.is_careful
            && self.shift.batching.rest == 0
            && self.top.0 - self.task_start.0 < BRIEF_BYTES
        {
            self.shift.batching.given_way += 1;
            self.queue_last(goal);
        } else {
            self.roots.queue.push_back(goal);
        }
    }
}
