//! Sleep, and the handshake that stops the workers for a collection.
//!
//! One lock guards who is awake. Running goals never takes it.
//!
//! **Sleep.** A worker sleeps only with an empty queue and no offers, and leaves its roots here. So when the last
//! worker is about to sleep, and no request or parked goal is left, no goal can run anywhere: every unfinished job that
//! awaits no signal is deadlocked. A request is pushed before the lock is taken to wake a sleeper, and looked for under
//! the lock before sleeping, so none is missed.
//!
//! **Exclusive mode.** A busy worker that finds all the others asleep may keep them so, and then binds without
//! compare-and-swap. It runs the requests itself, and gives this up before it wakes anyone or runs out of goals.
//!
//! **The clock.** Its thread rests while every worker sleeps, and the first to wake rouses it. But if the last sleeper
//! has left goals held, it goes on, and wakes a worker for them in each round. It reads both facts under the lock.
//!
//! **Borrowed threads.** A worker that has no thread of its own leaves its roots in the same way, and its shift ends.
//! Waking it asks for the next. It may also *stand aside* with goals in its queue, and is then woken already. While one
//! does, no deadlock is declared, and a list of all goals includes its queue.
//!
//! **Collection.** A worker raises `calling`. Each worker that is awake sees it within one grant of fuel and arrives;
//! while it is raised nobody may fall asleep. The last to arrive leads: it begins the collection, takes the sleepers'
//! roots, and when all have finished lowers the flag and ends the round. A sleeper that wakes meanwhile waits for the
//! round to end.

use super::tuning::BEAT;
use crate::heap::{Collection, Goal, Roots};
use crate::job::Snapshot;
use crate::lent::Loan;
use crate::sync::{AtomicBool, AtomicU64, Condvar, Mutex, MutexGuard, lock, wait_until};
use crossbeam_utils::CachePadded;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Arc, PoisonError};
use std::time::Instant;

pub struct Sleep {
    /// A collection is wanted, or the machine is closed.
    calling: CachePadded<AtomicBool>,
    closed: AtomicBool,
    /// Odd during a collection.
    round: CachePadded<AtomicU64>,
    state: Mutex<State>,
    /// One for each worker.
    wake_up: Vec<Condvar>,
    rouse_clock: Condvar,
    loan: Option<Loan>,
}

struct State {
    awake: usize,
    /// Workers that wait for the last to arrive at a collection.
    arrived: usize,
    /// Threads that have yet to start, and will do so unasked.
    unstarted: usize,
    /// Workers that stand aside.
    aside: usize,
    has_exclusive_worker: bool,
    is_clock_resting: bool,
    /// For each worker: it sleeps, and nobody has woken it yet.
    is_asleep: Vec<bool>,
    sleepers: Vec<Option<Roots>>,
    collection: Option<Arc<Collection>>,
    /// Wanted with the next collection.
    snapshot: Option<Snapshot>,
}

impl Sleep {
    pub fn new(workers: usize, loan: Option<Loan>) -> Sleep {
        let state = State {
            awake: 0,
            arrived: 0,
            unstarted: if loan.is_some() { 0 } else { workers },
            aside: 0,
            has_exclusive_worker: false,
            is_clock_resting: loan.is_some(),
            is_asleep: vec![true; workers],
            sleepers: (0..workers).map(|_| Some(Roots::default())).collect(),
            collection: None,
            snapshot: None,
        };
        Sleep {
            calling: CachePadded::default(),
            closed: AtomicBool::new(false),
            round: CachePadded::default(),
            state: Mutex::new(state),
            wake_up: (0..workers).map(|_| Condvar::new()).collect(),
            rouse_clock: Condvar::new(),
            loan,
        }
    }

    #[inline]
    pub fn loan(&self) -> Option<&Loan> {
        self.loan.as_ref()
    }

    pub fn lock(&self) -> Workers<'_> {
        Workers { sleep: self, state: lock(&self.state) }
    }

    #[inline]
    pub fn is_calling(&self) -> bool {
        self.calling.load(Relaxed)
    }

    pub fn is_closed(&self) -> bool {
        self.closed.load(Relaxed)
    }

    /// Makes every worker stop for good.
    pub fn close(&self) {
        let _state = lock(&self.state);
        self.closed.store(true, Relaxed);
        self.calling.store(true, Relaxed);
        self.wake_up.iter().for_each(Condvar::notify_all);
        self.rouse_clock.notify_all();
    }

    /// For the clock's thread. Returns once time matters, and tells whether a worker is awake.
    pub fn await_need_for_clock(&self, has_held: impl Fn() -> bool) -> bool {
        let rests = |state: &mut State| self.rests_clock(state, &has_held);
        self.rouse_clock.wait_while(lock(&self.state), rests).unwrap_or_else(PoisonError::into_inner).awake > 0
    }

    /// The same for a clock with no thread. `None` if it must rest.
    pub fn need_for_clock(&self, has_chores: impl Fn() -> bool) -> Option<bool> {
        let mut state = lock(&self.state);
        (!self.rests_clock(&mut state, has_chores)).then_some(state.awake > 0)
    }

    fn rests_clock(&self, state: &mut State, has_chores: impl Fn() -> bool) -> bool {
        state.is_clock_resting = state.awake == 0 && !has_chores() && !self.is_closed();
        state.is_clock_resting
    }

    /// For the start of a shift. Gives the worker's roots.
    pub fn resume(&self, index: usize, was_aside: bool) -> Roots {
        let mut workers = self.lock().between_rounds();
        workers.state.aside -= usize::from(was_aside);
        workers.awaken(index)
    }

    /// For a new thread. Gives its roots.
    pub fn join(&self, index: usize) -> Roots {
        let mut workers = self.lock().between_rounds();
        workers.state.unstarted -= 1;
        workers.awaken(index)
    }

    pub fn wake_one(&self) {
        self.wake(0);
    }

    /// Wakes the first that sleeps, so that the same few workers run whenever a few are enough. `spared` are always
    /// left asleep.
    pub fn wake(&self, spared: usize) {
        let mut state = lock(&self.state);
        let sleepers = || (0..state.is_asleep.len()).filter(|&index| state.is_asleep[index]);
        if let Some(index) = sleepers().next().filter(|_| !state.has_exclusive_worker && sleepers().count() > spared) {
            state.is_asleep[index] = false;
            drop(state);
            match &self.loan {
                Some(loan) => loan.ask_for_shift(index),
                None => self.wake_up[index].notify_one(),
            }
        }
    }

    pub fn try_exclusive(&self) -> bool {
        let mut state = lock(&self.state);
        let running = state.is_asleep.iter().filter(|&&is_asleep| !is_asleep).count();
        state.has_exclusive_worker = state.unstarted == 0 && running == 1;
        state.has_exclusive_worker
    }

    pub fn end_exclusive(&self) {
        lock(&self.state).has_exclusive_worker = false;
    }

    /// Calls a collection, and wakes all but `surplus` workers for it. One that comes too late waits for
    /// the round to end.
    pub fn call_helpers(&self, surplus: usize) {
        let workers = self.lock();
        let (awake, wanted) = (workers.awake(), self.wake_up.len() - surplus);
        workers.call();
        for _ in awake..wanted {
            self.wake(surplus);
        }
        let asked = Instant::now();
        wait_until(|| asked.elapsed() > BEAT / 2 || self.lock().awake() >= wanted);
    }

    /// Calls a collection that lists every goal, unless one has been called already.
    pub fn request_snapshot(&self) {
        let mut workers = self.lock();
        if !self.is_calling() {
            workers.state.snapshot = Some(Snapshot::default());
            workers.call();
        }
    }

    pub fn await_end_of(&self, round: u64) {
        wait_until(|| self.round.load(Acquire) > round);
    }

    /// For the leader, with what [`Workers::begin_round`] gave it.
    pub fn end_round(&self, sleepers: Vec<Option<Roots>>) {
        let mut state = lock(&self.state);
        (state.sleepers, state.arrived, state.collection) = (sleepers, 0, None);
        self.calling.store(self.is_closed(), Relaxed);
        self.round.store(self.round.load(Relaxed) + 1, Release);
    }
}

/// The lock on who is awake. The methods that take `self` give it up.
pub struct Workers<'a> {
    sleep: &'a Sleep,
    state: MutexGuard<'a, State>,
}

impl<'a> Workers<'a> {
    pub fn awake(&self) -> usize {
        self.state.awake
    }

    /// Whether no other worker has a goal that can run.
    pub fn is_last_at_work(&self) -> bool {
        self.state.awake == 1 && self.state.aside == 0
    }

    pub fn is_last_to_arrive(&self) -> bool {
        self.state.arrived + 1 >= self.state.awake
    }

    pub fn snapshot(&mut self) -> &mut Option<Snapshot> {
        &mut self.state.snapshot
    }

    /// Those in the queues of workers that stand aside.
    pub fn queued_goals(&self) -> impl Iterator<Item = Goal> {
        self.state.sleepers.iter().flatten().flat_map(Roots::queued_goals)
    }

    /// Those that wait.
    pub fn goals_of_sleepers(&self) -> impl Iterator<Item = Goal> {
        self.state.sleepers.iter().flatten().flat_map(Roots::waiting_goals)
    }

    /// Calls a collection.
    pub fn call(self) {
        self.sleep.calling.store(true, Relaxed);
    }

    /// Sleeps until somebody wakes this worker. Gives its roots back.
    pub fn sleep(mut self, index: usize, roots: Roots) -> Roots {
        self.leave(index, roots, false);
        let Workers { sleep, state } = self;
        let is_quiet = |state: &mut State| state.is_asleep[index] && !sleep.is_closed();
        let state = sleep.wake_up[index].wait_while(state, is_quiet).unwrap_or_else(PoisonError::into_inner);
        Workers { sleep, state }.between_rounds().awaken(index)
    }

    /// Makes the worker a sleeper, or has it stand aside.
    pub fn leave(&mut self, index: usize, roots: Roots, stands_aside: bool) {
        (self.state.sleepers[index], self.state.is_asleep[index]) = (Some(roots), !stands_aside);
        self.state.awake -= 1;
        self.state.aside += usize::from(stands_aside);
    }

    fn awaken(mut self, index: usize) -> Roots {
        self.state.awake += 1;
        if std::mem::take(&mut self.state.is_clock_resting) {
            match &self.sleep.loan {
                Some(loan) => loan.start_clock(),
                None => self.sleep.rouse_clock.notify_one(),
            }
        }
        self.state.is_asleep[index] = false;
        self.state.sleepers[index].take().expect("a sleeper has left its roots")
    }

    /// The lock, at a moment when no collection is under way.
    fn between_rounds(mut self) -> Workers<'a> {
        let sleep = self.sleep;
        while self.state.collection.is_some() {
            let round = sleep.round.load(Acquire);
            drop(self);
            sleep.await_end_of(round);
            self = sleep.lock();
        }
        self
    }

    /// For all but the last: waits for the collection to begin, and gives it with its round. `None` if the machine
    /// closes first.
    pub fn arrive(mut self) -> Option<(Arc<Collection>, u64)> {
        let (sleep, round) = (self.sleep, self.sleep.round.load(Relaxed));
        self.state.arrived += 1;
        drop(self);
        wait_until(|| sleep.round.load(Acquire) != round || sleep.is_closed());
        Some((lock(&sleep.state).collection.clone()?, round + 1))
    }

    /// For the last: lets the others begin, and gives the sleepers' roots.
    pub fn begin_round(mut self, collection: &Arc<Collection>) -> Vec<Option<Roots>> {
        self.state.collection = Some(Arc::clone(collection));
        let sleepers = self.state.sleepers.iter_mut().map(Option::take).collect();
        self.sleep.round.store(self.sleep.round.load(Relaxed) + 1, Release);
        sleepers
    }
}
