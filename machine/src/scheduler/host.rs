//! What a machine needs when it lives inside a Rust program, and outlasts its jobs.

use super::Machine;
use crate::engine::{Outcome, Worker};
use crate::heap::{Allocate, Foreign, Goal, Ptr, Roots, Scope, Term};
use crate::program::Entry;
use crate::sync::lock;
use rustc_hash::FxHashSet;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

/// What a handle is taken to cost, so that those on large values are collected in good time.
const HANDLE_BYTES: usize = 512;

/// Runs `'$native'(Number, Goal, ...)`. Reports show the second argument.
pub type Native = Box<dyn Fn(&mut Worker, Entry, &[Term]) -> Outcome + Send + Sync>;

pub struct Host {
    pub natives: Vec<Native>,
    /// Each worker's thread calls this first.
    pub prepare_thread: Box<dyn Fn() + Send + Sync>,
}

/// Finds the deadlocked jobs while others run. Each worker adds its goals as it stops for a collection.
#[derive(Default)]
pub(super) struct Census {
    pub active: FxHashSet<Scope>,
    pub runnable: Vec<Goal>,
    pub waiting: Vec<Goal>,
}

impl Census {
    pub fn add(&mut self, roots: &Roots) {
        self.add_runnable(roots.queue.iter().rev().copied());
        self.waiting.extend(roots.sleeping_goals());
    }

    pub fn add_runnable(&mut self, goals: impl Iterator<Item = Goal>) {
        for goal in goals {
            self.active.insert(goal.scope().job_domain());
            self.runnable.push(goal);
        }
    }
}

impl Machine {
    /// Whether a worker is in the host's code, which may be waiting for whoever asks.
    pub fn is_held(&self) -> bool {
        crate::sync::fence(SeqCst);
        self.held.iter().any(|held| held.load(Relaxed))
    }
}

impl Worker {
    /// Runs the host's code, which may block or panic.
    pub fn foreign<T>(&self, code: impl FnOnce() -> T) -> std::thread::Result<T> {
        let held = &self.machine.held[self.shift.index];
        held.store(true, Relaxed);
        let result = catch_unwind(AssertUnwindSafe(code));
        held.store(false, Relaxed);
        result
    }

    pub fn run_native(&mut self, site: Entry, args: &[Term]) -> Outcome {
        let host = Arc::clone(self.machine.host.as_ref().expect("only a host makes native goals"));
        host.natives[args[0].small_value() as usize](self, site, args)
    }

    /// Counts work that took no reductions, so that fairness and sharing see it.
    pub fn charge(&mut self, steps: u32) {
        self.fuel -= i64::from(steps);
        self.uncounted += u64::from(steps);
    }

    pub fn new_handle(&mut self, value: Foreign) -> Term {
        self.limit = Ptr(self.limit.0 - HANDLE_BYTES).max(self.nursery.start);
        Arc::clone(&self.machine).heap.handles.add(self, value)
    }

    /// Ends the whole job, with a value for its report. Nothing can catch that.
    pub fn abort_job(&mut self, cause: Foreign) {
        let status = self.new_handle(cause);
        self.end_domain(self.job_domain(), status);
        self.halt_with(status);
    }

    /// At the start of a job: gives it a gate, as a supervised call has.
    pub fn make_pausable(&mut self) {
        let gate = self.new_cell(&[Term::NIL, self.gate]);
        self.domain.field(Scope::GATE).set(gate);
        self.switch_to(self.domain);
    }

    /// From a goal in the job's own domain: holds all its goals until the variable is bound.
    pub fn pause_job(&mut self, until: Term) {
        self.swap_cell(self.gate, until);
    }

    /// Before the last worker sleeps: whether to collect what finished jobs have left.
    pub(super) fn should_tidy(&self) -> bool {
        let machine = &self.machine;
        machine.untidy.swap(false, Relaxed) && {
            let (has_handles, has_jobs) = (!machine.heap.handles.is_empty(), lock(&machine.jobs).count() > 0);
            machine.heap.policy().plan_tidying(has_handles, has_jobs)
        }
    }
}
