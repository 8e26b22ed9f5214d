//! Finds the predicates that are small enough to stand in their callers' code.

use crate::kernel::{Clause, Goal, Program};

/// The most clauses and goals in one, with those of the predicates that it calls and that are inlined in turn.
const MAX_WEIGHT: usize = 16;

/// For each predicate, whether it is one. No predicate of a recursion is.
pub(super) fn inlined(program: &Program) -> Vec<bool> {
    let mut weights: Vec<Option<usize>> = vec![None; program.predicates.len()];
    program.until_stable(|id| {
        let clauses = &program[id].clauses;
        let goal = |goal: &Goal| goal.predicate().map_or(Some(1), |callee| weights[callee.0]);
        let goals: Option<usize> = clauses.iter().flat_map(Clause::goals).map(goal).sum();
        let weight = goals.map(|goals| goals + clauses.len()).filter(|&weight| weight <= MAX_WEIGHT);
        std::mem::replace(&mut weights[id.0], weight) != weight
    });
    weights.iter().map(Option::is_some).collect()
}
