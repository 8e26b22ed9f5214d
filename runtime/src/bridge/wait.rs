//! Blocking a thread until a poll is ready.

use crate::host::{Host, while_waiting};
use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};
use std::time::Duration;

/// A small call ends sooner than a thread can sleep and wake.
const SPINS: u32 = 512;
/// Rayon does not tell a thread that waits here of new work, so it looks this often, and then less and less.
const RAYON_NAPS: std::ops::RangeInclusive<Duration> = Duration::from_micros(100)..=Duration::from_millis(20);

struct Sleeper {
    thread: Thread,
    is_woken: AtomicBool,
}

impl Wake for Sleeper {
    fn wake(self: Arc<Self>) {
        self.is_woken.store(true, Release);
        self.thread.unpark();
    }
}

thread_local! {
    /// A wait takes it, so one inside that makes its own.
    static SLEEPER: Cell<Option<Arc<Sleeper>>> = const { Cell::new(None) };
}

impl Sleeper {
    fn take_wake(&self) -> bool {
        self.is_woken.load(Acquire) && self.is_woken.swap(false, Acquire)
    }

    fn sleep(&self, host: Option<&Host>) {
        for spins in 1..SPINS {
            match () {
                () if self.take_wake() => return,
                () if spins.is_multiple_of(64) => thread::yield_now(),
                () => std::hint::spin_loop(),
            }
        }
        match host.filter(|_| rayon_core::current_thread_index().is_some()) {
            Some(host) => self.sleep_in_rayon(host),
            None => {
                while !self.take_wake() {
                    thread::park();
                }
            }
        }
    }

    /// If all of rayon's threads wait here, an `extern fn` that has given rayon work would wait for ever. Only then
    /// does a thread run rayon's jobs, since it may hold a lock that they want.
    fn sleep_in_rayon(&self, host: &Host) {
        static SLEEPING: AtomicUsize = AtomicUsize::new(0);
        let mut nap = *RAYON_NAPS.start();
        SLEEPING.fetch_add(1, Relaxed);
        while !self.take_wake() {
            thread::park_timeout(nap);
            nap = (2 * nap).min(*RAYON_NAPS.end());
            let is_starved = || SLEEPING.load(Relaxed) >= rayon_core::current_num_threads() && host.is_in_function();
            if !self.is_woken.load(Acquire) && is_starved() {
                SLEEPING.fetch_sub(1, Relaxed);
                // The job may be another call, which waits here in turn.
                if stacker::maybe_grow(1 << 20, 8 << 20, rayon_core::yield_now) == Some(rayon_core::Yield::Executed) {
                    nap = *RAYON_NAPS.start();
                }
                SLEEPING.fetch_add(1, Relaxed);
            }
        }
        SLEEPING.fetch_sub(1, Relaxed);
    }
}

/// `host` is that of the job which is waited for.
pub fn block_on<T>(host: Option<&Host>, mut poll: impl FnMut(&mut Context) -> Poll<T>) -> T {
    let new = || Arc::new(Sleeper { thread: thread::current(), is_woken: AtomicBool::new(false) });
    let sleeper = SLEEPER.try_with(Cell::take).ok().flatten().unwrap_or_else(new);
    let waker = Waker::from(Arc::clone(&sleeper));
    let value = while_waiting(|| {
        loop {
            match poll(&mut Context::from_waker(&waker)) {
                Poll::Ready(value) => break value,
                Poll::Pending => sleeper.sleep(host),
            }
        }
    });
    _ = SLEEPER.try_with(|spare| spare.set(Some(sleeper)));
    value
}
