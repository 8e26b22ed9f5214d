//! Puts the operations that a predicate of the library consists of, such as `array_get/3`, in place of its calls.
//!
//! That saves a reduction, and an error then has the caller's line.

use crate::kernel::{Goal, Predicate, Program, Step};
use parlog_syntax::Term;
use parlog_syntax::vocabulary::{Operation, Primitive};

pub(super) fn inline(program: &mut Program) {
    // In a guard's own goals an operation would fail where it should throw.
    let ids: Vec<_> = program.own_ids().filter(|&id| !program[id].in_guard).collect();
    for id in ids {
        let mut clauses = std::mem::take(&mut program.predicates[id.0].clauses);
        for clause in &mut clauses {
            clause.body = steps(program, std::mem::take(&mut clause.body));
        }
        program.predicates[id.0].clauses = clauses;
    }
}

fn steps(program: &Program, written: Vec<Step>) -> Vec<Step> {
    let step = |step| match step {
        Step::Then(first, then) => vec![Step::Then(steps(program, first), then)],
        Step::Goal(call) => match call.predicate().and_then(|id| operations(&program[id], &call)) {
            Some(operations) => operations,
            None => vec![Step::Goal(call)],
        },
    };
    written.into_iter().flat_map(step).collect()
}

fn operations(predicate: &Predicate, call: &Goal) -> Option<Vec<Step>> {
    let [clause] = &predicate.clauses[..] else { return None };
    let position = |term: &Term| clause.head.iter().position(|own| own == term);
    let is_operation = |step: &Step| match step {
        Step::Goal(goal) if goal.is(Primitive::Is) => {
            Operation::of_term(&goal.args[1]).is_some()
                && goal.args[1].children().chain(&goal.args[..1]).all(|part| position(part).is_some())
        }
        _ => false,
    };
    let is_wrapper = predicate.is_library()
        && !clause.body.is_empty()
        && clause.goals().count() == clause.body.len()
        && clause.head.iter().enumerate().all(|(at, own)| own.as_variable().is_some() && position(own) == Some(at))
        && clause.body.iter().all(is_operation);
    let placed = |step: &Step| {
        let args =
            step.last().args.iter().map(|arg| arg.rewrite(&mut |part| position(part).map(|at| call.args[at].clone())));
        Step::Goal(Goal::primitive(Primitive::Is, args.collect(), call.span))
    };
    is_wrapper.then(|| clause.body.iter().map(placed).collect())
}
