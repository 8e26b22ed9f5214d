//! One worker's part in moving goals to and from the others.

use super::Scheduler;
use crate::Machine;
use crate::heap::Goal;
use crate::scheduler::steal::Offer;
use crate::scheduler::tuning::FUEL;
use std::time::Instant;

impl Scheduler {
    /// See `worker::share`.
    pub fn set_unfolding(&mut self, is_unfolding: bool) {
        (self.is_rationed, self.defers_builtins) = (is_unfolding, is_unfolding && self.payoff.is_coarse());
    }

    /// Whether the last step of unfolding may have left work for another worker.
    pub fn take_free_call(&mut self) -> bool {
        std::mem::take(&mut self.has_left_free_call) || self.defers_builtins
    }

    #[inline(always)]
    pub fn defers_builtins(&self) -> bool {
        self.defers_builtins
    }

    pub fn steals(&self) -> u64 {
        self.steals
    }

    pub fn should_offer(&mut self, machine: &Machine, now: u64) -> bool {
        let stealing = &machine.stealing;
        self.payoff.sample(now, stealing.is_alone());
        stealing.idle() > stealing.surplus()
            && (self.payoff.may_offer(now, self.turn.beat()) || self.stress.is_some())
            && !stealing.has_offers()
    }

    /// For a request from the host.
    pub fn note_request(&mut self, now: u64) {
        if self.queue.is_empty() {
            self.payoff.count_request(now, self.turn.beat());
        }
    }

    /// Offers nothing in this turn and the next.
    pub fn keep_goals(&mut self) {
        self.payoff.keep_quiet_until(self.turn.beat() + 2);
    }

    pub fn has_given_too_little(&self, now: u64) -> bool {
        self.payoff.has_given_too_little(now)
    }

    pub fn unfolding(&self) -> u32 {
        self.payoff.unfolding()
    }

    pub fn count_unfolding(&mut self, has_stopped_short: bool) {
        self.payoff.count_unfolding(has_stopped_short);
    }

    /// False if it has no goal to spare.
    pub fn offer_half(&mut self, machine: &Machine, now: u64, is_running: bool) -> bool {
        let goals = self.queue.split_off(FUEL as usize, is_running);
        self.offer(machine, goals, now)
    }

    pub fn offer(&mut self, machine: &Machine, goals: Vec<Goal>, now: u64) -> bool {
        self.payoff.count_offer(now, self.turn.beat(), goals.len());
        if goals.is_empty() {
            return false;
        }
        self.end_exclusive(machine);
        machine.stealing.offer(Offer { worker: self.index, goals, backoff: self.payoff.backoff() });
        // A wake-up lost here costs only time, since a worker looks at the offers before it sleeps.
        if !machine.stealing.is_searched() {
            let surplus = machine.stealing.surplus();
            machine.sleep.wake(if machine.stealing.idle() > surplus { surplus } else { 0 });
        }
        true
    }

    /// Takes all that is on offer, whoever offered it.
    pub fn take_back_offers(&mut self, machine: &Machine) {
        while let Some(Offer { worker, goals, .. }) = machine.stealing.steal() {
            if worker == self.index {
                self.payoff.withdraw_offer();
            }
            goals.into_iter().rev().for_each(|goal| self.queue.push_last(goal));
        }
    }

    /// Takes an offer, if there is one, and gives how many of its goals were another worker's.
    pub fn steal(&mut self, machine: &Machine, now: u64) -> Option<usize> {
        let Offer { worker, goals, backoff } = machine.stealing.steal()?;
        let stolen = if worker == self.index { 0 } else { goals.len() };
        self.steals += stolen as u64;
        self.payoff.count_theft(now, backoff);
        if stolen > 0 {
            self.report_tempo(machine, now, true);
        }
        self.push_all(goals);
        Some(stolen)
    }

    /// At a theft, or else at the end of a turn.
    pub(super) fn report_tempo(&mut self, machine: &Machine, now: u64, is_theft: bool) {
        let Some(mut tempo) = machine.stealing.tempo() else { return };
        tempo.count(self.index, now - std::mem::replace(&mut self.counted_until, now), is_theft);
        if !is_theft {
            tempo.end_turn(Instant::now(), self.turn.beat());
        }
        self.payoff.keep_quiet_until(tempo.quiet_until());
    }
}
