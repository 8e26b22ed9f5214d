//! What the scheduler writes on a goal that has run ahead. A goal with no mark takes the quick way to its task.

use super::backlog::parts;
use crate::heap::{Goal, Term};

#[derive(Clone, Copy)]
pub enum Mark {
    /// The last survey found its readers far behind.
    Ahead = 1,
    /// It outruns its readers, so it runs only when they all wait for it.
    Paced = 2,
    /// It was held, and is let go for a few steps.
    Brief = 4,
    /// It ran ahead of an input, so its task has the least quota.
    Follower = 8,
}

impl Mark {
    #[inline]
    pub fn is_on(self, goal: Goal) -> bool {
        goal.marks() & self as u8 != 0
    }

    #[inline]
    pub fn put_on(self, goal: Goal) {
        goal.set_marks(goal.marks() | self as u8);
    }

    pub fn take_off(self, goal: Goal) {
        goal.set_marks(goal.marks() & !(self as u8));
    }
}

/// The bits above the marks count how many goals may wait for a paced goal while one of its readers is still busy.
const NUMBER_SHIFT: u32 = 4;
const MOST: usize = u8::MAX as usize >> NUMBER_SHIFT;

/// Counts no further than there are bits for.
fn waiters(goal: Goal) -> usize {
    parts(goal).flat_map(Term::waiters).filter(|waiter| waiter.may_run()).take(MOST).count()
}

fn number(goal: Goal) -> usize {
    usize::from(goal.marks() >> NUMBER_SHIFT)
}

fn set_paced(goal: Goal, number: usize) {
    let others = goal.marks() & !(u8::MAX << NUMBER_SHIFT);
    goal.set_marks(others | Mark::Paced as u8 | (number.min(MOST - 1) as u8) << NUMBER_SHIFT);
}

/// For a new goal, whose last burst woke so many readers. Those that still wait want something else, such as a total.
pub fn pace(goal: Goal, readers: usize) {
    set_paced(goal, waiters(goal) + readers.saturating_sub(1));
}

/// For a producer that has a reader far behind it. Those that wait for it now are the quick ones.
pub fn pace_for_laggard(goal: Goal) {
    set_paced(goal, number(goal).max(if goal.is_waiting() { 0 } else { waiters(goal) }));
}

/// For what is left of a producer that ran before all its readers had asked.
pub fn pace_like(goal: Goal, producer: Goal) {
    set_paced(goal, number(producer));
}

/// Whether the goal must wait for its readers.
pub fn is_too_early(goal: Goal) -> bool {
    Mark::Ahead.is_on(goal) || (Mark::Paced.is_on(goal) && waiters(goal) <= number(goal))
}
