//! Jobs: the goals that the machine is asked to run from outside, each in a root domain.

use crate::heap::{Domain, Goal, Term};
use crate::sync::AtomicBool;
use crate::{Ending, Worker};
use rustc_hash::FxHashSet;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// How a job ended.
pub enum Finish {
    Ended(Ending),
    /// With the goals that wait.
    Deadlocked(Vec<Goal>),
    /// With the goals that could run, and those that wait.
    Interrupted(Vec<Goal>, Vec<Goal>),
}

/// Lets any thread stop a job.
#[derive(Clone, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    pub(crate) fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    pub(crate) fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }
}

pub(crate) type Report = Box<dyn FnOnce(&mut Worker, Finish, Term) + Send>;

pub(crate) struct Job {
    domain: Term,
    /// What the report is to be shown.
    pub kept: Term,
    /// The parts of `kept` that may still hold a lazy list.
    pub unforced: Term,
    token: CancelToken,
    pub report: Report,
}

impl Job {
    fn domain(&self) -> Domain {
        Domain::of(self.domain).expect("a job has a domain")
    }
}

/// A job's domain has its place here as its status.
#[derive(Default)]
pub(crate) struct Jobs(Vec<Option<Job>>);

impl Jobs {
    /// `new_domain` is given the status.
    pub fn add(&mut self, token: CancelToken, report: Report, new_domain: impl FnOnce(Term) -> Domain) -> Domain {
        let number = self.0.iter().position(Option::is_none).unwrap_or(self.0.len());
        if number == self.0.len() {
            self.0.push(None);
        }
        let domain = new_domain(Term::int(number as i64));
        self.0[number] = Some(Job { domain: domain.term(), kept: Term::NIL, unforced: Term::NIL, token, report });
        domain
    }

    /// The job whose root domain this is, unless it has finished.
    pub fn get(&mut self, domain: Domain) -> Option<&mut Job> {
        self.0[domain.status().small_value() as usize].as_mut().filter(|job| job.domain == domain.term())
    }

    pub fn remove(&mut self, domain: Domain) -> Option<Job> {
        self.0[domain.status().small_value() as usize].take()
    }

    pub fn roots(&mut self) -> impl Iterator<Item = &mut Term> {
        self.0.iter_mut().flatten().flat_map(|job| [&mut job.domain, &mut job.kept, &mut job.unforced])
    }

    pub fn count(&self) -> usize {
        self.0.iter().flatten().count()
    }

    pub fn domains(&self) -> Vec<Domain> {
        self.0.iter().flatten().map(Job::domain).collect()
    }

    pub fn cancelled(&self) -> Vec<Domain> {
        self.0.iter().flatten().filter(|job| job.token.is_cancelled()).map(Job::domain).collect()
    }
}

/// Every goal at one moment, for finding the deadlocked jobs while others run. Each worker adds its own as it stops for
/// a collection.
#[derive(Default)]
pub(crate) struct Snapshot {
    /// The jobs that have a goal which can run.
    pub active: FxHashSet<Domain>,
    pub runnable: Vec<Goal>,
    pub waiting: Vec<Goal>,
}

impl Snapshot {
    pub fn add_runnable(&mut self, goals: impl Iterator<Item = Goal>) {
        for goal in goals {
            self.active.insert(goal.scope().domain().job());
            self.runnable.push(goal);
        }
    }
}
