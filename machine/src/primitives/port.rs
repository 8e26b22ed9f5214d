//! Ports: a cell that holds the open end of a stream, to which any goal can add in constant time.

use crate::engine::{Outcome, Worker};
use crate::heap::{Allocate, Term};
use std::sync::atomic::Ordering::{AcqRel, Relaxed};

impl Worker {
    pub(super) fn open_port(&mut self, stream: Term, port: Term) -> Outcome {
        let cell = self.new_cell(&[stream]);
        self.give(port, cell)
    }

    /// Puts `new` in a cell's first field, and gives what was there.
    pub fn swap_cell(&mut self, cell: Term, new: Term) -> Term {
        let field = cell.address().at(1);
        self.private = self.top;
        if new.is_var() && !self.young.contains(field) && !self.young.contains(new.cell()) {
            // The next swap gives up a count, perhaps before any collection has taken one.
            new.cell().at(1).atomic().fetch_add(1, Relaxed);
        }
        let end = Term(field.atomic().swap(new.0, AcqRel));
        // A field that pointed to something young is remembered already.
        let was_young = end.is_pointer() && self.young.contains(end.address());
        if !self.young.contains(field) && !was_young {
            self.remember_field(field);
            if end.is_var() {
                // The port no longer holds it. See `heap::copy`.
                end.cell().at(1).atomic().fetch_sub(1, Relaxed);
            }
        }
        end
    }

    /// Makes `new` the open end, and binds the old one to `value`.
    fn advance(&mut self, port: Term, new: Term, value: Term) -> Outcome {
        let end = self.swap_cell(port, new);
        self.give(end, value)
    }

    pub(super) fn send(&mut self, port: Term, message: Term) -> Outcome {
        let (port, end) = (self.bound(port)?, self.new_variable(0));
        let cell = self.new_list(&[message], end);
        self.advance(port, end, cell)
    }

    pub(super) fn shut(&mut self, port: Term) -> Outcome {
        let port = self.bound(port)?;
        self.advance(port, Term::NIL, Term::NIL)
    }
}
