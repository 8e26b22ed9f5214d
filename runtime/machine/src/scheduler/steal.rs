//! Moving goals between workers.
//!
//! A worker's queue is private, so the hot path has no atomics. While another worker is idle, it *offers* half of
//! its goals: it puts them, as one batch, in a lock-free queue from which any worker may steal.

use super::tempo::Tempo;
use crate::heap::Goal;
use crate::sync::{AtomicUsize, Injector};
use crossbeam_deque::Steal;
use crossbeam_utils::CachePadded;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::{Mutex, MutexGuard};
use std::time::Instant;

pub struct Offer {
    pub worker: usize,
    pub goals: Vec<Goal>,
    /// How long its worker last backed off for. That was learnt of these goals, so it goes with them.
    pub backoff: u64,
}

/// What the workers share.
pub struct Stealing {
    offers: Injector<Offer>,
    workers: usize,
    /// How many more workers there are than cores.
    surplus: usize,
    /// Workers with nothing to run, asleep or not.
    idle: CachePadded<AtomicUsize>,
    /// Those of them that are looking.
    searching: CachePadded<AtomicUsize>,
    tempo: CachePadded<Mutex<Tempo>>,
}

impl Stealing {
    pub fn new(workers: usize, surplus: usize, idle: usize) -> Stealing {
        let (offers, tempo) = (Injector::new(), Mutex::new(Tempo::new(Instant::now())).into());
        Stealing { offers, workers, surplus, idle: AtomicUsize::new(idle).into(), searching: Default::default(), tempo }
    }

    /// `None` while another worker has it. Nobody waits, since a report can as well be made later.
    pub(super) fn tempo(&self) -> Option<MutexGuard<'_, Tempo>> {
        self.tempo.try_lock().ok()
    }

    pub fn surplus(&self) -> usize {
        self.surplus
    }

    pub fn idle(&self) -> usize {
        self.idle.load(Relaxed)
    }

    /// For a busy worker: whether all the others are idle.
    pub fn is_alone(&self) -> bool {
        self.idle() + 1 >= self.workers
    }

    pub fn is_everyone_idle(&self) -> bool {
        self.idle() >= self.workers
    }

    /// Gives whether a core is free for this worker to search on.
    pub fn begin_idleness(&self) -> bool {
        self.idle.fetch_add(1, Relaxed) >= self.surplus
    }

    pub fn end_idleness(&self) {
        self.idle.fetch_sub(1, Relaxed);
    }

    pub fn begin_search(&self) {
        self.searching.fetch_add(1, SeqCst);
    }

    pub fn end_search(&self) {
        self.searching.fetch_sub(1, SeqCst);
    }

    pub fn is_searched(&self) -> bool {
        self.searching.load(SeqCst) > 0
    }

    pub fn is_searched_twice(&self) -> bool {
        self.searching.load(Relaxed) > 1
    }

    pub fn has_offers(&self) -> bool {
        !self.offers.is_empty()
    }

    pub fn offer(&self, offer: Offer) {
        self.offers.push(offer);
    }

    /// The oldest offer. `None` only if there was none.
    pub fn steal(&self) -> Option<Offer> {
        loop {
            match self.offers.steal() {
                Steal::Retry => {}
                found => return found.success(),
            }
        }
    }
}
