//! What a job and its callers share: a queue for each result or request, and how the job ended.

use super::Fault;
use super::errands::Errands;
use super::requests::Request;
use super::stream_in::InputStream;
use crate::Error;
use crate::host::Crew;
use crate::packet::{Cell, Packet};
use crossbeam_utils::CachePadded;
use parlog_heap::sync::lock;
use parlog_machine::{Machine, Signal, Ticket, Worker};
use std::collections::BTreeMap;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard, Weak};
use std::task::{Poll, Waker};

/// With this many items unread the job pauses, unless the caller waits for another of its results.
pub const CAPACITY: usize = 1024;

pub struct Link {
    pub ticket: Ticket,
    pub machine: Weak<Machine>,
    pub crew: Arc<Crew>,
    /// Then each queue is one request's, and can end by itself.
    is_process: bool,
    state: Mutex<State>,
    /// Counts the changes that a caller may be waiting for.
    news: CachePadded<AtomicU64>,
}

#[derive(Default)]
pub struct State {
    /// Those that are still wanted, numbered in the order in which they were made.
    pub queues: BTreeMap<u64, Queue>,
    issued: u64,
    pub(super) end: Option<Result<(), Fault>>,
    /// Dropping it lets the job go on.
    pub pause: Option<Signal>,
    pub(super) errands: Errands,
    /// The streams among the arguments.
    inputs: Vec<Weak<InputStream>>,
    pub(super) inbox: Inbox,
}

/// Where a process is among its requests.
#[derive(Default)]
pub(super) struct Inbox {
    /// It has read those of the queues before this one.
    pub next: u64,
    /// Dropping it makes the process look again.
    pub signal: Option<Signal>,
    pub is_closed: bool,
}

#[derive(Default)]
pub struct Queue {
    pub items: Packet,
    pub count: usize,
    pub is_complete: bool,
    /// Until the process has read it.
    pub(super) request: Option<Request>,
    /// For this queue alone.
    pub(super) fault: Option<Fault>,
    /// It gets an item if the job succeeds.
    awaits_end: bool,
    /// Of a caller that waits.
    pub waker: Option<Waker>,
}

impl Queue {
    pub(crate) fn request(request: Request) -> Queue {
        Queue { request: Some(request), ..Queue::default() }
    }

    pub(crate) fn for_end() -> Queue {
        Queue { awaits_end: true, ..Queue::default() }
    }
}

impl State {
    pub fn should_pause(&self) -> bool {
        self.queues.values().any(|queue| queue.count >= CAPACITY)
            && self.queues.values().all(|queue| queue.waker.is_none())
    }
}

impl Link {
    pub fn new(machine: &Arc<Machine>, crew: &Arc<Crew>, inputs: &Packet, is_process: bool) -> Arc<Link> {
        let streams = inputs.handles().filter_map(|handle| Arc::clone(handle).downcast().ok());
        let inputs = streams.map(|stream| Arc::downgrade(&stream)).collect();
        Arc::new_cyclic(|link: &Weak<Link>| Link {
            ticket: Ticket::held_by(link.clone()),
            machine: Arc::downgrade(machine),
            crew: Arc::clone(crew),
            is_process,
            state: Mutex::new(State { inputs, ..State::default() }),
            news: CachePadded::default(),
        })
    }

    /// That of the running task's job, unless it has ended.
    pub fn of(w: &Worker) -> Option<Arc<Link>> {
        w.job_holder()?.downcast().ok()
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.state)
    }

    /// Whether other requests are waiting, besides the caller's own and the queues that only await the end.
    pub fn has_crowd(&self) -> bool {
        self.is_process && self.state().queues.len() > 3
    }

    pub fn news(&self) -> u64 {
        self.news.load(Relaxed)
    }

    /// Unlocks the state, and tells these callers to look at it.
    pub fn announce(&self, state: MutexGuard<State>, wakers: impl IntoIterator<Item = Waker>) {
        drop(state);
        self.news.fetch_add(1, Relaxed);
        wakers.into_iter().for_each(Waker::wake);
    }

    /// Changes a queue, if it is still wanted, and tells its caller.
    pub fn change(&self, number: u64, change: impl FnOnce(&mut Queue)) {
        let mut state = self.state();
        let Some(queue) = state.queues.get_mut(&number) else { return };
        change(queue);
        let waker = queue.waker.take();
        self.announce(state, waker);
    }

    /// Gives its number.
    pub fn add_queue(&self, mut queue: Queue) -> u64 {
        let mut state = self.state();
        let _refused = queue.request.take_if(|_| state.inbox.is_closed).inspect(|_| {
            queue.fault = Some(state.end.clone().and_then(Result::err).unwrap_or(Error::Ended.into()));
        });
        let (number, _signal) = (state.issued, state.inbox.signal.take_if(|_| queue.request.is_some()));
        state.issued += 1;
        state.queues.insert(number, queue);
        drop(state);
        number
    }

    /// Swaps all the items that have come for `items`, which is empty. False at the end.
    pub(super) fn take(&self, number: u64, items: &mut Packet, waker: Option<&Waker>) -> Poll<Result<bool, Fault>> {
        let mut guard = self.state();
        let state = &mut *guard;
        // The last result to end waits for the job, so that no failure goes unheard.
        let is_heard = |state: &State| state.queues.values().any(|queue| !queue.is_complete);
        let has_ended =
            state.queues.get(&number).is_none_or(|queue| queue.is_complete && queue.count == 0 && is_heard(state));
        let Some(queue) = state.queues.get_mut(&number).filter(|_| !has_ended) else { return Poll::Ready(Ok(false)) };
        let outcome = match &state.end {
            _ if std::mem::take(&mut queue.count) > 0 => {
                std::mem::swap(items, &mut queue.items);
                Poll::Ready(Ok(true))
            }
            _ if let Some(fault) = queue.fault.take() => Poll::Ready(Err(fault)),
            Some(Ok(())) if queue.awaits_end => {
                items.cells.push(Cell::List(0));
                Poll::Ready(Ok(true))
            }
            Some(end) => Poll::Ready(end.clone().map(|()| false)),
            None => Poll::Pending,
        };
        queue.waker = waker.filter(|_| outcome.is_pending()).cloned();
        let _pause = (state.pause.is_some() && !state.should_pause()).then(|| state.pause.take());
        drop(guard);
        outcome
    }

    /// Stops the job if nobody wants any of its results.
    pub fn abandon(&self, number: u64) {
        let mut state = self.state();
        let _dropped = (state.queues.remove(&number), state.pause.take());
        if state.queues.is_empty() {
            drop(state);
            return self.stop(Error::Cancelled.into());
        }
        // This caller may have been woken to run them.
        let wakers = if state.errands.has_ready() { state.attendants() } else { Vec::new() };
        drop(state);
        wakers.into_iter().for_each(Waker::wake);
    }

    pub(super) fn stop(&self, fault: Fault) {
        let mut state = self.state();
        if state.end.is_some() {
            return;
        }
        let inputs = std::mem::take(&mut state.inputs);
        if let Some(machine) = self.machine.upgrade() {
            machine.cancel(self.ticket.clone());
        }
        self.end(state, Err(fault));
        inputs.iter().filter_map(Weak::upgrade).for_each(|input| input.close());
    }

    /// Only the first end counts.
    pub(super) fn end(&self, mut state: MutexGuard<State>, end: Result<(), Fault>) {
        state.end.get_or_insert(end);
        let _signals = (state.pause.take(), state.inbox.signal.take());
        let errands = std::mem::take(&mut state.errands);
        let wakers: Vec<_> = state.queues.values_mut().filter_map(|queue| queue.waker.take()).collect();
        self.announce(state, wakers);
        errands.cancel();
    }
}

/// A way to end one caller's wait.
#[derive(Clone)]
pub struct Interruption {
    pub(super) link: Weak<Link>,
    pub(super) queue: u64,
}

impl Interruption {
    pub(super) fn link(&self) -> Option<Arc<Link>> {
        self.link.upgrade().filter(|link| link.crew.check_process().is_ok())
    }

    pub fn is_wanted(&self) -> bool {
        self.link().is_some_and(|link| link.state().queues.contains_key(&self.queue))
    }

    /// It stops a call, but only withdraws a request.
    pub fn end(&self, error: Error) {
        let Some(link) = self.link() else { return };
        if !link.is_process {
            return link.stop(error.into());
        }
        let mut _withdrawn = None;
        link.change(self.queue, |queue| (_withdrawn, queue.fault) = (queue.request.take(), Some(error.into())));
    }
}
