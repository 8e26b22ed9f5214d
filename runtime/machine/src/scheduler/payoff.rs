//! Whether sharing pays, as one worker sees it.
//!
//! A program that is nearly sequential has goals enough to offer, but the workers only take turns. A network of brief
//! processes keeps them busy, but with each other's cache lines. So at each beat a worker weighs the steps that it took
//! beside another worker against the goals that it woke in another's memory. If too little is gained, it offers nothing
//! for a while, and twice as long the next time. If the wakes alone outweigh all, it gives its goals to a busy worker.

use super::tuning::{FUEL, MAX_BACKOFF, ROUND, STEPS_PER_GAIN, STEPS_PER_OFFER, STEPS_PER_SUSPENSION};

#[derive(Default)]
pub struct Payoff {
    seen_at: u64,
    /// These four are for the present turn.
    steps: u64,
    steps_in_company: u64,
    loss: u64,
    offers: u32,
    /// The step of the last offer or theft.
    shared_at: u64,
    /// It has offered the rest of a loop, and has not run out of goals since.
    has_given: bool,
    /// In beats.
    backoff: u64,
    quiet_until: u64,
    unfolding: u32,
    coarse_turns: u64,
}

impl Payoff {
    /// To be told every few steps. `is_alone` says that all the other workers are idle.
    #[inline]
    pub fn sample(&mut self, now: u64, is_alone: bool) {
        let steps = now - std::mem::replace(&mut self.seen_at, now);
        self.steps += steps;
        self.steps_in_company += if is_alone { 0 } else { steps };
    }

    /// For goals that it has woken in another's memory, or left by running ahead of another.
    #[inline]
    pub fn count_losses(&mut self, goals: usize) {
        self.loss += goals as u64 * STEPS_PER_SUSPENSION;
    }

    pub fn is_backing_off(&self, beat: u64) -> bool {
        beat < self.quiet_until
    }

    /// Whether its turns go on a few costly built-ins. One short turn may only have been spent asleep or collecting.
    pub fn is_coarse(&self) -> bool {
        self.coarse_turns > 1
    }

    pub fn may_offer(&self, now: u64, beat: u64) -> bool {
        !self.is_backing_off(beat) && now >= self.shared_at
    }

    /// Also for a try that found no goal to offer.
    pub fn count_offer(&mut self, now: u64) {
        (self.offers, self.shared_at) = (self.offers + 1, now + STEPS_PER_OFFER);
    }

    /// An offer that nobody came for in time says nothing of whether a theft would pay.
    pub fn withdraw_offer(&mut self) {
        self.offers = self.offers.saturating_sub(1);
    }

    /// The next offer is of a loop that has been unfolded.
    pub fn count_unfolding(&mut self) {
        self.has_given = true;
    }

    /// For new work, which is not offered at once.
    pub fn count_theft(&mut self, now: u64) {
        self.shared_at = now + STEPS_PER_OFFER;
    }

    /// How many steps of a loop to take before it is offered, so as to keep the calls that they make.
    pub fn unfolding(&self) -> u32 {
        if self.is_coarse() { ROUND as u32 } else { self.unfolding }
    }

    /// A worker that runs out of goals soon after an offer has kept too little.
    pub fn run_out(&mut self, now: u64) {
        if std::mem::take(&mut self.has_given) {
            let is_soon = now < self.shared_at + STEPS_PER_GAIN * STEPS_PER_OFFER;
            self.unfolding =
                if is_soon { (2 * self.unfolding + 1).min(FUEL as u32 / 2) } else { self.unfolding * 3 / 4 };
        }
    }

    /// Whether the worker should give its goals to another that is busy.
    pub fn is_entangled(&self) -> bool {
        self.loss > self.steps.max(STEPS_PER_OFFER)
    }

    /// Offers nothing for a while.
    pub fn back_off(&mut self, beat: u64) {
        if !self.is_backing_off(beat) {
            self.backoff = (2 * self.backoff).clamp(1, MAX_BACKOFF);
            (self.quiet_until, self.unfolding) = (beat + self.backoff, self.unfolding / 2);
        }
        self.begin_turn();
    }

    pub fn end_turn(&mut self, beat: u64) {
        self.coarse_turns = if (1..STEPS_PER_SUSPENSION).contains(&self.steps) { self.coarse_turns + 1 } else { 0 };
        let gain = self.steps_in_company.saturating_sub(self.loss);
        if STEPS_PER_GAIN * gain > self.steps {
            self.backoff /= 2;
        } else if self.offers > 1 {
            // A single offer costs little, and its thief may still be waking.
            self.back_off(beat);
        }
        // Steps say nothing of the time that built-ins take, so each beat allows an offer.
        self.shared_at = self.shared_at.min(self.seen_at);
        self.begin_turn();
    }

    fn begin_turn(&mut self) {
        (self.steps, self.steps_in_company, self.loss, self.offers) = (0, 0, 0, 0);
    }
}
