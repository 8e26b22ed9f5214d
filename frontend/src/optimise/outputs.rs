//! Copies that return their results, for lambdas and for predicates with no mode declaration.
//!
//! Those take every argument as an input, so a caller must make a variable for each result. A call that has nothing but
//! new variables for them goes to a copy in which they are outputs. Any other keeps the original, which fails as soon
//! as a result does not fit.

use super::add_copy;
use crate::kernel::{Callee, Goal, Mode, Origin, Predicate, PredicateId, Program, Role, Step};
use crate::lower::inference;
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Dialect, Name, Term};
use rustc_hash::{FxHashMap, FxHashSet};

fn is_open(predicate: &Predicate) -> bool {
    let may_have_modes = match predicate.origin {
        Origin::Written => predicate.declaration.is_none(),
        Origin::Auxiliary(role, _) => matches!(role, Role::Branch | Role::Rest | Role::Closure | Role::Dispatch),
        Origin::Directive => false,
    };
    may_have_modes && predicate.dialect == Dialect::Parlog && !predicate.is_library()
}

pub(super) fn specialise(program: &mut Program) {
    let modes = inference::modes(program, is_open, is_open);
    if program.ids().all(|id| program[id].modes == modes[id.0]) {
        return;
    }
    let written = program.predicates.clone();
    let mut copies: FxHashMap<PredicateId, PredicateId> = FxHashMap::default();
    let mut pending: Vec<_> = program.own_ids().collect();
    pending.reverse();
    while let Some(id) = pending.pop() {
        let mut clauses = std::mem::take(&mut program.predicates[id.0].clauses);
        for clause in &mut clauses {
            let mut given: FxHashSet<_> = program[id].given(clause).cloned().collect();
            given.extend(contested(&clause.body, &modes));
            redirect(&mut clause.body, &given, &mut |goal, given| {
                let Some(callee) = goal.predicate() else { return };
                let mut added =
                    (0..goal.args.len()).filter(|&at| modes[callee.0][at] != written[callee.0].modes[at]).peekable();
                let is_new = |at: usize| goal.args[at].as_variable().is_some_and(|name| !given.contains(name));
                if added.peek().is_some() && added.all(is_new) {
                    goal.callee = Callee::Predicate(*copies.entry(callee).or_insert_with(|| {
                        let copy = Predicate { modes: modes[callee.0].clone(), ..written[callee.0].clone() };
                        *pending.push_mut(add_copy(program, callee, copy))
                    }));
                }
            });
        }
        program.predicates[id.0].clauses = clauses;
    }
}

/// The variables that more than one goal may give a value.
fn contested(body: &[Step], modes: &[Vec<Mode>]) -> Vec<Name> {
    let produces = |goal: &Goal, at: usize| match goal.callee {
        Callee::Predicate(id) => modes[id.0][at] == Mode::Output,
        Callee::Primitive(Primitive::Unify) => goal.args[1 - at].as_variable().is_none(),
        Callee::Primitive(primitive) => matches!(primitive.mode(at), '^' | '*'),
    };
    let (mut seen, goals) = (FxHashSet::default(), Step::goals(body));
    let outputs =
        goals.iter().flat_map(|goal| (0..goal.args.len()).filter(|&at| produces(goal, at)).map(|at| &goal.args[at]));
    outputs.filter_map(Term::as_variable).filter(|name| !seen.insert(*name)).cloned().collect()
}

/// Visits each goal, with the variables that may have a value before it starts.
fn redirect(steps: &mut [Step], given: &FxHashSet<Name>, visit: &mut impl FnMut(&mut Goal, &FxHashSet<Name>)) {
    for step in steps {
        match step {
            Step::Goal(goal) => visit(goal, given),
            Step::Then(first, then) => {
                redirect(first, given, visit);
                let earlier = Step::goals(first).into_iter().flat_map(Goal::variables);
                visit(then, &earlier.chain(given).cloned().collect());
            }
        }
    }
}
