//! Whether sharing pays, as one worker sees it.
//!
//! A program that is nearly sequential has goals enough to offer, but the workers only take turns. A network of brief
//! processes keeps them busy, but with each other's cache lines. So at each beat a worker weighs the steps that it took
//! beside another worker against the goals that it woke in another's memory. If too little is gained, it offers nothing
//! for a while, and twice as long the next time.

use super::tuning::{FUEL, MAX_BACKOFF, ROUND, STEPS_PER_GAIN, STEPS_PER_OFFER, STEPS_PER_SUSPENSION};

#[derive(Default)]
pub struct Payoff {
    seen_at: u64,
    /// These four are for the present turn.
    steps: u64,
    steps_in_company: u64,
    loss: u64,
    offers: u32,
    /// The first step at which it may offer again.
    next_offer: u64,
    /// It has offered goals, and has not run out of them since.
    has_given: bool,
    /// In beats.
    backoff: u64,
    quiet_until: u64,
    unfolding: u32,
    /// The last unfolding stopped before it had taken that many steps.
    has_stopped_short: bool,
    coarse_turns: u64,
    /// The step and the beat at which the host last gave it work while it had none.
    asked_at: Option<(u64, u64)>,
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
        let is_brief = |(step, then)| now < step + STEPS_PER_OFFER && beat <= then + 1;
        !self.is_backing_off(beat) && now >= self.next_offer && !self.asked_at.is_some_and(is_brief)
    }

    /// Many brief requests add up to many steps, but none has anything to share.
    pub fn count_request(&mut self, now: u64, beat: u64) {
        self.asked_at = Some((now, beat));
    }

    /// Also for a try that found no goal to offer. Many offers that gain nothing end the trial before its beat does.
    pub fn count_offer(&mut self, now: u64, beat: u64, goals: usize) {
        self.has_given |= goals > 0;
        (self.offers, self.next_offer) = (self.offers + 1, now + STEPS_PER_OFFER);
        if u64::from(self.offers) >= ROUND && !self.pays() {
            self.back_off(beat);
        }
    }

    /// An offer that nobody came for in time says nothing of whether a theft would pay.
    pub fn withdraw_offer(&mut self) {
        self.offers = self.offers.saturating_sub(1);
    }

    /// For when a worker is idle: whether that is so soon after the last offer that its goals were too small.
    pub fn has_given_too_little(&self, now: u64) -> bool {
        self.has_given && now < self.next_offer + STEPS_PER_OFFER
    }

    /// For new work, which is not offered at once. `backoff` is what its last worker had learnt of it.
    pub fn count_theft(&mut self, now: u64, backoff: u64) {
        (self.next_offer, self.backoff) = (now + STEPS_PER_OFFER, backoff);
    }

    /// How many steps of a loop to take before it is offered, so as to keep the calls that they make.
    pub fn unfolding(&self) -> u32 {
        if self.is_coarse() { ROUND as u32 } else { self.unfolding }
    }

    pub fn count_unfolding(&mut self, has_stopped_short: bool) {
        self.has_stopped_short = has_stopped_short;
    }

    /// A worker that runs out of goals soon after an offer has kept too little. If it kept less than it could, that says
    /// nothing of the size of a loop's calls, and a later loop of large ones would be unfolded whole.
    pub fn run_out(&mut self, now: u64) {
        if std::mem::take(&mut self.has_given) {
            let is_soon = now < self.next_offer + STEPS_PER_GAIN * STEPS_PER_OFFER;
            self.unfolding = match (is_soon, std::mem::take(&mut self.has_stopped_short)) {
                (true, false) => (2 * self.unfolding + 1).min(FUEL as u32 / 2),
                (true, true) => self.unfolding,
                (false, _) => self.unfolding * 3 / 4,
            };
        }
    }

    /// For how many beats it last offered nothing.
    pub fn backoff(&self) -> u64 {
        self.backoff
    }

    /// For a pause that all the workers keep.
    pub fn keep_quiet_until(&mut self, beat: u64) {
        self.quiet_until = self.quiet_until.max(beat);
    }

    fn pays(&self) -> bool {
        STEPS_PER_GAIN * self.steps_in_company.saturating_sub(self.loss) > self.steps
    }

    /// Offers nothing for a while.
    fn back_off(&mut self, beat: u64) {
        if !self.is_backing_off(beat) {
            self.backoff = (2 * self.backoff).clamp(1, MAX_BACKOFF);
            (self.quiet_until, self.unfolding) = (beat + self.backoff, self.unfolding / 2);
        }
    }

    pub fn end_turn(&mut self, beat: u64) {
        self.coarse_turns = if (1..STEPS_PER_SUSPENSION).contains(&self.steps) { self.coarse_turns + 1 } else { 0 };
        if self.pays() {
            self.backoff /= 2;
        } else if self.offers > 1 {
            // A single offer costs little, and its thief may still be waking.
            self.back_off(beat);
        }
        // Steps say nothing of the time that built-ins take, so each beat allows an offer.
        self.next_offer = self.next_offer.min(self.seen_at);
        (self.steps, self.steps_in_company, self.loss, self.offers) = (0, 0, 0, 0);
    }
}

#[cfg(test)]
mod tests {
    use super::{MAX_BACKOFF, Payoff, ROUND, STEPS_PER_OFFER};

    /// Offers whenever it may, in turns of a hundred chances. Gives how many offers it has made.
    fn offers(payoff: &mut Payoff, beats: u64, is_alone: bool) -> u64 {
        let mut made = 0;
        for chance in 0..100 * beats {
            let (now, beat) = (chance * STEPS_PER_OFFER, chance / 100);
            payoff.sample(now, is_alone);
            if payoff.may_offer(now, beat) {
                payoff.count_offer(now, beat, 1);
                made += 1;
            }
            if chance % 100 == 99 {
                payoff.end_turn(beat + 1);
            }
        }
        made
    }

    #[test]
    fn trials_that_gain_nothing_are_short_and_rare() {
        let trials = 10 + u64::from(MAX_BACKOFF.ilog2());
        assert!(offers(&mut Payoff::default(), 10 * MAX_BACKOFF, true) <= trials * ROUND);
        assert_eq!(offers(&mut Payoff::default(), 10, false), 1000);
    }

    #[test]
    fn a_thief_need_not_learn_again_that_its_goals_gain_nothing() {
        let mut thief = Payoff::default();
        thief.count_theft(0, MAX_BACKOFF);
        assert_eq!(offers(&mut thief, MAX_BACKOFF, true), ROUND);
    }

    #[test]
    fn an_offer_was_too_small_if_its_thief_is_back_at_once() {
        let mut payoff = Payoff::default();
        payoff.count_offer(0, 0, 0);
        assert!(!payoff.has_given_too_little(STEPS_PER_OFFER), "it had no goals to give");
        payoff.count_offer(0, 0, 1);
        assert!(payoff.has_given_too_little(STEPS_PER_OFFER) && !payoff.has_given_too_little(2 * STEPS_PER_OFFER));
    }

    #[test]
    fn unfolding_grows_only_when_all_its_steps_were_too_few() {
        let mut payoff = Payoff::default();
        let mut run_out_at_once = |has_stopped_short| {
            payoff.count_unfolding(has_stopped_short);
            payoff.count_offer(0, 0, 1);
            payoff.run_out(1);
            payoff.unfolding()
        };
        assert_eq!([false, false, true, true, false].map(&mut run_out_at_once), [1, 3, 3, 3, 7]);
    }
}
