//! Which goal runs where, and when.
//!
//! | file | job |
//! | --- | --- |
//! | `machine` | what the workers of one program share |
//! | `run` | a worker's loop, and fairness |
//! | `share` | offering and stealing goals |
//! | `payoff` | noticing that sharing does not pay |
//! | `spread` | keeping workers on different cores |
//! | `batch` | letting messages gather at a merge |
//! | `throttle` | holding back producers that run ahead |
//! | `chase` | holding back consumers that multiply |
//! | `rank` | priorities, and the demand schedule |
//! | `gate` | sleep, and the handshake for a collection |
//! | `job` | queries: their start, their end, and deadlock |
//! | `signal` | waiting for the world outside |
//! | `models` | the protocols, checked by loom |
//! | `stress` | a schedule for finding faults |
//! | `host` | living inside a Rust program |

mod batch;
mod chase;
mod gate;
mod host;
mod job;
mod machine;
#[cfg(test)]
mod models;
mod payoff;
mod rank;
mod run;
mod share;
mod signal;
mod spread;
mod stress;
mod throttle;

pub use host::{Host, Native};
pub use job::{Finish, Ticket};
pub use machine::{Config, Crew, Machine, Stats};
pub use rank::IDLE;
pub use run::Shift;
pub use signal::Signal;
