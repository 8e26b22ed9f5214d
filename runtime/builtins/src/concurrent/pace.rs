//! How long a Rust function takes, which decides how it is called.
//!
//! A quick function is called in line, as a built-in is. A slow one first becomes a goal, which another worker can
//! take.

use crate::context::Context;
use parlog_machine::Worker;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

/// A call that takes this many steps' time is worth handing to another worker.
const WORTH_SHARING: u32 = 4096;
/// One that takes no more than this is not timed, since that would add a tenth to it.
const WORTH_TIMING: u32 = 128;
const NANOSECONDS_PER_STEP: u128 = 4;

/// What a call took when one was last timed.
#[derive(Debug)]
pub struct Pace(AtomicU32);

impl Pace {
    pub const fn unknown() -> Pace {
        Pace(AtomicU32::new(u32::MAX))
    }

    /// Whether the next call may go untimed. If so, it is charged for, and [`Pace::end_quickly`] must follow it.
    #[inline(always)]
    pub fn begin_quickly(&self, w: &mut Worker) -> bool {
        let steps = self.0.load(Relaxed);
        let is_quick = steps <= WORTH_TIMING && !w.world().stdout.is_stale();
        if is_quick {
            w.charge(steps);
        }
        is_quick
    }

    #[inline(always)]
    pub fn end_quickly(&self, w: &mut Worker) {
        // It may have become slow, so the next call is timed.
        if w.is_turn_overdue() {
            self.0.fetch_max(WORTH_TIMING + 1, Relaxed);
            w.heed_clock();
        }
    }

    pub fn is_worth_sharing(&self) -> bool {
        self.0.load(Relaxed) > WORTH_SHARING
    }

    /// The same. If it is, this counts the work to come, so that other workers are woken for it.
    pub fn asks_to_share(&self, w: &mut Worker) -> bool {
        let is_slow = self.is_worth_sharing();
        if is_slow {
            w.charge(WORTH_SHARING);
        }
        is_slow
    }

    pub fn time<T>(&self, w: &mut Worker, call: impl FnOnce(&mut Worker) -> T) -> T {
        // It may print too.
        w.world().stdout.flush_if_stale();
        let (start, before) = (Instant::now(), self.0.load(Relaxed));
        let done = call(w);
        let steps = u32::try_from(start.elapsed().as_nanos() / NANOSECONDS_PER_STEP).unwrap_or(u32::MAX);
        w.charge(steps);
        // All the workers read it, so it is written only for a change that matters.
        if [WORTH_TIMING, WORTH_SHARING].into_iter().any(|bound| (steps > bound) != (before > bound)) {
            self.0.store(steps, Relaxed);
        }
        w.heed_clock();
        done
    }
}
