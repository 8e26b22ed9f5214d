//! Sequences for `&`, and domains for whatever can fail or be stopped as one.
//!
//! A scope is made only for goals that could not finish natively, and only afterwards: the goals are those that the
//! task has left since a mark.
//!
//! Failure and exceptions are not checked for at call sites. The task *halts*: it loses its fuel, so every later call
//! returns at once, and when the stack has unwound the task's domain ends with the status that was left here.

use super::Worker;
use crate::heap::{Allocate, Domain, Scope, Term};
use crate::task::{Marks, Wait};
use crate::{Ending, Entry, Finish, HIGHEST_PRIORITY, atoms};

impl Worker {
    #[inline(always)]
    pub fn mark(&self) -> usize {
        self.goals.count_unscoped()
    }

    /// Whether everything called since the mark has succeeded.
    #[inline(always)]
    pub fn finished(&self, mark: usize) -> bool {
        self.goals.count_unscoped() == mark && self.halt.is_none()
    }

    /// Holds a call back until the goals left since the mark have succeeded. Its outputs, the holes in `args`, become
    /// new variables.
    #[inline(never)]
    pub fn after(&mut self, mark: usize, entry: Entry, args: &mut [Term]) {
        self.fill_holes(args);
        if self.halt.is_none() {
            let goal = self.new_goal(entry, args);
            let sequence = Scope::new_sequence(self, goal);
            self.goals.enclose(mark, sequence);
            self.goals.push(goal, Wait::Sequence);
        }
    }

    /// Makes a domain of all that the task has left since `marks`, which is at least one goal.
    pub(super) fn enclose_in_domain(&mut self, marks: Marks) -> Domain {
        let status = self.new_labelled_variable(0);
        let domain = Domain::new(self, status, self.scope.owner(), Some(self.scope.supervisor()));
        self.goals.adopt_scopes(marks, domain, &mut self.heap);
        self.goals.enclose(marks.unscoped, domain.scope());
        domain
    }

    /// Ends a domain and all inside it, and makes `status` known. Only the first caller has any effect.
    pub fn end_domain(&mut self, domain: Domain, status: Term) {
        if domain.stop() {
            let listener = domain.status().resolve();
            if listener.is_small() {
                self.finish_job(domain, Finish::Ended(Ending::of(status)));
            } else {
                self.bind_shared(listener, status);
            }
        }
    }

    pub(super) fn enter_scope(&mut self, scope: Scope) {
        let always_checks = self.is_stepping() || self.machine.code.has_priorities || self.observer.is_some();
        self.scope.enter(scope, always_checks);
    }

    /// Gives the scope back the credit that the worker holds. If that ends it, what follows it is queued.
    #[inline]
    pub(crate) fn leave_scope(&mut self) {
        let Some(finished) = self.scope.leave() else { return };
        if let Some(next) = finished.continuation() {
            return self.scheduler.queue().push(next);
        }
        let domain = finished.domain();
        if !self.force_results(domain) {
            self.end_domain(domain, atoms::SUCCEEDED);
        }
        self.queue_woken();
    }

    /// That of the running task.
    pub fn priority(&self) -> i64 {
        self.scope.scope().priority().unwrap_or(HIGHEST_PRIORITY)
    }

    /// Whether the running task's domain has ended, perhaps by another worker's doing.
    #[inline(always)]
    pub fn is_stopped(&self) -> bool {
        self.scope.domain().has_ended()
    }

    /// The status that the task has halted with, if it has.
    #[inline(always)]
    pub fn halt_status(&self) -> Option<Term> {
        self.halt
    }

    #[inline]
    pub fn halt_with(&mut self, status: Term) {
        self.waits.clear();
        if self.halt.is_none() {
            self.halt = Some(status);
            self.fuel.withdraw();
        }
    }

    /// Goes on after a failure that has been dealt with.
    #[inline]
    pub(super) fn recover(&mut self) {
        self.halt = None;
        self.fuel.restore();
    }

    fn fail_with(&mut self, entry: Entry, args: &[Term], clash: &[Term]) {
        // A guard's failure is never reported.
        let status = if !self.is_in_guard() && self.halt.is_none() {
            let culprit = self.new_goal(entry, args).term();
            self.new_compound(atoms::FAILED, &[&[culprit], clash].concat())
        } else {
            atoms::FAILED
        };
        self.halt_with(status);
    }

    #[cold]
    pub fn fail(&mut self, entry: Entry, args: &[Term]) {
        self.fail_with(entry, args, &[]);
    }

    /// Fails a call whose output at `position` does not unify with the `value` that it made.
    #[cold]
    pub fn clash(&mut self, entry: Entry, args: &[Term], position: usize, value: Term) {
        self.fail_with(entry, args, &[Term::int(position as i64), value]);
    }

    #[cold]
    pub fn throw(&mut self, ball: Term, entry: Entry, args: &[Term]) {
        let culprit = self.new_goal(entry, args).term();
        let status = self.new_compound(atoms::EXCEPTION, &[ball, culprit]);
        self.halt_with(status);
    }
}
