//! The start and the end of a job.

use super::Worker;
use crate::heap::{Allocate, Chain, Domain, Foreign, Goal, Term, new_supervisor, subterms};
use crate::job::{Report, Snapshot, number_of};
use crate::sync::lock;
use crate::{Ending, Finish, Ticket, atoms};
use rustc_hash::FxHashSet;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

impl Worker {
    pub(crate) fn start_job(&mut self, ticket: Ticket, start: Box<dyn FnOnce(&mut Worker)>, report: Report) {
        let machine = Arc::clone(&self.machine);
        let mut jobs = lock(&machine.jobs);
        if ticket.is_cancelled() {
            drop(jobs);
            return report(self, Finish::Ended(Ending::Stopped), Term::NIL);
        }
        let domain = jobs.add(ticket, report, |number| Domain::new(self, number, Chain::EMPTY, None));
        domain.scope().count(1);
        if jobs.count() == 1 {
            self.scheduler.begin_lone_job(self.fuel.clock());
            if machine.config.is_hosted {
                machine.heap.set_in_use(true);
                // Goals that ended jobs have left would keep their terms, which count towards the limit.
                if !self.scheduler.queue().is_empty() {
                    *self.scheduler.queue() = Default::default();
                }
            }
        }
        drop(jobs);

        self.enter_scope(domain.scope());
        // Each goal must then be seen before it runs.
        if self.is_stepping() || self.observer.is_some() {
            self.fuel.preempt();
        } else {
            self.fuel.set(self.scheduler.grant(self.fuel.clock()));
        }
        start(self);
        self.settle();
    }

    /// At the start of a job: names what its report will want to see.
    pub fn keep(&mut self, kept: Term) {
        self.heap.publish();
        if let Some(job) = lock(&self.machine.jobs).get(self.scope.domain().job()) {
            (job.kept, job.unforced) = (kept, kept);
        }
    }

    /// The number of the running task's job.
    pub(super) fn job(&self) -> u64 {
        number_of(self.scope.domain().job())
    }

    /// Who holds the ticket of the running task's job, unless that has ended.
    pub fn job_holder(&self) -> Option<Foreign> {
        lock(&self.machine.jobs).get(self.scope.domain().job())?.ticket.holder()
    }

    /// At the start of a job, before it has left a goal: gives it a supervisor cell, as a supervised call has.
    pub fn make_job_pausable(&mut self) {
        let domain = self.scope.domain();
        let cell = new_supervisor(self, Term::NIL, domain.term());
        assert!(self.heap.task_range().contains(&domain.term().address()) || self.heap.is_full());
        // SAFETY: this task has made the domain, and has let none of its goals out yet.
        unsafe { domain.set_supervisor(cell) };
        self.enter_scope(domain.scope());
    }

    /// From a goal in such a job's own domain: holds all its goals until the variable is bound.
    pub fn pause_job(&mut self, until: Term) {
        self.pause_until(self.scope.supervisor(), until);
    }

    /// Ends the whole job. Nothing can catch that.
    pub fn halt_job(&mut self, exit_status: u8) {
        self.end_job(Term::int(exit_status.into()));
    }

    /// The same, with a value for its report.
    pub fn abort_job(&mut self, cause: Foreign) {
        let status = self.new_handle(cause);
        self.end_job(status);
    }

    fn end_job(&mut self, status: Term) {
        self.end_domain(self.scope.domain().job(), status);
        self.halt_with(status);
    }

    /// A job whose goals have all succeeded goes on until the lazy lists in its results have ended. True if it must.
    pub(super) fn force_results(&mut self, domain: Domain) -> bool {
        if !domain.status().is_small() || !self.machine.has_lazy_lists.load(Relaxed) {
            return false;
        }
        let machine = Arc::clone(&self.machine);
        let mut jobs = lock(&machine.jobs);
        let Some(job) = jobs.get(domain).filter(|_| !domain.has_ended()) else { return false };
        let lazy: Vec<_> = subterms(job.unforced).filter(|part| part.is_lazy()).collect();
        job.unforced = self.new_list(&lazy, Term::NIL);
        drop(jobs);
        domain.scope().count(lazy.len() as i64);
        lazy.iter().for_each(|&variable| self.await_in(domain.scope(), variable));
        !lazy.is_empty()
    }

    pub(super) fn finish_job(&mut self, domain: Domain, finish: Finish) {
        let mut jobs = lock(&self.machine.jobs);
        let Some(job) = jobs.remove(domain) else { return };
        if self.machine.config.is_hosted && jobs.count() == 0 {
            self.machine.heap.set_in_use(false);
            self.machine.has_new_garbage.store(true, Relaxed);
        }
        drop(jobs);
        self.observe(|observer, w| observer.job_finished(w, &finish));
        (job.report)(self, finish, job.kept);
    }

    pub(crate) fn stop_job(&mut self, ticket: &Ticket) {
        let domain = lock(&self.machine.jobs).domain_of(ticket);
        if let Some(domain) = domain {
            self.end_domain(domain, atoms::STOPPED);
        }
    }

    /// The jobs that can never end, given that only those in `active` have a goal that can run.
    pub(super) fn stuck_jobs(&self, active: &FxHashSet<Domain>) -> Vec<Domain> {
        let listeners: FxHashSet<_> =
            lock(&self.machine.signals).listeners().iter().map(|goal| goal.scope().domain().job()).collect();
        let mut domains = lock(&self.machine.jobs).domains();
        domains.retain(|domain| !listeners.contains(domain) && !active.contains(domain));
        domains
    }

    pub(super) fn end_in_deadlock(&mut self, stuck: Vec<Domain>, mut goals: Vec<Goal>) {
        for domain in stuck {
            let was_running = domain.stop();
            // Stopping the job has just ended the domains of its own goals, and of no others.
            let own = goals.extract_if(.., |goal| !goal.may_run()).collect();
            if was_running {
                self.finish_job(domain, Finish::Deadlocked(own));
            }
        }
    }

    pub(super) fn end_in_interruption(&mut self, Snapshot { mut runnable, mut waiting, .. }: Snapshot) {
        // One that is held for an input is in both lists.
        runnable.retain(|goal| goal.may_run() && !goal.is_waiting());
        let domains = lock(&self.machine.jobs).domains();
        for domain in domains {
            if domain.stop() {
                let [runnable, waiting] =
                    [&mut runnable, &mut waiting].map(|goals| goals.extract_if(.., |goal| !goal.may_run()).collect());
                self.finish_job(domain, Finish::Interrupted(runnable, waiting));
            }
        }
    }

    pub(super) fn end_in_exhaustion(&mut self) {
        let ball = Arc::clone(&self.machine).hooks.memory_error(self);
        let status = self.new_compound(atoms::EXCEPTION, &[ball, Term::NIL]);
        let domains = lock(&self.machine.jobs).domains();
        for domain in domains {
            self.end_domain(domain, status);
        }
    }
}
