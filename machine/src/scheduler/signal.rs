//! Signals: variables that a thread outside the machine will have bound, such as a timer's.
//!
//! A job with a goal that waits for one is not deadlocked.

use super::Machine;
use crate::engine::Worker;
use crate::heap::{Scope, Term};
use crate::sync::{Mutex, lock};
use rustc_hash::FxHashMap;
use std::sync::{Arc, Weak};

#[derive(Default)]
pub struct Signals(pub(super) Mutex<Table>);

#[derive(Default)]
pub(super) struct Table {
    variables: FxHashMap<u64, Term>,
    issued: u64,
}

impl Table {
    pub fn roots(&mut self) -> impl Iterator<Item = &mut Term> {
        self.variables.values_mut()
    }

    /// The domains of the jobs that wait for a signal.
    pub fn listeners(&self) -> impl Iterator<Item = Scope> {
        self.variables
            .values()
            .flat_map(|variable| variable.resolve().waiters())
            .filter(|goal| goal.may_run())
            .map(|goal| goal.scope().job_domain())
    }
}

/// Dropping it binds its variable to `done`, so no goal is left waiting for a thread that has gone.
pub struct Signal {
    machine: Weak<Machine>,
    number: u64,
}

impl Signal {
    pub fn new(w: &mut Worker) -> Signal {
        let variable = w.new_variable(0);
        w.private = w.top;
        let mut table = lock(&w.machine.signals.0);
        table.issued += 1;
        let number = table.issued;
        table.variables.insert(number, variable);
        Signal { machine: Arc::downgrade(&w.machine), number }
    }

    pub fn variable(&self, w: &Worker) -> Term {
        lock(&w.machine.signals.0).variables[&self.number]
    }
}

impl Drop for Signal {
    fn drop(&mut self) {
        let (Some(machine), number) = (self.machine.upgrade(), self.number) else { return };
        machine.send(move |w| {
            let variable = lock(&w.machine.signals.0).variables.remove(&number);
            if let Some(variable) = variable {
                _ = w.unify_terms(variable, atom!("done"));
            }
        });
    }
}
