//! Calls that no clause can match, and clauses that no call can reach.

use crate::analyse::{Row, exclusive};
use crate::kernel::{Clause, Mode, Origin, Predicate, Program, Role, Step};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::{Kind, Term};

/// Predicates with more clauses are tables, and comparing with every row would not be linear.
pub(super) const MAX_CLAUSES: usize = 300;

fn may_unify(one: &Term, other: &Term) -> bool {
    match (&one.kind, &other.kind) {
        (Kind::Variable(_), _) | (_, Kind::Variable(_)) => true,
        (Kind::Compound(name, args), Kind::Compound(other, others)) => {
            name == other && args.len() == others.len() && args.iter().zip(others).all(|(a, b)| may_unify(a, b))
        }
        (Kind::List(items, tail), Kind::List(others, end)) => {
            let ends_fit = match items.len().cmp(&others.len()) {
                std::cmp::Ordering::Less => tail.as_variable().is_some(),
                std::cmp::Ordering::Equal => may_unify(tail, end),
                std::cmp::Ordering::Greater => end.as_variable().is_some(),
            };
            ends_fit && items.iter().zip(others).all(|(a, b)| may_unify(a, b))
        }
        _ => one == other,
    }
}

pub(super) fn calls(program: &Program, caller: &Predicate, clause: &Clause, diagnostics: &mut Vec<Diagnostic>) {
    // Under `not` or `catch`, the failure may be the point.
    if caller.in_guard || matches!(caller.origin, Origin::Auxiliary(Role::Closure, _)) {
        return;
    }
    for goal in Step::goals(&clause.body) {
        let Some(callee) = goal.predicate().map(|id| &program[id]) else { continue };
        let fits =
            |clause: &Clause| callee.positions(Mode::Input).all(|at| may_unify(&clause.head[at], &goal.args[at]));
        if (1..=MAX_CLAUSES).contains(&callee.clauses.len()) && !callee.clauses.iter().any(fits) {
            let message = format!("no clause of `{}` can match this call", callee.indicator());
            let warning = Diagnostic::warning("no_match", message, goal.span, "this always fails");
            let warning = if callee.is_library() { warning } else { warning.label(callee.span, "its first clause") };
            diagnostics.push(warning.hint("check the spelling and the order of the arguments"));
        }
    }
}

pub(super) fn clauses(predicate: &Predicate, rows: &[Row], diagnostics: &mut Vec<Diagnostic>) {
    let clauses = &predicate.clauses;
    for (clause, row) in clauses.iter().zip(rows) {
        let warning =
            |label| Diagnostic::warning("unreachable_clause", "this clause is never chosen", clause.span, label);
        let mut earlier = clauses.iter().zip(rows).take_while(|(other, _)| other.group < clause.group);
        let covers = |(other, tests): &(&Clause, &Row)| {
            other.deep_guard.is_none() && tests.tests.iter().all(|test| row.tests.contains(test))
        };
        if let Some((other, _)) = earlier.find(covers) {
            diagnostics.push(
                warning("unreachable")
                    .label(other.span, "this one takes every call that it could")
                    .hint("put the more special clause first"),
            );
        } else if exclusive(row, row) {
            diagnostics.push(warning("its match and guard can never succeed").hint("mend its tests, or remove it"));
        }
    }
}
