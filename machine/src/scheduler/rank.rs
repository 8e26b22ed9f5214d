//! Priorities, and the demand schedule.
//!
//! The machine has a *level*: the highest priority that has run since it was last idle. A goal below the level is
//! parked. When nothing can run, the highest of the parked goals are released, and the level drops to theirs.
//!
//! A goal has its priority from its scope. A *rank* is a scope that only holds one, and lets another do the
//! counting. Under the demand schedule each task is one reduction, and generators have the lowest priority.

use super::throttle::awaited;
use crate::engine::{Outcome, Worker};
use crate::heap::{Allocate, Goal, Header, Kind, Scope, Term};
use crate::program::{Code, Entry};
use crate::sync::lock;
use parlog_syntax::vocabulary::Primitive;
use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;

/// That of the first goal, as in KLIC.
const HIGHEST: i64 = (1 << 27) - 2;
const GENERATOR: i64 = -1;
/// For a goal that only wants the others to have had their chance.
pub const IDLE: i64 = -2;
/// After so many turns, each parked goal gets one task, so that priorities starve nobody.
const TURNS_PER_PARDON: u64 = 256;

/// The parked goals, by priority.
pub(super) type Ladder = BTreeMap<i64, Vec<Term>>;

impl Worker {
    pub fn priority(&self) -> i64 {
        if self.scope.is_rank() { self.scope.field(Scope::PRIORITY).get().small_value() } else { HIGHEST }
    }

    /// A third argument marks the goal's own task, in which its scope is known.
    pub fn prioritise(&mut self, site: Entry, args: &[Term]) -> Outcome {
        let priority = Term::int(self.integer(args[1])?.clamp(0, HIGHEST));
        if args.len() == 2 {
            self.postpone(site, &[args[0], priority, Term::NIL]);
            return Ok(());
        }
        let fields = [self.domain.term(), self.scope.counter().term(), Term::int(0), priority];
        let rank = Scope(self.new_object(Header::traced(Kind::Scope, Scope::RANK_WORDS - 1), &fields));
        let goal = self.new_goal(Entry::of(Primitive::Call), &args[..1]);
        goal.set_scope(rank);
        rank.count(1);
        self.woken.push(goal);
        Ok(())
    }

    /// Whether the goal, whose scope the worker is in, may run now. If not, it is parked.
    pub(super) fn admit(&mut self, goal: Goal) -> bool {
        let is_generator =
            matches!(self.site(Entry(goal.entry())).code, Code::Predicate(predicate) if predicate.is_generator);
        let priority = if is_generator && self.shift.is_on_demand { GENERATOR } else { self.priority() };
        let level = &self.machine.level;
        match level.load(Relaxed) {
            _ if self.shift.pardoned > 0 => self.shift.pardoned -= 1,
            known if known < priority => _ = level.fetch_max(priority, Relaxed),
            known if known > priority => {
                self.park_at(priority, goal);
                return false;
            }
            _ => {}
        }
        true
    }

    pub fn park_at(&mut self, priority: i64, goal: Goal) {
        lock(&self.machine.parked.state).ladder.entry(priority).or_default().push(goal.term());
    }

    /// For when nothing else can run.
    pub(super) fn release_highest(&mut self) -> bool {
        let mut lot = lock(&self.machine.parked.state);
        let Some((priority, mut goals)) = lot.ladder.pop_last() else { return false };
        if priority == GENERATOR && goals.len() > 1 {
            let wanted: Vec<_> = goals.extract_if(.., |goal| awaited(Goal::of(*goal)) > 0).collect();
            if !wanted.is_empty() {
                lot.ladder.extend(
                    Some((priority, std::mem::replace(&mut goals, wanted))).filter(|(_, rest)| !rest.is_empty()),
                );
            }
        }
        self.machine.level.store(priority, Relaxed);
        self.roots.queue.extend(goals.into_iter().rev().map(Goal::of));
        true
    }

    pub(super) fn pardon_in_turn(&mut self, turns: u64) {
        if turns.is_multiple_of(TURNS_PER_PARDON) && !self.shift.is_on_demand {
            let goals: Vec<_> =
                std::mem::take(&mut lock(&self.machine.parked.state).ladder).into_values().flatten().collect();
            self.shift.pardoned = goals.len();
            self.roots.queue.extend(goals.into_iter().map(Goal::of));
        }
    }
}
