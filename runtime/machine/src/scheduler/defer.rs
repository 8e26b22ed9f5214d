//! Keeping consumers from multiplying behind a producer that is still running.
//!
//! Given half a list, a divide-and-conquer consumer such as merge sort builds its whole tree of
//! processes, and the rest of the list then goes through that tree an item at a time. It is many
//! times quicker to let the producer finish first. But a stream may never finish, so the consumer
//! cannot simply be held.
//!
//! So the outputs of a preempted goal are labelled [`Chain::PREEMPTED`], and those of a goal that waits for such a
//! variable get the label below, and so on. When a call meets any of those labels after little work, the calls that its
//! task has yet to make are *deferred*. They run when nothing else can, and for fairness a few in every turn.
//!
//! The same goes for a task that runs ahead of its accumulator, and so leaves a waiting `is` at every step. Its
//! calls run as soon as the accumulator catches up.

use crate::heap::{Chain, Term};
use crate::task::Fuel;
use std::collections::VecDeque;

/// In steps. Work of this size repays the suspension that ends it many times over.
const WORTHWHILE: u64 = 2048;
/// A task runs ahead of its accumulator if so many `is` wait within so many steps.
const SUMS: u32 = 128;
const SUM_STEPS: u64 = 1024;
/// How many one counts for if its variable depends on a preempted goal.
const PREEMPTED_SUM: u32 = 8;
/// How many deferred goals a turn releases at first.
const ALLOWANCE: usize = 4;
/// The allowance rises by one for every so many turns, so any number of goals is released in good time.
const TURNS_PER_RISE: usize = 16;

/// The variable's label, if it says that a preempted goal stands behind it.
#[inline(always)]
fn preemption_label(variable: Term) -> Option<u16> {
    variable.chain().map(Chain::label).filter(|&label| label > Chain::FAR_FROM_PREEMPTED)
}

/// Decides when the rest of a task is deferred.
#[derive(Default)]
pub struct Deferral {
    /// When the task began, or last met a variable that depends on a preempted goal.
    checked_at: u64,
    /// How many `is` have had to wait, and since when.
    sums: u32,
    sums_since: u64,
    /// The rest of the task is deferred, until this term is bound if it is a variable.
    until: Option<Term>,
}

impl Deferral {
    #[inline(always)]
    pub fn begin_task(&mut self, now: u64) {
        self.checked_at = now;
    }

    #[inline]
    pub fn is_active(&self) -> bool {
        self.until.is_some()
    }

    /// The accumulator that the task has run ahead of.
    pub fn awaited(&self) -> Option<Term> {
        self.until.filter(|until| until.is_var())
    }

    pub fn end(&mut self) {
        self.until = None;
    }

    /// The label for the outputs of a call that waits for `variable`.
    #[inline(always)]
    pub fn label_for_call(&mut self, variable: Term, fuel: &mut Fuel) -> u16 {
        let Some(label) = preemption_label(variable) else { return 0 };
        self.defer_unless_worthwhile(fuel);
        label - 1
    }

    /// The label for the result of an `is` that waits for `variable`. It is no lower, since a chain of them is long.
    #[inline]
    pub fn label_for_sum(&mut self, variable: Term, fuel: &mut Fuel) -> u16 {
        if fuel.is_empty() {
            return 0;
        }
        let (label, now) = (preemption_label(variable), fuel.clock());
        if now - self.sums_since > SUM_STEPS {
            (self.sums, self.sums_since) = (0, now);
        }
        self.sums += if label.is_some() { PREEMPTED_SUM } else { 1 };
        if self.sums >= SUMS {
            (self.sums, self.until) = (0, Some(variable));
            fuel.preempt();
        }
        label.unwrap_or(0)
    }

    #[inline(never)]
    fn defer_unless_worthwhile(&mut self, fuel: &mut Fuel) {
        let now = fuel.clock();
        if now - std::mem::replace(&mut self.checked_at, now) < WORTHWHILE {
            self.until = Some(Term::NIL);
            fuel.preempt();
        }
    }
}

/// The deferred goals of all the workers.
#[derive(Default)]
pub struct Deferred {
    goals: VecDeque<Term>,
    /// Those that ran ahead of an accumulator, each with the variable that it had reached.
    ahead: VecDeque<[Term; 2]>,
    /// Since `goals` was last empty.
    turns: usize,
}

impl Deferred {
    pub fn add(&mut self, goal: Term, accumulator: Option<Term>) {
        match accumulator {
            Some(variable) => self.ahead.push_back([goal, variable]),
            None => self.goals.push_back(goal),
        }
    }

    /// Those that go at the end of a turn. Each may become a process that all the rest of a stream goes through, so
    /// few go while the goals that run are fine-grained already.
    pub fn allowance(&mut self, is_fine_grained: bool) -> impl Iterator<Item = Term> {
        self.goals.extend(self.ahead.pop_front().map(|[goal, _]| goal));
        let most = match is_fine_grained {
            true => usize::from(self.turns.is_multiple_of(TURNS_PER_RISE)),
            false => ALLOWANCE + self.turns / TURNS_PER_RISE,
        };
        let count = self.goals.len().min(most);
        self.turns = if self.goals.is_empty() { 0 } else { self.turns + 1 };
        self.goals.drain(..count)
    }

    pub fn all(&mut self) -> Vec<Term> {
        self.turns = 0;
        self.goals.drain(..).chain(self.ahead.drain(..).map(|[goal, _]| goal)).collect()
    }

    /// The goals whose accumulator has caught up.
    pub fn caught_up(&mut self) -> Vec<Term> {
        let mut goals = Vec::new();
        self.ahead.retain(|&[goal, variable]| {
            let is_behind = variable.resolve().is_var();
            if !is_behind {
                goals.push(goal);
            }
            is_behind
        });
        goals
    }

    pub fn is_empty(&self) -> bool {
        self.goals.is_empty() && self.ahead.is_empty()
    }

    pub fn roots(&mut self) -> impl Iterator<Item = &mut Term> {
        self.goals.iter_mut().chain(self.ahead.iter_mut().flatten())
    }
}
