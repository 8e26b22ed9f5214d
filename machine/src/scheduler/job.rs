//! Jobs: the goals that the machine is asked to run from outside, each in a root domain.

use super::Machine;
use super::host::Census;
use crate::engine::{Ending, Worker, stop};
use crate::heap::{Allocate, Goal, Scope, State, Term};
use crate::sync::{AtomicBool, lock};

use crate::terms::subterms;
use rustc_hash::FxHashSet;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, mpsc};

/// How a job ended.
pub enum Finish {
    Ended(Ending),
    /// With the goals that wait.
    Deadlocked(Vec<Goal>),
    /// With the goals that could run, and those that wait.
    Interrupted(Vec<Goal>, Vec<Goal>),
}

type Report = Box<dyn FnOnce(&mut Worker, Finish, Term) + Send>;

struct Job {
    domain: Term,
    kept: Term,
    /// The parts of `kept` that may still hold a lazy list.
    unforced: Term,
    ticket: Ticket,
    report: Report,
}

#[derive(Default)]
pub(super) struct Jobs(Vec<Option<Job>>);

impl Jobs {
    pub fn roots(&mut self) -> impl Iterator<Item = &mut Term> {
        self.0.iter_mut().flatten().flat_map(|job| [&mut job.domain, &mut job.kept, &mut job.unforced])
    }

    pub fn count(&self) -> usize {
        self.0.iter().flatten().count()
    }

    fn domains(&self) -> Vec<Scope> {
        self.0.iter().flatten().map(|job| Scope::of(job.domain)).collect()
    }
}

/// Lets any thread stop a job.
#[derive(Clone, Default)]
pub struct Ticket(Arc<AtomicBool>);

impl Machine {
    /// Both closures run on a worker: `start` calls the job's goals, and `report` gets what it has kept.
    pub fn start(
        &self,
        ticket: Ticket,
        start: impl FnOnce(&mut Worker) + Send + 'static,
        report: impl FnOnce(&mut Worker, Finish, Term) + Send + 'static,
    ) {
        self.send(move |w| w.start_job(ticket, start, Box::new(report)));
    }

    /// Runs a job and waits for it.
    pub fn run<R: Send + 'static>(
        &self,
        start: impl FnOnce(&mut Worker) + Send + 'static,
        report: impl FnOnce(&mut Worker, Finish, Term) -> R + Send + 'static,
    ) -> R {
        let (sender, receiver) = mpsc::sync_channel(1);
        self.start(Ticket::default(), start, move |w, finish, kept| _ = sender.send(report(w, finish, kept)));
        receiver.recv().expect("the machine runs until it is stopped")
    }

    /// Stops every job, and reports its goals. A request that meets a collection is lost, so it must be repeated.
    pub fn interrupt(&self) {
        self.is_interrupted.store(true, Relaxed);
        self.send(Worker::request_census);
    }

    pub fn cancel(&self, ticket: &Ticket) {
        ticket.0.store(true, Relaxed);
        self.send(|w| {
            let jobs = lock(&w.machine.jobs);
            let cancelled: Vec<_> =
                jobs.0.iter().flatten().filter(|job| job.ticket.0.load(Relaxed)).map(|job| job.domain).collect();
            drop(jobs);
            cancelled.into_iter().for_each(|domain| w.end_domain(Scope::of(domain), atom!("stopped")));
        });
    }
}

impl Worker {
    fn start_job(&mut self, ticket: Ticket, start: impl FnOnce(&mut Worker), report: Report) {
        let domain = self.new_domain(Term::int(0));
        domain.field(Scope::GATE).set(domain.term());
        domain.count(1);
        self.switch_to(domain);
        self.shift.deferring = None;
        // A careful worker must see each goal before it runs.
        if self.shift.is_stepping || self.observer.is_some() {
            self.preempt()
        } else {
            self.set_fuel(self.grant())
        }

        let mut jobs = lock(&self.machine.jobs);
        if ticket.0.load(Relaxed) {
            drop(jobs);
            return report(self, Finish::Ended(Ending::Stopped), Term::NIL);
        }
        let number = jobs.0.iter().position(Option::is_none).unwrap_or(jobs.0.len());
        if number == jobs.0.len() {
            jobs.0.push(None);
        }
        jobs.0[number] = Some(Job { domain: domain.term(), kept: Term::NIL, unforced: Term::NIL, ticket, report });
        // A root domain has its job's number where another has its status variable.
        domain.field(Scope::STATUS).set(Term::int(number as i64));
        drop(jobs);

        start(self);
        self.settle(0);
    }

    /// At the start of a job: names what its report will want to see.
    pub fn keep(&mut self, kept: Term) {
        self.private = self.top;
        let mut jobs = lock(&self.machine.jobs);
        let number = self.domain.field(Scope::STATUS).get().small_value() as usize;
        if let Some(job) = jobs.0[number].as_mut().filter(|job| job.domain == self.domain.term()) {
            (job.kept, job.unforced) = (kept, kept);
        }
    }

    /// A job whose goals have all succeeded goes on until the lazy lists in its results have ended.
    pub fn force_results(&mut self, domain: Scope) -> bool {
        let number = domain.field(Scope::STATUS).get();
        if !number.is_small() || !self.machine.has_lazy_lists.load(Relaxed) {
            return false;
        }
        let machine = Arc::clone(&self.machine);
        let mut jobs = lock(&machine.jobs);
        let Some(job) = jobs.0[number.small_value() as usize].as_mut().filter(|_| domain.is(State::Running)) else {
            return false;
        };
        let lazy: Vec<_> = subterms(job.unforced).filter(|part| part.is_lazy()).collect();
        job.unforced = self.new_list(&lazy, Term::NIL);
        drop(jobs);
        domain.count(lazy.len() as i64);
        lazy.iter().for_each(|&variable| self.await_in(domain, variable));
        !lazy.is_empty()
    }

    pub fn finish_job(&mut self, domain: Scope, finish: Finish) {
        let number = domain.field(Scope::STATUS).get().small_value() as usize;
        let job = lock(&self.machine.jobs).0[number].take();
        if let Some(job) = job {
            self.machine.untidy.store(self.machine.host.is_some(), Relaxed);
            (job.report)(self, finish, job.kept);
        }
    }

    /// The jobs that can never end, given that only those in `active` have a goal that can run.
    pub(super) fn stuck_jobs(&self, active: &FxHashSet<Scope>) -> Vec<Scope> {
        let listeners: FxHashSet<_> = lock(&self.machine.signals.0).listeners().collect();
        let mut domains = lock(&self.machine.jobs).domains();
        domains.retain(|domain| !listeners.contains(domain) && !active.contains(domain));
        domains
    }

    pub(super) fn end_in_deadlock(&mut self, stuck: Vec<Scope>, mut goals: Vec<Goal>) {
        for domain in stuck {
            let was_running = stop(domain);
            // Stopping the job has just ended the domains of its own goals, and of no others.
            let own = goals.extract_if(.., |goal| !goal.may_run()).collect();
            if was_running {
                self.finish_job(domain, Finish::Deadlocked(own));
            }
        }
    }

    pub(super) fn end_in_interruption(&mut self, Census { mut runnable, mut waiting, .. }: Census) {
        runnable.retain(|goal| goal.may_run());
        let domains = lock(&self.machine.jobs).domains();
        for domain in domains.into_iter().filter(|&domain| stop(domain)) {
            let [runnable, waiting] =
                [&mut runnable, &mut waiting].map(|goals| goals.extract_if(.., |goal| !goal.may_run()).collect());
            self.finish_job(domain, Finish::Interrupted(runnable, waiting));
        }
    }

    pub(super) fn end_in_exhaustion(&mut self) {
        let formal = self.new_compound(atom!("resource_error"), &[atom!("memory")]);
        let ball = self.new_compound(atom!("error"), &[formal, Term::NIL]);
        let status = self.new_compound(atom!("exception"), &[ball, Term::NIL]);
        let domains = lock(&self.machine.jobs).domains();
        for domain in domains {
            self.end_domain(domain, status);
        }
    }
}
