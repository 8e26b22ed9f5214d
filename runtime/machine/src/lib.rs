//! The abstract machine: variables, goals, scopes, and the scheduler that runs them on every core.
//!
//! This crate is an implementation detail of `parlog` and `parlogc`, and has no stable API. It knows a program only as
//! a table of functions, and reaches the outside world only through [`Hooks`] and [`Observer`].
//!
//! | module | job |
//! | --- | --- |
//! | `machine`, `pool` | what the workers of one program share, and their threads |
//! | `worker` | one thread: the operations of a running goal, and the loop round them |
//! | `task` | the parts of a worker that hold the running task's state |
//! | `scheduler` | the parts that decide which goal runs where, and when |
//! | `job`, `signal` | work and events that come from outside |
//! | `lent`, `host` | living inside another program: borrowed threads, and calls of its code |
//! | `models` | the protocols, checked by loom |

#![allow(clippy::new_without_default)]

#[cfg(not(test))]
use parlog_heap as heap;
// Loom must see the heap's words too, so the tests compile its sources again.
#[cfg(test)]
#[path = "../../heap/src/lib.rs"]
pub mod heap;

mod attachment;
mod code;
mod hooks;
mod host;
mod job;
mod lent;
mod machine;
#[cfg(test)]
mod models;
mod pool;
mod scheduler;
mod signal;
mod sync;
mod task;
mod worker;

pub use attachment::Attachment;
pub use code::{Code, Entry, Task, atoms};
pub use hooks::{Hooks, Observer, Relocation};
pub use job::{Finish, Ticket};
pub use lent::{Lender, Pulse, Shift};
pub use machine::{Config, Machine};
pub use pool::{Pool, Stats, headroom, stack_bytes};
pub use scheduler::HIGHEST_PRIORITY;
pub use signal::Signal;
pub use task::{Ending, GuardState};
pub use worker::{Bound, Worker};
