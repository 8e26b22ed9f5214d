//! The solutions that `findall/3` gathers.

use crate::engine::{Engine, Record};
use parlog_builtins::context::{Context, Errors, Outcome, Stop};
use parlog_heap::{Allocate, Chain, Term};

pub struct Bag {
    solutions: Record,
    /// Some solutions are `'$constrained'(Term, Goals)`.
    has_constraints: bool,
}

pub fn open_bag_1(e: &mut Engine, [bag]: [Term; 1]) -> Outcome {
    e.bags.push(Bag { solutions: Record::for_solutions(), has_constraints: false });
    e.give(bag, Term::int(e.bags.len() as i64 - 1))
}

/// Adds a solution, and fails. It succeeds instead if the solution's constraints must first be turned into goals.
pub fn gather_2(e: &mut Engine, [bag, solution]: [Term; 2]) -> Outcome {
    let most = e.most_words();
    let bag = &mut e.bags[bag.small_value() as usize];
    if !bag.solutions.push(solution) {
        bag.has_constraints = true;
        return Ok(());
    }
    Err(if bag.solutions.size() > most { e.memory_error() } else { Stop::Fail })
}

pub fn close_bag_3(e: &mut Engine, [bag, list, tail]: [Term; 3]) -> Outcome {
    let number = bag.small_value() as usize;
    e.reserve(e.bags[number].solutions.size() + 2 * Engine::GUEST_WORDS)?;
    let Bag { solutions, has_constraints } = e.bags.drain(number..).next().ok_or(Stop::Fail)?;
    let solutions = solutions.load_list(e, Chain::EMPTY, if has_constraints { Term::NIL } else { tail });
    if !has_constraints {
        return e.give(list, solutions);
    }
    let goal = e.new_compound(atom!("$constrained"), &[solutions, list, tail]);
    e.then_call(atom!("system"), goal);
    Ok(())
}
