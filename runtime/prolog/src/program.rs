//! A compiled Prolog program, as the tables that generated code hands over.

use crate::engine::Engine;
use parlog_builtins::concurrent::program::Literal;
use parlog_heap::{Functor, Term};

/// Numbers a [`Step`]. The library's come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Next(pub u32);

/// The word has a bit for each clause that may be tried.
pub type Run = fn(&mut Engine, u64) -> Next;

/// The call of a predicate, or what follows a call in a body.
#[derive(Clone, Copy)]
pub struct Step {
    pub run: Run,
    pub name: Term,
    /// How many of the engine's arguments it takes.
    pub arity: u32,
    /// A bit for each argument that needs the caller's module.
    pub meta: u64,
    /// It is in a condition, and if that fails there is another branch.
    pub ends_condition: bool,
}

impl Step {
    /// The call of a predicate that takes no goal as an argument.
    pub const fn call(name: Term, arity: u32, run: Run) -> Step {
        Step { run, name, arity, meta: 0, ends_condition: false }
    }

    /// With a bit for each argument that needs the caller's module.
    pub const fn meta(self, meta: u64) -> Step {
        Step { meta, ..self }
    }

    pub const fn then(run: Run) -> Step {
        Step::call(Term::NIL, 0, run)
    }

    pub const fn in_condition(self) -> Step {
        Step { ends_condition: true, ..self }
    }
}

/// Why clauses are data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Static,
    Dynamic,
    /// They are compiled too, and these are for `clause/2`.
    Source,
}

/// A predicate whose clauses are data.
pub struct Stored {
    pub module: Term,
    pub functor: Functor,
    pub role: Role,
    pub meta: u64,
    /// A list of `Head :- Body`.
    pub clauses: Literal,
}

pub struct Definitions {
    pub steps: &'static [Step],
    /// Each with its module.
    pub names: &'static [(Term, Functor, Next)],
    /// The importing module, the predicate and its home.
    pub imports: &'static [(Term, Functor, Term)],
    pub stored: &'static [Stored],
}
