//! Back-pressure: a producer that is far ahead of its consumers waits for them.
//!
//! Once the heap is large, each goal carries its process's *lead*: how much it has published since it
//! last woke anyone. A goal whose lead is too great is parked. It runs again as soon as some goal waits
//! for one more of its variables, or nothing else can run, or, for fairness, after a delay that grows each time.
//! Whoever was waiting all along wants something else, such as a final count.

use crate::heap::{Goal, Term};

/// The unit in which a lead is counted.
pub const PAGE: usize = 4096;
/// Large enough that parking is rare beside the work between two parkings.
pub const MAX_LEAD: u64 = ((2 << 20) / PAGE) as u64;
/// A goal that somebody waits for may go this much further, which is enough to wake a consumer of its stream.
const GRACE: u64 = MAX_LEAD / 4;
/// The first delay, in turns, and what each later one adds. The delays outgrow any consumer's slowness,
/// so the lead stays bounded, yet a producer that nobody reads still gets anywhere in the end.
const DELAY: u64 = 16;

/// How many of the goal's variables, and of the ends of its ports, somebody waits for.
pub fn awaited(goal: Goal) -> usize {
    let end = |arg: Term| arg.content().unwrap_or(arg);
    goal.args().iter().filter(|arg| end(arg.resolve()).is_awaited()).count()
}

/// For a goal whose lead is past [`MAX_LEAD`]: its [`awaited`] count, if it must be parked.
pub fn must_wait(goal: Goal) -> Option<usize> {
    Some(awaited(goal)).filter(|&count| count == 0 || goal.lead() > MAX_LEAD + GRACE)
}

/// The producers that are held back.
#[derive(Default)]
pub struct Throttled {
    /// Each with how many of its variables were awaited when it was parked.
    goals: Vec<(Term, usize)>,
    turns_waited: u64,
    delays: u64,
}

impl Throttled {
    pub fn add(&mut self, goal: Goal, awaited: usize) {
        goal.set_lead(0);
        self.goals.push((goal.term(), awaited));
    }

    /// Those for which a consumer has begun to wait.
    pub fn demanded(&mut self) -> Vec<Term> {
        let demanded = self.goals.extract_if(.., |(goal, before)| awaited(Goal::of(*goal)) > *before);
        let demanded: Vec<_> = demanded.map(|(goal, _)| goal).collect();
        if !demanded.is_empty() && self.goals.is_empty() {
            self.turns_waited = 0;
            self.delays /= 2;
        }
        demanded
    }

    /// At the end of a turn: all of them if the delay is over, and else none.
    pub fn overdue(&mut self) -> Vec<Term> {
        self.turns_waited += 1;
        if self.turns_waited <= DELAY * (self.delays + 1) || self.goals.is_empty() {
            return Vec::new();
        }
        (self.turns_waited, self.delays) = (0, self.delays + 1);
        self.all().collect()
    }

    pub fn all(&mut self) -> impl Iterator<Item = Term> {
        self.goals.drain(..).map(|(goal, _)| goal)
    }

    pub fn is_empty(&self) -> bool {
        self.goals.is_empty()
    }

    pub fn roots(&mut self) -> impl Iterator<Item = &mut Term> {
        self.goals.iter_mut().map(|(goal, _)| goal)
    }
}
