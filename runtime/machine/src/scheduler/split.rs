//! Which goals of a stack go to a thief.

use super::tuning::WAITING_PER_TASK;
use std::collections::VecDeque;

/// Takes `count` goals from the front, where the oldest are.
///
/// Of a few it takes every other one. They are the levels of a recursion, each as large as all that come after it, so
/// with the older half the work would move and not spread. Of many it takes a run, since neighbours talk to each other.
pub fn take_oldest<T>(goals: &mut VecDeque<T>, count: usize, taken: &mut Vec<T>) {
    if count > WAITING_PER_TASK / 2 {
        return taken.extend(goals.drain(..count));
    }
    let mut kept = Vec::with_capacity(count);
    for _ in 0..count {
        taken.extend(goals.pop_front());
        kept.extend(goals.pop_front());
    }
    kept.into_iter().rev().for_each(|goal| goals.push_front(goal));
}
