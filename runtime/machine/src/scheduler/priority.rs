//! Priorities, and the demand schedule.
//!
//! The machine has a *level*: the highest priority that has run since it was last idle. A goal below the level is
//! parked. When nothing can run, the highest of the parked goals are released, and the level drops to theirs.
//!
//! A goal has its priority from its scope. Under the demand schedule each task is one reduction, and generators have
//! the lowest priority. Otherwise each parked goal gets one task now and then, so that priorities starve nobody.

use crate::heap::{Goal, Term, subterms};
use std::collections::BTreeMap;

/// That of a goal which has been given none.
pub const HIGHEST_PRIORITY: i64 = (1 << 27) - 2;
pub const GENERATOR_PRIORITY: i64 = -1;
/// For a goal that only wants the others to have had their chance.
pub const IDLE_PRIORITY: i64 = -2;

/// Whether somebody waits for one of the goal's variables, or for the end of one of its ports.
fn is_awaited(goal: Goal) -> bool {
    goal.args().iter().map(|arg| arg.resolve()).any(|arg| arg.content().unwrap_or(arg).is_awaited())
}

/// The goals that are below the level.
#[derive(Default)]
pub struct ByPriority(BTreeMap<i64, Vec<Term>>);

impl ByPriority {
    pub fn add(&mut self, priority: i64, goal: Goal) {
        self.0.entry(priority).or_default().push(goal.term());
    }

    /// With their priority. Of several generators, those that somebody waits for go alone.
    pub fn highest(&mut self) -> Option<(i64, Vec<Term>)> {
        let (priority, mut goals) = self.0.pop_last()?;
        if priority != GENERATOR_PRIORITY || goals.len() == 1 {
            return Some((priority, goals));
        }
        let wanted: Vec<_> = goals.extract_if(.., |goal| is_awaited(Goal::of(*goal))).collect();
        if wanted.is_empty() {
            return Some((priority, goals));
        }
        if !goals.is_empty() {
            self.0.insert(priority, goals);
        }
        Some((priority, wanted))
    }

    /// All but the idle goals that still have a variable, which the others may yet bind.
    pub fn aged(&mut self) -> Vec<Term> {
        let is_open = |goal: &mut Term| Goal::of(*goal).args().iter().flat_map(|&arg| subterms(arg)).any(Term::is_var);
        let idle = self.0.get_mut(&IDLE_PRIORITY).map(|goals| Vec::from_iter(goals.extract_if(.., is_open)));
        let aged = std::mem::take(&mut self.0).into_values().flatten().collect();
        self.0.extend(idle.filter(|goals| !goals.is_empty()).map(|goals| (IDLE_PRIORITY, goals)));
        aged
    }

    pub fn roots(&mut self) -> impl Iterator<Item = &mut Term> {
        self.0.values_mut().flatten()
    }
}
