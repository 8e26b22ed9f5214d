//! Whole terms: unifying, comparing, building and writing them.
//!
//! Nothing here recurses on a term that a program can build, and nothing hangs on a cyclic one.

mod arguments;
mod atoms;
mod compare;
mod copy;
mod errors;
mod facts;
mod import;
mod literals;
mod operations;
mod text;
mod unify;
mod walk;

pub use atoms::Atoms;
pub use import::Variables;
pub use literals::{load_literals, operand};
pub use unify::{fit_on_trial, may_unify, parts};
pub use walk::{Visits, is_cyclic, subterms};
