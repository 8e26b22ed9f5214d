//! A worker's own goals.
//!
//! The queue is a stack, so work goes depth first: that keeps it small and in the cache, and lets a
//! consumer drain each burst before its producer goes on. Fairness comes from *turns*. When one ends,
//! the goals made during it go to the bottom of the stack. So every turn removes a goal from above any
//! goal that is waiting its turn, and adds none.

use crate::heap::Goal;
use crate::sync::Deque;
use std::collections::VecDeque;

#[derive(Default)]
pub struct Queue {
    /// The top is at the back.
    goals: VecDeque<Goal>,
    /// The queue has been no shorter than this during the turn.
    untouched: usize,
}

impl Queue {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.goals.len()
    }

    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.goals.is_empty()
    }

    #[inline(always)]
    pub fn push(&mut self, goal: Goal) {
        self.goals.push_back(goal);
    }

    /// Puts the goal at the bottom.
    #[inline]
    pub fn push_last(&mut self, goal: Goal) {
        self.goals.push_front(goal);
        self.untouched += 1;
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Option<Goal> {
        let goal = self.goals.pop_back()?;
        self.untouched = self.untouched.min(self.goals.len());
        Some(goal)
    }

    /// For the collector and for an observer, which add and remove nothing.
    pub fn goals_mut(&mut self) -> &mut VecDeque<Goal> {
        &mut self.goals
    }

    /// Moves the goals of the turn that has ended to the bottom.
    pub fn end_turn(&mut self) {
        self.goals.rotate_right(self.len() - self.untouched.min(self.len()));
    }

    pub fn begin_turn(&mut self) {
        self.untouched = self.len();
    }

    pub fn take_all(&mut self) -> impl Iterator<Item = Goal> {
        self.untouched = 0;
        self.goals.drain(..)
    }

    /// Moves `count` of the oldest goals: every other one, since in a recursion each goal is as large as all that are
    /// above it.
    pub fn offer(&mut self, count: usize, offered: &Deque<Goal>) {
        let span = (2 * count).min(self.len());
        for _ in 0..span / 2 {
            if let Some(goal) = self.goals.pop_front() {
                offered.push(goal);
            }
            self.goals.rotate_left(1);
        }
        self.goals.rotate_right(span / 2);
        if span % 2 == 1
            && let Some(goal) = self.goals.remove(span / 2)
        {
            offered.push(goal);
        }
        self.untouched = self.untouched.saturating_sub(count);
    }

    /// The goals return to the bottom, where they came from.
    pub fn take_back(&mut self, offered: &Deque<Goal>) {
        let mut count = 0;
        while let Some(goal) = offered.pop() {
            self.goals.push_back(goal);
            count += 1;
        }
        self.goals.rotate_right(count);
        self.untouched += count;
    }
}
