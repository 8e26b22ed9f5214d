//! The domains of `catch` and of the supervised call.
//!
//! A supervised call has a *supervisor cell*, which holds `[]` while the call may run and a variable while it is
//! paused. Its parent is the cell of the supervised call round it, or else the job's domain. Every domain knows its
//! nearest cell, so pausing a call walks over nothing.

use super::Worker;
use crate::heap::{Allocate, Domain, Term, paused_on};
use crate::{Ending, atoms};

impl Worker {
    /// What the running goal must wait for, if a supervisor has paused it.
    #[inline]
    pub(super) fn paused_on(&self) -> Option<Term> {
        paused_on(self.scope.supervisor())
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
        let cell = self.new_cell(state, self.scope.supervisor());
        let outer = self.scope.set_supervisor(cell);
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
                self.swap_cell(cell, pause);
            }
            _ => {}
        }
    }
}
