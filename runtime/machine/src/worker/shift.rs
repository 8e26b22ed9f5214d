//! The start and the end of a shift, for a worker that borrows its threads. `scheduler::sleep` has the protocol.

use super::Worker;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Duty {
    Asleep,
    Aside,
    /// Its shift has had no turn yet.
    Fresh,
    Working,
}

impl Worker {
    pub(crate) fn work_a_shift(&mut self) {
        let was_aside = std::mem::replace(&mut self.duty, Duty::Fresh) == Duty::Aside;
        let roots = self.machine.sleep.resume(self.index(), was_aside);
        self.restore_roots(roots);
        if !was_aside {
            self.machine.stealing.end_idleness();
            if self.machine.parked.has_held() {
                self.scheduler.serve_held(&self.machine);
            }
        }
        self.fuel.set(0);
        self.work_until_stopped();
    }

    #[inline]
    pub(super) fn is_thread_wanted(&self) -> bool {
        self.machine.sleep.loan().is_some_and(|loan| loan.lender.is_short())
    }

    /// Between two tasks: ends the shift if its turn is over and another waits. The next shift begins the next turn.
    #[inline]
    pub(super) fn stands_aside(&mut self) -> bool {
        std::mem::replace(&mut self.duty, Duty::Working) == Duty::Working
            && self.is_thread_wanted()
            && self.scheduler.is_turn_over(self.fuel.clock())
            && self.stand_aside()
    }

    #[cold]
    fn stand_aside(&mut self) -> bool {
        let machine = Arc::clone(&self.machine);
        self.leave_scope();
        self.scheduler.report_followers(&machine);
        self.scheduler.end_exclusive(&machine);
        machine.hooks.pause();
        let mut workers = machine.sleep.lock();
        let Some(loan) = machine.sleep.loan().filter(|_| !machine.sleep.is_calling()) else { return false };
        workers.leave(self.index(), self.take_roots(), true);
        drop(workers);
        self.duty = Duty::Aside;
        loan.ask_for_shift(self.index());
        true
    }
}
