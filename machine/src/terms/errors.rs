//! The error terms of ISO Prolog.

use crate::engine::{Stop, Worker};
use crate::heap::{Allocate, Term};

impl Worker {
    pub fn indicator(&mut self, name: Term, arity: usize) -> Term {
        self.new_compound(atom!("/"), &[name, Term::int(arity as i64)])
    }

    #[cold]
    pub fn error(&mut self, class: Term, details: &[Term]) -> Stop {
        Stop::Error(self.new_compound(class, details))
    }

    pub fn type_error(&mut self, expected: Term, culprit: Term) -> Stop {
        self.error(atom!("type_error"), &[expected, culprit])
    }

    pub fn domain_error(&mut self, expected: Term, culprit: Term) -> Stop {
        self.error(atom!("domain_error"), &[expected, culprit])
    }

    /// An error whose last detail is a message.
    pub fn error_saying(&mut self, class: Term, details: &[Term], message: &str) -> Stop {
        let message = self.new_string(message);
        self.error(class, &[details, &[message]].concat())
    }

    pub fn memory_error(&mut self) -> Stop {
        self.error(atom!("resource_error"), &[atom!("memory")])
    }
}
