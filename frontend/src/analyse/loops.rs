//! Finds the loops that go through several predicates, as one through an if-then-else does.
//!
//! One predicate of such a loop is its *host*. Its function holds the clauses of the others, its *guests*, so that each
//! tail call between them is a jump.

use super::Body;
use crate::kernel::{Origin, PredicateId, Program, Step};
use rustc_hash::FxHashSet;

/// The most predicates that are searched for a way back to a host.
const MAX_SEARCHED: usize = 32;

fn tails(bodies: &[Body]) -> impl Iterator<Item = PredicateId> {
    bodies.iter().filter_map(|body| body.tail)
}

/// The others that `id` reaches by tail calls, and that reach it.
fn cycle(program: &Program, bodies: &[Vec<Body>], id: PredicateId) -> Vec<PredicateId> {
    let mut reached = vec![id];
    for at in 0..MAX_SEARCHED {
        let Some(&from) = reached.get(at) else { break };
        for to in tails(&bodies[from.0]).filter(|&to| program[to].is_library() == program[id].is_library()) {
            if reached.len() < MAX_SEARCHED && !reached.contains(&to) {
                reached.push(to);
            }
        }
    }
    let mut members = vec![id];
    while let Some(&next) =
        reached.iter().find(|from| !members.contains(from) && tails(&bodies[from.0]).any(|to| members.contains(&to)))
    {
        members.push(next);
    }
    members.split_off(1)
}

/// For each predicate, its guests. A loop's hosts are the written predicates by which it is entered.
pub(super) fn guests(program: &Program, bodies: &[Vec<Body>]) -> Vec<Vec<PredicateId>> {
    let mut cycles: Vec<_> = program.ids().map(|id| cycle(program, bodies, id)).collect();
    let mut entries = FxHashSet::default();
    for id in program.ids() {
        for body in &bodies[id.0] {
            let mut calls = Step::goals(&body.steps);
            if body.tail.is_some_and(|tail| tail == id || cycles[id.0].contains(&tail)) {
                calls.pop();
            }
            // The library is compiled before its callers are known.
            let is_beside = |callee: &PredicateId| program[*callee].is_library() == program[id].is_library();
            entries.extend(calls.into_iter().filter_map(|goal| goal.predicate()).filter(is_beside));
        }
    }
    let is_written = |id: PredicateId| program[id].origin == Origin::Written;
    for id in program.ids() {
        let is_before = |other: &PredicateId| is_written(*other) && (entries.contains(other) || *other < id);
        if !is_written(id) || (!entries.contains(&id) && cycles[id.0].iter().any(is_before)) {
            cycles[id.0].clear();
        }
    }
    cycles
}
