//! The domains of `catch` and of the supervised call.
//!
//! A supervised call has a cell through which it is paused: see the heap's `supervisor`. Every domain knows its nearest
//! cell, so pausing a call walks over nothing.

use super::Worker;
use crate::heap::{Domain, Term, new_supervisor, paused_on};
use crate::{Ending, atoms};
use std::sync::atomic::Ordering::{Acquire, Release};

impl Worker {
    /// What the running goal must wait for, if a supervisor has paused it.
    #[inline]
    pub(super) fn paused_on(&self) -> Option<Term> {
        paused_on(self.scope.supervisor(), Some(self.machine.pauses.load(Acquire)))
    }

    /// Holds the goals under a supervisor's cell until the variable is bound.
    pub(super) fn pause_until(&mut self, cell: Term, variable: Term) {
        self.swap_cell(cell, variable);
        self.machine.pauses.fetch_add(1, Release);
    }

    /// Runs `goals` as far as they go now. Gives their status, and their domain if some are left.
    pub fn isolate(&mut self, goals: impl FnOnce(&mut Worker)) -> (Term, Option<Domain>) {
        let marks = self.goals.marks();
        goals(self);
        if let Some(status) = self.halt {
            self.goals.discard(marks);
            if !matches!(Ending::of(status), Ending::Halted(_) | Ending::Aborted(_)) {
                self.recover();
            }
            return (status, None);
        }
        if self.finished(marks.unscoped) {
            return (atoms::SUCCEEDED, None);
        }
        let domain = self.enclose_in_domain(marks);
        (domain.status(), Some(domain))
    }

    /// The same, in a domain that can be paused. If it starts so, the goals that `goals` leaves do not run.
    pub fn supervise(&mut self, starts_paused: bool, goals: impl FnOnce(&mut Worker)) -> (Term, Option<Domain>) {
        let state = if starts_paused { self.new_labelled_variable(0) } else { Term::NIL };
        self.heap.publish();
        let outer = self.scope.supervisor();
        let cell = new_supervisor(self, state, outer);
        self.scope.set_supervisor(cell);
        let result = self.isolate(goals);
        self.scope.set_supervisor(outer);
        result
    }

    /// Pauses or resumes a domain that [`Worker::supervise`] gave.
    pub fn set_paused(&mut self, domain: Domain, pauses: bool) {
        let cell = domain.supervisor();
        match cell.content() {
            Some(pause) if pause.is_var() && !pauses => _ = self.bind_shared(pause, Term::NIL),
            Some(pause) if !pause.is_var() && pauses => {
                let pause = self.new_labelled_variable(0);
                self.pause_until(cell, pause);
            }
            _ => {}
        }
    }
}
