//! Which predicates call each other, and which of those can never finish.

use crate::kernel::{Clause, Goal, PredicateId, Program, Step};
use parlog_syntax::vocabulary::Primitive;

pub struct Recursion {
    /// For each predicate, the number of its group. Those in one group call each other, and callees have lower numbers.
    pub groups: Vec<usize>,
    /// For each predicate: does every clause go round its group again?
    pub is_endless: Vec<bool>,
}

impl Recursion {
    pub fn of(program: &Program) -> Recursion {
        let groups = groups(program);
        let mut is_endless: Vec<_> = program.predicates.iter().map(|predicate| !predicate.clauses.is_empty()).collect();
        program.until_stable(|id| {
            let goes_on = |clause: &Clause| {
                let goals = Step::goals(&clause.body);
                let ends = [Primitive::Throw, Primitive::Halt, Primitive::HaltWith];
                let is_round = |callee: PredicateId| groups[callee.0] == groups[id.0] && is_endless[callee.0];
                goals.iter().copied().filter_map(Goal::predicate).any(is_round)
                    && !goals.iter().any(|goal| ends.into_iter().any(|end| goal.is(end)))
            };
            let ends = is_endless[id.0] && !program[id].clauses.iter().all(goes_on);
            is_endless[id.0] &= !ends;
            ends
        });
        Recursion { groups, is_endless }
    }

    /// Whether a clause of `id` has a call that can come back to it.
    pub fn recurs(&self, id: PredicateId, clause: &Clause) -> bool {
        clause.goals().filter_map(Goal::predicate).any(|callee| self.groups[callee.0] == self.groups[id.0])
    }
}

/// The strongly connected components, by Kosaraju's two searches.
fn groups(program: &Program) -> Vec<usize> {
    let callers = program.callers();
    let (mut is_seen, mut finished) = (vec![false; callers.len()], Vec::new());
    let mut pending: Vec<_> = program.ids().map(|id| (id, false)).collect();
    while let Some((id, is_done)) = pending.pop() {
        if is_done {
            finished.push(id);
        } else if !std::mem::replace(&mut is_seen[id.0], true) {
            pending.push((id, true));
            pending.extend(callers[id.0].iter().map(|&caller| (caller, false)));
        }
    }
    let mut groups = vec![usize::MAX; callers.len()];
    for (group, &first) in finished.iter().rev().enumerate() {
        let mut pending = vec![first];
        while let Some(id) = pending.pop() {
            if groups[id.0] == usize::MAX {
                groups[id.0] = group;
                pending.extend(program[id].callees());
            }
        }
    }
    groups
}
