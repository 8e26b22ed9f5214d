//! The goals that could run but are held back, under one lock, and the order in which they are let go.
//!
//! Each `release` method moves goals to a worker's queue, and tells whether there were any.

use super::defer::Deferred;
use super::priority::ByPriority;
use super::queue::Queue;
use super::throttle::{Throttled, must_wait};
use crate::heap::{Goal, Kind, Term};
use crate::sync::{Mutex, MutexGuard, lock};
use crossbeam_utils::CachePadded;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64};

#[derive(Default)]
pub struct Parked {
    /// Some goal is throttled or deferred. This spares most callers the lock.
    is_occupied: AtomicBool,
    has_handed_over: AtomicBool,
    /// See `priority`.
    level: CachePadded<AtomicI64>,
    goals: Mutex<ParkedGoals>,
}

#[derive(Default)]
pub struct ParkedGoals {
    throttled: Throttled,
    deferred: Deferred,
    /// From a worker that has given up its queue, for one that is busy. See `steal`.
    handed_over: Vec<Term>,
    by_priority: ByPriority,
}

impl ParkedGoals {
    pub fn roots(&mut self) -> impl Iterator<Item = &mut Term> {
        self.throttled.roots().chain(self.deferred.roots()).chain(&mut self.handed_over).chain(self.by_priority.roots())
    }
}

impl Parked {
    pub fn lock(&self) -> MutexGuard<'_, ParkedGoals> {
        lock(&self.goals)
    }

    pub fn goals(&self) -> Vec<Goal> {
        self.lock().roots().filter(|root| root.is_kind(Kind::Goal)).map(|goal| Goal::of(*goal)).collect()
    }

    /// For a goal whose lead is too great. True if it is parked.
    #[cold]
    pub fn throttle(&self, goal: Goal) -> bool {
        let Some(awaited) = must_wait(goal) else { return false };
        self.lock().throttled.add(goal, awaited);
        self.is_occupied.store(true, Relaxed);
        true
    }

    #[cold]
    pub fn defer(&self, goal: Goal, accumulator: Option<Term>) {
        let mut goals = self.lock();
        goals.deferred.add(goal.term(), accumulator);
        self.is_occupied.store(true, Relaxed);
    }

    pub fn park_at(&self, priority: i64, goal: Goal) {
        self.lock().by_priority.add(priority, goal);
    }

    /// Whether a goal of this priority may run now. If not, it is parked.
    pub fn admit(&self, priority: i64, goal: Goal) -> bool {
        let level = self.level.load(Relaxed);
        if level < priority {
            self.level.fetch_max(priority, Relaxed);
        } else if level > priority {
            self.park_at(priority, goal);
        }
        level <= priority
    }

    pub fn hand_over(&self, queue: &mut Queue) {
        let mut goals = self.lock();
        goals.handed_over.extend(queue.take_all().map(Goal::term));
        self.has_handed_over.store(true, Relaxed);
    }

    fn release(&self, queue: &mut Queue, choose: impl FnOnce(&mut ParkedGoals) -> Vec<Term>) -> bool {
        let mut goals = self.lock();
        let chosen = choose(&mut goals);
        self.is_occupied.store(!goals.throttled.is_empty() || !goals.deferred.is_empty(), Relaxed);
        chosen.iter().for_each(|&goal| queue.push(Goal::of(goal)));
        !chosen.is_empty()
    }

    #[inline]
    pub fn release_handed_over(&self, queue: &mut Queue) -> bool {
        if !self.has_handed_over.load(Relaxed) || !self.has_handed_over.swap(false, Relaxed) {
            return false;
        }
        self.release(queue, |goals| std::mem::take(&mut goals.handed_over))
    }

    /// The producers that a consumer now waits for, and the goals whose accumulator has caught up.
    pub fn release_demanded(&self, queue: &mut Queue) -> bool {
        if !self.is_occupied.load(Relaxed) {
            return false;
        }
        self.release(queue, |goals| [goals.throttled.demanded(), goals.deferred.caught_up()].concat())
    }

    /// For when every worker seems idle.
    pub fn release_deferred(&self, queue: &mut Queue) -> bool {
        if !self.is_occupied.load(Relaxed) {
            return false;
        }
        self.release(queue, |goals| if goals.throttled.is_empty() { goals.deferred.all() } else { Vec::new() })
    }

    /// For when nothing else can run: the first of these kinds that has any goal.
    pub fn release_any(&self, queue: &mut Queue, is_fine_grained: bool) -> bool {
        // Deferred goals would multiply behind the throttled producers, so few of them go while there are any.
        let held_back = |goals: &mut ParkedGoals| match goals.throttled.is_empty() {
            true => goals.deferred.all(),
            false => goals.deferred.allowance(is_fine_grained).chain(goals.throttled.all()).collect(),
        };
        self.release_handed_over(queue)
            || self.release(queue, |goals| goals.deferred.caught_up())
            || self.release(queue, held_back)
            || self.release_highest(queue)
    }

    fn release_highest(&self, queue: &mut Queue) -> bool {
        let mut goals = self.lock();
        let Some((priority, highest)) = goals.by_priority.highest() else { return false };
        self.level.store(priority, Relaxed);
        highest.into_iter().rev().for_each(|goal| queue.push(Goal::of(goal)));
        true
    }

    /// What fairness calls for at the end of a turn.
    pub fn release_in_turn(&self, queue: &mut Queue, is_fine_grained: bool) {
        self.release_demanded(queue);
        if self.is_occupied.load(Relaxed) {
            self.release(queue, |goals| goals.deferred.allowance(is_fine_grained).collect());
            self.release(queue, |goals| goals.throttled.overdue());
        }
    }

    /// The goals of every priority. Gives how many they are.
    pub fn release_aged(&self, queue: &mut Queue) -> usize {
        let aged = self.lock().by_priority.all();
        aged.iter().for_each(|&goal| queue.push(Goal::of(goal)));
        aged.len()
    }
}
