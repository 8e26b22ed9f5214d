//! Whether a caller should look for its answer a little longer before it gives up its thread.
//!
//! A brief job answers sooner than a task can be put aside and woken. But a spin keeps a core from the workers and from
//! the executor's other tasks, so only a lone caller spins, and only while that pays.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};
use std::time::{Duration, Instant};

/// Enough to sit out a minor collection.
const SPIN: Duration = Duration::from_micros(20);
/// After this much it lets other threads run between looks, since the worker may be waiting for this very core.
const HOLD: Duration = Duration::from_micros(3);
/// After so many spins in vain, so many callers do not try.
const MISSES: u32 = 16;
/// So many do not after two have met.
const CROWD: u32 = 256;

#[derive(Default)]
pub struct Spins {
    is_taken: AtomicBool,
    /// In a row.
    misses: AtomicU32,
    /// How many more callers are not to try.
    pause: AtomicU32,
}

impl Spins {
    /// Spins until `has_come`. False if it does not try, or `until` passes. That is set by a caller's first spin.
    pub fn wait(&self, until: &mut Option<Instant>, has_come: impl Fn() -> bool) -> bool {
        if let Some(pause) = self.pause.load(Relaxed).checked_sub(1) {
            self.pause.store(pause, Relaxed);
            return false;
        }
        if self.is_taken.swap(true, Relaxed) {
            self.pause.store(CROWD, Relaxed);
            return false;
        }
        let start = Instant::now();
        let (until, mut now) = (*until.get_or_insert(start + SPIN), start);
        while now < until && !has_come() {
            if now < start + HOLD {
                std::hint::spin_loop()
            } else {
                std::thread::yield_now()
            }
            now = Instant::now();
        }
        let misses = if now < until { 0 } else { self.misses.load(Relaxed).saturating_add(1) };
        self.misses.store(misses, Relaxed);
        if misses >= MISSES {
            self.pause.fetch_max(MISSES, Relaxed);
        }
        self.is_taken.store(false, Relaxed);
        now < until
    }
}
