//! For `--callers`: which clauses have led to each goal.
//!
//! A chain names each definition once. A call that comes back to one cuts the loop out, so the record stays small however long
//! the program runs.

use super::{Task, relocate};
use parlog_builtins::concurrent::program::Code;
use parlog_builtins::concurrent::runtime;
use parlog_heap::{Goal, Ptr};
use parlog_machine::{Ending, Entry, Relocation, Worker};
use rustc_hash::FxHashMap;

/// A clause, by its definition's number and its first line, and the link of its caller.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Link {
    definition: u32,
    line: u32,
    caller: Option<usize>,
}

#[derive(Default)]
pub struct Chains {
    links: Vec<Link>,
    numbers: FxHashMap<Link, usize>,
    /// The link of the clause that made each goal.
    goals: FxHashMap<Ptr, usize>,
}

impl Chains {
    fn walk(&self, first: Option<usize>) -> impl Iterator<Item = Link> {
        std::iter::successors(first.map(|at| self.links[at]), |link| link.caller.map(|at| self.links[at]))
    }

    /// The definition and the line of each clause that has led to the goal, the nearest first.
    pub fn of(&self, goal: Goal) -> Vec<(u32, u32)> {
        self.walk(self.goals.get(&goal.address()).copied()).map(|link| (link.definition, link.line)).collect()
    }

    pub(super) fn end(&mut self, w: &Worker, task: &Task) {
        let (entry, maker) = (Entry(task.goal.entry()), self.goals.remove(&task.goal.address()));
        let (definition, mut own) = (runtime(w).definition(entry), maker);
        if let (Code::Predicate(predicate), 1..) = (runtime(w).code(entry), definition) {
            let lines = predicate.lines.split(' ');
            let line =
                lines.clone().nth(task.clause.unwrap_or(0)).and_then(|line| line.trim_start_matches('|').parse().ok());
            let caller = self.walk(maker).find(|link| link.definition == definition).map_or(maker, |link| link.caller);
            let link = Link { definition, line: line.unwrap_or(0), caller };
            own = Some(*self.numbers.entry(link).or_insert_with(|| {
                self.links.push(link);
                self.links.len() - 1
            }));
        }
        let culprit = match w.halt_status().map(Ending::of) {
            Some(Ending::Failed(Some((goal, _))) | Ending::Threw(_, Some(goal))) => Some(goal),
            _ => None,
        };
        // A `catch` that does not fit passes on a culprit that has its chain already.
        for goal in task.made.iter().map(|made| made.0).chain(culprit) {
            if let Some(own) = own {
                self.goals.entry(goal.address()).or_insert(own);
            }
        }
    }

    pub(super) fn relocate(&mut self, relocation: Relocation) {
        relocate(&mut self.goals, relocation);
    }
}
