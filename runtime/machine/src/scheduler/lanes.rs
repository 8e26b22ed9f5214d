//! The goals that await their turn.
//!
//! There is a *lane* for each predicate, and in it a *pile* for each domain. Turns go round the lanes, and a lane's
//! turns go round its piles. So a goal's wait depends on how many kinds of rival it has, and not on how many goals.
//!
//! A pile gives its turns to its newest goals, which keeps a search depth first, and to its oldest by turns. The oldest
//! goal of a search opens a new branch, so those turns get rarer each time that one has made the queue longer.

use super::split::take_oldest;
use super::tuning::ROUND;
use crate::heap::{Domain, Goal};
use std::collections::VecDeque;

/// The newest goal is at the back.
#[derive(Default)]
struct Pile {
    goals: VecDeque<Goal>,
    /// Its turns since the last for its oldest goals.
    turns: u64,
}

/// The pile at the front has the lane's present or next turn.
struct Lane {
    entry: u32,
    piles: VecDeque<Pile>,
}

#[derive(Default)]
pub struct Lanes {
    /// The one at the front has the turn. Only its first pile is ever empty.
    lanes: VecDeque<Lane>,
    len: usize,
    /// If this turn is for the oldest goals: how many goals there were when it began.
    oldest_turn: Option<usize>,
    /// How many such turns have left more than that.
    branches: u64,
}

impl Lane {
    fn pile_for(&mut self, domain: Domain) -> &mut Pile {
        let is_its = |pile: &Pile| pile.goals.back().is_some_and(|goal| goal.scope().domain() == domain);
        // Among more piles than a round can serve, a second one for the domain does no harm.
        let found = self.piles.iter().rev().take(ROUND as usize).position(is_its);
        if found.is_none() {
            self.piles.push_back(Pile::default());
        }
        let at = self.piles.len() - 1 - found.unwrap_or(0);
        &mut self.piles[at]
    }
}

impl Lanes {
    pub fn len(&self) -> usize {
        self.len
    }

    fn piles(&mut self) -> impl Iterator<Item = &mut VecDeque<Goal>> {
        self.lanes.iter_mut().flat_map(|lane| &mut lane.piles).map(|pile| &mut pile.goals)
    }

    /// The next goal of the pile that has the turn.
    #[inline]
    pub fn pop(&mut self) -> Option<Goal> {
        let goals = &mut self.lanes.front_mut()?.piles.front_mut()?.goals;
        let goal = if self.oldest_turn.is_some() { goals.pop_front() } else { goals.pop_back() }?;
        self.len -= 1;
        Some(goal)
    }

    /// Takes in the goals that a turn has left, and gives the turn to the next pile. `stack` has the newest at its back.
    pub fn pass_turn(&mut self, stack: &mut VecDeque<Goal>) {
        self.rotate();
        // New lanes line up in the order in which their goals would have run.
        for goal in stack.iter().rev() {
            self.lane_for(goal.entry());
        }
        self.len += stack.len();
        for goal in stack.drain(..) {
            self.lane_for(goal.entry()).pile_for(goal.scope().domain()).goals.push_back(goal);
        }
        self.branches += u64::from(self.oldest_turn.take().is_some_and(|before| self.len > before));
        match self.lanes.front_mut().and_then(|lane| lane.piles.front_mut()) {
            Some(pile) if pile.turns > self.branches / ROUND => (pile.turns, self.oldest_turn) = (0, Some(self.len)),
            Some(pile) => pile.turns += 1,
            None => self.branches = 0,
        }
    }

    fn rotate(&mut self) {
        let Some(mut lane) = self.lanes.pop_front() else { return };
        if let Some(pile) = lane.piles.pop_front().filter(|pile| !pile.goals.is_empty()) {
            lane.piles.push_back(pile);
        }
        if !lane.piles.is_empty() {
            self.lanes.push_back(lane);
        }
    }

    fn lane_for(&mut self, entry: u32) -> &mut Lane {
        let at = self.lanes.iter().rposition(|lane| lane.entry == entry).unwrap_or_else(|| {
            self.lanes.push_back(Lane { entry, piles: VecDeque::new() });
            self.lanes.len() - 1
        });
        &mut self.lanes[at]
    }

    /// Moves half of each pile, and every other one of the odd goals, up to `most` in all.
    pub fn split_off(&mut self, taken: &mut Vec<Goal>, most: usize) {
        let (before, mut odd) = (taken.len(), 1);
        for goals in self.piles().take(most) {
            let (count, room) = (goals.len() + odd, most.saturating_sub(taken.len()));
            take_oldest(goals, (count / 2).min(room), taken);
            odd = count % 2;
        }
        self.len -= taken.len() - before;
        self.lanes.retain_mut(|lane| {
            lane.piles.retain(|pile| !pile.goals.is_empty());
            !lane.piles.is_empty()
        });
    }

    /// Shows every goal, in an order that stays the same until the lanes next change.
    pub fn goals_mut(&mut self) -> impl DoubleEndedIterator<Item = &mut Goal> {
        self.lanes.iter_mut().flat_map(|lane| &mut lane.piles).flat_map(|pile| &mut pile.goals)
    }
}
