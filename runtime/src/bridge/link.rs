//! What a job and its caller share: a queue for each result, and how the job ended.

use super::Fault;
use crate::Term;
use parlog_heap::sync::lock;
use parlog_machine::{CancelToken, Machine, Signal};
use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, Weak};
use std::task::{Poll, Waker};

/// With this many items unread the job pauses, unless the caller waits for another of its results.
pub const CAPACITY: usize = 1024;

pub struct Link {
    pub token: CancelToken,
    machine: Weak<Machine>,
    state: Mutex<State>,
}

pub struct State {
    pub queues: Vec<Queue>,
    pub end: Option<Result<(), Fault>>,
    /// Dropping it lets the job go on.
    pub pause: Option<Signal>,
}

#[derive(Default)]
pub struct Queue {
    pub items: VecDeque<Term>,
    pub is_complete: bool,
    pub is_abandoned: bool,
    /// Of a caller that waits.
    pub waker: Option<Waker>,
}

impl State {
    pub fn should_pause(&self) -> bool {
        self.queues.iter().any(|queue| queue.items.len() >= CAPACITY)
            && self.queues.iter().all(|queue| queue.waker.is_none())
    }

    /// Of those who have something to look at.
    fn wakers(&mut self) -> Vec<Waker> {
        let has_ended = self.end.is_some();
        let ready = self
            .queues
            .iter_mut()
            .filter(|queue| has_ended || queue.is_complete || queue.is_abandoned || !queue.items.is_empty());
        ready.filter_map(|queue| queue.waker.take()).collect()
    }
}

impl Link {
    pub fn new(machine: Weak<Machine>, results: usize) -> Link {
        let state = State { queues: (0..results).map(|_| Queue::default()).collect(), end: None, pause: None };
        Link { token: CancelToken::default(), machine, state: Mutex::new(state) }
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    /// Unlocks the state, and tells the callers of its changes.
    pub fn announce(mut state: MutexGuard<State>) {
        let wakers = state.wakers();
        drop(state);
        wakers.into_iter().for_each(Waker::wake);
    }

    /// All the items that have come, or none at the end.
    pub(super) fn poll(&self, index: usize, waker: &Waker) -> Poll<Result<VecDeque<Term>, Fault>> {
        let mut state = self.state();
        let items = std::mem::take(&mut state.queues[index].items);
        // The last result to end waits for the job, so that no failure goes unheard.
        let is_heard = state.queues.iter().any(|queue| !queue.is_complete && !queue.is_abandoned);
        let queue = &state.queues[index];
        let outcome = match &state.end {
            _ if !items.is_empty() || queue.is_abandoned || (queue.is_complete && is_heard) => Poll::Ready(Ok(items)),
            Some(end) => Poll::Ready(end.clone().map(|()| items)),
            None => Poll::Pending,
        };
        state.queues[index].waker = outcome.is_pending().then(|| waker.clone());
        if !state.should_pause() {
            state.pause = None;
        }
        outcome
    }

    /// Stops the job if nobody wants any of its results.
    pub fn abandon(&self, index: usize) {
        let mut state = self.state();
        state.queues[index].is_abandoned = true;
        let (_unread, _pause) = (std::mem::take(&mut state.queues[index].items), state.pause.take());
        let is_unwanted = state.end.is_none() && state.queues.iter().all(|queue| queue.is_abandoned);
        Link::announce(state);
        if is_unwanted {
            self.cancel();
        }
    }

    pub(super) fn stop(&self, fault: Fault) {
        let mut state = self.state();
        state.end.get_or_insert(Err(fault));
        Link::announce(state);
        self.cancel();
    }

    fn cancel(&self) {
        if let Some(machine) = self.machine.upgrade() {
            machine.cancel(&self.token);
        }
    }
}
