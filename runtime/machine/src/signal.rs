//! Signals: variables that a thread outside the machine will have bound, such as a timer's.
//!
//! A job with a goal that waits for one is not deadlocked. One that no goal can see any more is forgotten, so that the
//! timers of stopped guards do not pile up.

use crate::heap::{Goal, Ptr, Term};
use crate::sync::lock;
use crate::{Bound, Machine, Worker, atoms};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Weak};

#[derive(Default)]
pub(crate) struct Signals {
    /// The flag is set during a collection, on those that no goal hangs on.
    variables: FxHashMap<u64, (Term, bool)>,
    issued: u64,
}

impl Signals {
    /// Before anything has moved.
    pub fn begin_collection(&mut self) {
        self.variables.retain(|_, (variable, is_weak)| {
            *variable = variable.resolve();
            *is_weak = !variable.hanging_goals().any(Goal::may_run);
            variable.is_var()
        });
    }

    pub fn roots(&mut self) -> impl Iterator<Item = &mut Term> {
        self.variables.values_mut().filter(|(_, is_weak)| !is_weak).map(|(variable, _)| variable)
    }

    pub fn end_collection(&mut self, survivor: impl Fn(Ptr) -> Option<Ptr>) {
        self.variables.retain(|_, (variable, is_weak)| {
            if *is_weak {
                let Some(cell) = survivor(variable.cell()) else { return false };
                // SAFETY: this is where the variable has moved to.
                *variable = unsafe { Term::variable_at(cell) };
            }
            true
        });
    }

    /// The goals that wait for a signal.
    pub fn listeners(&self) -> Vec<Goal> {
        let waiters = self.variables.values().flat_map(|(variable, _)| variable.resolve().waiters());
        waiters.filter(|goal| goal.may_run()).collect()
    }
}

/// Dropping it binds its variable to `done`, so no goal is left waiting for a thread that has gone.
pub struct Signal {
    machine: Weak<Machine>,
    number: u64,
}

impl Signal {
    pub fn new(w: &mut Worker) -> Signal {
        let variable = w.new_shared_variable(0);
        let mut table = lock(&w.machine().signals);
        table.issued += 1;
        let number = table.issued;
        table.variables.insert(number, (variable, false));
        Signal { machine: Arc::downgrade(w.machine()), number }
    }

    /// For the task that made it.
    pub fn variable(&self, w: &Worker) -> Term {
        lock(&w.machine().signals).variables[&self.number].0
    }

    /// False once no goal can see the variable.
    pub fn is_wanted(&self) -> bool {
        self.machine.upgrade().is_some_and(|machine| lock(&machine.signals).variables.contains_key(&self.number))
    }
}

impl Drop for Signal {
    fn drop(&mut self) {
        let (Some(machine), number) = (self.machine.upgrade().filter(|_| self.is_wanted()), self.number) else {
            return;
        };
        machine.send(move |w| {
            let variable = lock(&w.machine().signals).variables.remove(&number);
            if let Some((variable, _)) = variable {
                // The variable may have been joined to another, and that may be bound meanwhile.
                while let end = variable.resolve()
                    && end.is_var()
                    && w.bind(end, atoms::DONE) == Bound::Taken
                {}
            }
        });
    }
}
