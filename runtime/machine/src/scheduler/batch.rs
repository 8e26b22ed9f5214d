//! Letting messages gather.
//!
//! A woken goal usually runs next. But then a merge would carry one message at a time, and suspend on all its
//! inputs after each. So a goal that waits on several variables lets the other senders go first. That only pays
//! while they are all brief, so it stops for a while after a turn that went on other work.

/// A task that allocates less than this has sent a message or two, and no burst that should be read while it is in
/// the cache.
const BRIEF_BYTES: usize = 2048;
/// A turn in which fewer merges have given way than this went on other work.
const FEW: u64 = 1024;
/// How many times each queued goal has a turn before the next try.
const ROUNDS: u64 = 64;

#[derive(Default)]
pub struct Batching {
    given_way: u64,
    /// Turns until the next try.
    pause: u64,
}

impl Batching {
    /// Whether a merge lets the other senders go first, when a task that allocated so much has woken it.
    #[inline(always)]
    pub fn gives_way(&mut self, task_bytes: usize) -> bool {
        if self.pause > 0 || task_bytes >= BRIEF_BYTES {
            return false;
        }
        self.given_way += 1;
        true
    }

    pub fn end_turn(&mut self, queued: usize) {
        let is_wasted = (1..FEW).contains(&std::mem::take(&mut self.given_way));
        self.pause = if is_wasted { ROUNDS * (1 + queued as u64) } else { self.pause.saturating_sub(1) };
    }
}
