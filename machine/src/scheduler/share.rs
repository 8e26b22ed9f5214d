//! Moving goals between workers.
//!
//! A worker's queue is private, so the hot path has no atomics. While another worker is idle, it moves
//! its oldest goals to a lock-free deque from which they are stolen. It does so only after running for
//! a while, the *patience*, which grows whenever a theft turns out to have been worth little. So a
//! network of goals that only pass messages to and fro stays on one core. If one is split all the same, its
//! workers keep waking each other's goals, and the first to notice gives up its part.

use super::payoff::Payoff;
use crate::engine::{FUEL, Worker};
use crate::heap::Goal;
use crate::sync::{AtomicU64, AtomicUsize, Stealer};
use crossbeam_utils::CachePadded;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};

/// In steps. The least is a few times the cost of a theft.
const MIN_PATIENCE: u64 = 1 << 12;
const MAX_PATIENCE: u64 = 1 << 20;
/// A theft that gave fewer steps than this cost more than it brought.
const WORTHWHILE: u64 = 1 << 12;
/// Waking a goal that another core suspended costs cache misses worth about this many steps.
const CROSSING: u64 = 32;
/// Goals that suspend after fewer steps than this only pass messages.
const CHATTER: u64 = 16;
/// The patience with such goals doubles at each offer, from the first of these to the second.
const CHATTER_PATIENCE: [u64; 2] = [1 << 19, 1 << 25];
/// Offers that nobody came for in time raise the patience only this far: about what a sleeper takes to wake.
const WAKING: u64 = 1 << 15;
/// With every core busy, an offer helps only if some worker is blocked. So it waits this long.
const CROWDED_PATIENCE: u64 = 1 << 25;
/// So few queued goals may all be small, so the running task is split too.
const FEW: usize = 4;
const MAX_OFFER: usize = 256;
/// How often an idle worker looks for work before it sleeps: some tens of microseconds,
/// about what it costs to wake it.
const SEARCHES: u32 = if cfg!(test) { 1 } else { 200 };
/// After a theft that paid it looks longer, since a core that has slept may be slow to come back.
const EAGER_SEARCHES: u32 = 16 * SEARCHES;

pub(super) struct Market {
    stealers: Vec<Stealer<Goal>>,
    /// How many more workers there are than cores.
    pub surplus: usize,
    /// Workers with nothing to run, asleep or not.
    idle: CachePadded<AtomicUsize>,
    /// Those of them that are looking.
    searching: CachePadded<AtomicUsize>,
    patience: CachePadded<AtomicU64>,
}

/// What a worker knows of the goals that it has run lately.
#[derive(Default)]
pub(super) struct Habits {
    /// The clock and the count of suspensions when it last thought of offering.
    sampled: (u64, u64),
    is_chatter: bool,
    chatter_patience: u64,
    payoff: Payoff,
    /// How many goals it has woken in the nurseries of others, and since when.
    crossings: (u64, u64),
}

impl Market {
    pub fn new(stealers: Vec<Stealer<Goal>>, surplus: usize) -> Market {
        let patience = AtomicU64::new(MIN_PATIENCE).into();
        Market { stealers, surplus, idle: CachePadded::default(), searching: CachePadded::default(), patience }
    }

    pub fn is_searched(&self) -> bool {
        self.searching.load(SeqCst) > 0
    }

    /// Learns from how many steps a theft gave.
    fn review(&self, steps: u64) {
        let patience = self.patience.load(Relaxed);
        let revised = if steps < WORTHWHILE { patience * 2 } else { patience * WORTHWHILE / (2 * steps) };
        self.patience.store(revised.clamp(MIN_PATIENCE, MAX_PATIENCE), Relaxed);
    }
}

impl Worker {
    fn should_offer(&mut self) -> bool {
        let (market, now) = (&self.machine.market, self.clock());
        let idle = market.idle.load(Relaxed);
        let is_alone = idle + 1 == market.stealers.len();
        let is_resting = self.shift.habits.payoff.is_resting(now, is_alone);
        if idle == 0 || (idle <= market.surplus && now - self.shift.last_offer < CROWDED_PATIENCE) {
            return false;
        }
        if self.shift.stress.is_some() {
            return self.shift.offered.is_empty();
        }
        // A theft has paid only for as long as somebody else was busy too.
        if is_alone && let Some(stole_at) = self.shift.stole_at.take() {
            market.review(now - stole_at);
        }
        let (waited, habits) = (now - self.shift.last_offer, &mut self.shift.habits);
        let (then, suspensions) = habits.sampled;
        if now - then >= FUEL as u64 {
            habits.is_chatter = CHATTER * (self.shift.suspensions - suspensions) > now - then;
            habits.sampled = (now, self.shift.suspensions);
        }
        if is_resting || waited < market.patience.load(Relaxed) || !self.shift.offered.is_empty() {
            return false;
        }
        if habits.is_chatter {
            let patience = habits.chatter_patience.clamp(CHATTER_PATIENCE[0], CHATTER_PATIENCE[1]);
            if waited < patience {
                return false;
            }
            habits.chatter_patience = 2 * patience;
        }
        true
    }

    /// True if the task should end, in the hope that it leaves goals to offer.
    pub(super) fn offer_from_task(&mut self) -> bool {
        if !self.should_offer() {
            return false;
        }
        let has_few = self.roots.queue.len() < FEW;
        if !has_few {
            self.offer(self.roots.queue.len().div_ceil(2));
        }
        has_few
    }

    pub(super) fn offer_between_tasks(&mut self) {
        if self.should_offer() {
            self.offer(self.roots.queue.len() / 2);
        }
    }

    #[cold]
    pub(super) fn note_crossing(&mut self, goal: Goal) {
        self.shift.habits.crossings.0 += u64::from(self.machine.heap.nurseries.contains(goal.0));
    }

    pub(super) fn give_up_if_entangled(&mut self) {
        let steps = self.clock() - self.shift.habits.crossings.1;
        if steps < FUEL as u64 {
            return;
        }
        self.shift.habits.crossings.1 = self.clock();
        let market = &self.machine.market;
        if CROSSING * std::mem::take(&mut self.shift.habits.crossings.0) > steps
            && market.idle.load(Relaxed) + 1 < market.stealers.len()
        {
            self.shift.stole_at = None;
            market.review(0);
            self.give_queue();
        }
    }

    fn offer(&mut self, count: usize) {
        self.shift.last_offer = self.clock();
        let count = count.min(MAX_OFFER);
        if count == 0 {
            return self.machine.market.review(0);
        }
        self.shift.habits.payoff.offers += 1;
        self.end_solitude();
        // Every other one, since in a recursion each goal is as large as all that are above it.
        let queue = &mut self.roots.queue;
        let span = (2 * count).min(queue.len());
        for _ in 0..span / 2 {
            queue.pop_front().into_iter().for_each(|goal| self.shift.offered.push(goal));
            queue.rotate_left(1);
        }
        queue.rotate_right(span / 2);
        if span % 2 == 1 {
            queue.remove(span / 2).into_iter().for_each(|goal| self.shift.offered.push(goal));
        }
        self.shift.untouched = self.shift.untouched.saturating_sub(count);
        // A wake-up lost here costs only time: the owner takes its offers back.
        if !self.machine.market.is_searched() {
            let market = &self.machine.market;
            self.machine.gate.wake_helper(if market.idle.load(Relaxed) > market.surplus { market.surplus } else { 0 });
        }
    }

    /// They return to the bottom of the queue, where they came from.
    pub(super) fn take_back_offers(&mut self) {
        let mut count = 0;
        while let Some(goal) = self.shift.offered.pop() {
            self.roots.queue.push_back(goal);
            count += 1;
        }
        self.roots.queue.rotate_right(count);
        self.shift.untouched += count;
    }

    fn steal(&mut self) -> bool {
        let stealers = &self.machine.market.stealers;
        let mut others = (1..stealers.len()).map(|step| &stealers[(self.shift.index + step) % stealers.len()]);
        let Some(victim) = others.find(|victim| !victim.is_empty()) else { return false };
        // The whole offer is for one thief, who will offer half of it in turn.
        while let Some(goal) = victim.steal().success() {
            self.roots.queue.push_back(goal);
        }
        if self.roots.queue.is_empty() {
            return false;
        }
        self.observer.iter_mut().for_each(|observer| observer.note_theft(self.roots.queue.len()));
        self.shift.steals += self.roots.queue.len() as u64;
        self.shift.stole_at = Some(self.clock());
        self.shift.last_offer = self.clock();
        true
    }

    /// Returns when the queue may hold a goal, or false when the machine has stopped.
    #[inline(never)]
    pub(super) fn find_work(&mut self) -> bool {
        self.leave_scope();
        if self.roots.queue.is_empty() && !self.shift.offered.is_empty() {
            self.take_back_offers();
            if self.machine.market.patience.load(Relaxed) < WAKING {
                self.machine.market.review(0);
            }
        }
        if !self.roots.queue.is_empty() || self.release_demanded() {
            return true;
        }
        self.end_solitude();
        let gain = self.shift.stole_at.take().map(|stole_at| self.clock() - stole_at);
        gain.into_iter().for_each(|steps| self.machine.market.review(steps));
        let market = &self.machine.market;
        let idle = market.idle.fetch_add(1, Relaxed) + 1;
        let is_last = idle == market.stealers.len();
        let is_eager = gain.is_some() && market.patience.load(Relaxed) < WAKING;
        let searches = match is_eager {
            _ if idle <= market.surplus => 1,
            true => EAGER_SEARCHES,
            false => SEARCHES,
        };
        let running = (is_last && self.release_deferred())
            || loop {
                match self.search(searches) {
                    Some(running) => break running,
                    None => self.sleep(),
                }
            };
        self.machine.market.idle.fetch_sub(1, Relaxed);
        if running {
            self.run_errands();
        }
        running
    }

    /// `None` if there is nothing to do.
    fn search(&mut self, searches: u32) -> Option<bool> {
        // A host may call again at once.
        let is_alone =
            self.machine.host.is_none() && self.machine.market.idle.load(Relaxed) >= self.machine.market.stealers.len();
        self.machine.market.searching.fetch_add(1, SeqCst);
        let mut found = None;
        for attempt in 0..if is_alone { 1 } else { searches } {
            if self.top > self.limit {
                self.request_collection();
            }
            if !self.answer_call() {
                found = Some(false);
            } else if !self.roots.queue.is_empty() || self.steal() || !self.machine.errands.is_empty() {
                found = Some(true);
            } else if attempt % 16 == 15 {
                std::thread::yield_now();
            } else {
                (0..4).for_each(|_| std::hint::spin_loop());
            }
            let market = &self.machine.market;
            if found.is_some() || (attempt >= SEARCHES && market.idle.load(Relaxed) >= market.stealers.len()) {
                break;
            }
        }
        self.machine.market.searching.fetch_sub(1, SeqCst);
        found
    }
}
