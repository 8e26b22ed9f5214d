//! The state of the running task, in parts that each keep their own.
//!
//! A *task* runs one goal record, and through native calls as many of its descendants as can proceed. Whatever cannot
//! becomes a new goal record, which stays private to the worker until the task ends.

mod fuel;
mod goals;
mod scope;
mod status;

pub(crate) use fuel::{Fuel, MAX_DEPTH};
pub(crate) use goals::{Dormant, Marks, NewGoal, NewGoals, Wait};
pub(crate) use scope::CurrentScope;
pub(crate) use status::guard_domains;
pub use status::{Ending, GuardState};
