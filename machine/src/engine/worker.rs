//! A worker's state, and allocation.

use super::settle::Fresh;
use crate::arithmetic::Evaluator;
use crate::heap::{Allocate, Chain, Functor, Goal, Ptr, Roots, Scope, Term, Young};
use crate::observe::Observer;
use crate::program::{Entry, Literal, Site, Task};
use crate::scheduler::{Machine, Shift};
use std::sync::Arc;

/// One thread of a running program.
#[repr(C)]
pub struct Worker {
    /// The next free word of the nursery.
    pub top: Ptr,
    /// Steps left before the worker must look up from its task.
    pub fuel: i64,
    /// What a new variable holds: it names the guard, if any, in which the worker is.
    pub birth: Chain,
    /// While `birth` is this, binding needs no checks.
    pub plain_birth: Chain,
    /// No other goal can see what was allocated from here on.
    pub private: Ptr,
    /// Past this, the nursery is due for collection.
    pub limit: Ptr,
    /// Once the task has failed or thrown, the status that its domain will end with.
    pub halt: Option<Term>,
    pub(super) fuel_at_halt: i64,
    /// All the fuel ever granted.
    pub granted: i64,
    /// Steps that were not reductions of the program's own predicates.
    pub uncounted: u64,
    /// The only clause that the next reduction may commit to, counted from 1. Mostly it is 0, for any.
    pub chosen: u32,
    pub young: Young,

    /// The scope of the running task.
    pub scope: Scope,
    pub domain: Scope,
    /// See `supervise`.
    pub gate: Term,
    /// Each goal needs a look before it runs: it may be paused, or have to wait its turn.
    pub is_careful: bool,
    /// No other worker can be running. See `scheduler::gate`.
    pub is_sole: bool,
    /// How much of the scope's count this worker holds for no goal, to save it updating the count.
    pub credit: i64,
    /// Where the task began to allocate.
    pub task_start: Ptr,
    /// The task has bound a shared variable to a structure.
    pub(super) published: bool,

    /// New goals that are in no scope yet.
    pub(super) loose: Vec<Fresh>,
    /// New goals that are in a new scope.
    pub(super) placed: Vec<Fresh>,
    /// New scopes that are in no domain yet.
    pub(super) scopes: Vec<Scope>,
    /// New goals that wait for a variable to be bound, or if the flag is set, needed.
    pub dormant: Vec<(Goal, Term, bool)>,
    pub is_probing: bool,
    /// While a probe runs: the variables that the head at hand would bind.
    pub tentative: Vec<Term>,
    pub woken: Vec<Goal>,
    /// The variables that the goal at hand must wait for.
    pub waits: Vec<Term>,

    pub roots: Roots,
    pub shift: Shift,
    pub evaluator: Evaluator,
    /// A stack for walking pairs of terms, kept for its capacity.
    pub pairs: Vec<(Term, Term)>,
    pub nursery: std::ops::Range<Ptr>,
    /// The task of each site that is a predicate, packed for the scheduler's loop.
    pub tasks: Arc<[Option<Task>]>,
    pub machine: Arc<Machine>,
    pub guest: Option<Box<super::Guest>>,
    pub observer: Option<Box<Observer>>,
    /// While an observer probes: each clause that can go on, and whether its deep guard has yet to start.
    pub ready: Option<Vec<(u32, bool)>>,
}

impl Worker {
    pub fn new(machine: Arc<Machine>, shift: Shift) -> Worker {
        let nursery = machine.heap.nursery(shift.index);
        Worker {
            top: nursery.start,
            fuel: 0,
            birth: Chain::EMPTY,
            plain_birth: if machine.program.has_views { Chain(Term::HOLE) } else { Chain::EMPTY },
            private: nursery.start,
            limit: nursery.start,
            halt: None,
            fuel_at_halt: 0,
            granted: 0,
            uncounted: 0,
            chosen: 0,
            young: machine.heap.young,
            scope: Scope::NONE,
            domain: Scope::NONE,
            gate: Term::NIL,
            is_careful: false,
            is_sole: false,
            credit: 0,
            task_start: nursery.start,
            published: false,
            loose: Vec::new(),
            placed: Vec::new(),
            scopes: Vec::new(),
            dormant: Vec::new(),
            is_probing: false,
            tentative: Vec::new(),
            woken: Vec::new(),
            waits: Vec::new(),
            roots: Roots::default(),
            shift,
            evaluator: Evaluator::default(),
            pairs: Vec::new(),
            nursery,
            tasks: Arc::clone(&machine.tasks),
            machine,
            guest: None,
            observer: None,
            ready: None,
        }
    }

    /// Needs no check: the nursery has headroom for all that one grant of fuel can allocate.
    #[inline(always)]
    fn bump(&mut self, words: usize) -> Ptr {
        let room = self.top;
        self.top = room.at(words);
        room
    }

    #[inline(always)]
    pub fn cons(&mut self, head: Term, tail: Term) -> Term {
        let cell = self.bump(2);
        cell.set(head);
        cell.at(1).set(tail);
        Term::list_at(cell)
    }

    #[inline(always)]
    pub fn structure<const N: usize>(&mut self, functor: Functor, args: [Term; N]) -> Term {
        let object = self.bump(1 + N);
        object.set(Term(functor.0));
        let mut index = 0;
        while index < N {
            object.at(1 + index).set(args[index]);
            index += 1;
        }
        Term::boxed_at(object)
    }

    /// A new variable. `name` numbers its name in the source, or is 0.
    #[inline(always)]
    pub fn variable(&mut self, name: u16) -> Term {
        let cell = self.bump(1);
        cell.set(self.birth.labelled(name).0);
        Term::variable_at(cell)
    }

    #[inline]
    pub fn new_variable(&mut self, name: u16) -> Term {
        let cell = self.allocate(1);
        cell.set(self.birth.labelled(name).0);
        Term::variable_at(cell)
    }

    #[inline]
    pub fn literal(&self, literal: Literal) -> Term {
        self.machine.literals[literal.0 as usize]
    }

    #[inline]
    pub fn site(&self, entry: Entry) -> &Site {
        &self.machine.sites[entry.0 as usize]
    }

    /// No collection can happen inside a task, so the room must be found and the task cut short.
    #[cold]
    fn allocate_late(&mut self, words: usize) -> Ptr {
        if let Some(guest) = &mut self.guest {
            return guest.spill(words);
        }
        self.preempt();
        if self.top.at(words) <= self.nursery.end {
            return self.bump(words);
        }
        self.limit = self.nursery.start;
        self.roots.overflow(&self.machine.heap, words).unwrap_or_else(|_| crate::launch::out_of_memory())
    }
}

impl Allocate for Worker {
    #[inline(always)]
    fn allocate(&mut self, words: usize) -> Ptr {
        if self.top.at(words) <= self.limit { self.bump(words) } else { self.allocate_late(words) }
    }
}
