//! What a worker does with no goal to run: it searches, and then sleeps. `scheduler::sleep` has the protocol.

use super::{Duty, Worker};
use crate::Machine;
use crate::heap::Roots;
use crate::scheduler::tuning::SEARCHES;
use crate::sync::lock;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

impl Worker {
    /// A new thread counts as a sleeper until it gets here.
    pub(crate) fn join(&mut self) {
        let roots = self.machine.sleep.join(self.index());
        self.restore_roots(roots);
    }

    pub(super) fn take_roots(&mut self) -> Roots {
        self.heap.take_roots(self.scheduler.queue().lend())
    }

    pub(super) fn restore_roots(&mut self, roots: Roots) {
        // SAFETY: the callers hand back what this worker left under its own index.
        let goals = unsafe { self.heap.restore_roots(&self.machine.heap, roots) };
        self.scheduler.queue().restore(goals);
    }

    /// Returns when the queue may hold a goal, or false when the machine has stopped or the shift has ended.
    #[inline(never)]
    pub(super) fn find_work(&mut self) -> bool {
        self.leave_scope();
        if self.scheduler.find_own_work(&self.machine, self.fuel.clock()) || self.steal() {
            return true;
        }
        self.scheduler.end_exclusive(&self.machine);
        let searches = if self.machine.stealing.begin_idleness() { SEARCHES } else { 1 };
        let is_running = loop {
            match self.search(searches) {
                Some(is_running) => break is_running,
                None if self.sleep() => {}
                None => return false,
            }
        };
        self.machine.stealing.end_idleness();
        if is_running {
            self.steal();
            self.run_requests();
        }
        is_running
    }

    /// `None` if there is nothing to do, and else whether the machine still runs.
    fn search(&mut self, searches: u32) -> Option<bool> {
        // With everyone idle nothing will be offered, but a host may call again at once, and needs one searcher for
        // that.
        let is_futile = |machine: &Machine| {
            machine.stealing.is_everyone_idle() && (!machine.config.is_hosted || machine.stealing.is_searched_twice())
        };
        self.machine.stealing.begin_search();
        let mut found = None;
        for attempt in 0..searches {
            if self.heap.is_full() {
                self.call_collection();
            }
            if !self.answer_call() {
                found = Some(false);
            } else if !self.scheduler.queue().is_empty()
                || self.machine.stealing.has_offers()
                || !self.machine.requests.is_empty()
            {
                found = Some(true);
            } else if attempt % 16 == 15 {
                std::thread::yield_now();
            } else {
                (0..4).for_each(|_| std::hint::spin_loop());
            }
            if found.is_some() || is_futile(&self.machine) || self.is_thread_wanted() {
                break;
            }
        }
        self.machine.stealing.end_search();
        found
    }

    pub(super) fn steal(&mut self) -> bool {
        let stolen = self.scheduler.steal(&self.machine, self.fuel.clock());
        if let (Some(count @ 1..), Some(observer)) = (stolen, &mut self.observer) {
            observer.stole(count);
        }
        stolen.is_some()
    }

    /// Returns when there may be something to do, or false at once if the thread was only borrowed.
    fn sleep(&mut self) -> bool {
        let machine = Arc::clone(&self.machine);
        machine.hooks.pause();
        let mut workers = machine.sleep.lock();
        if machine.sleep.is_calling() || !machine.requests.is_empty() || machine.stealing.has_offers() {
            return true;
        }
        if workers.is_last_at_work() {
            if self.scheduler.release_parked(&machine) {
                return true;
            }
            let is_due = !machine.config.is_hosted || lock(&machine.jobs).is_search_due(machine.clock.beats());
            let stuck = if is_due { self.stuck_jobs(&Default::default()) } else { Vec::new() };
            if !stuck.is_empty() {
                let goals = workers.goals_of_sleepers().chain(self.heap.waiting_goals()).collect();
                drop(workers);
                self.end_in_deadlock(stuck, goals);
                return true;
            }
            if self.is_worth_collecting_when_idle() {
                machine.heap.request_major();
                workers.call();
                return true;
            }
        }
        if machine.sleep.loan().is_some() {
            workers.leave(self.index(), self.take_roots(), false);
            self.duty = Duty::Asleep;
            return false;
        }
        let roots = workers.sleep(self.index(), self.take_roots());
        self.restore_roots(roots);
        if machine.parked.has_held() {
            self.scheduler.serve_held(&machine);
        }
        true
    }

    /// Whether to free the host's values that running jobs are done with, if that is quick, or else the memory that
    /// finished jobs have left.
    fn is_worth_collecting_when_idle(&self) -> bool {
        let machine = &self.machine;
        machine.has_new_garbage.swap(false, Relaxed) && machine.heap.is_large() == (lock(&machine.jobs).count() == 0)
    }
}
