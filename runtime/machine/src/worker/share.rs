//! What a worker offers to the idle ones, between two tasks.
//!
//! A loop that calls a small job at each step has only one goal to give, which is the rest of the loop. So a worker that
//! would be left with too little *unfolds* the loop first: it takes some steps, and queues their calls without making them.

use super::Worker;
use crate::heap::Goal;

impl Worker {
    /// Whether a built-in should be left as a goal, for another worker to run.
    #[inline(always)]
    pub fn defers_builtins(&self) -> bool {
        self.scheduler.defers_builtins()
    }

    pub(super) fn share(&mut self) {
        self.scheduler.report_waiting(&self.machine);
        self.scheduler.disentangle(&self.machine);
        if !self.scheduler.should_offer(&self.machine, self.fuel.clock()) {
            return;
        }
        let (steps, is_watched) = (self.scheduler.unfolding() + 2, self.observer.is_some() || self.is_stepping());
        let is_short = self.scheduler.queue().len() <= steps as usize;
        match if is_short && !is_watched { self.unfold(steps) } else { None } {
            Some(rest) => self.scheduler.offer_rest_of_loop(&self.machine, rest, self.fuel.clock()),
            None => self.scheduler.offer_half(&self.machine, self.fuel.clock(), false),
        };
    }

    /// Takes up to so many steps of the oldest goal on the stack. Gives the rest of it, if there is other work to keep.
    fn unfold(&mut self, steps: u32) -> Option<Goal> {
        let mut kept = std::mem::take(self.scheduler.queue().stack());
        let (before, mut rest) = (kept.len().max(1), kept.pop_front());
        self.scheduler.set_unfolding(true);
        self.scheduler.take_free_call();
        for _ in 0..steps {
            let Some(goal) = rest.take_if(|goal| goal.marks() == 0 && !self.heap.is_full()) else { break };
            self.fuel.set(1);
            self.run(goal);
            let made = self.scheduler.queue().stack();
            rest = made.remove(made.iter().position(|next| next.entry() == goal.entry()).unwrap_or(0));
            made.drain(..).rev().for_each(|goal| kept.push_front(goal));
            if rest.is_none() && kept.is_empty() {
                // That was no loop, so the next goal may be.
                self.scheduler.queue().pass_turn();
                rest = self.scheduler.queue().pop();
            } else if !self.scheduler.take_free_call() || self.scheduler.is_turn_overdue() {
                break;
            }
        }
        self.scheduler.set_unfolding(false);
        if let Some(rest) = rest.take_if(|_| kept.len() < before) {
            kept.push_front(rest);
        }
        *self.scheduler.queue().stack() = kept;
        rest
    }
}
