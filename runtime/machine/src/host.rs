//! Knowing when a worker is inside the code of the program round the machine, which may block.

use crate::sync::{AtomicU64, fence};
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::time::{Duration, Instant};

/// A visit that outlasts this is taken to be stuck. It is long beside a quick function, and short beside waking a
/// thread.
const PATIENCE: Duration = Duration::from_micros(20);

/// One worker's visits to the host's code.
pub(crate) struct Visits {
    /// Of both entries and exits, so it is odd during a visit. Only the worker writes it.
    count: AtomicU64,
    /// The count of the last visit that was found stuck.
    stuck: AtomicU64,
}

impl Visits {
    pub fn new() -> Visits {
        Visits { count: AtomicU64::new(0), stuck: AtomicU64::new(0) }
    }

    /// Notes an entry or an exit.
    #[inline(always)]
    pub fn cross(&self) {
        self.count.store(self.count.load(Relaxed) + 1, Relaxed);
    }

    /// False only if any visit that was under way has ended.
    pub fn is_stuck(&self) -> bool {
        fence(SeqCst);
        let count = self.count.load(Relaxed);
        if count.is_multiple_of(2) {
            return false;
        }
        let asked = Instant::now();
        while self.stuck.load(Relaxed) != count && asked.elapsed() < PATIENCE {
            if self.count.load(Relaxed) != count {
                return false;
            }
        }
        self.stuck.store(count, Relaxed);
        true
    }
}
