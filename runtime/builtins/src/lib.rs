//! The built-in predicates, and all else that compiled Parlog needs beyond the machine.
//!
//! This crate is an implementation detail of `parlog` and `parlogc`, and has no stable API. Each module uses only
//! those above it here.
//!
//! | module | job |
//! | --- | --- |
//! | `io` | streams, files and timers |
//! | `terms` | atoms, literals, vectors, and terms as text |
//! | `number` | numbers of every kind, and the arithmetic functions |
//! | `context` | the little that a built-in needs from the engine that calls it |
//! | `primitives` | the built-ins that any engine can call |
//! | `concurrent` | those that leave goals behind, and so need a worker |
//! | `generated` | what compiled code calls |
//! | `library` | the predicates that are written in Parlog, compiled |
//! | `start` | starting a program on a machine |

#![deny(unsafe_code)]
#![allow(clippy::new_without_default, clippy::should_implement_trait)]

/// One of the atoms that the runtime knows by name.
#[macro_export]
macro_rules! atom {
    ($name:literal) => {
        const { $crate::terms::known_atom($name) }
    };
}

/// A functor whose name the runtime knows.
#[macro_export]
macro_rules! functor {
    ($name:literal / $arity:literal) => {
        const { $crate::terms::known_functor($name, $arity) }
    };
}

pub mod concurrent;
pub mod context;
pub mod generated;
pub mod io;
pub mod library;
pub mod number;
pub mod primitives;
pub mod start;
pub mod terms;
