//! The heartbeat. A turn lasts until the next beat.
//!
//! A worker whose steps are quick reads the time now and then, and makes the beat itself. For the others a thread keeps
//! time. Waking it takes a core from a worker, so it sleeps for several beats while they come without it.

use super::tuning::{BEAT, FUEL, ROUND, STEPS_PER_BEAT, STEPS_PER_OFFER};
use crossbeam_utils::CachePadded;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

/// Reading the time costs about ten steps.
const STEPS_PER_READING: u64 = 2 * STEPS_PER_OFFER;
/// The thread's longer sleep, in beats. Two of them may pass before it notices that it is needed.
const DOZE: u64 = ROUND / 4;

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

/// What the clock's thread knows.
#[derive(Default)]
pub struct Timekeeper {
    /// The count when it fell asleep.
    seen: u64,
    is_dozing: bool,
}

impl Timekeeper {
    /// After a sleep: makes a beat unless the workers have made enough. Gives the next sleep, in beats.
    pub fn wake(&mut self, clock: &Clock) -> u32 {
        self.is_dozing = clock.beats() - self.seen >= if self.is_dozing { DOZE / 2 } else { 1 };
        if !self.is_dozing {
            clock.tick();
        }
        self.seen = clock.beats();
        if self.is_dozing { DOZE as u32 } else { 1 }
    }
}

/// One worker's turn. It ends at the first beat after its `least_step`, and in any case after its last beat or step.
pub struct Turn {
    clock: Clock,
    beat: u64,
    last_beat: u64,
    least_step: u64,
    last_step: u64,
    /// `None` if turns are counted in steps alone.
    began: Option<Instant>,
    next_reading: u64,
}

impl Turn {
    pub fn new(clock: Clock, is_timed: bool) -> Turn {
        let (began, next_reading) = (is_timed.then(Instant::now), STEPS_PER_READING);
        Turn { clock, beat: 0, last_beat: 0, least_step: 0, last_step: STEPS_PER_BEAT, began, next_reading }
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
    pub fn is_over(&mut self, steps: u64) -> bool {
        if steps >= self.next_reading {
            self.read_time(steps);
        }
        self.is_overdue() || steps >= self.last_step || (self.clock.beats() > self.beat && steps >= self.least_step)
    }

    #[cold]
    fn read_time(&mut self, steps: u64) {
        self.next_reading = steps + STEPS_PER_READING;
        if self.began.is_some_and(|began| began.elapsed() >= BEAT) {
            self.end_beat();
        }
    }

    /// Unless somebody has.
    fn end_beat(&self) {
        _ = self.clock.0.compare_exchange(self.beat, self.beat + 1, Relaxed, Relaxed);
    }

    /// Begins the next, which lasts until step `last_step` at most.
    pub fn begin(&mut self, last_step: u64) {
        self.end_beat();
        (self.beat, self.began) = (self.clock.beats(), self.began.map(|_| Instant::now()));
        (self.last_beat, self.last_step) = (self.beat, last_step);
    }

    /// For a job that has the machine to itself. If it is small, the clock then has no say in the order of its goals.
    pub fn extend_for_job(&mut self, steps: u64) {
        (self.last_beat, self.least_step) = (self.clock.beats() + ROUND / 2, steps + FUEL as u64);
        self.next_reading = steps + STEPS_PER_READING;
    }
}

#[cfg(test)]
mod tests {
    use super::{Clock, DOZE, FUEL, ROUND, Timekeeper, Turn};

    #[test]
    fn a_turn_ends_at_a_beat_or_after_its_steps() {
        let clock = Clock::default();
        let [mut turn, mut other] = [(); 2].map(|()| Turn::new(clock.clone(), false));
        turn.begin(100);
        assert!(other.is_over(0), "a worker that runs out of steps makes a beat");
        assert!(!turn.is_over(99) && turn.is_over(100));
        clock.tick();
        assert!(turn.is_over(0) && turn.is_overdue());
    }

    #[test]
    fn the_thread_makes_beats_only_while_the_workers_make_too_few() {
        let (clock, mut keeper) = (Clock::default(), Timekeeper::default());
        let mut after = |ticks| {
            (0..ticks).for_each(|_| clock.tick());
            let before = clock.beats();
            (u64::from(keeper.wake(&clock)), clock.beats() - before)
        };
        assert_eq!([0, 1, DOZE, 1, 0].map(&mut after), [(1, 1), (DOZE, 0), (DOZE, 0), (1, 1), (1, 1)]);
    }

    #[test]
    fn a_small_job_is_not_interrupted_unless_it_is_slow() {
        let clock = Clock::default();
        let mut turn = Turn::new(clock.clone(), false);
        turn.extend_for_job(0);
        clock.tick();
        assert!(!turn.is_over(FUEL as u64 - 1) && turn.is_over(FUEL as u64));
        (0..ROUND / 2).for_each(|_| clock.tick());
        assert!(turn.is_over(0));
    }
}
