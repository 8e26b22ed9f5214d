//! Back-pressure: a producer that is far ahead of its consumers waits for them.
//!
//! Once the heap is large, each goal carries its process's *lead*: how much it has published since it
//! last woke anyone. A goal whose lead is too great is parked. It runs again as soon as some goal waits
//! for one of its variables, or nothing else can run, or, for fairness, after a delay that grows each time.

use super::chase::Deferred;
use super::lock;
use crate::engine::{PAGE, Worker};
use crate::heap::{Goal, Term};
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

/// In pages. Large enough that parking is rare beside the work between two parkings.
pub(super) const MAX_LEAD: u64 = ((2 << 20) / PAGE) as u64;
/// The first delay, in turns, and what each later one adds. The delays outgrow any consumer's slowness,
/// so the lead stays bounded, yet a producer that nobody reads still gets anywhere in the end.
const DELAY: u64 = 16;

#[derive(Default)]
pub(super) struct Parked {
    occupied: AtomicBool,
    pub state: Mutex<Lot>,
}

#[derive(Default)]
pub(super) struct Lot {
    goals: Vec<Term>,
    deferred: Deferred,
    pub ladder: super::rank::Ladder,
    turns_waited: u64,
    delays: u64,
}

impl Lot {
    pub fn roots(&mut self) -> impl Iterator<Item = &mut Term> {
        self.goals.iter_mut().chain(&mut self.deferred.goals).chain(self.ladder.values_mut().flatten())
    }
}

pub(super) fn is_demanded(goal: Goal) -> bool {
    goal.args().iter().any(|arg| arg.resolve().is_awaited())
}

impl Worker {
    #[cold]
    pub(super) fn throttle(&mut self, goal: Goal) {
        goal.set_lead(0);
        if is_demanded(goal) {
            return self.roots.queue.push_back(goal);
        }
        let mut lot = lock(&self.machine.parked.state);
        lot.goals.push(goal.term());
        self.machine.parked.occupied.store(true, Relaxed);
    }

    #[cold]
    pub fn defer(&mut self, goal: Goal) {
        lock(&self.machine.parked.state).deferred.goals.push_back(goal.term());
        self.machine.parked.occupied.store(true, Relaxed);
    }

    fn unpark(&mut self, mut may_go: impl FnMut(&mut Lot) -> Vec<Term>) -> bool {
        let parked = &self.machine.parked;
        let mut lot = lock(&parked.state);
        let goals = may_go(&mut lot);
        parked.occupied.store(!lot.goals.is_empty() || !lot.deferred.goals.is_empty(), Relaxed);
        self.roots.queue.extend(goals.iter().copied().map(Goal::of));
        !goals.is_empty()
    }

    pub(super) fn release_demanded(&mut self) -> bool {
        self.machine.parked.occupied.load(Relaxed)
            && self.unpark(|lot| {
                let demanded: Vec<_> = lot.goals.extract_if(.., |goal| is_demanded(Goal::of(*goal))).collect();
                if !demanded.is_empty() && lot.goals.is_empty() {
                    lot.turns_waited = 0;
                    lot.delays /= 2;
                }
                demanded
            })
    }

    /// For when nothing else can run. Deferred goals would chase the parked producers, so those go first.
    pub(super) fn release_all_parked(&mut self) -> bool {
        self.unpark(|lot| match lot.goals.is_empty() {
            true => lot.deferred.all().collect(),
            false => lot.deferred.allowance().chain(lot.goals.drain(..)).collect(),
        }) || self.release_highest()
    }

    pub(super) fn release_parked_in_turn(&mut self) {
        self.release_demanded();
        if self.machine.parked.occupied.load(Relaxed) {
            self.unpark(|lot| lot.deferred.allowance().collect());
            self.unpark(|lot| {
                lot.turns_waited += 1;
                if lot.turns_waited <= DELAY * (lot.delays + 1) || lot.goals.is_empty() {
                    return Vec::new();
                }
                (lot.turns_waited, lot.delays) = (0, lot.delays + 1);
                std::mem::take(&mut lot.goals)
            });
        }
    }
}
