//! The standard library's primitives.

pub use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, fence};
pub use std::sync::{Mutex, MutexGuard};
use std::time::Duration;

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
