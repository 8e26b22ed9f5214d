//! Back-pressure: a producer that is far ahead of its consumers waits for them.
//!
//! Once the heap is large, each goal carries its process's *lead*: how much it has published since it
//! last woke anyone. A goal whose lead is too great is parked. It runs again as soon as some goal waits
//! for one more of its variables, or nothing else can run, or, for fairness, after a delay that grows each time.
//! Whoever was waiting all along wants something else, such as a final count.

use super::chase::{Deferred, TRICKLE};
use crate::engine::{PAGE, Worker};
use crate::heap::{Goal, Kind, Term};
use crate::sync::{Mutex, lock};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

/// In pages. Large enough that parking is rare beside the work between two parkings.
pub(super) const MAX_LEAD: u64 = ((2 << 20) / PAGE) as u64;
/// A goal that somebody waits for may go this much further, which is enough to wake a consumer of its stream.
const GRACE: u64 = MAX_LEAD / 4;

/// The first delay, in turns, and what each later one adds. The delays outgrow any consumer's slowness,
/// so the lead stays bounded, yet a producer that nobody reads still gets anywhere in the end.
const DELAY: u64 = 16;

#[derive(Default)]
pub(super) struct Parked {
    occupied: AtomicBool,
    has_given: AtomicBool,
    pub state: Mutex<Lot>,
}

#[derive(Default)]
pub(super) struct Lot {
    /// Each with how many of its variables were awaited when it was parked.
    goals: Vec<(Term, usize)>,
    deferred: Deferred,
    /// From a worker that has given up its queue, for one that is busy. See `share`.
    given: Vec<Term>,
    pub ladder: super::rank::Ladder,
    turns_waited: u64,
    delays: u64,
}

impl Lot {
    pub fn roots(&mut self) -> impl Iterator<Item = &mut Term> {
        self.goals
            .iter_mut()
            .map(|(goal, _)| goal)
            .chain(&mut self.deferred.goals)
            .chain(self.deferred.ahead.iter_mut().flatten())
            .chain(&mut self.given)
            .chain(self.ladder.values_mut().flatten())
    }

    pub fn goals(&mut self) -> impl Iterator<Item = Goal> {
        self.roots().filter(|root| root.is_kind(Kind::Goal)).map(|goal| Goal::of(*goal))
    }
}

/// How many of the goal's variables, and of the ends of its ports, somebody waits for.
pub(super) fn awaited(goal: Goal) -> usize {
    let end = |arg: Term| if arg.is_kind(Kind::Cell) { arg.content() } else { arg };
    goal.args().iter().filter(|arg| end(arg.resolve()).is_awaited()).count()
}

impl Worker {
    /// For a goal whose lead is too great. True if it is parked.
    #[cold]
    pub(super) fn throttle(&mut self, goal: Goal) -> bool {
        let count = awaited(goal);
        if count > 0 && goal.lead() <= MAX_LEAD + GRACE {
            return false;
        }
        goal.set_lead(0);
        lock(&self.machine.parked.state).goals.push((goal.term(), count));
        self.machine.parked.occupied.store(true, Relaxed);
        true
    }

    #[cold]
    pub fn defer(&mut self, goal: Goal) {
        let deferred = &mut lock(&self.machine.parked.state).deferred;
        match self.shift.deferring.filter(|until| until.is_var()) {
            Some(variable) => deferred.ahead.push_back([goal.term(), variable]),
            None => deferred.goals.push_back(goal.term()),
        }
        self.machine.parked.occupied.store(true, Relaxed);
    }

    pub(super) fn give_queue(&mut self) {
        let mut lot = lock(&self.machine.parked.state);
        lot.given.extend(self.roots.queue.drain(..).map(Goal::term));
        self.shift.untouched = 0;
        self.machine.parked.has_given.store(true, Relaxed);
    }

    pub(super) fn take_given(&mut self) -> bool {
        let parked = &self.machine.parked;
        parked.has_given.load(Relaxed)
            && parked.has_given.swap(false, Relaxed)
            && self.unpark(|lot| std::mem::take(&mut lot.given))
    }

    fn unpark(&mut self, mut may_go: impl FnMut(&mut Lot) -> Vec<Term>) -> bool {
        let parked = &self.machine.parked;
        let mut lot = lock(&parked.state);
        let goals = may_go(&mut lot);
        parked.occupied.store(!lot.goals.is_empty() || !lot.deferred.is_empty(), Relaxed);
        self.roots.queue.extend(goals.iter().copied().map(Goal::of));
        !goals.is_empty()
    }

    pub(super) fn release_demanded(&mut self) -> bool {
        self.machine.parked.occupied.load(Relaxed)
            && self.unpark(|lot| {
                let mut demanded: Vec<_> = lot
                    .goals
                    .extract_if(.., |(goal, before)| awaited(Goal::of(*goal)) > *before)
                    .map(|(goal, _)| goal)
                    .collect();
                if !demanded.is_empty() && lot.goals.is_empty() {
                    lot.turns_waited = 0;
                    lot.delays /= 2;
                }
                demanded.extend(lot.deferred.caught_up());
                demanded
            })
    }

    /// For when every worker seems idle.
    pub(super) fn release_deferred(&mut self) -> bool {
        self.machine.parked.occupied.load(Relaxed)
            && self.unpark(|lot| if lot.goals.is_empty() { lot.deferred.all().collect() } else { Vec::new() })
    }

    /// For when nothing else can run. Deferred goals would chase the parked producers, so those go first.
    pub(super) fn release_all_parked(&mut self) -> bool {
        let is_trickling = self.shift.is_trickling;
        self.take_given()
            || self.unpark(|lot| lot.deferred.caught_up())
            || self.unpark(|lot| match lot.goals.is_empty() {
                true => lot.deferred.all().collect(),
                false => {
                    lot.deferred.allowance(is_trickling).chain(lot.goals.drain(..).map(|(goal, _)| goal)).collect()
                }
            })
            || self.release_highest()
    }

    pub(super) fn release_parked_in_turn(&mut self) {
        let now = (self.clock(), self.shift.suspensions);
        let (then, suspensions) = std::mem::replace(&mut self.shift.turn_start, now);
        let is_trickling = TRICKLE * (now.1 - suspensions) > now.0 - then;
        self.shift.is_trickling = is_trickling;
        self.release_demanded();
        if self.machine.parked.occupied.load(Relaxed) {
            self.unpark(|lot| lot.deferred.allowance(is_trickling).collect());
            self.unpark(|lot| {
                lot.turns_waited += 1;
                if lot.turns_waited <= DELAY * (lot.delays + 1) || lot.goals.is_empty() {
                    return Vec::new();
                }
                (lot.turns_waited, lot.delays) = (0, lot.delays + 1);
                lot.goals.drain(..).map(|(goal, _)| goal).collect()
            });
        }
    }
}
