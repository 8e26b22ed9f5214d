//! What the scheduler writes on a goal that has run ahead. A goal with no mark takes the quick way to its task.

use super::backlog::parts;
use crate::heap::Goal;

#[derive(Clone, Copy)]
pub enum Mark {
    /// The last survey found its readers far behind.
    Ahead = 1,
    /// It outruns its readers, so it runs only when one waits for it.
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

/// The bits above the marks count a paced goal's variables that were awaited all along, as a final count is.
const AWAITED_SHIFT: u32 = 4;

/// Counts no further than there are bits for.
fn awaited(goal: Goal) -> u8 {
    parts(goal).filter(|part| part.is_awaited()).take(u8::MAX as usize >> AWAITED_SHIFT).count() as u8
}

/// For a new goal.
pub fn pace(goal: Goal) {
    goal.set_marks(goal.marks() | Mark::Paced as u8 | awaited(goal) << AWAITED_SHIFT);
}

/// Whether the goal must wait for its readers.
pub fn is_too_early(goal: Goal) -> bool {
    Mark::Ahead.is_on(goal) || (Mark::Paced.is_on(goal) && awaited(goal) <= goal.marks() >> AWAITED_SHIFT)
}
