//! The heartbeat. A turn lasts until the next beat, which comes from a thread of its own or from counting steps,
//! whichever is sooner.

use super::tuning::STEPS_PER_BEAT;
use crossbeam_utils::CachePadded;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

/// The count of beats. It orders no other access: a worker that sees a beat late only has a longer turn.
#[derive(Clone, Default)]
pub struct Clock(Arc<CachePadded<AtomicU64>>);

impl Clock {
    #[inline(always)]
    pub fn beats(&self) -> u64 {
        self.0.load(Relaxed)
    }

    pub fn tick(&self) {
        self.0.fetch_add(1, Relaxed);
    }
}

/// One worker's turn.
pub struct Turn {
    clock: Clock,
    beat: u64,
    last_step: u64,
}

impl Turn {
    pub fn new(clock: Clock) -> Turn {
        Turn { clock, beat: 0, last_step: STEPS_PER_BEAT }
    }

    /// The beat at which it began.
    pub fn beat(&self) -> u64 {
        self.beat
    }

    #[inline(always)]
    pub fn has_heard_beat(&self) -> bool {
        self.clock.beats() != self.beat
    }

    #[inline]
    pub fn is_over(&self, steps: u64) -> bool {
        self.has_heard_beat() || steps >= self.last_step
    }

    /// Begins the next, which lasts until step `last_step` at most.
    pub fn begin(&mut self, last_step: u64) {
        if !self.has_heard_beat() {
            self.clock.tick();
        }
        (self.beat, self.last_step) = (self.clock.beats(), last_step);
    }
}
