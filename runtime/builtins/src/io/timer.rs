//! Timers, on one thread that starts with the first.

use parlog_heap::sync::lock;
use std::collections::BTreeMap;
use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

/// With fewer timers than this, those that nobody wants are not looked for.
const FEW: usize = 1024;

/// Does its work when it is dropped.
pub trait Timed: Send {
    /// If not, it may be dropped early.
    fn is_wanted(&self) -> bool {
        true
    }
}

impl Timed for parlog_machine::Signal {
    fn is_wanted(&self) -> bool {
        parlog_machine::Signal::is_wanted(self)
    }
}

#[derive(Default)]
struct State {
    /// By their times, and then in the order in which they were set.
    timers: BTreeMap<(Instant, u64), Box<dyn Timed>>,
    issued: u64,
    /// How many were left when the unwanted were last dropped.
    wanted: usize,
    is_closed: bool,
}

impl State {
    fn is_crowded(&self) -> bool {
        self.timers.len() > FEW.max(2 * self.wanted)
    }
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    has_changed: Condvar,
}

#[derive(Default)]
pub struct Timers {
    shared: Arc<Shared>,
    thread: OnceLock<Option<JoinHandle<()>>>,
}

impl Timers {
    /// False if the thread could not be started.
    pub fn start(&self) -> bool {
        let spawn = || {
            let shared = Arc::clone(&self.shared);
            std::thread::Builder::new().name("parlog-timer".into()).spawn(move || shared.keep_time()).ok()
        };
        self.thread.get_or_init(spawn).is_some()
    }

    /// Drops the timer when the time has passed. False if no thread could be started.
    pub fn set(&self, time: Duration, timer: Box<dyn Timed>) -> bool {
        const CENTURY: Duration = Duration::from_secs(100 * 365 * 24 * 3600);
        if !self.start() {
            return false;
        }
        let (due, mut state) = (Instant::now() + time.min(CENTURY), lock(&self.shared.state));
        let is_first = state.timers.first_key_value().is_none_or(|((first, _), _)| due < *first);
        state.issued += 1;
        let number = state.issued;
        state.timers.insert((due, number), timer);
        if is_first || state.is_crowded() {
            self.shared.has_changed.notify_one();
        }
        true
    }
}

impl Drop for Timers {
    fn drop(&mut self) {
        lock(&self.shared.state).is_closed = true;
        self.shared.has_changed.notify_one();
    }
}

impl Shared {
    /// A timer may set another, so none is dropped or asked under the lock.
    fn keep_time(&self) {
        let mut state = lock(&self.state);
        while !state.is_closed {
            let (now, next) = (Instant::now(), state.timers.first_key_value().map(|((time, _), _)| *time));
            if state.is_crowded() {
                let mut timers = std::mem::take(&mut state.timers);
                drop(state);
                timers.retain(|_, timer| timer.is_wanted());
                state = lock(&self.state);
                state.wanted = timers.len();
                state.timers.append(&mut timers);
            } else if next.is_some_and(|next| next <= now) {
                let due = state.timers.pop_first();
                drop(state);
                drop(due);
                state = lock(&self.state);
            } else {
                let wait = next.map_or(Duration::MAX, |next| next - now);
                state = self.has_changed.wait_timeout(state, wait).unwrap_or_else(PoisonError::into_inner).0;
            }
        }
    }
}
