//! The goals that could run, but are held because they are ahead of others.
//!
//! | kind | found by | goes on when |
//! | --- | --- | --- |
//! | spawner | `ahead` | no more goals wait than did before its task |
//! | follower | `ahead` | its pending input is bound |
//! | producer | `backlog` | its readers have caught up |
//!
//! Holding never changes what a program can do, for two reasons. When nothing else can run, some held goals go on
//! regardless. And while others run, the held goals get brief tasks in turn, ever more rarely as the heap grows.

use super::marks::{Mark, is_too_early};
use super::tuning::{BEATS_PER_CHORE, ROUND, WAITING_PER_TASK};
use crate::heap::{Goal, Term};
use std::collections::VecDeque;

#[derive(Default)]
pub struct Held {
    /// Each with the count of waiting goals at which it goes on.
    spawners: VecDeque<(Term, i64)>,
    /// These also hang on their input. Whoever claims one has it, so some here have run already.
    followers: VecDeque<Term>,
    /// Beats since the oldest follower was last woken by its input.
    beats_unwoken: u64,
    /// Each with the count of `beats` at which it was held.
    producers: VecDeque<(Term, u64)>,
    /// Those at which goals have been held.
    beats: u64,
    /// How many goals have been let go by preference, and how often all have been, with no goal finishing meanwhile.
    preferred: usize,
    full_releases: usize,
    held_at_full_release: usize,
    waiting_at_release: i64,
    /// The least that the heap has held, in bytes, while goals have been held.
    least_heap: Option<usize>,
    last_beat: u64,
    last_brief_beat: u64,
    brief_tasks: usize,
}

/// Goals that are let go, with the first to run last.
#[derive(Default)]
pub struct Released {
    pub goals: Vec<Goal>,
    /// How many of them were waiting.
    pub woken: u64,
}

impl Released {
    fn add(&mut self, goal: Term) -> bool {
        let goal = Goal::of(goal);
        goal.set_marks(0);
        self.goals.push(goal);
        true
    }

    fn claim(&mut self, follower: Term) -> bool {
        let is_claimed = Goal::of(follower).claim();
        self.woken += u64::from(is_claimed);
        is_claimed && self.add(follower)
    }
}

/// Which held goals stay so when nothing can run, because the world outside will yet move the goals behind them.
pub struct Patience<'a> {
    pub for_producer: &'a dyn Fn(Goal) -> bool,
    pub for_follower: &'a dyn Fn(Goal) -> bool,
}

impl Held {
    /// `waiting` counts the goals that waited before its task.
    pub fn add_spawner(&mut self, goal: Goal, waiting: i64) {
        self.spawners.push_back((goal.term(), waiting));
    }

    pub fn add_followers(&mut self, goals: impl Iterator<Item = Goal>) {
        self.followers.extend(goals.map(Goal::term));
    }

    pub fn add_producer(&mut self, goal: Goal) {
        self.producers.push_back((goal.term(), self.beats));
    }

    pub fn is_empty(&self) -> bool {
        self.spawners.is_empty() && self.followers.is_empty() && self.producers.is_empty()
    }

    pub fn has_producers(&self) -> bool {
        !self.producers.is_empty()
    }

    fn drop_woken_followers(&mut self) {
        while self.followers.pop_front_if(|goal| !Goal::of(*goal).is_waiting()).is_some() {
            self.beats_unwoken = 0;
        }
    }

    /// Drops the goals that have run or never will, which would otherwise keep their streams alive.
    pub fn prune(&mut self) {
        self.drop_woken_followers();
        self.followers.retain(|&goal| Goal::of(goal).is_waiting() && Goal::of(goal).may_run());
        self.spawners.retain(|&(goal, _)| Goal::of(goal).may_run());
        self.producers.retain(|&(goal, _)| Goal::of(goal).may_run());
    }

    pub fn roots(&mut self) -> impl Iterator<Item = &mut Term> {
        let producers = self.producers.iter_mut().map(|(goal, _)| goal);
        self.spawners.iter_mut().map(|(goal, _)| goal).chain(&mut self.followers).chain(producers)
    }

    pub fn release_spawners(&mut self, waiting: i64, released: &mut Released) {
        while let Some((goal, _)) = self.spawners.pop_front_if(|(_, level)| waiting <= *level) {
            released.add(goal);
        }
    }

    /// The producers whose readers have caught up. It looks at a few, and at the next few the next time.
    pub fn release_producers(&mut self, most: usize, released: &mut Released) {
        for _ in 0..self.producers.len().min(most) {
            let Some((goal, since)) = self.producers.pop_front() else { break };
            if is_too_early(Goal::of(goal)) {
                self.producers.push_back((goal, since));
            } else {
                released.goals.push(Goal::of(goal));
            }
        }
    }

    /// At a beat. A reader may poll and never wait, so a producer's pacing ends once nobody has asked it for a round.
    pub fn release_unasked(&mut self, released: &mut Released) {
        if self.beats.is_multiple_of(ROUND / 4) {
            let stays = |goal, since| self.beats - since < ROUND || Mark::Ahead.is_on(Goal::of(goal));
            self.producers.retain(|&(goal, since)| stays(goal, since) || !released.add(goal));
        }
    }

    /// To be told at each beat at which goals are held. After a long time without any, all that was learnt is forgotten.
    pub fn note_beat(&mut self, beat: u64) {
        // Every busy worker tells of the same beat.
        self.beats += u64::from(beat != self.last_beat);
        self.beats_unwoken = if self.followers.is_empty() { 0 } else { self.beats_unwoken + 1 };
        self.drop_woken_followers();
        if beat.saturating_sub(std::mem::replace(&mut self.last_beat, beat)) > BEATS_PER_CHORE {
            (self.least_heap, self.preferred, self.full_releases, self.held_at_full_release) = (None, 0, 0, 0);
        }
    }

    /// How much the heap has grown while goals have been held.
    pub fn growth(&mut self, heap: usize) -> usize {
        let least = self.least_heap.get_or_insert(heap);
        *least = heap.min(*least);
        heap - *least
    }

    /// For when nothing else can run.
    ///
    /// Producers go first, since what was spawned behind them is cheap only once they have finished. Then come the
    /// spawners, which may be about to start the goal that all wait for. Last is the newest follower, as in sequential
    /// order. The preferred ones may never lead anywhere, so once they have had as many tasks as there are held goals,
    /// each held goal has one. Every time they get some more, so that the others cannot run ahead for ever.
    pub fn release_some(&mut self, waiting: i64, patience: &Patience, released: &mut Released) {
        if waiting < std::mem::replace(&mut self.waiting_at_release, waiting) {
            self.preferred = 0;
        }
        self.producers.retain(|&(goal, _)| {
            let producer = Goal::of(goal);
            if Mark::Ahead.is_on(producer) && (patience.for_producer)(producer) {
                return true;
            }
            // It stays paced if its readers have caught up. If they are stuck, they will never ask for it.
            Mark::Ahead.take_off(producer);
            if is_too_early(producer) {
                producer.set_marks(0);
            }
            released.goals.push(producer);
            false
        });
        let is_for_all = self.preferred > self.held_at_full_release + WAITING_PER_TASK * (1 + self.full_releases);
        if is_for_all {
            self.followers.retain(|&goal| Goal::of(goal).is_waiting());
            (self.held_at_full_release, self.full_releases) = (self.roots().count(), self.full_releases + 1);
            self.followers.retain(|&goal| (patience.for_follower)(Goal::of(goal)) || !released.claim(goal));
        }
        if is_for_all || released.goals.is_empty() {
            self.release_spawners(i64::MIN, released);
        }
        let mut at = self.followers.len();
        while released.goals.is_empty() && at > 0 {
            at -= 1;
            let follower = Goal::of(self.followers[at]);
            if !follower.is_waiting() || !(patience.for_follower)(follower) {
                self.followers.remove(at);
                released.claim(follower.term());
            }
        }
        self.preferred = if is_for_all { 0 } else { self.preferred + released.goals.len() };
    }

    /// The oldest goal of one kind, for a brief task, if it is time for one. The beats between two grow with the square
    /// of `pressure`, so that any reader which keeps a steady pace is quicker in the end.
    pub fn release_briefly(&mut self, beat: u64, pressure: usize, released: &mut Released) {
        if beat.saturating_sub(self.last_brief_beat) <= (pressure * pressure) as u64 {
            return;
        }
        self.last_brief_beat = beat;
        let others = released.goals.len();
        for _ in 0..3 {
            self.brief_tasks += 1;
            match self.brief_tasks % 3 {
                // One that is only paced has its turn within a round anyway.
                0 => {
                    let ahead = self.producers.iter().position(|&(goal, _)| Mark::Ahead.is_on(Goal::of(goal)));
                    released
                        .goals
                        .extend(ahead.and_then(|at| self.producers.remove(at)).map(|(goal, _)| Goal::of(goal)));
                }
                1 => released.goals.extend(self.spawners.pop_front().map(|(goal, _)| Goal::of(goal))),
                // Most followers need no help, and it would only send them further ahead.
                _ if self.beats_unwoken < ROUND / 2 => {}
                _ => while self.followers.pop_front().is_some_and(|goal| !released.claim(goal)) {},
            }
            if let Some(&goal) = released.goals.get(others) {
                return Mark::Brief.put_on(goal);
            }
        }
    }
}
