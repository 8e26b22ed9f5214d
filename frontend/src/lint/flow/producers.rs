//! Where each of a clause's variables gets its values.

use super::heads::Head;
use crate::kernel::{Callee, Clause, Goal, Mode, Program, Step};
use parlog_syntax::Term;
use parlog_syntax::vocabulary::Primitive;

#[derive(Clone, Copy)]
pub enum Producer<'a> {
    /// The head's inputs.
    Caller,
    /// The goal in which this occurrence stands. Any other that binds the variable only checks it.
    Goal(&'a Term),
    /// Whoever it is passed to. This is its first occurrence.
    Anybody(&'a Term),
}

pub fn is_output(program: &Program, callee: Callee, position: usize) -> bool {
    match callee {
        Callee::Predicate(id) => program[id].modes[position] == Mode::Output,
        Callee::Primitive(primitive) => primitive.mode(position) == '^',
    }
}

/// By the numbers that the head gives the variables.
pub fn producers<'a>(program: &Program, clause: &'a Clause, head: &Head<'a>) -> Vec<Producer<'a>> {
    let goals: Vec<&Goal> =
        head.tests.iter().copied().chain(&clause.deep_guard).chain(Step::goals(&clause.body)).collect();
    let mut found: Vec<_> = (0..head.count).map(|number| (number < head.given).then_some(Producer::Caller)).collect();
    let number = |term: &Term| term.as_variable().map(|name| head.numbers[name]);
    for goal in &goals {
        for (_, arg) in goal.args.iter().enumerate().filter(|(at, _)| is_output(program, goal.callee, *at)) {
            if let Some(number) = number(arg) {
                found[number].get_or_insert(Producer::Goal(arg));
            }
        }
    }
    // An equation comes last, since it may only take apart what a call gives. Twice, for one that rests on a later one.
    let equations = goals.iter().filter(|goal| goal.is(Primitive::Unify));
    for goal in equations.clone().chain(equations) {
        for (target, source) in [(&goal.args[0], &goal.args[1]), (&goal.args[1], &goal.args[0])] {
            if let Some(own) = number(target).filter(|&own| found[own].is_none())
                && number(source).is_none_or(|other| found[other].is_some())
            {
                found[own] = Some(Producer::Goal(target));
            }
        }
    }
    for term in clause.head.iter().chain(goals.iter().flat_map(|goal| &goal.args)).flat_map(Term::subterms) {
        if let Some(number) = number(term) {
            found[number].get_or_insert(Producer::Anybody(term));
        }
    }
    found.into_iter().map(|producer| producer.unwrap_or(Producer::Caller)).collect()
}
