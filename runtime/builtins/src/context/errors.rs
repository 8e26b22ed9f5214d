//! The error terms, which follow the ISO standard.

use super::{Context, Outcome, Stop};
use crate::io::{Output, reason};
use parlog_heap::Term;
use std::io::{self, ErrorKind};

impl<C: Context> Errors for C {}

pub trait Errors: Context {
    fn indicator(&mut self, name: Term, arity: usize) -> Term {
        self.new_compound(atom!("/"), &[name, Term::int(arity as i64)])
    }

    #[cold]
    fn error(&mut self, class: Term, details: &[Term]) -> Stop {
        Stop::Error(self.new_compound(class, details))
    }

    fn type_error(&mut self, expected: Term, culprit: Term) -> Stop {
        self.error(atom!("type_error"), &[expected, culprit])
    }

    fn domain_error(&mut self, expected: Term, culprit: Term) -> Stop {
        self.error(atom!("domain_error"), &[expected, culprit])
    }

    /// An error whose last detail is a message.
    fn error_saying(&mut self, class: Term, details: &[Term], message: &str) -> Stop {
        let message = self.new_string(message);
        self.error(class, &[details, &[message]].concat())
    }

    fn memory_error(&mut self) -> Stop {
        self.error(atom!("resource_error"), &[atom!("memory")])
    }

    fn io_error(&mut self, action: Term, file: &str, why: &str) -> Stop {
        let file = self.new_string(file);
        self.error_saying(atom!("io_error"), &[action, file], why)
    }

    /// The outcome of a write.
    fn written(&mut self, output: &Output, result: io::Result<()>) -> Outcome {
        result.map_err(|error| self.io_error(atom!("write"), &output.name, &reason(&error)))
    }

    fn open_error(&mut self, name: Term, path: &str, error: &io::Error) -> Stop {
        match error.kind() {
            ErrorKind::NotFound => self.error(atom!("existence_error"), &[atom!("source_sink"), name]),
            ErrorKind::PermissionDenied => {
                self.error(atom!("permission_error"), &[atom!("open"), atom!("source_sink"), name])
            }
            _ => self.io_error(atom!("open"), path, &reason(error)),
        }
    }
}
