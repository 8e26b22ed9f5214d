//! What a worker offers to the idle ones, between two tasks.
//!
//! A loop that calls a small job at each step has only one goal to give, which is the rest of the loop. So a worker that
//! would be left with too little *unfolds* the loop first: it takes some steps, and queues their calls without making them.
//! If its last offer was used up at once, it first looks among its goals for such a loop.

use super::Worker;
use crate::heap::Goal;
use std::collections::VecDeque;

impl Worker {
    /// Whether a built-in should be left as a goal, for another worker to run.
    #[inline(always)]
    pub fn defers_builtins(&self) -> bool {
        self.scheduler.defers_builtins()
    }

    /// Says that so many threads of the host are busy for this worker just now. A thief would need a core besides.
    pub fn note_busy_host(&mut self, threads: usize) {
        if self.machine.config.cores < threads + 2 {
            self.scheduler.keep_goals();
        }
    }

    pub(super) fn share(&mut self) {
        self.scheduler.report_waiting(&self.machine);
        if !self.scheduler.should_offer(&self.machine, self.fuel.clock()) {
            return;
        }
        let (steps, is_watched) = (self.scheduler.unfolding() + 2, self.observer.is_some() || self.is_stepping());
        let has_loop = !is_watched && self.scheduler.has_given_too_little(self.fuel.clock()) && self.find_loop();
        let is_short = self.scheduler.queue().len() <= steps as usize;
        match if has_loop || (is_short && !is_watched) { self.unfold(steps) } else { None } {
            Some(rest) => self.scheduler.offer(&self.machine, vec![rest], self.fuel.clock()),
            None => self.scheduler.offer_half(&self.machine, self.fuel.clock(), false),
        };
    }

    /// Reduces the goal once, onto an empty stack. Gives where its call of its own predicate is there, and whether it
    /// may have left work for another worker.
    fn reduce_once(&mut self, goal: Goal) -> (Option<usize>, bool) {
        self.scheduler.take_free_call();
        self.fuel.set(1);
        self.run(goal);
        let rest_at = self.scheduler.queue().stack().iter().position(|next| next.entry() == goal.entry());
        (rest_at, self.scheduler.take_free_call())
    }

    /// Takes a step of each goal on the stack, oldest first, until one proves to be a loop that makes calls. That one
    /// becomes the oldest. The goals that had only a step left are gone, and so are not offered.
    fn find_loop(&mut self) -> bool {
        let mut goals = std::mem::take(self.scheduler.queue().stack());
        let (mut kept, mut found) = (VecDeque::new(), None);
        self.scheduler.set_unfolding(true);
        while found.is_none()
            && !self.heap.is_full()
            && !self.scheduler.is_turn_overdue()
            && let Some(goal) = goals.pop_front()
        {
            if goal.marks() != 0 {
                kept.push_back(goal);
                continue;
            }
            let (rest_at, has_free_call) = self.reduce_once(goal);
            let made = self.scheduler.queue().stack();
            found = rest_at.filter(|_| has_free_call && made.len() > 1).and_then(|at| made.remove(at));
            kept.append(made);
        }
        self.scheduler.set_unfolding(false);
        self.scheduler.queue().stack().extend(found.into_iter().chain(kept).chain(goals));
        found.is_some()
    }

    /// Takes up to so many steps of the oldest goal on the stack. Gives the rest of it, if there is other work to keep.
    fn unfold(&mut self, steps: u32) -> Option<Goal> {
        let mut kept = std::mem::take(self.scheduler.queue().stack());
        let (before, mut rest) = (kept.len().max(1), kept.pop_front());
        self.scheduler.set_unfolding(true);
        let mut taken = 0;
        while taken < steps {
            let Some(goal) = rest.take_if(|goal| goal.marks() == 0 && !self.heap.is_full()) else { break };
            taken += 1;
            let (rest_at, has_free_call) = self.reduce_once(goal);
            let made = self.scheduler.queue().stack();
            rest = made.remove(rest_at.unwrap_or(0));
            made.drain(..).rev().for_each(|goal| kept.push_front(goal));
            if rest.is_none() && kept.is_empty() {
                // That was no loop, so the next goal may be.
                self.scheduler.queue().pass_turn();
                rest = self.scheduler.queue().pop();
            } else if !has_free_call || self.scheduler.is_turn_overdue() {
                break;
            }
        }
        self.scheduler.set_unfolding(false);
        self.scheduler.count_unfolding(taken < steps);
        if let Some(rest) = rest.take_if(|_| kept.len() < before) {
            kept.push_front(rest);
        }
        *self.scheduler.queue().stack() = kept;
        rest
    }
}
