//! The runtime of compiled Parlog programs.

#![deny(unsafe_code)]

#[cfg(not(target_pointer_width = "64"))]
compile_error!("Parlog needs a 64-bit target");

/// One of the atoms that the runtime knows by name.
macro_rules! atom {
    ($name:literal) => {
        const { $crate::heap::Term::atom(parlog_frontend::vocabulary::atom_index($name)) }
    };
}

/// A functor whose name the runtime knows.
macro_rules! functor {
    ($name:literal / $arity:literal) => {
        const { $crate::heap::Functor::new(atom!($name), $arity) }
    };
}

mod arithmetic;
mod engine;
mod heap;
mod io;
mod launch;
#[doc(hidden)]
pub mod library;
mod primitives;
mod program;
mod scheduler;
mod terms;

/// What generated code calls. It follows the compiler, and nothing here is for use by hand.
#[doc(hidden)]
pub mod __private {
    pub use crate::arithmetic::Small;
    pub use crate::engine::{Probe, Worker};
    pub use crate::heap::{Functor, Hole, Slot, Term};
    pub use crate::launch::main;
    pub use crate::library;
    pub use crate::program::{Code, Entry, Literal, Predicate, Program, Site};
    pub use parlog_frontend::vocabulary::{Order, Primitive};
}
