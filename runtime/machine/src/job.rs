//! Jobs: the goals that the machine is asked to run from outside, each in a root domain.

use crate::heap::{Domain, Foreign, Goal, Term};
use crate::sync::AtomicBool;
use crate::{Ending, Worker};
use rustc_hash::{FxHashMap, FxHashSet};
use std::any::Any;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock, Weak};

/// How a job ended.
pub enum Finish {
    Ended(Ending),
    /// With the goals that wait.
    Deadlocked(Vec<Goal>),
    /// With the goals that could run, and those that wait.
    Interrupted(Vec<Goal>, Vec<Goal>),
}

/// Stands for one job outside the machine, so that any thread can stop it.
#[derive(Clone, Default)]
pub struct Ticket(Arc<Stub>);

#[derive(Default)]
struct Stub {
    is_cancelled: AtomicBool,
    job: OnceLock<u64>,
    holder: Option<Weak<dyn Any + Send + Sync>>,
}

impl Ticket {
    /// One by which the job's goals can find who has started them.
    pub fn held_by(holder: Weak<dyn Any + Send + Sync>) -> Ticket {
        Ticket(Arc::new(Stub { holder: Some(holder), ..Stub::default() }))
    }

    pub(crate) fn holder(&self) -> Option<Foreign> {
        self.0.holder.as_ref()?.upgrade()
    }

    /// The job's number, once it has started. Its handles have that as their owner.
    pub fn job(&self) -> Option<u64> {
        self.0.job.get().copied()
    }

    pub(crate) fn cancel(&self) {
        self.0.is_cancelled.store(true, Relaxed);
    }

    pub fn is_cancelled(&self) -> bool {
        self.0.is_cancelled.load(Relaxed)
    }
}

pub(crate) type Report = Box<dyn FnOnce(&mut Worker, Finish, Term) + Send>;

pub(crate) struct Job {
    domain: Term,
    /// What the report is to be shown.
    pub kept: Term,
    /// The parts of `kept` that may still hold a lazy list.
    pub unforced: Term,
    pub ticket: Ticket,
    pub report: Report,
}

impl Job {
    fn domain(&self) -> Domain {
        Domain::of(self.domain).expect("a job has a domain")
    }
}

/// By their numbers, which are never used again. A job's domain has its number as its status.
#[derive(Default)]
pub(crate) struct Jobs {
    running: FxHashMap<u64, Job>,
    started: u64,
    /// The beat at which they were last searched for a deadlock.
    searched_at: u64,
    /// Goals have run since, and the search has been put off.
    is_search_owed: bool,
}

/// A search for deadlocks takes about a hundredth of a beat for so many jobs.
const JOBS_PER_BEAT: u64 = 64;

pub(crate) fn number_of(job: Domain) -> u64 {
    job.status().small_value() as u64
}

impl Jobs {
    /// `new_domain` is given the status.
    pub fn add(&mut self, ticket: Ticket, report: Report, new_domain: impl FnOnce(Term) -> Domain) -> Domain {
        self.started += 1;
        let domain = new_domain(Term::int(self.started as i64));
        _ = ticket.0.job.set(self.started);
        let job = Job { domain: domain.term(), kept: Term::NIL, unforced: Term::NIL, ticket, report };
        self.running.insert(self.started, job);
        domain
    }

    /// The job whose root domain this is, unless it has finished.
    pub fn get(&mut self, domain: Domain) -> Option<&mut Job> {
        self.running.get_mut(&number_of(domain))
    }

    pub fn domain_of(&self, ticket: &Ticket) -> Option<Domain> {
        self.running.get(&ticket.job()?).map(Job::domain)
    }

    pub fn remove(&mut self, domain: Domain) -> Option<Job> {
        let job = self.running.remove(&number_of(domain));
        // Each collection goes through the whole table.
        self.running.shrink_to(4 * self.running.len() + 16);
        job
    }

    pub fn roots(&mut self) -> impl Iterator<Item = &mut Term> {
        self.running.values_mut().flat_map(|job| [&mut job.domain, &mut job.kept, &mut job.unforced])
    }

    pub fn count(&self) -> usize {
        self.running.len()
    }

    /// For the last worker to sleep. Among thousands of jobs it cannot afford to search each time, and the clock then
    /// wakes it to ask again.
    pub fn is_search_due(&mut self, beat: u64) -> bool {
        self.is_search_owed = beat < self.searched_at + self.running.len() as u64 / JOBS_PER_BEAT;
        if !self.is_search_owed {
            self.searched_at = beat;
        }
        !self.is_search_owed
    }

    pub fn is_search_owed(&self) -> bool {
        self.is_search_owed
    }

    pub fn domains(&self) -> Vec<Domain> {
        self.running.values().map(Job::domain).collect()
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
