//! Blocking a thread until a poll is ready.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::task::{Context, Poll, Wake, Waker};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

/// A small call ends sooner than a thread can sleep and wake.
const SPINS: u32 = 512;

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

/// `None` after the timeout.
pub fn block_on<T>(timeout: Option<Duration>, mut poll: impl FnMut(&mut Context) -> Poll<T>) -> Option<T> {
    let sleeper = Arc::new(Sleeper { thread: thread::current(), is_woken: AtomicBool::new(false) });
    let (waker, deadline) =
        (Waker::from(Arc::clone(&sleeper)), timeout.and_then(|time| Instant::now().checked_add(time)));
    loop {
        if let Poll::Ready(value) = poll(&mut Context::from_waker(&waker)) {
            return Some(value);
        }
        let mut spins = 0u32;
        while !(sleeper.is_woken.load(Acquire) && sleeper.is_woken.swap(false, Acquire)) {
            spins = spins.saturating_add(1);
            match (spins, deadline) {
                (..SPINS, _) if spins.is_multiple_of(64) => thread::yield_now(),
                (..SPINS, _) => std::hint::spin_loop(),
                (_, None) => thread::park(),
                (_, Some(deadline)) => thread::park_timeout(deadline.checked_duration_since(Instant::now())?),
            }
        }
    }
}
