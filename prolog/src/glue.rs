//! Shorthands that keep generated code brief.

use crate::program::{Run, Step};
use parlog_machine::heap::Term;

impl Step {
    /// The call of a predicate that takes no goal as an argument.
    pub const fn call(name: Term, arity: u32, run: Run) -> Step {
        Step { run, name, arity, meta: 0 }
    }

    /// With a bit for each argument that needs the caller's module.
    pub const fn meta(self, meta: u64) -> Step {
        Step { meta, ..self }
    }
}
