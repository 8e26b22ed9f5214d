//! Which goal runs where, and when.
//!
//! | file | job |
//! | --- | --- |
//! | `machine` | what the workers of one program share |
//! | `run` | a worker's loop, and fairness |
//! | `share` | offering and stealing goals |
//! | `spread` | keeping workers on different cores |
//! | `batch` | letting messages gather at a merge |
//! | `throttle` | holding back producers that run ahead |
//! | `chase` | holding back consumers that multiply |
//! | `rank` | priorities, and the demand schedule |
//! | `gate` | sleep, and the handshake for a collection |
//! | `job` | queries: their start, their end, and deadlock |
//! | `signal` | waiting for the world outside |
//! | `host` | living inside a Rust program |

mod batch;
mod chase;
mod gate;
mod host;
mod job;
mod machine;
mod rank;
mod run;
mod share;
mod signal;
mod spread;
mod throttle;

pub use host::{Host, Native};
pub use job::{Finish, Ticket};
pub use machine::{Config, Crew, Machine, Stats};
pub use rank::IDLE;
pub use run::Shift;
pub use signal::Signal;

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// No lock here guards data that a panic could leave half changed.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Waits for another worker, which should be microseconds away but may have lost its core.
pub fn wait_until(mut done: impl FnMut() -> bool) {
    const SPINS: u32 = 200;
    const YIELDS: u32 = 4000;
    let mut tries = 0u32;
    while !done() {
        tries = tries.saturating_add(1);
        match tries {
            0..SPINS => std::hint::spin_loop(),
            SPINS..YIELDS => std::thread::yield_now(),
            _ => std::thread::sleep(Duration::from_micros(50)),
        }
    }
}
