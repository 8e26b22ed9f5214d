//! A worker's own goals.
//!
//! Those that this turn has made or woken are on a stack, so work goes depth first: that keeps it small and in the
//! cache, and lets a consumer drain each burst before its producer goes on. The others are in `lanes`.

use super::lanes::Lanes;
use super::split::take_oldest;
use crate::heap::Goal;
use std::collections::VecDeque;

#[derive(Default)]
pub struct Queue {
    /// The top is at the back.
    stack: VecDeque<Goal>,
    lanes: Lanes,
}

impl Queue {
    pub fn len(&self) -> usize {
        self.stack.len() + self.lanes.len()
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline(always)]
    pub fn stack(&mut self) -> &mut VecDeque<Goal> {
        &mut self.stack
    }

    #[inline(always)]
    pub fn push(&mut self, goal: Goal) {
        self.stack.push_back(goal);
    }

    /// Puts the goal at the bottom of the stack.
    #[inline]
    pub fn push_last(&mut self, goal: Goal) {
        self.stack.push_front(goal);
    }

    /// The next goal of this turn.
    #[inline(always)]
    pub fn pop(&mut self) -> Option<Goal> {
        self.stack.pop_back().or_else(|| self.lanes.pop())
    }

    /// Puts the first goal of the next turn on the stack, if there is any goal.
    pub fn pass_turn(&mut self) {
        self.lanes.pass_turn(&mut self.stack);
        self.stack.extend(self.lanes.pop());
    }

    /// Takes about half of the goals, and no more than `most`. `is_running` counts a goal that has left
    /// the queue to run.
    pub fn split_off(&mut self, most: usize, is_running: bool) -> Vec<Goal> {
        if !is_running && self.stack.is_empty() {
            self.stack.extend(self.lanes.pop());
        }
        let mut taken = Vec::new();
        self.lanes.split_off(&mut taken, most);
        let count = (self.stack.len() + usize::from(is_running)) / 2;
        take_oldest(&mut self.stack, count.min(most - taken.len()), &mut taken);
        taken
    }

    /// Every goal, with the next to run last.
    pub fn goals(&mut self) -> Vec<Goal> {
        self.lanes.goals_mut().map(|goal| *goal).chain(self.stack.iter().copied()).collect()
    }

    /// Gives every goal to the collector. Nothing else may use the queue until [`Queue::restore`].
    pub fn lend(&mut self) -> VecDeque<Goal> {
        let mut goals = std::mem::take(&mut self.stack);
        goals.extend(self.lanes.goals_mut().map(|goal| *goal));
        goals
    }

    /// Takes the same goals back, wherever they have moved to.
    pub fn restore(&mut self, mut goals: VecDeque<Goal>) {
        let lent = goals.drain(goals.len() - self.lanes.len()..);
        self.lanes.goals_mut().zip(lent).for_each(|(goal, moved)| *goal = moved);
        self.stack = goals;
    }
}
