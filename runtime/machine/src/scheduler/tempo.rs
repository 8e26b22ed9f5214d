//! Whether sharing pays, by the clock.
//!
//! Two workers may both be busy and still do less than one, if each reads what the other has just written. Counts of
//! steps cannot show that. So while thefts are frequent, the steps that all the workers take in a given time are compared
//! with those that one took alone. If they are fewer, nobody offers for a while, which also measures the one afresh.

use super::tuning::{BEAT, BEATS_PER_CHORE, MAX_BACKOFF, ROUND};
use std::time::Instant;

/// The beats of one measurement, so that every busy worker reports in it.
const WINDOW: u64 = ROUND / 8;
/// In beats: a window for the thieves to finish, and one to measure.
const LEAST_PAUSE: u64 = 2 * WINDOW;
/// Thefts in a beat. With fewer, a thief keeps its goals long enough to fill its own cache, and may outlast a pause.
const FREQUENT_THEFTS: f64 = (ROUND / 4) as f64;

/// What has been reported since the last measurement.
#[derive(Default)]
struct Window {
    steps: u64,
    thefts: u64,
    worker: Option<usize>,
    has_several_workers: bool,
}

pub struct Tempo {
    window: Window,
    began: Instant,
    /// The steps of a lone worker in a beat's time.
    lone_rate: f64,
    /// The beat after which that says too little of what the program does now.
    known_until: u64,
    /// In beats.
    pause: u64,
    quiet_until: u64,
}

impl Tempo {
    pub fn new(began: Instant) -> Tempo {
        Tempo { window: Window::default(), began, lone_rate: 0.0, known_until: 0, pause: 0, quiet_until: 0 }
    }

    /// For the steps that a worker has taken since it last told of any.
    pub fn count(&mut self, worker: usize, steps: u64, is_theft: bool) {
        self.window.steps += steps;
        self.window.thefts += u64::from(is_theft);
        self.window.has_several_workers |= is_theft || *self.window.worker.get_or_insert(worker) != worker;
    }

    /// The first beat at which goals may be offered again.
    pub fn quiet_until(&self) -> u64 {
        self.quiet_until
    }

    pub fn end_turn(&mut self, time: Instant, beat: u64) {
        let beats = time.saturating_duration_since(self.began).div_duration_f64(BEAT);
        if beats < WINDOW as f64 {
            return;
        }
        self.began = time;
        let Window { steps, thefts, has_several_workers, .. } = std::mem::take(&mut self.window);
        let (rate, is_known) = (steps as f64 / beats, beat < self.known_until);
        if !has_several_workers {
            self.lone_rate = if is_known { rate.midpoint(self.lone_rate) } else { rate };
            self.known_until = beat + BEATS_PER_CHORE;
        } else if beat < self.quiet_until {
            // The thieves are finishing.
        } else if thefts as f64 / beats < FREQUENT_THEFTS || (is_known && rate >= self.lone_rate) {
            self.pause /= 2;
        } else {
            self.pause = (2 * self.pause).clamp(LEAST_PAUSE, MAX_BACKOFF);
            self.quiet_until = beat + self.pause;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::{BEAT, Instant, Tempo};

    /// The share of 4,000 simulated beats in which goals are offered. `rates` gives a beat's steps alone and shared.
    fn shared_part(thefts: u32, rates: impl Fn(u32) -> (u64, u64)) -> f64 {
        let start = Instant::now();
        let (mut tempo, mut shared) = (Tempo::new(start), 0);
        for beat in 1..=4000 {
            let (alone, together) = rates(beat);
            if u64::from(beat) > tempo.quiet_until() {
                shared += 1;
                (0..thefts).for_each(|_| tempo.count(1, 0, true));
                (0..2).for_each(|worker| tempo.count(worker, together / 2, false));
            } else {
                tempo.count(0, alone, false);
            }
            tempo.end_turn(start + beat * BEAT, beat.into());
        }
        f64::from(shared) / 4000.0
    }

    #[test]
    fn workers_that_slow_each_other_seldom_share() {
        assert!(shared_part(10, |_| (1000, 900)) < 0.04);
    }

    #[test]
    fn workers_that_gain_are_seldom_stopped_and_never_if_they_seldom_steal() {
        assert!(shared_part(10, |_| (1000, 1100)) > 0.98);
        assert_eq!(shared_part(1, |_| (1000, 900)), 1.0);
    }

    #[test]
    fn a_change_in_the_program_is_noticed() {
        let slower_steps = shared_part(10, |beat| if beat < 2000 { (9000, 16000) } else { (1000, 1800) });
        assert!(slower_steps > 0.96, "{slower_steps}");
        let no_more_gain = shared_part(10, |beat| if beat < 2000 { (1000, 1800) } else { (9000, 4000) });
        assert!(no_more_gain < 0.6, "{no_more_gain}");
    }
}
