//! Which goal runs where, and when. `README.md` in this folder has the policy, and the argument for each guarantee.
//!
//! | file | job |
//! | --- | --- |
//! | `local` | one worker's scheduler, which puts the rest together |
//! | `clock` | the heartbeat |
//! | `queue`, `lanes` | a worker's goals: those of this turn, and those that await theirs |
//! | `ahead` | noticing a task that runs ahead of its inputs |
//! | `backlog`, `lists` | finding the producers that run ahead of their readers |
//! | `held` | the goals that those two hold back, and when they go on |
//! | `marks` | what is written on them |
//! | `priority` | priorities, and the demand schedule |
//! | `parked` | the lock round all that no worker has queued |
//! | `steal`, `split`, `payoff`, `tempo` | offering goals to idle workers, while that pays |
//! | `sleep` | sleep, and the handshake for a collection |
//! | `stress` | a schedule for finding faults |
//! | `tuning` | the constants of the policy |

mod ahead;
mod backlog;
mod clock;
mod held;
mod lanes;
mod lists;
mod local;
pub(crate) mod marks;
mod parked;
mod payoff;
mod priority;
mod queue;
mod sleep;
mod split;
mod steal;
mod stress;
mod tempo;
pub(crate) mod tuning;

pub(crate) use ahead::Hold;
pub(crate) use clock::{Clock, Timekeeper};
pub(crate) use local::Scheduler;
pub(crate) use marks::Mark;
pub(crate) use parked::Parked;
pub use priority::HIGHEST_PRIORITY;
pub(crate) use priority::IDLE_PRIORITY;
pub(crate) use sleep::{Sleep, Workers};
pub(crate) use steal::Stealing;
