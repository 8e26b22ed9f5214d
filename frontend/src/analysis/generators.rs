//! Finds the predicates that make a stream out of no other. The demand schedule runs them last.

use crate::kernel::{Goal, Mode, Predicate, Program, Step};
use parlog_syntax::vocabulary::{Operation, Primitive};
use parlog_syntax::{Dialect, Kind, Term};
use rustc_hash::FxHashSet;

fn has_list(term: &Term) -> bool {
    matches!(term.kind, Kind::List(..))
}

fn operation(goal: &Goal) -> Option<Operation> {
    goal.args.get(1).filter(|_| goal.is(Primitive::Is)).and_then(Operation::of_term)
}

pub(super) fn generators(program: &Program) -> Vec<bool> {
    let mut is_viewed = vec![false; program.predicates.len()];
    for clause in program.predicates.iter().flat_map(|predicate| &predicate.clauses) {
        let views: FxHashSet<_> =
            clause.goals().filter(|goal| operation(goal) == Some(Operation::View)).map(|goal| &goal.args[0]).collect();
        for goal in clause.goals().filter(|goal| goal.args.iter().any(|arg| views.contains(arg))) {
            goal.predicate().into_iter().for_each(|id| is_viewed[id.0] = true);
        }
    }
    let has_input = |predicate: &Predicate| predicate.dialect != Dialect::Cp && reads_stream(predicate);
    program
        .predicates
        .iter()
        .zip(is_viewed)
        .map(|(predicate, is_viewed)| !is_viewed && !has_input(predicate) && makes_stream(predicate))
        .collect()
}

fn reads_stream(predicate: &Predicate) -> bool {
    predicate.clauses.iter().any(|clause| {
        predicate
            .positions(Mode::Input)
            .map(|at| &clause.head[at])
            .chain(clause.tests.iter().flat_map(|test| &test.args))
            .any(has_list)
    })
}

fn makes_stream(predicate: &Predicate) -> bool {
    predicate.clauses.iter().any(|clause| {
        let body = Step::goals(&clause.body);
        let unified = body.iter().filter(|goal| goal.is(Primitive::Unify)).flat_map(|goal| &goal.args);
        let heads = clause
            .tests
            .iter()
            .filter(|test| operation(test) == Some(Operation::Head))
            .flat_map(|test| test.args[1].children().flat_map(Term::children));
        let is_open = |term: &Term| matches!(&term.kind, Kind::List(_, tail) if tail.as_atom().is_none());
        body.iter().any(|goal| goal.predicate().is_some() || goal.is(Primitive::Prioritise))
            && clause.head.iter().chain(unified).chain(heads).any(is_open)
    })
}
