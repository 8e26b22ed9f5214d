//! Choices among clauses that are not what they were meant to be: a test that stands after the commit, a case that no
//! guard lets in, and a clause that a slip in its head has made a predicate of its own.

use super::is_slip;
use super::matching::MAX_CLAUSES;
use super::recursion::Recursion;
use crate::analyse::{Comparison, Row, Test, exclusive, rows};
use crate::kernel::{Callee, Clause, Mode, ModuleId, Origin, Predicate, PredicateId, Program, Step};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::vocabulary::{Class, Order, Primitive};
use parlog_syntax::{Dialect, Term};
use rustc_hash::FxHashSet;

/// A body that starts with a test, though another clause could take the calls that fail it.
pub(super) fn missing_commits(predicate: &Predicate, rows: &[Row], diagnostics: &mut Vec<Diagnostic>) {
    let all = || predicate.clauses.iter().zip(rows);
    for (clause, row) in all().filter(|(clause, _)| clause.tests.is_empty() && clause.deep_guard.is_none()) {
        let Some(&first) = Step::goals(&clause.body).first() else { continue };
        let waits_only = [Primitive::Data, Primitive::Ground, Primitive::Fail].into_iter().any(|own| first.is(own));
        let is_test =
            matches!(first.callee, Callee::Primitive(own) if matches!(own.class(), Class::Test | Class::Peek));
        let is_rival = |(other, tests): &(&Clause, &Row)| {
            other.span != clause.span && other.group >= clause.group && !exclusive(row, tests)
        };
        if is_test
            && !waits_only
            && first.variables().all(|name| predicate.given(clause).any(|given| given == name))
            && let Some((rival, _)) = all().find(is_rival)
        {
            let commit = if predicate.dialect == Dialect::Parlog { ':' } else { '|' };
            diagnostics.push(
                Diagnostic::warning(
                    "missing_commit",
                    "this test comes after the clause has been chosen",
                    first.span,
                    "fails the whole call if it is false",
                )
                .label(rival.span, "this clause is then not tried")
                .hint(format!("to make it a guard, write `{commit}` after it")),
            );
        }
    }
}

/// A comparison in a recursion's guard for whose other outcome there is no clause.
pub(super) fn missing_case(
    id: PredicateId,
    predicate: &Predicate,
    rows: &[Row],
    recursion: &Recursion,
) -> Option<Diagnostic> {
    let is_argument = |side: &Term| side.as_variable().is_some_and(|place| !place.contains('_'));
    // One that gives nothing may be there to check a list.
    let gives =
        predicate.dialect != Dialect::Parlog || predicate.modes.contains(&Mode::Output) || recursion.is_endless[id.0];
    if !gives || !predicate.clauses.iter().any(|clause| recursion.recurs(id, clause)) {
        return None;
    }
    // Among several tests, some may be preconditions.
    predicate.clauses.iter().zip(rows).filter(|(clause, _)| clause.tests.len() == 1).find_map(|(clause, row)| {
        let (Test::Compare { how, sides, accept }, others) = row.tests.split_last()? else { return None };
        // So may a bound on one value, but not if the recursion has no other way to end.
        let is_bound = sides[0].as_variable().is_some() && sides[1].is_ground();
        // And a field of a message is often checked so.
        let is_in_message = sides
            .iter()
            .flat_map(Term::variables)
            .any(|place| place.matches('_').count() > 1 || !place.starts_with('a'));
        if *how == Comparison::Identity
            || is_in_message
            || (is_bound && !(recursion.is_endless[id.0] && is_argument(&sides[0])))
        {
            return None;
        }
        let outcomes = [Order::LESS, Order::EQUAL, Order::GREATER].into_iter().filter(|order| !accept.is(*order));
        let opposite = Test::Compare { how: *how, sides: sides.clone(), accept: outcomes.fold(Order::NONE, Order::or) };
        let other = Row { tests: [others, &[opposite]].concat(), bindings: Vec::new() };
        let test = clause.tests.first().filter(|_| rows.iter().all(|own| exclusive(&other, own)))?;
        let message = format!("no clause of `{}` takes a call that fails this test", predicate.indicator());
        Some(
            Diagnostic::warning("missing_clause", message, test.span, "nothing covers the other case")
                .hint("add a clause for it"),
        )
    })
}

/// For each of the program's predicates: does the program's start lead to it, and only by plain calls? Under a guard, as data or
/// in a query, its failure may be the point.
pub(super) fn must_succeed(program: &Program) -> Vec<bool> {
    let reached = |mut pending: Vec<PredicateId>| {
        let mut is_reached = vec![false; program.predicates.len()];
        while let Some(id) = pending.pop() {
            if !program[id].is_library() && !std::mem::replace(&mut is_reached[id.0], true) {
                pending.extend(program[id].callees());
            }
        }
        is_reached
    };
    let named = named_in_data(program);
    let is_tested =
        reached(program.own_ids().filter(|&id| program[id].in_guard || named.contains(&*program[id].name)).collect());
    let is_started = reached(program.directives.iter().copied().chain(program.main).collect());
    is_started.into_iter().zip(is_tested).map(|(is_started, is_tested)| is_started && !is_tested).collect()
}

fn named_in_data(program: &Program) -> FxHashSet<&str> {
    let clauses = program.own_ids().flat_map(|id| program[id].clauses.iter().map(move |clause| (&program[id], clause)));
    let terms = clauses.flat_map(|(predicate, clause)| predicate.data(clause)).flat_map(Term::subterms);
    terms.filter_map(|term| Some(term.as_callable()?.0)).collect()
}

/// Whether the one clause of `own` takes only calls that no clause of `other` does.
fn completes(own: &Predicate, other: &Predicate) -> bool {
    let own = rows(own);
    other.clauses.len() <= MAX_CLAUSES && rows(other).iter().all(|row| exclusive(&own[0], row))
}

/// A predicate that nothing calls and that is nearly `main`, in a program that has nothing to start from.
pub(super) fn misspelt_main(program: &Program) -> Option<Diagnostic> {
    let callers = program.callers();
    let is_near = |id: &PredicateId| {
        program[*id].modes.len() < 2 && callers[id.0].is_empty() && is_slip(&program[*id].name, "main", 0)
    };
    let own = &program
        [program.own_ids().find(is_near).filter(|_| program.main.is_none() && program.directives.is_empty())?];
    let message = format!("nothing calls `{}`, and the program has no `main`", own.indicator());
    let warning = Diagnostic::warning("stray_clause", message, own.span, "never runs").hint("did you mean `main`?");
    Some(warning.renaming(own.span, &own.name, "main"))
}

/// A lone clause that nothing calls, next to those of a predicate that it nearly belongs to.
pub(super) fn stray_clauses(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    let written = program.own_ids().filter(|&id| program[id].origin == Origin::Written);
    let places = |id: PredicateId| program[id].clauses.iter().map(move |clause| (clause.span, id));
    let mut order: Vec<_> = written.flat_map(places).collect();
    order.sort();
    order.dedup();
    let (callers, named) = (program.callers(), named_in_data(program));
    let is_called = |id: PredicateId| callers[id.0].iter().any(|&caller| program.owner(caller) != id);
    for (at, &(span, id)) in order.iter().enumerate() {
        let own = &program[id];
        let is_exported = own.dialect != Dialect::Kl1
            && own.module != ModuleId::USER
            && program.modules[own.module.0].exports.values().any(|&other| other == id);
        if own.clauses.iter().any(|clause| clause.span != span)
            || is_called(id)
            || own.declaration.is_some()
            || program.main == Some(id)
            || is_exported
        {
            continue;
        }
        let neighbours = [at.wrapping_sub(1), at + 1]
            .map(|at| order.get(at).filter(|other| other.0.file == span.file).map(|other| other.1));
        let is_amid = neighbours[0] == neighbours[1];
        // A predicate that only supplies an argument to another of its name is usual.
        let clause = &own.clauses[0];
        let chooses = !clause.tests.is_empty()
            || clause.deep_guard.is_some()
            || own.positions(Mode::Input).any(|at| clause.head[at].as_variable().is_none());
        let supplies = |other: &Predicate| {
            let calls =
                clause.goals().filter_map(|goal| goal.predicate()).any(|callee| std::ptr::eq(&program[callee], other));
            calls
                && clause.tests.is_empty()
                && !clause.head.iter().any(|arg| matches!(arg.kind, parlog_syntax::Kind::List(..)))
        };
        let is_meant = |other: &PredicateId| {
            let (other, is_used) = (&program[*other], !callers[other.0].is_empty());
            let is_near = match other.modes.len().abs_diff(own.modes.len()) {
                0 => {
                    is_slip(&own.name, &other.name, 0)
                        && (is_amid || (!named.contains(&*own.name) && completes(own, other)))
                }
                1 => own.name == other.name && (is_amid || clause.body.is_empty() || (chooses && !supplies(other))),
                _ => false,
            };
            is_near && (is_amid || is_used) && !own.modes.is_empty()
        };
        if let Some(other) = neighbours.into_iter().flatten().find(is_meant).map(|other| &program[other]) {
            let message = format!("this clause is the only one of `{}`, which nothing calls", own.indicator());
            diagnostics.push(
                Diagnostic::warning("stray_clause", message, own.span, "a predicate of its own")
                    .label(other.span, format!("this is `{}`", other.indicator()))
                    .hint(format!("did you mean `{}`?", other.indicator()))
                    .renaming(own.span, &own.name, &other.name),
            );
        }
    }
}
