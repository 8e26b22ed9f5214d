//! A pool of threads that starts them as they are needed, and lets the spare ones go.
//!
//! Its limit does not count the threads that are waiting for Parlog, since what they wait for may need a thread. A
//! *standing* pool keeps as many as its limit, and also goes past that while all of those are stuck in something else.

use parlog_builtins::io::{Timed, Timers};
use parlog_heap::sync::lock;
use std::cell::RefCell;
use std::collections::VecDeque;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, Weak};
use std::thread::JoinHandle;
use std::time::Duration;

/// A spare thread ends when it has been idle for so long.
const LINGER: Duration = Duration::from_secs(1);
/// A worker gives its thread back after each turn of a millisecond. If none has for this long, they are all stuck.
const STUCK: Duration = Duration::from_millis(4);
/// A thread that is not stuck notices in far less that its machine has closed.
const CLOSING: Duration = Duration::from_millis(100);

type Job = Box<dyn FnOnce() + Send>;

thread_local! {
    static OWN_POOL: RefCell<Weak<Threads>> = const { RefCell::new(Weak::new()) };
}

pub struct Threads {
    name: &'static str,
    limit: usize,
    /// Each thread calls this first.
    prepare: Box<dyn Fn() + Send + Sync>,
    /// Only a standing pool has them.
    timers: Option<Arc<Timers>>,
    state: Mutex<State>,
    has_job: Condvar,
    has_ended: Condvar,
    /// There are more jobs than idle threads.
    is_short: AtomicBool,
}

#[derive(Default)]
struct State {
    jobs: VecDeque<Job>,
    threads: usize,
    /// Those that will look for a job, the ones that are starting among them.
    idle: usize,
    /// Those that wait for Parlog.
    waiting: usize,
    /// How many jobs have been begun.
    begun: u64,
    stack_bytes: Option<usize>,
    is_watched: bool,
    is_closed: bool,
    handles: Vec<JoinHandle<()>>,
}

impl State {
    /// How many jobs have no thread on its way.
    fn lack(&self) -> usize {
        self.jobs.len().saturating_sub(self.idle)
    }
}

impl Threads {
    pub fn new(name: &'static str, limit: usize, prepare: impl Fn() + Send + Sync + 'static) -> Threads {
        let (state, has_job, has_ended, is_short) = Default::default();
        Threads { name, limit, prepare: Box::new(prepare), timers: None, state, has_job, has_ended, is_short }
    }

    pub fn standing(self, timers: Arc<Timers>) -> Threads {
        Threads { timers: Some(timers), ..self }
    }

    #[inline]
    pub fn is_short(&self) -> bool {
        self.is_short.load(Relaxed)
    }

    pub fn is_busy(&self) -> bool {
        let state = lock(&self.state);
        state.threads > state.idle
    }

    /// Makes sure of one thread, and that later jobs get a stack of this size. False if the system refuses.
    pub fn require(self: &Arc<Self>, stack_bytes: usize) -> bool {
        let mut state = lock(&self.state);
        if state.stack_bytes >= Some(stack_bytes) {
            return true;
        }
        let before = state.stack_bytes.replace(stack_bytes.next_power_of_two());
        let has_thread = self.spawn(&mut state);
        if !has_thread {
            state.stack_bytes = before;
        }
        self.has_job.notify_all();
        has_thread
    }

    /// False if the job is dropped, because the system refuses a thread. A standing pool keeps it, and tries again.
    pub fn run(self: &Arc<Self>, job: impl FnOnce() + Send + 'static) -> bool {
        let mut state = lock(&self.state);
        if state.is_closed {
            return false;
        }
        state.jobs.push_back(Box::new(job));
        let has_idle = state.idle > 0;
        let refused = (!self.supply(&mut state) && self.timers.is_none()).then(|| state.jobs.pop_back());
        drop(state);
        if has_idle {
            self.has_job.notify_one();
        }
        refused.is_none()
    }

    fn is_below_limit(&self, state: &State) -> bool {
        state.threads - state.waiting < self.limit
    }

    /// Starts the threads that are needed and allowed. False if the system refuses one.
    fn supply(self: &Arc<Self>, state: &mut State) -> bool {
        let mut is_refused = false;
        while state.lack() > 0 && self.is_below_limit(state) && !is_refused {
            is_refused = !self.spawn(state);
        }
        self.is_short.store(state.lack() > 0, Relaxed);
        if let Some(timers) = self.timers.as_ref().filter(|_| state.lack() > 0 && !state.is_watched) {
            state.is_watched = true;
            timers.set(STUCK, Box::new(Watch { pool: Arc::downgrade(self), begun: state.begun }));
        }
        !is_refused
    }

    fn spawn(self: &Arc<Self>, state: &mut State) -> bool {
        let (pool, stack_bytes) = (Arc::clone(self), state.stack_bytes);
        let mut builder = std::thread::Builder::new().name(self.name.into());
        if let Some(bytes) = stack_bytes {
            builder = builder.stack_size(bytes);
        }
        let Ok(handle) = builder.spawn(move || pool.serve(stack_bytes)) else { return false };
        if self.timers.is_some() {
            state.handles.retain(|handle| !handle.is_finished());
            state.handles.push(handle);
        }
        state.threads += 1;
        state.idle += 1;
        true
    }

    fn serve(self: Arc<Self>, stack_bytes: Option<usize>) {
        (self.prepare)();
        OWN_POOL.set(Arc::downgrade(&self));
        let mut state = lock(&self.state);
        while !state.is_closed && state.stack_bytes == stack_bytes {
            let Some(job) = state.jobs.pop_front() else {
                match self.await_job(state) {
                    Ok(same) => state = same,
                    Err(same) => {
                        state = same;
                        break;
                    }
                }
                continue;
            };
            (state.idle, state.begun) = (state.idle - 1, state.begun + 1);
            let begun = state.begun;
            self.is_short.store(state.lack() > 0, Relaxed);
            drop(state);
            job();
            state = lock(&self.state);
            state.idle += 1;
            // One that is past the limit does not take turns with others that are getting on.
            if state.threads - state.waiting > self.limit && state.lack() > 0 && state.begun > begun {
                break;
            }
        }
        (state.threads, state.idle) = (state.threads - 1, state.idle - 1);
        self.has_ended.notify_all();
        if !state.jobs.is_empty() {
            self.has_job.notify_one();
            self.supply(&mut state);
        }
    }

    /// An error if this thread is spare, and has had no job for a while.
    fn await_job<'a>(&self, state: MutexGuard<'a, State>) -> Result<MutexGuard<'a, State>, MutexGuard<'a, State>> {
        let is_spare = |state: &State| self.timers.is_none() || state.threads - state.waiting > self.limit;
        let time = if is_spare(&state) { LINGER } else { Duration::MAX };
        let (state, wait) = self.has_job.wait_timeout(state, time).unwrap_or_else(PoisonError::into_inner);
        if wait.timed_out() && state.jobs.is_empty() && is_spare(&state) { Err(state) } else { Ok(state) }
    }

    /// Each thread ends after the job that it has.
    pub fn close(&self) {
        let mut state = lock(&self.state);
        state.is_closed = true;
        let jobs = std::mem::take(&mut state.jobs);
        drop(state);
        self.has_job.notify_all();
        drop(jobs);
    }

    /// After `close`. It gives up on a thread that is stuck, which may never come back.
    pub fn join(&self) {
        if OWN_POOL.try_with(|own| std::ptr::eq(own.borrow().as_ptr(), self)) == Ok(true) {
            return;
        }
        let waited = self.has_ended.wait_timeout_while(lock(&self.state), CLOSING, |state| state.threads > 0);
        let mut state = waited.unwrap_or_else(PoisonError::into_inner).0;
        let handles = if state.threads == 0 { std::mem::take(&mut state.handles) } else { Vec::new() };
        drop(state);
        handles.into_iter().for_each(|handle| _ = handle.join());
    }
}

/// Runs `wait`, which waits for Parlog. If this thread is a pool's, that may have another meanwhile.
pub fn while_waiting<T>(wait: impl FnOnce() -> T) -> T {
    struct Waiting(Arc<Threads>);
    impl Drop for Waiting {
        fn drop(&mut self) {
            OWN_POOL.set(Arc::downgrade(&self.0));
            lock(&self.0.state).waiting -= 1;
            // An idle thread may be spare now.
            self.0.has_job.notify_one();
        }
    }
    // Taking it keeps a wait inside this one from counting again.
    let own = OWN_POOL.try_with(|own| own.take().upgrade()).ok().flatten();
    let _waiting = own.map(|pool| {
        let mut state = lock(&pool.state);
        state.waiting += 1;
        pool.supply(&mut state);
        drop(state);
        Waiting(pool)
    });
    wait()
}

/// Looks whether a pool that is short of threads has got on.
struct Watch {
    pool: Weak<Threads>,
    begun: u64,
}

impl Timed for Watch {}

impl Drop for Watch {
    fn drop(&mut self) {
        let Some(pool) = self.pool.upgrade() else { return };
        let mut state = lock(&pool.state);
        state.is_watched = false;
        if state.begun == self.begun && state.idle == 0 {
            for _ in 0..state.lack().min(state.threads) {
                pool.spawn(&mut state);
            }
        }
        pool.supply(&mut state);
    }
}
