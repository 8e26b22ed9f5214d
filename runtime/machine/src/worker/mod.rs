//! One thread of a running program. It holds its parts, and each file here is one protocol between them.
//!
//! | file | job |
//! | --- | --- |
//! | this one | allocation and fuel |
//! | `bind` | binding a variable, and waking its goals |
//! | `suspend` | leaving a goal record |
//! | `settle` | the end of a task |
//! | `scope` | sequences, domains, failure and exceptions |
//! | `guard` | deep guards |
//! | `supervise` | `catch`, and calls that can be paused |
//! | `run` | the worker's loop |
//! | `share` | what it offers to the others |
//! | `sleep` | what it does with no goal to run |
//! | `shift` | borrowing a thread, and giving it back |
//! | `collect` | its part in a collection |
//! | `job` | the start and the end of a job |

mod bind;
mod collect;
mod guard;
mod job;
mod run;
mod scope;
mod settle;
mod share;
mod shift;
mod sleep;
mod supervise;
mod suspend;

pub use bind::Bound;

use crate::heap::{Allocate, Caller, Chain, Foreign, Goal, Heap, LocalHeap, Mutate, Ptr, Term};
use crate::host::Visits;
use crate::scheduler::Scheduler;
use crate::scheduler::tuning::{BURST_BYTES, FUEL};
use crate::task::{CurrentScope, Fuel, NewGoals};
use crate::{Attachment, Machine, Observer, Task};
use crossbeam_utils::CachePadded;
use shift::Duty;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// What a handle is taken to cost, so that those on large values are collected in good time.
const HANDLE_BYTES: usize = 512;

/// Only a machine makes one, and lends it for a task. The parts that compiled code uses most come first.
#[repr(C)]
pub struct Worker {
    fuel: Fuel,
    scope: CurrentScope,
    heap: LocalHeap,
    /// Once the task has failed or thrown, the status that its domain will end with.
    halt: Option<Term>,
    /// What the goal records that are made now will keep.
    caller: Caller,
    goals: NewGoals,
    /// The variables that the goal at hand must wait for.
    waits: Vec<Term>,
    scheduler: Scheduler,
    /// The machine's own, one load nearer.
    tasks: Arc<[Option<Task>]>,
    literals: Arc<[Term]>,
    attachment: Attachment,
    observer: Option<Box<dyn Observer>>,
    machine: Arc<Machine>,
    visits: Arc<CachePadded<Visits>>,
    duty: Duty,
}

impl Worker {
    /// # Safety
    ///
    /// No other worker of the machine has this `index`.
    pub(crate) unsafe fn new(machine: Arc<Machine>, index: usize) -> Worker {
        let mut worker = Worker {
            fuel: Fuel::default(),
            scope: CurrentScope::new(machine.code.has_read_only),
            // SAFETY: the caller's promise, and the worker keeps the machine alive.
            heap: unsafe { LocalHeap::new(&machine.heap, index) },
            halt: None,
            caller: Caller::default(),
            goals: NewGoals::default(),
            waits: Vec::new(),
            scheduler: Scheduler::new(&machine, index),
            tasks: Arc::clone(&machine.code.tasks),
            literals: Arc::clone(&machine.code.literals),
            attachment: machine.hooks.attach(),
            observer: None,
            visits: Arc::clone(&machine.visits[index]),
            duty: Duty::Asleep,
            machine,
        };
        worker.observer = Arc::clone(&worker.machine).hooks.observer(&mut worker);
        worker
    }

    pub(crate) fn machine(&self) -> &Arc<Machine> {
        &self.machine
    }

    /// Its number among the workers.
    pub fn index(&self) -> usize {
        self.scheduler.index()
    }

    #[inline]
    pub fn heap(&self) -> &Heap {
        &self.machine.heap
    }

    #[inline(always)]
    pub fn attachment(&self) -> &Attachment {
        &self.attachment
    }

    #[inline(always)]
    pub fn attachment_mut(&mut self) -> &mut Attachment {
        &mut self.attachment
    }

    #[inline(always)]
    pub fn literals(&self) -> &[Term] {
        &self.literals
    }

    /// Takes room without a check.
    ///
    /// # Safety
    ///
    /// No reduction takes more this way than the heap's [`headroom`](crate::headroom) was made for.
    #[inline(always)]
    pub unsafe fn bump(&mut self, words: usize) -> Ptr {
        // SAFETY: the caller's promise, and the task is preempted once the nursery is full.
        unsafe { self.heap.bump(words) }
    }

    /// What a new variable holds. `label` numbers its name in the source, or is 0.
    #[inline(always)]
    pub fn unbound(&self, label: u16) -> Chain {
        self.scope.owner().labelled(label)
    }

    #[inline]
    pub fn new_labelled_variable(&mut self, label: u16) -> Term {
        self.new_variable_with(self.unbound(label))
    }

    /// A variable that other threads may bind, though no binding has led them to it.
    pub fn new_shared_variable(&mut self, label: u16) -> Term {
        let variable = self.new_labelled_variable(label);
        self.heap.publish();
        variable
    }

    /// In a hosted machine the job owns it, so that the host can release it when that ends.
    pub fn new_handle(&mut self, value: Foreign) -> Term {
        self.heap.charge(HANDLE_BYTES);
        let owner = self.machine.config.is_hosted.then(|| self.job());
        Arc::clone(&self.machine.heap).handles().add(self, value, owner)
    }

    /// Brings the next collection nearer, for a value of the host that is taken to hold so much memory.
    pub fn weigh_host_value(&mut self, bytes: usize) {
        self.heap.charge(bytes);
        self.machine.has_new_garbage.store(true, Relaxed);
    }

    /// Puts `new` in a cell, and gives what was there.
    pub fn swap_cell(&mut self, cell: Term, new: Term) -> Term {
        self.heap.swap_cell(cell, new)
    }

    /// Has the heap collected soon after this task.
    pub fn request_collection(&mut self) {
        self.heap.request_collection();
    }

    /// No collection can happen inside a task, so the room must be found and the task cut short.
    #[cold]
    fn allocate_late(&mut self, words: usize) -> Ptr {
        self.fuel.preempt();
        self.heap.allocate_late(&self.machine.heap, words)
    }

    /// Pays for a reduction, if the task may go on.
    #[inline(always)]
    pub fn spend(&mut self) -> bool {
        self.fuel.spend()
    }

    /// The same, but takes nothing if there is nothing.
    #[inline(always)]
    pub fn spend_if_able(&mut self) -> bool {
        if self.fuel.is_empty() {
            std::hint::cold_path();
            return false;
        }
        self.fuel.spend();
        true
    }

    /// Pays for a reduction, and gets more fuel if it must. For a predicate whose one clause always commits.
    #[inline(always)]
    pub fn spend_or_refuel(&mut self) -> bool {
        self.spend() || self.refuel_and_spend()
    }

    #[cold]
    #[inline(never)]
    fn refuel_and_spend(&mut self) -> bool {
        while self.refuel() {
            if self.spend() {
                return true;
            }
        }
        false
    }

    /// Keeps the step just paid for out of the count of reductions.
    #[inline(always)]
    pub fn uncount(&mut self) {
        self.fuel.uncount();
    }

    /// Pays for a step that is no reduction, if the task may go on.
    #[inline]
    pub fn step(&mut self) -> bool {
        while !self.spend() {
            if !self.refuel() {
                return false;
            }
        }
        self.uncount();
        true
    }

    /// For the end of a built-in, which may have taken any time: ends the task if its turn has passed meanwhile.
    #[inline(always)]
    pub fn heed_clock(&mut self) {
        if self.scheduler.is_turn_overdue() {
            self.fuel.drain();
        }
    }

    #[inline(always)]
    pub fn is_turn_overdue(&self) -> bool {
        self.scheduler.is_turn_overdue()
    }

    /// Counts work that took no reductions, so that fairness and sharing see it.
    #[inline]
    pub fn charge(&mut self, steps: u32) {
        self.fuel.charge(steps);
    }

    #[inline(always)]
    pub fn is_out_of_fuel(&self) -> bool {
        self.fuel.is_empty()
    }

    /// For a call that did not commit: refunds its unit, and if it only lacked fuel, tries to get more.
    #[inline(always)]
    pub fn refuel(&mut self) -> bool {
        self.fuel.refund();
        self.fuel.is_empty() && self.extend_task()
    }

    /// Grants more fuel, or else preempts the task.
    #[inline(never)]
    fn extend_task(&mut self) -> bool {
        if self.fuel.is_preempted() {
            return false;
        }
        let must_end = self.heap.is_full()
            || self.heap.task_bytes() > BURST_BYTES
            || self.fuel.is_stack_deep()
            || self.is_stopped()
            || (self.scope.checks_goals() && self.must_be_checked_again())
            || self.scheduler.poll_from_task(&self.machine, self.fuel.clock());
        if must_end {
            self.fuel.preempt();
        } else {
            self.fuel.set(FUEL);
        }
        !must_end
    }

    fn must_be_checked_again(&self) -> bool {
        self.is_stepping() || self.is_outranked() || self.paused_on().is_some()
    }

    /// Whether a goal of a higher priority than the task's has run since the task began, or may be waiting for it to
    /// end: one that it has woken, or one that it has made, which has yet to get its priority.
    fn is_outranked(&self) -> bool {
        let Some(own) = self.scope.scope().priority() else { return false };
        let is_higher = |goal: &Goal| goal.scope().priority().is_none_or(|other| other > own);
        self.machine.parked.level() > own || self.goals.woken().iter().any(is_higher) || self.goals.has_ready()
    }

    /// Whether each task is one reduction.
    #[inline]
    pub fn is_stepping(&self) -> bool {
        self.machine.config.is_stepping
    }

    /// For an observer of such a run: lets the task that is about to begin take so many steps.
    pub fn lengthen_task(&mut self, steps: u32) {
        self.fuel.set(FUEL.min(steps.into()));
    }

    /// All that this worker has taken.
    pub fn steps(&self) -> u64 {
        self.fuel.clock()
    }

    /// What the running task has allocated.
    pub fn task_bytes(&self) -> usize {
        self.heap.task_bytes()
    }

    /// Runs the host's code, which may block or panic.
    #[inline(always)]
    pub fn call_host<T>(&mut self, code: impl FnOnce(&mut Worker) -> T) -> std::thread::Result<T> {
        self.visits.cross();
        let result = catch_unwind(AssertUnwindSafe(|| code(self)));
        self.visits.cross();
        result
    }

    /// Lets other workers be woken while this one blocks.
    pub fn prepare_to_block(&mut self) {
        self.scheduler.end_exclusive(&self.machine);
    }
}

// SAFETY: the room is the worker's own, in its nursery or in the old generation.
unsafe impl Allocate for Worker {
    #[inline(always)]
    fn allocate(&mut self, words: usize) -> Ptr {
        match self.heap.try_allocate(words) {
            Some(room) => room,
            None => self.allocate_late(words),
        }
    }
}

// SAFETY: the local heap is the one that it allocates from, and a worker is exclusive while all the others sleep.
unsafe impl Mutate for Worker {
    #[inline(always)]
    unsafe fn local_heap(&mut self) -> &mut LocalHeap {
        &mut self.heap
    }

    #[inline(always)]
    fn is_exclusive(&self) -> bool {
        self.scheduler.is_exclusive()
    }
}
