//! The heartbeat. A turn lasts until the next beat, which comes from a thread of its own or from counting steps,
//! whichever is sooner.

use super::tuning::{FUEL, ROUND, STEPS_PER_BEAT};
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

/// One worker's turn. It ends at the first beat after its `least_step`, and in any case after its last beat or step.
pub struct Turn {
    clock: Clock,
    beat: u64,
    last_beat: u64,
    least_step: u64,
    last_step: u64,
}

impl Turn {
    pub fn new(clock: Clock) -> Turn {
        Turn { clock, beat: 0, last_beat: 0, least_step: 0, last_step: STEPS_PER_BEAT }
    }

    /// The beat at which it began.
    pub fn beat(&self) -> u64 {
        self.beat
    }

    #[inline(always)]
    pub fn is_overdue(&self) -> bool {
        self.clock.beats() > self.last_beat
    }

    #[inline]
    pub fn is_over(&self, steps: u64) -> bool {
        self.is_overdue() || steps >= self.last_step || (self.clock.beats() > self.beat && steps >= self.least_step)
    }

    /// Begins the next, which lasts until step `last_step` at most.
    pub fn begin(&mut self, last_step: u64) {
        if self.clock.beats() == self.beat {
            self.clock.tick();
        }
        self.beat = self.clock.beats();
        (self.last_beat, self.last_step) = (self.beat, last_step);
    }

    /// For a job that has the machine to itself. If it is small, the clock then has no say in the order of its goals.
    pub fn extend_for_job(&mut self, steps: u64) {
        (self.last_beat, self.least_step) = (self.clock.beats() + ROUND / 2, steps + FUEL as u64);
    }
}

#[cfg(test)]
mod tests {
    use super::{Clock, FUEL, ROUND, Turn};

    #[test]
    fn a_turn_ends_at_a_beat_or_after_its_steps() {
        let clock = Clock::default();
        let [mut turn, other] = [(); 2].map(|()| Turn::new(clock.clone()));
        turn.begin(100);
        assert!(other.is_over(0), "a worker that runs out of steps makes a beat");
        assert!(!turn.is_over(99) && turn.is_over(100));
        clock.tick();
        assert!(turn.is_over(0) && turn.is_overdue());
    }

    #[test]
    fn a_small_job_is_not_interrupted_unless_it_is_slow() {
        let clock = Clock::default();
        let mut turn = Turn::new(clock.clone());
        turn.extend_for_job(0);
        clock.tick();
        assert!(!turn.is_over(FUEL as u64 - 1) && turn.is_over(FUEL as u64));
        (0..ROUND / 2).for_each(|_| clock.tick());
        assert!(turn.is_over(0));
    }
}
