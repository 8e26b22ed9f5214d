//! Which goal runs where, and when. Each file is one mechanism, and keeps its own state.
//!
//! | file | job |
//! | --- | --- |
//! | `local` | one worker's scheduler, which puts the rest together |
//! | `queue`, `turn` | its goals, and fairness among them |
//! | `steal` | offering and stealing goals |
//! | `payoff` | noticing that sharing does not pay |
//! | `batch` | letting messages gather at a merge |
//! | `defer` | holding back consumers that multiply |
//! | `throttle` | holding back producers that run ahead |
//! | `priority` | priorities, and the demand schedule |
//! | `parked` | where the goals that those three hold back are kept |
//! | `sleep` | sleep, and the handshake for a collection |
//! | `stress` | a schedule for finding faults |

mod batch;
mod defer;
mod local;
mod parked;
mod payoff;
mod priority;
mod queue;
mod sleep;
mod steal;
mod stress;
mod throttle;
mod turn;

pub(crate) use local::Scheduler;
pub(crate) use parked::Parked;
pub use priority::HIGHEST_PRIORITY;
pub(crate) use priority::IDLE_PRIORITY;
pub(crate) use sleep::{Sleep, Workers};
pub(crate) use steal::{SEARCHES, Stealing};
pub(crate) use throttle::{MAX_LEAD, PAGE};
