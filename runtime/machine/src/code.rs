//! A program, as far as the machine knows it.

use crate::Worker;
use crate::heap::Term;
use std::sync::Arc;

/// Numbers a point at which a goal record can resume.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Entry(pub u32);

/// Runs a goal record's arguments.
pub type Task = fn(&mut Worker, &[Term]);

pub struct Code {
    /// For each entry, its function. Those with none go to `primitive`.
    pub tasks: Arc<[Option<Task>]>,
    pub primitive: fn(&mut Worker, Entry, &[Term]),
    /// For each entry, whether it makes a stream out of no other.
    pub generators: Vec<bool>,
    /// The ground terms and templates, which never move.
    pub literals: Arc<[Term]>,
    /// A goal that only waits for its one argument.
    pub wait: Entry,
    /// Then every shared variable is bound under one lock.
    pub has_read_only: bool,
    pub has_priorities: bool,
    /// The program was written for a system in which a reply comes before the calls after its request start. So a task
    /// ends at its first call that waits, and the rest queue behind whatever that needs.
    pub is_depth_first: bool,
}

/// The atoms that the machine itself makes. Whoever names atoms must give these their numbers.
pub mod atoms {
    use crate::heap::Term;

    pub const SUCCEEDED: Term = Term::atom(2);
    pub const FAILED: Term = Term::atom(3);
    pub const STOPPED: Term = Term::atom(4);
    pub const EXCEPTION: Term = Term::atom(5);
    pub const DONE: Term = Term::atom(6);
    pub const GUARD: Term = Term::atom(7);
}
