//! Finds the predicates that produce a stream and consume none. The demand schedule runs them last.

use crate::kernel::{Goal, Mode, Predicate, Program, Step};
use parlog_syntax::vocabulary::{Operation, Primitive};
use parlog_syntax::{Kind, Term};
use rustc_hash::FxHashSet;

fn has_list(term: &Term) -> bool {
    matches!(term.kind, Kind::List(..))
}

fn operation(goal: &Goal) -> Option<Operation> {
    goal.args.get(1).filter(|_| goal.is(Primitive::Is)).and_then(Operation::of_term)
}

/// For each predicate, whether it is one.
pub(super) fn generators(program: &Program) -> Vec<bool> {
    // In Concurrent Prolog, the sign of a consumer is that a caller passes it a read-only variable.
    let mut gets_read_only = vec![false; program.predicates.len()];
    for clause in program.predicates.iter().flat_map(|predicate| &predicate.clauses) {
        let views: FxHashSet<_> =
            clause.goals().filter(|goal| operation(goal) == Some(Operation::View)).map(|goal| &goal.args[0]).collect();
        for goal in clause.goals().filter(|goal| goal.args.iter().any(|arg| views.contains(arg))) {
            if let Some(id) = goal.predicate() {
                gets_read_only[id.0] = true;
            }
        }
    }
    let has_input = |predicate: &Predicate| !predicate.dialect.has_views() && reads_stream(predicate);
    program
        .predicates
        .iter()
        .zip(gets_read_only)
        .map(|(predicate, gets_read_only)| !gets_read_only && !has_input(predicate) && makes_stream(predicate))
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
