//! Finds the bodies that are too long for rustc, whose time grows faster than a function does. They stay data.

use crate::kernel::{Origin, Program, Role, Step};

const MAX_GOALS: usize = 200;

/// The steps after a `&`, if they have become a predicate of their own.
pub fn rest<'a>(program: &'a Program, step: &Step) -> Option<&'a [Step]> {
    let predicate = &program[step.last().predicate()?];
    matches!(predicate.origin, Origin::Auxiliary(Role::Rest, _)).then(|| &predicate.clauses[0].body[..])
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

/// For each predicate, whether it is a later stage of a long body.
pub(super) fn absorbed(program: &Program) -> Vec<bool> {
    let mut absorbed = vec![false; program.predicates.len()];
    let owners =
        program.predicates.iter().filter(|predicate| !matches!(predicate.origin, Origin::Auxiliary(Role::Rest, _)));
    for clause in owners.flat_map(|predicate| &predicate.clauses).filter(|clause| is_long(program, &clause.body)) {
        let stages = all_steps(program, &clause.body).filter(|step| rest(program, step).is_some());
        for id in stages.filter_map(|step| step.last().predicate()) {
            absorbed[id.0] = true;
        }
    }
    absorbed
}
