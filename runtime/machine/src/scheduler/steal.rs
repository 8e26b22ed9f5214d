//! Moving goals between workers.
//!
//! A worker's queue is private, so the hot path has no atomics. While another worker is idle, it *offers* its oldest
//! goals: it moves them to a lock-free deque from which they are stolen. The interval between two offers grows whenever
//! a theft turns out to have been worth little. So a network of goals that only pass messages to and fro stays on one
//! core. If one is split all the same, its workers keep waking each other's goals, and the first to notice hands over
//! its queue.

use super::payoff::Payoff;
use super::queue::Queue;
use super::turn::Progress;
use crate::heap::Goal;
use crate::sync::{AtomicU64, AtomicUsize, Deque, Stealer};
use crate::task::FUEL;
use crossbeam_utils::CachePadded;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

/// In steps. The least is a few times the cost of a theft.
const MIN_INTERVAL: u64 = 1 << 12;
const MAX_INTERVAL: u64 = 1 << 20;
/// A theft that gave fewer steps than this cost more than it brought.
const WORTHWHILE: u64 = 1 << 12;
/// Waking a goal that another core suspended costs cache misses worth about this many steps.
const REMOTE_WAKE: u64 = 32;
/// Goals that suspend after fewer steps than this only pass messages.
const MESSAGE_STEPS: u64 = 16;
/// The interval for such goals doubles at each offer, from the first of these to the second.
const MESSAGE_INTERVAL: [u64; 2] = [1 << 19, 1 << 25];
/// Offers that nobody came for in time raise the interval only this far: about what a sleeper takes to wake.
const WAKING: u64 = 1 << 15;
/// With every core busy, an offer helps only if some worker is blocked. So it waits this long.
const BUSY_INTERVAL: u64 = 1 << 25;
const MAX_OFFER: usize = 256;
/// How often an idle worker looks for work before it sleeps: some tens of microseconds,
/// about what it costs to wake it.
pub const SEARCHES: u32 = if cfg!(test) { 1 } else { 200 };
/// After a theft that paid it looks longer, since a core that has slept may be slow to come back.
const EAGER_SEARCHES: u32 = 16 * SEARCHES;

/// What the workers share.
pub struct Stealing {
    stealers: Vec<Stealer<Goal>>,
    /// How many more workers there are than cores.
    surplus: usize,
    /// Workers with nothing to run, asleep or not.
    idle: CachePadded<AtomicUsize>,
    /// Those of them that are looking.
    searching: CachePadded<AtomicUsize>,
    /// The steps between two offers of one worker.
    interval: CachePadded<AtomicU64>,
}

impl Stealing {
    pub fn new(stealers: Vec<Stealer<Goal>>, surplus: usize) -> Stealing {
        let interval = AtomicU64::new(MIN_INTERVAL).into();
        Stealing { stealers, surplus, idle: CachePadded::default(), searching: CachePadded::default(), interval }
    }

    pub fn surplus(&self) -> usize {
        self.surplus
    }

    /// How many sleepers to leave alone when one is woken for an offer.
    pub fn spared(&self) -> usize {
        if self.idle.load(Relaxed) > self.surplus { self.surplus } else { 0 }
    }

    pub fn is_everyone_idle(&self) -> bool {
        self.idle.load(Relaxed) >= self.stealers.len()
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

    /// Learns from how many steps a theft gave.
    fn adapt(&self, steps: u64) {
        let interval = self.interval.load(Relaxed);
        let revised = if steps < WORTHWHILE { interval * 2 } else { interval * WORTHWHILE / (2 * steps) };
        self.interval.store(revised.clamp(MIN_INTERVAL, MAX_INTERVAL), Relaxed);
    }
}

/// One worker's side.
pub struct Sharing {
    /// Goals that any worker may take.
    offered: Deque<Goal>,
    last_offer: u64,
    /// When the worker last stole, if it has not been idle since.
    stole_at: Option<u64>,
    steals: u64,
    /// When it last judged whether its goals only pass messages.
    sampled: Progress,
    passes_messages: bool,
    message_interval: u64,
    payoff: Payoff,
    /// How many goals it has woken in the nurseries of others, and since when.
    remote_wakes: u64,
    remote_wakes_since: u64,
}

impl Sharing {
    pub fn new(offered: Deque<Goal>) -> Sharing {
        Sharing {
            offered,
            last_offer: 0,
            stole_at: None,
            steals: 0,
            sampled: Progress::default(),
            passes_messages: false,
            message_interval: 0,
            payoff: Payoff::default(),
            remote_wakes: 0,
            remote_wakes_since: 0,
        }
    }

    pub fn steals(&self) -> u64 {
        self.steals
    }

    pub fn should_offer(&mut self, shared: &Stealing, now: Progress, is_stressed: bool) -> bool {
        let (idle, waited) = (shared.idle.load(Relaxed), now.steps - self.last_offer);
        let is_alone = idle + 1 == shared.stealers.len();
        let is_backing_off = self.payoff.is_backing_off(now.steps, is_alone);
        if idle == 0 || (idle <= shared.surplus && waited < BUSY_INTERVAL) {
            return false;
        }
        if is_stressed {
            return self.offered.is_empty();
        }
        // A theft has paid only for as long as somebody else was busy too.
        if is_alone && let Some(stole_at) = self.stole_at.take() {
            shared.adapt(now.steps - stole_at);
        }
        if now.steps - self.sampled.steps >= FUEL as u64 {
            (self.passes_messages, self.sampled) = (now.suspends_within(MESSAGE_STEPS, self.sampled), now);
        }
        if is_backing_off || waited < shared.interval.load(Relaxed) || !self.offered.is_empty() {
            return false;
        }
        if self.passes_messages {
            let interval = self.message_interval.clamp(MESSAGE_INTERVAL[0], MESSAGE_INTERVAL[1]);
            if waited < interval {
                return false;
            }
            self.message_interval = 2 * interval;
        }
        true
    }

    /// For a worker that should offer, and has no goal to spare.
    pub fn offer_nothing(&mut self, shared: &Stealing, now: u64) {
        self.last_offer = now;
        shared.adapt(0);
    }

    pub fn offer(&mut self, queue: &mut Queue, count: usize, now: u64) {
        self.last_offer = now;
        self.payoff.count_offer();
        queue.offer(count.min(MAX_OFFER), &self.offered);
    }

    pub fn take_back(&mut self, queue: &mut Queue) {
        queue.take_back(&self.offered);
    }

    /// For a worker whose queue is empty: takes back what nobody came for.
    pub fn take_back_unwanted(&mut self, shared: &Stealing, queue: &mut Queue) {
        if !self.offered.is_empty() {
            self.take_back(queue);
            if shared.interval.load(Relaxed) < WAKING {
                shared.adapt(0);
            }
        }
    }

    /// Fills the empty queue of the worker with this `index`, and gives how many goals it took.
    pub fn steal(&mut self, shared: &Stealing, index: usize, queue: &mut Queue, now: u64) -> usize {
        let stealers = &shared.stealers;
        let mut others = (1..stealers.len()).map(|step| &stealers[(index + step) % stealers.len()]);
        let Some(victim) = others.find(|victim| !victim.is_empty()) else { return 0 };
        // The whole offer is for one thief, who will offer half of it in turn.
        while let Some(goal) = victim.steal().success() {
            queue.push(goal);
        }
        if !queue.is_empty() {
            self.steals += queue.len() as u64;
            (self.stole_at, self.last_offer) = (Some(now), now);
        }
        queue.len()
    }

    /// Counts the worker as idle. Gives how often it should search, and whether it is the last that was busy.
    pub fn become_idle(&mut self, shared: &Stealing, now: u64) -> (u32, bool) {
        let stole_at = self.stole_at.take();
        if let Some(stole_at) = stole_at {
            shared.adapt(now - stole_at);
        }
        let idle = shared.idle.fetch_add(1, Relaxed) + 1;
        let searches = if idle <= shared.surplus {
            1
        } else if stole_at.is_some() && shared.interval.load(Relaxed) < WAKING {
            EAGER_SEARCHES
        } else {
            SEARCHES
        };
        (searches, idle == shared.stealers.len())
    }

    pub fn count_remote_wake(&mut self) {
        self.remote_wakes += 1;
    }

    /// Whether the worker keeps waking the goals of another that is busy, which should then have its queue.
    pub fn should_hand_over(&mut self, shared: &Stealing, now: u64) -> bool {
        let steps = now - self.remote_wakes_since;
        if steps < FUEL as u64 {
            return false;
        }
        self.remote_wakes_since = now;
        let is_costly = REMOTE_WAKE * std::mem::take(&mut self.remote_wakes) > steps;
        if !is_costly || shared.idle.load(Relaxed) + 1 >= shared.stealers.len() {
            return false;
        }
        self.stole_at = None;
        shared.adapt(0);
        true
    }
}
