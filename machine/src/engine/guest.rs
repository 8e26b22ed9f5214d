//! A worker with a heap of its own, through which a Prolog search uses the primitives.
//!
//! The scheduler and the collector never see it. Its owner trails what it has bound, and finds room for what has
//! spilled.

use super::Worker;
use crate::heap::{Chain, Ptr, Term};
use crate::scheduler::{Machine, Shift};
use parlog_syntax::{Ops, Style};
use std::sync::{Arc, PoisonError, RwLock};

pub struct Guest {
    pub ops: Arc<RwLock<Ops>>,
    /// The variables that were bound, each with what it held.
    pub bound: Vec<(Term, Term)>,
    /// The objects that did not fit below the limit.
    pub spills: Vec<Vec<u64>>,
}

impl Guest {
    pub(super) fn spill(&mut self, words: usize) -> Ptr {
        Ptr(self.spills.push_mut(vec![0; words]).as_mut_ptr() as usize)
    }
}

impl Worker {
    pub fn for_guest(machine: Arc<Machine>, ops: Arc<RwLock<Ops>>) -> Worker {
        let mut worker = Worker::new(machine, Shift::new(0, crate::sync::Deque::new_fifo(), Default::default()));
        worker.plain_birth = Chain(Term::HOLE);
        worker.guest = Some(Box::new(Guest { ops, bound: Vec::new(), spills: Vec::new() }));
        worker
    }

    pub fn with_ops<T>(&self, read: impl FnOnce(&Ops) -> T) -> T {
        match &self.guest {
            Some(guest) => read(&guest.ops.read().unwrap_or_else(PoisonError::into_inner)),
            None => read(self.machine.ops()),
        }
    }

    /// As `write` or `writeq` has it, in this worker's language.
    pub fn text(&self, term: Term, style: Style) -> String {
        self.with_ops(|ops| self.machine.text_with(term, Style { numbered: self.guest.is_some(), ..style }, ops))
    }
}
