//! Which outputs a predicate's function may return as values.
//!
//! A returned output reaches the caller's variable only when the function returns. After `A & B`,
//! whoever sees an effect of B must also see what A bound. So an output that A helps to build is passed
//! in as a variable and bound at once, and so is every output that is handed on to such a one.

use crate::kernel::{Callee, Clause, Mode, Origin, Predicate, Program, Role, Step};
use parlog_syntax::Name;
use rustc_hash::FxHashSet;

pub(super) fn returned(program: &Program) -> Vec<Vec<bool>> {
    let declared = |id| program[id].modes.iter().map(|&mode| mode == Mode::Output).collect();
    let mut returned: Vec<Vec<bool>> = program.ids().map(declared).collect();
    program.until_stable(|id| {
        // Nobody sees what a guard binds before it has ended.
        if matches!(program[id].origin, Origin::Auxiliary(Role::Guard, _)) || !returned[id.0].contains(&true) {
            return false;
        }
        let before = returned[id.0].clone();
        for clause in &program[id].clauses {
            let early = bound_early(program, &returned, &program[id], clause);
            for (position, term) in clause.head.iter().enumerate() {
                returned[id.0][position] &= !term.variables().any(|name| early.contains(name));
            }
        }
        returned[id.0] != before
    });
    returned
}

/// The variables that the body may bind in a stage that something else follows.
fn bound_early<'a>(
    program: &Program,
    returned: &[Vec<bool>],
    predicate: &'a Predicate,
    clause: &'a Clause,
) -> FxHashSet<&'a Name> {
    let mut early = FxHashSet::default();
    for step in &clause.body {
        if let Step::Then(first, _) = step {
            early.extend(Step::goals(first).into_iter().flat_map(|goal| goal.variables()));
        }
        let goal = step.last();
        if let Callee::Predicate(id) = goal.callee {
            let passed = program[id].positions(Mode::Output).filter(|&position| !returned[id.0][position]);
            early.extend(passed.flat_map(|position| goal.args[position].variables()));
        }
    }
    // The body does not bind what the inputs and the guard gave.
    for name in predicate.given(clause) {
        early.remove(name);
    }
    early
}
