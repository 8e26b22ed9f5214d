//! A worker's loop.

use super::Worker;
use crate::heap::{Chain, Goal, Term, Usage};
use crate::scheduler::Mark;
use crate::scheduler::marks::{is_too_early, pace, pace_like};
use crate::scheduler::tuning::{BRIEF_STEPS, MESSAGE_BYTES, STEPS_PER_GAIN};
use crate::{Entry, Observer, Stats};

impl Worker {
    pub(crate) fn work(mut self) -> Stats {
        self.join();
        self.keep_working()
    }

    /// Until the machine stops.
    pub(crate) fn keep_working(mut self) -> Stats {
        self.work_until_stopped();
        if let Some(observer) = self.observer.take() {
            observer.end(&mut self);
        }
        Stats {
            reductions: self.fuel.reductions(),
            suspensions: self.scheduler.suspensions(),
            steals: self.scheduler.steals(),
            heap: Usage { peak: self.heap.used_bytes(), ..Usage::default() },
        }
    }

    /// Returns when the machine stops, or the shift ends.
    pub(super) fn work_until_stopped(&mut self) {
        self.fuel.note_stack_base();
        loop {
            if self.fuel.is_empty() && (self.heap.is_full() || !self.fuel.resume()) {
                if self.poll() {
                    continue;
                }
                break;
            }
            match self.scheduler.queue().pop() {
                Some(goal) => self.run(goal),
                None if self.find_work() => {}
                None => break,
            }
        }
    }

    #[inline(always)]
    pub(super) fn run(&mut self, goal: Goal) {
        if !self.scope.holds(goal) && !self.change_scope(goal) {
            return;
        }
        if self.is_stopped() {
            return;
        }
        if (self.scope.checks_goals() && !self.is_at_level()) || goal.marks() != 0 {
            return self.run_checked(goal);
        }
        self.prepare(goal);
        self.execute(goal);
        self.finish();
    }

    /// Whether goals are checked only for their priority, and this scope's is the one that is running.
    #[inline(never)]
    fn is_at_level(&self) -> bool {
        !self.scope.is_supervised()
            && self.observer.is_none()
            && !self.is_stepping()
            && !self.scheduler.has_aged()
            && self.priority() == self.machine.parked.level()
    }

    /// For a goal that may be paused, observed, ahead of its readers, or of too low a priority.
    #[inline(never)]
    fn run_checked(&mut self, goal: Goal) {
        let (is_producer, is_brief) = (Mark::Ahead.is_on(goal) || Mark::Paced.is_on(goal), Mark::Brief.is_on(goal));
        if is_producer && !is_brief && is_too_early(goal) {
            return self.machine.parked.hold_producer(goal);
        }
        if !self.scheduler.admit(&self.machine, goal, self.priority()) {
            return;
        }
        let (older, was_rationed) = (self.scheduler.queue().stack().len(), self.scheduler.is_rationed());
        self.prepare(goal);
        if self.is_stepping() {
            self.fuel.set(1);
        } else if is_brief {
            self.fuel.set(BRIEF_STEPS);
            self.scheduler.set_rationed(true);
            if !is_producer {
                self.scheduler.ahead().cut(self.scope.owner());
            }
        } else if Mark::Follower.is_on(goal) {
            self.scheduler.ahead().follow();
        }
        match self.paused_on() {
            Some(pause) => self.pause(pause, goal),
            None if self.observer.is_some() => self.execute_observed(goal),
            None => self.execute(goal),
        }
        self.scheduler.set_rationed(was_rationed);
        if is_producer {
            self.pass_on_marks(goal);
        }
        self.finish();
        if !self.machine.config.is_on_demand
            && let Some(observer) = &mut self.observer
        {
            observer.reorder(self.scheduler.queue().stack(), older);
        }
    }

    /// A producer's goals stay ahead until the next survey. It stays paced while it makes bursts in so few steps that
    /// moving them to another core would cost more.
    fn pass_on_marks(&mut self, producer: Goal) {
        let is_paced = Mark::Paced.is_on(producer) && self.is_cheap_burst();
        if is_paced && self.machine.parked.count_burst(self.heap.task_bytes()) {
            self.machine.sleep.request_snapshot();
            self.fuel.preempt();
        }
        let readers = self.goals.woken().len();
        for goal in self.goals.all() {
            if Mark::Ahead.is_on(producer) {
                Mark::Ahead.put_on(goal);
            }
            if is_paced && goal.entry() == producer.entry() {
                if Mark::Brief.is_on(producer) { pace_like(goal, producer) } else { pace(goal, readers) }
            }
        }
    }

    /// Whether the task has made items so quickly that moving them to another core would cost more.
    pub(super) fn is_cheap_burst(&mut self) -> bool {
        let (steps, bytes) = (self.scheduler.ahead().task_steps(self.fuel.clock()), self.heap.task_bytes());
        bytes >= MESSAGE_BYTES && steps <= bytes as u64 / STEPS_PER_GAIN
    }

    fn execute_observed(&mut self, goal: Goal) {
        let task = self.observe(|observer, w| observer.before_task(w, goal)).flatten();
        // The observer has tried the goal's guards, and a costly one would have taken the task's only unit.
        if self.is_stepping() {
            self.fuel.set(1);
        }
        match task {
            Some(task) => task(self, goal.args()),
            None => self.execute(goal),
        }
        self.observe(|observer, w| observer.after_task(w, goal));
    }

    /// Calls the observer, if there is one.
    pub(super) fn observe<T>(&mut self, call: impl FnOnce(&mut dyn Observer, &mut Worker) -> T) -> Option<T> {
        let mut observer = self.observer.take()?;
        let result = call(&mut *observer, self);
        self.observer = Some(observer);
        Some(result)
    }

    #[inline(always)]
    fn prepare(&mut self, goal: Goal) {
        if goal.is_old() {
            // SAFETY: the goal is old, and has been taken from the queue to run.
            unsafe { self.heap.retire(goal) };
        }
        self.caller = goal.caller();
        self.begin_task(goal.entry());
    }

    #[inline(always)]
    fn begin_task(&mut self, entry: u32) {
        self.heap.begin_task();
        self.scheduler.ahead().begin_task(self.fuel.clock(), entry);
    }

    #[inline(always)]
    fn execute(&mut self, goal: Goal) {
        let entry = Entry(goal.entry());
        match self.tasks[entry.0 as usize] {
            Some(task) => task(self, goal.args()),
            None => (self.machine.code.primitive)(self, entry, goal.args()),
        }
    }

    #[inline(always)]
    fn finish(&mut self) {
        self.fuel.charge(1);
        self.settle();
    }

    #[cold]
    fn pause(&mut self, until: Term, goal: Goal) {
        self.waits.push(until);
        self.postpone(Entry(goal.entry()), goal.args());
    }

    /// Enters the goal's scope. False if leaving the last one released a goal, which then runs first.
    #[inline(never)]
    fn change_scope(&mut self, goal: Goal) -> bool {
        self.scheduler.queue().push(goal);
        let length = self.scheduler.queue().stack().len();
        self.leave_scope();
        if self.scheduler.queue().stack().len() > length {
            return false;
        }
        self.scheduler.queue().pop();
        self.enter_scope(goal.scope());
        true
    }

    /// Looks at the rest of the world between two tasks, and gets new fuel. False if the worker must stop.
    #[inline(never)]
    fn poll(&mut self) -> bool {
        if self.heap.is_full() || self.scheduler.is_due_for_stress(&self.machine, self.fuel.clock()) {
            self.call_collection();
        }
        if !self.answer_call() || self.stands_aside() {
            return false;
        }
        self.scheduler.end_turn_if_due(&self.machine, self.fuel.clock());
        self.run_requests();
        self.share();
        self.fuel.set(if self.heap.is_full() { 0 } else { self.scheduler.grant(self.fuel.clock()) });
        true
    }

    pub(crate) fn run_requests(&mut self) {
        while !self.heap.is_full()
            && !self.machine.requests.is_empty()
            && let Some(request) = self.machine.requests.steal().success()
        {
            // This one may take long.
            if !self.machine.requests.is_empty() {
                self.machine.sleep.wake_one();
            }
            if self.machine.config.is_hosted {
                self.scheduler.note_request(self.fuel.clock());
            }
            self.leave_scope();
            self.scope.set_owner(Chain::EMPTY);
            self.set_caller(0);
            self.begin_task(u32::MAX);
            request(self);
            self.queue_woken();
        }
    }

    /// For a model that leaves out the loop: runs the queued goals, and those that they wake.
    #[cfg(test)]
    pub(crate) fn run_queue(&mut self) {
        while let Some(goal) = self.scheduler.queue().pop() {
            self.fuel.set(crate::scheduler::tuning::FUEL);
            self.run(goal);
            if self.scheduler.queue().is_empty() {
                self.leave_scope();
            }
        }
    }

    #[cfg(test)]
    pub(crate) fn scheduler(&mut self) -> &mut crate::scheduler::Scheduler {
        &mut self.scheduler
    }
}
