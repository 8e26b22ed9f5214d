//! What the scheduler writes on a goal that has run ahead. A goal with no mark takes the quick way to its task.

use super::ahead::is_output;
use super::backlog::parts;
use crate::heap::{Goal, Term};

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

/// The bits above the marks hold a number. For a paced goal it counts the variables that were awaited all along, as a
/// final count is. For a follower it is the place of its input among the arguments, from 1.
const NUMBER_SHIFT: u32 = 4;

/// Counts no further than there are bits for.
fn awaited(goal: Goal) -> u8 {
    parts(goal).filter(|part| part.is_awaited()).take(u8::MAX as usize >> NUMBER_SHIFT).count() as u8
}

/// For a new goal.
pub fn pace(goal: Goal) {
    let ahead = goal.marks() & Mark::Ahead as u8;
    goal.set_marks(ahead | Mark::Paced as u8 | awaited(goal) << NUMBER_SHIFT);
}

/// Whether the goal must wait for its readers.
pub fn is_too_early(goal: Goal) -> bool {
    Mark::Ahead.is_on(goal) || (Mark::Paced.is_on(goal) && awaited(goal) <= goal.marks() >> NUMBER_SHIFT)
}

/// For a new goal.
pub fn follow(goal: Goal, input: Term) {
    let place = (1..=u8::MAX >> NUMBER_SHIFT).zip(goal.args()).find(|(_, arg)| arg.resolve() == input);
    goal.set_marks(Mark::Follower as u8 | place.map_or(0, |(place, _)| place << NUMBER_SHIFT));
}

/// A follower's input, if that has only been joined to another output that is pending.
pub fn input_still_pending(follower: Goal) -> Option<Term> {
    let at = usize::from(follower.marks() >> NUMBER_SHIFT).checked_sub(1)?;
    follower.args().get(at).map(|input| input.resolve()).filter(|&input| is_output(input))
}
