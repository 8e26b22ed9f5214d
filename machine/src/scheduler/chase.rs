//! Keeping consumers from multiplying behind a producer that is still running.
//!
//! Given half a list, a divide-and-conquer consumer such as merge sort builds its whole tree of
//! processes, and the rest of the list then trickles through that tree an item at a time. It is many
//! times quicker to let the producer finish first. But a stream may never finish, so the consumer
//! cannot simply be held.
//!
//! So the outputs of a preempted goal are *hot*, and those of a goal that waits for a hot variable are a
//! degree cooler. When a call meets a hot variable after little work, the calls that its task has yet to
//! make are *deferred*. They run when nothing else can, and for fairness a few in every turn.
//!
//! The same goes for a task that runs ahead of its accumulator, and so leaves a waiting `is` at every step. Its
//! calls run as soon as the accumulator catches up.

use crate::engine::Worker;
use crate::heap::{Chain, Term};
use std::collections::VecDeque;

/// In steps. Work of this size repays the suspension that ends it many times over.
const WORTHWHILE: u64 = 2048;
/// A task runs ahead of its accumulator if so many `is` wait within so many steps.
const SUMS: u32 = 128;
const SUM_STEPS: u64 = 1024;
/// How many it counts for if its variable is hot.
const HOT_SUM: u32 = 8;
/// How many deferred goals a turn releases at first.
const ALLOWANCE: usize = 4;
/// The allowance rises by one for every so many turns, so any number of goals is released in good time.
const TURNS_PER_RISE: usize = 16;
/// Each released goal may become a process through which all the rest trickles. So while goals suspend more often than
/// once in this many steps, only one is released in every `TURNS_PER_RISE` turns.
pub(super) const TRICKLE: u64 = 1024;

#[derive(Default)]
pub(super) struct Deferred {
    pub goals: VecDeque<Term>,
    /// Those that ran ahead of an accumulator, each with the variable that it had reached.
    pub ahead: VecDeque<[Term; 2]>,
    /// Since `goals` was last empty.
    turns: usize,
}

impl Deferred {
    pub fn allowance(&mut self, is_trickling: bool) -> impl Iterator<Item = Term> {
        self.goals.extend(self.ahead.pop_front().map(|[goal, _]| goal));
        let most = match is_trickling {
            true => usize::from(self.turns.is_multiple_of(TURNS_PER_RISE)),
            false => ALLOWANCE + self.turns / TURNS_PER_RISE,
        };
        let count = self.goals.len().min(most);
        self.turns = if self.goals.is_empty() { 0 } else { self.turns + 1 };
        self.goals.drain(..count)
    }

    pub fn all(&mut self) -> impl Iterator<Item = Term> {
        self.turns = 0;
        self.goals.extend(self.ahead.drain(..).map(|[goal, _]| goal));
        self.goals.drain(..)
    }

    /// The goals whose accumulator has caught up.
    pub fn caught_up(&mut self) -> Vec<Term> {
        let mut goals = Vec::new();
        self.ahead.retain(|&[goal, variable]| {
            variable.resolve().is_var() || {
                goals.push(goal);
                false
            }
        });
        goals
    }

    pub fn is_empty(&self) -> bool {
        self.goals.is_empty() && self.ahead.is_empty()
    }
}

impl Worker {
    /// The label for the outputs of a goal that waits for `variable`.
    #[inline(always)]
    pub fn pass_on_heat(&mut self, variable: Term) -> u16 {
        let state = variable.cell().load();
        if Chain(state).label() <= Chain::COLD || !state.is_mark() {
            return 0;
        }
        self.chase();
        Chain(state).label() - 1
    }

    /// The label for the result of an `is` that waits for `variable`. It is no cooler, since a chain of them is long.
    pub fn pass_on_heat_of_sum(&mut self, variable: Term) -> u16 {
        if self.fuel <= 0 {
            return 0;
        }
        let (state, now) = (variable.cell().load(), self.clock());
        let is_hot = state.is_mark() && Chain(state).label() > Chain::COLD;
        let (count, since) = &mut self.shift.sums;
        if now - *since > SUM_STEPS {
            (*count, *since) = (0, now);
        }
        *count += if is_hot { HOT_SUM } else { 1 };
        if *count >= SUMS {
            *count = 0;
            self.defer_rest(variable);
        }
        if is_hot { Chain(state).label() } else { 0 }
    }

    fn defer_rest(&mut self, until: Term) {
        self.shift.deferring = Some(until);
        self.preempt();
    }

    #[inline(never)]
    fn chase(&mut self) {
        let now = self.clock();
        if now - std::mem::replace(&mut self.shift.chased_at, now) < WORTHWHILE {
            self.defer_rest(Term::NIL);
        }
    }
}
