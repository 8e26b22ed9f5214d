//! Sleep, and the handshake that stops the workers for a collection.
//!
//! One lock guards who is awake. Running goals never takes it.
//!
//! **Sleep.** A worker sleeps only with an empty queue and no offers, and leaves its roots at the gate.
//! So when the last worker is about to sleep, and no errand or parked goal is left, no goal can run
//! anywhere: every unfinished job that awaits no signal is deadlocked. An errand is pushed before the lock is taken to wake a
//! sleeper, and looked for under the lock before sleeping, so none is missed.
//!
//! **Solitude.** A busy worker that finds all the others asleep may keep them so, and then binds without
//! compare-and-swap. It runs the errands itself, and gives this up before it wakes anyone or runs out of goals.
//!
//! **Collection.** A worker raises `calling`. Each worker that is awake sees it within one grant of fuel
//! and arrives; while it is raised nobody may fall asleep. The last to arrive leads: it begins the
//! collection, takes the sleepers' roots, and when all have finished lowers the flag and ends the round.
//! A sleeper that wakes meanwhile waits for the round to end.

use super::host::Census;
use super::spread;
use crate::engine::Worker;
use crate::heap::{Collection, Roots};
use crate::sync::{AtomicBool, AtomicU64, Condvar, Mutex, MutexGuard, lock, wait_until};
use crossbeam_utils::CachePadded;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::{Arc, PoisonError};

pub(super) struct Gate {
    /// A collection is wanted, or the gate is closed.
    calling: CachePadded<AtomicBool>,
    closed: AtomicBool,
    /// Odd during a collection.
    round: CachePadded<AtomicU64>,
    state: Mutex<State>,
    /// One for each worker.
    wake_up: Vec<Condvar>,
}

struct State {
    awake: usize,
    arrived: usize,
    /// Threads that have yet to start, and will do so unasked.
    unborn: usize,
    has_sole_worker: bool,
    /// For each worker: it sleeps, and nobody has woken it yet.
    is_unwanted: Vec<bool>,
    /// The core of the last worker that woke another to share its goals.
    waker: Option<usize>,
    sleepers: Vec<Option<Roots>>,
    collection: Option<Arc<Collection>>,
    /// Wanted with the next collection.
    census: Option<Census>,
}

impl Gate {
    pub fn new(workers: usize) -> Gate {
        let sleepers = (0..workers).map(|_| Some(Roots::default())).collect();
        let state = State {
            awake: 0,
            unborn: workers,
            has_sole_worker: false,
            arrived: 0,
            is_unwanted: vec![true; workers],
            waker: None,
            sleepers,
            collection: None,
            census: None,
        };
        Gate {
            calling: CachePadded::default(),
            closed: AtomicBool::new(false),
            round: CachePadded::default(),
            state: Mutex::new(state),
            wake_up: (0..workers).map(|_| Condvar::new()).collect(),
        }
    }

    #[inline]
    pub fn is_calling(&self) -> bool {
        self.calling.load(Relaxed)
    }

    fn is_closed(&self) -> bool {
        self.closed.load(Relaxed)
    }

    pub fn wake_one(&self) {
        self.wake_from(None, 0);
    }

    /// For a worker that goes on running. So many are left asleep.
    pub fn wake_helper(&self, spared: usize) {
        self.wake_from(spread::current_core(), spared);
    }

    /// The first that sleeps, so that the same few workers run whenever a few are enough.
    fn wake_from(&self, core: Option<usize>, spared: usize) {
        let mut state = lock(&self.state);
        let sleepers = || (0..state.is_unwanted.len()).filter(|&index| state.is_unwanted[index]);
        if let Some(index) = sleepers().next().filter(|_| !state.has_sole_worker && sleepers().count() > spared) {
            (state.is_unwanted[index], state.waker) = (false, core);
            drop(state);
            self.wake_up[index].notify_one();
        }
    }

    pub fn close(&self) {
        let _state = lock(&self.state);
        self.closed.store(true, Relaxed);
        self.calling.store(true, Relaxed);
        self.wake_up.iter().for_each(Condvar::notify_all);
    }

    /// The lock, at a moment when no collection is under way.
    fn between_rounds<'a>(&'a self, mut state: MutexGuard<'a, State>) -> MutexGuard<'a, State> {
        while state.collection.is_some() {
            let round = self.round.load(Acquire);
            drop(state);
            wait_until(|| self.round.load(Acquire) != round);
            state = lock(&self.state);
        }
        state
    }
}

impl Worker {
    /// A new thread counts as a sleeper until it gets here.
    pub(super) fn join(&mut self) {
        let machine = Arc::clone(&self.machine);
        let mut state = machine.gate.between_rounds(lock(&machine.gate.state));
        state.unborn -= 1;
        self.awaken(state);
    }

    pub(super) fn seek_solitude(&mut self) {
        // A host's function may block, and the errands must not wait for that.
        if !self.is_sole && (self.machine.host.is_none() || self.machine.held.len() == 1) {
            let mut state = lock(&self.machine.gate.state);
            self.is_sole =
                state.unborn == 0 && state.is_unwanted.iter().filter(|&&is_unwanted| !is_unwanted).count() == 1;
            state.has_sole_worker = self.is_sole;
        }
    }

    pub fn end_solitude(&mut self) {
        if std::mem::take(&mut self.is_sole) {
            lock(&self.machine.gate.state).has_sole_worker = false;
        }
    }

    fn awaken(&mut self, mut state: MutexGuard<State>) {
        state.awake += 1;
        state.is_unwanted[self.shift.index] = false;
        self.roots = state.sleepers[self.shift.index].take().expect("a sleeper's roots are at the gate");
        drop(state);
        self.resume_allocation();
    }

    fn pause_allocation(&mut self) {
        self.roots.allocated = self.top.0 - self.nursery.start.0;
    }

    fn resume_allocation(&mut self) {
        let policy = self.machine.heap.policy();
        self.top = self.nursery.start.at(self.roots.allocated / 8);
        self.limit = self.nursery.start.at(policy.nursery / 8);
        self.shift.pressure = policy.under_pressure();
    }

    /// Returns when there may be something to do.
    pub(super) fn sleep(&mut self) {
        self.machine.world.stdout.flush_if_stale();
        let machine = Arc::clone(&self.machine);
        let gate = &machine.gate;
        let mut state = lock(&gate.state);
        if gate.is_calling() || !machine.errands.is_empty() {
            return;
        }
        if state.awake == 1 {
            if self.release_all_parked() {
                return;
            }
            let stuck = self.stuck_jobs(&Default::default());
            if !stuck.is_empty() {
                let everyone = state.sleepers.iter().flatten().chain([&self.roots]);
                let goals = everyone.flat_map(Roots::sleeping_goals).collect();
                drop(state);
                return self.end_in_deadlock(stuck, goals);
            }
            if self.should_tidy() {
                return gate.calling.store(true, Relaxed);
            }
        }
        self.pause_allocation();
        state.sleepers[self.shift.index] = Some(std::mem::take(&mut self.roots));
        state.awake -= 1;
        let index = self.shift.index;
        state.is_unwanted[index] = true;
        let is_quiet = |state: &mut State| state.is_unwanted[index] && !gate.is_closed();
        let mut state = gate.wake_up[index].wait_while(state, is_quiet).unwrap_or_else(PoisonError::into_inner);
        let waker = state.waker.take();
        self.awaken(gate.between_rounds(state));
        waker.into_iter().for_each(spread::leave_core);
    }

    pub(super) fn request_collection(&mut self) {
        let wants_help = self.machine.heap.policy().wants_help();
        if wants_help {
            self.end_solitude();
        }
        let gate = &self.machine.gate;
        if wants_help {
            let state = lock(&gate.state);
            let (awake, everyone) = (state.awake, state.sleepers.len() - self.machine.market.surplus);
            gate.calling.store(true, Relaxed);
            drop(state);
            (awake..everyone).for_each(|_| gate.wake_helper(self.machine.market.surplus));
            // Only a hope: a sleeper that comes too late waits for the round to end.
            let asked = std::time::Instant::now();
            wait_until(|| asked.elapsed().as_micros() > 500 || lock(&gate.state).awake >= everyone);
        }
        let _state = lock(&gate.state);
        gate.calling.store(true, Relaxed);
    }

    pub(super) fn request_census(&mut self) {
        let gate = &self.machine.gate;
        let mut state = lock(&gate.state);
        if !gate.is_calling() {
            state.census = Some(Census::default());
            gate.calling.store(true, Relaxed);
        }
    }

    /// Takes part in a collection if one is wanted. False if the machine has stopped.
    #[inline]
    pub(super) fn answer_call(&mut self) -> bool {
        !self.machine.gate.is_calling() || self.observe_collection(Worker::collect)
    }

    #[inline(never)]
    fn collect(&mut self) -> bool {
        self.leave_scope();
        self.take_back_offers();
        self.pause_allocation();
        let machine = Arc::clone(&self.machine);
        let (gate, heap) = (&machine.gate, &machine.heap);
        let mut state = lock(&gate.state);
        if gate.is_closed() {
            return false;
        }
        let round = gate.round.load(Relaxed);
        state.arrived += 1;
        if let Some(census) = &mut state.census {
            census.add(&self.roots);
        }
        if state.arrived < state.awake {
            drop(state);
            wait_until(|| gate.round.load(Acquire) != round || gate.is_closed());
            let Some(collection) = lock(&gate.state).collection.clone() else { return false };
            collection.take_part(heap, self.shift.index, &mut self.roots, std::iter::empty(), std::iter::empty());
            wait_until(|| gate.round.load(Acquire) > round + 1);
            self.poison_nursery();
            self.resume_allocation();
            return true;
        }
        if let Some(mut census) = state.census.take() {
            state.sleepers.iter().flatten().for_each(|roots| census.add(roots));
            census.add_runnable(lock(&machine.parked.state).goals());
            if machine.is_interrupted.swap(false, Relaxed) {
                state.arrived -= 1;
                drop(state);
                self.end_in_interruption(census);
                return self.collect();
            }
            let stuck = self.stuck_jobs(&census.active);
            if !stuck.is_empty() {
                // The others keep waiting, and this worker arrives again after the reports.
                state.arrived -= 1;
                drop(state);
                self.end_in_deadlock(stuck, census.waiting);
                return self.collect();
            }
        }
        lock(&machine.signals.0).begin_collection();
        let collection = Arc::new(Collection::begin(heap, state.awake));
        state.collection = Some(Arc::clone(&collection));
        let mut sleepers: Vec<_> = state.sleepers.iter_mut().map(Option::take).collect();
        gate.round.store(round + 1, Release);
        drop(state);
        {
            let (mut jobs, mut parked) = (lock(&machine.jobs), lock(&machine.parked.state));
            let mut signals = lock(&machine.signals.0);
            let terms = jobs.roots().chain(parked.roots()).chain(signals.roots());
            collection.take_part(heap, self.shift.index, &mut self.roots, sleepers.iter_mut().flatten(), terms);
            signals.end_collection(|cell| collection.survivor(heap, cell));
        }
        self.observer.iter_mut().for_each(|observer| observer.relocate(&|object| collection.survivor(heap, object)));
        let dead = collection.finish(heap);
        let mut state = lock(&gate.state);
        (state.sleepers, state.arrived, state.collection) = (sleepers, 0, None);
        gate.calling.store(gate.is_closed(), Relaxed);
        gate.round.store(round + 2, Release);
        drop(state);
        self.poison_nursery();
        self.resume_allocation();
        dead.into_iter().for_each(|value| _ = self.foreign(|| drop(value)));
        if std::mem::take(&mut heap.policy().exhausted) {
            self.end_in_exhaustion();
        }
        true
    }
}
