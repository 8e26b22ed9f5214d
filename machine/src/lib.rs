//! What compiled programs run on.
//!
//! This crate is an implementation detail of `parlog` and `parlogc`, and has no stable API. Its callers must keep
//! the invariant that [`heap`] states.

#![deny(unsafe_code)]
#![allow(clippy::new_without_default, clippy::should_implement_trait)]

#[cfg(not(target_pointer_width = "64"))]
compile_error!("Parlog needs a 64-bit target");

/// One of the atoms that the runtime knows by name.
#[macro_export]
macro_rules! atom {
    ($name:literal) => {
        const { $crate::heap::Term::atom($crate::atom_index($name)) }
    };
}

/// A functor whose name the runtime knows.
#[macro_export]
macro_rules! functor {
    ($name:literal / $arity:literal) => {
        const { $crate::heap::Functor::new($crate::atom!($name), $arity) }
    };
}

pub mod arithmetic;
pub mod engine;
mod glue;
pub mod heap;
pub mod io;
pub mod klic;
pub mod launch;
pub mod library;
pub mod observe;
pub mod primitives;
pub mod program;
pub mod scheduler;
pub mod sync;
pub mod terms;

// So that the Prolog crate can be compiled against this one alone.
pub use parlog_syntax::vocabulary::atom_index;
pub use {parlog_syntax as syntax, rustc_hash};

/// What generated code calls.
pub mod generated {
    pub use crate::arithmetic::{Sides, Small};
    pub use crate::engine::{Probe, Worker};
    pub use crate::glue::Waits;
    pub use crate::heap::{Functor, Hole, Slot, Term};
    pub use crate::library;
    pub use crate::program::{Code, Directive, Entry, Literal, Predicate, Program, Search, Site};
    pub use parlog_syntax::Dialect;
    pub use parlog_syntax::vocabulary::{Order, Primitive};
}
