//! Finds the bodies that are too long for rustc, whose time grows faster than a function does. They stay data.

use crate::kernel::{Goal, Origin, Program, Role, Step};

const MAX_GOALS: usize = 200;

/// The steps after a `&`, if they have become a predicate of their own.
pub fn rest<'a>(program: &'a Program, step: &Step) -> Option<&'a [Step]> {
    let predicate = &program[step.last().predicate()?];
    // A copy that takes a goal apart has variables which its caller lacks.
    let is_stage =
        matches!(predicate.origin, Origin::Auxiliary(Role::Rest, _)) && predicate.clauses[0].tests.is_empty();
    is_stage.then(|| &predicate.clauses[0].body[..])
}

/// The steps of the body and of all its later stages.
fn all_steps<'a>(program: &'a Program, body: &'a [Step]) -> impl Iterator<Item = &'a Step> {
    let mut pending = vec![body];
    let parts = std::iter::from_fn(move || {
        let steps = pending.pop()?;
        for step in steps {
            if let Step::Then(first, _) = step {
                pending.push(first);
            }
            pending.extend(rest(program, step));
        }
        Some(steps)
    });
    parts.flatten()
}

pub(super) fn is_long(program: &Program, body: &[Step]) -> bool {
    all_steps(program, body).nth(MAX_GOALS).is_some()
}

/// For each predicate, whether no code calls it: it is a later stage of a long body, or copies have taken its place.
pub(super) fn absorbed(program: &Program) -> Vec<bool> {
    let mut absorbed = vec![true; program.predicates.len()];
    let named = program.modules.iter().flat_map(|module| module.names.values()).chain(&program.directives).copied();
    let mut pending: Vec<_> = named.chain(program.ids().filter(|&id| program[id].is_library())).collect();
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut absorbed[id.0], false) {
            continue;
        }
        for clause in &program[id].clauses {
            if is_long(program, &clause.body) {
                let calls = all_steps(program, &clause.body).filter(|step| rest(program, step).is_none());
                pending.extend(calls.map(Step::last).chain(&clause.deep_guard).filter_map(Goal::predicate));
            } else {
                pending.extend(clause.goals().filter_map(Goal::predicate));
            }
        }
    }
    absorbed
}
