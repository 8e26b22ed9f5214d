//! What happens inside one task: the part of a worker that generated code drives.
//!
//! A *task* runs one goal record, and through native calls as many of its descendants as can proceed.
//! Whatever cannot becomes a new goal record, which stays private to the worker until the task ends
//! and `settle` hands them all to the scheduler.

mod bind;
mod fuel;
mod guard;
mod guest;
mod halt;
mod lazy;
mod probe;
mod scope;
mod settle;
mod stall;
mod supervise;
mod view;
mod worker;

pub use probe::Probe;
pub use worker::Worker;

pub use bind::Bound;
pub use fuel::{BURST_STACK, FUEL, PAGE};
pub use guard::Rival;
pub use guest::Guest;
pub use halt::Ending;
pub use scope::stop;
pub use stall::{Outcome, Stop};
