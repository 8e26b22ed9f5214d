//! The goals that could run but are in no worker's queue, under one lock.

use super::backlog::{Backlogs, have_long_following};
use super::held::{Held, Patience, Released};
use super::priority::ByPriority;
use super::tuning::ROUND;
use crate::heap::{Goal, Heap, Kind, Term};
use crate::sync::{Mutex, MutexGuard, lock};
use crossbeam_utils::CachePadded;
use rustc_hash::FxHashSet;
use std::cell::LazyCell;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64};

/// The atomics only spare callers the lock. One that is read late delays a goal by a beat at most.
#[derive(Default)]
pub struct Parked {
    has_held: AtomicBool,
    /// How often a large heap has grown.
    alarms: AtomicU64,
    /// How many goals wait, as far as the workers have said.
    waiting: CachePadded<AtomicI64>,
    /// See `priority`.
    level: CachePadded<AtomicI64>,
    goals: Mutex<ParkedGoals>,
}

#[derive(Default)]
pub struct ParkedGoals {
    held: Held,
    backlogs: Backlogs,
    by_priority: ByPriority,
}

impl ParkedGoals {
    /// For a collection.
    pub fn roots(&mut self) -> impl Iterator<Item = &mut Term> {
        self.held.roots().chain(self.backlogs.roots()).chain(self.by_priority.roots())
    }
}

impl Parked {
    pub fn lock(&self) -> MutexGuard<'_, ParkedGoals> {
        lock(&self.goals)
    }

    fn change(&self, change: impl FnOnce(&mut ParkedGoals, &mut Released)) -> Released {
        let (mut goals, mut released) = (self.lock(), Released::default());
        change(&mut goals, &mut released);
        if self.has_held() == goals.held.is_empty() {
            self.has_held.store(!goals.held.is_empty(), Relaxed);
        }
        released
    }

    #[inline]
    pub fn has_held(&self) -> bool {
        self.has_held.load(Relaxed)
    }

    /// For when no worker runs, before anything has moved.
    pub fn prune(&self) {
        if self.has_held() {
            self.change(|goals, _| goals.held.prune());
        }
    }

    pub fn goals(&self) -> Vec<Goal> {
        self.prune();
        self.lock().roots().filter(|root| root.is_kind(Kind::Goal)).map(|goal| Goal::of(*goal)).collect()
    }

    /// Changes the count of waiting goals, and gives it.
    pub fn count_waiting(&self, change: i64) -> i64 {
        if change == 0 { self.waiting.load(Relaxed) } else { self.waiting.fetch_add(change, Relaxed) + change }
    }

    pub fn hold_spawner(&self, goal: Goal, waiting: i64) {
        self.change(|goals, _| goals.held.add_spawner(goal, waiting));
    }

    pub fn hold_followers(&self, followers: impl Iterator<Item = Goal>) {
        self.change(|goals, _| goals.held.add_followers(followers));
    }

    pub fn hold_producer(&self, goal: Goal) {
        self.change(|goals, _| goals.held.add_producer(goal));
    }

    /// Those that are no longer ahead.
    pub fn release_due(&self, waiting: i64) -> Released {
        self.change(|goals, released| {
            goals.held.release_spawners(waiting, released);
            goals.held.release_producers(ROUND as usize, released);
        })
    }

    /// What fairness calls for at a beat.
    pub fn release_briefly(&self, beat: u64, heap: &Heap) -> Released {
        let (live, large) = (8 * heap.live_words(), heap.large_size());
        self.change(|goals, released| {
            goals.held.note_beat(beat);
            let pressure = goals.held.growth(live) / large;
            goals.held.release_unasked(released);
            goals.held.release_briefly(beat, pressure, released);
        })
    }

    /// For when nothing else can run. `listeners` are the goals that wait for the world outside.
    pub fn release_some(&self, waiting: i64, heap: &Heap, listeners: &[Goal]) -> Released {
        let job = |goal: Goal| goal.scope().domain().job();
        let jobs: FxHashSet<_> = listeners.iter().map(|&goal| job(goal)).collect();
        let is_listening = |goal| !jobs.is_empty() && jobs.contains(&job(goal));
        self.change(|goals, released| {
            let growth = goals.held.growth(8 * heap.live_words());
            let is_far_ahead =
                LazyCell::new(|| growth > heap.large_size() / 2 && have_long_following(listeners.iter().copied()));
            let patience =
                Patience { for_producer: &is_listening, for_follower: &|goal| is_listening(goal) && *is_far_ahead };
            let had_producers = goals.held.has_producers();
            goals.held.release_some(waiting, &patience, released);
            if had_producers && !goals.held.has_producers() && jobs.is_empty() {
                goals.backlogs.forget();
            }
        })
    }

    pub fn is_survey_due(&self, beat: u64) -> bool {
        self.lock().backlogs.is_due(beat)
    }

    /// True if a survey is due.
    pub fn count_growth(&self, bytes: usize) -> bool {
        self.lock().backlogs.count_growth(bytes)
    }

    /// The same, for a paced producer.
    pub fn count_burst(&self, bytes: usize) -> bool {
        self.lock().backlogs.count_burst(bytes)
    }

    /// For when no worker runs. Gives the producers that may go on.
    pub fn survey(&self, runnable: &[Goal], waiting: &[Goal], beat: u64) -> Released {
        self.change(|goals, released| {
            goals.backlogs.survey(runnable, waiting, beat);
            goals.held.release_producers(usize::MAX, released);
        })
    }

    pub fn raise_alarm(&self) {
        self.alarms.fetch_add(1, Relaxed);
    }

    pub fn alarms(&self) -> u64 {
        self.alarms.load(Relaxed)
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

    pub fn level(&self) -> i64 {
        self.level.load(Relaxed)
    }

    /// The goals of the highest priority that is parked, with the first to run last.
    pub fn release_highest(&self) -> Vec<Goal> {
        let mut goals = self.lock();
        let Some((priority, highest)) = goals.by_priority.highest() else { return Vec::new() };
        self.level.store(priority, Relaxed);
        highest.into_iter().rev().map(Goal::of).collect()
    }

    /// The goals of every priority.
    pub fn release_aged(&self) -> Vec<Goal> {
        self.lock().by_priority.aged().into_iter().map(Goal::of).collect()
    }
}
