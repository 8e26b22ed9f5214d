//! A guard only tests. One that is seen to bind its clause's input is an error.

use super::summary::Summary;
use super::uses::Uses;
use crate::kernel::{Callee, Goal, Mode, Origin, Program};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Name, Term};
use rustc_hash::FxHashSet;

fn error(name: &Name, span: Span, label: &str) -> Diagnostic {
    let message = format!("this guard binds the input `{}`", Term::written_name(name));
    Diagnostic::error("unsafe_guard", message, span, label)
}

pub(super) fn check(program: &Program, summaries: &[Summary], uses: &Uses, diagnostics: &mut Vec<Diagnostic>) {
    let (predicate, clause) = (uses.predicate, uses.clause);
    if uses.first_in_body == 0 {
        return;
    }
    let mut inputs: FxHashSet<_> =
        predicate.positions(Mode::Input).flat_map(|at| clause.head[at].variables()).collect();
    // A variable that a flat test has seen bound cannot be bound again.
    let is_open = |name: &Name| {
        !uses.all(name).iter().any(|found| {
            found.goal < clause.tests.len() && (found.effect.waits || uses.goals[found.goal].is(Primitive::Nonvar))
        })
    };
    for test in clause.tests.iter().filter(|test| test.is(Primitive::Unify) || test.is(Primitive::Match)) {
        let (pattern, subject) = (&test.args[0], &test.args[1]);
        let Some(name) = subject.as_variable().filter(|name| inputs.contains(name)) else { continue };
        if test.is(Primitive::Unify)
            && is_open(name)
            && pattern.as_variable().is_none_or(|other| inputs.contains(other))
        {
            let instead = if pattern.variables().all(|name| inputs.contains(name)) {
                format!("{subject} == {pattern:#}")
            } else {
                format!("{pattern:#} <= {subject}")
            };
            diagnostics.push(
                error(name, test.span, "`=` binds")
                    .hint(format!("to test it, write `{instead}`; to bind it, do so after the `:`")),
            );
        }
        inputs.extend(pattern.variables());
    }
    let Some(guard) = clause.deep_guard.as_ref().and_then(Goal::predicate).map(|id| &program[id]) else { return };
    let inner = Uses::of(summaries, guard, &guard.clauses[0]);
    for &name in inner.names.iter().filter(|name| inputs.contains(*name)) {
        let Some(found) =
            inner.all(name).iter().find(|found| found.effect.binds_inside || (found.effect.binds && is_open(name)))
        else {
            continue;
        };
        let goal = inner.goals[found.goal];
        let error =
            error(name, found.span, if found.effect.binds { "bound here" } else { "a part of it is bound here" });
        diagnostics.push(match goal.callee {
            Callee::Primitive(Primitive::Is) => error.hint("to compare, use `=:=`; to bind it, do so after the `:`"),
            Callee::Predicate(id) if !program[id].is_library() && program[id].origin == Origin::Written => {
                let callee = &program[id];
                error
                    .label(
                        callee.declaration.unwrap_or(callee.span),
                        format!("`{}` binds that argument", callee.indicator()),
                    )
                    .hint("pass a new variable, then compare it in the guard or unify it in the body")
            }
            _ => error.hint("pass a new variable, then compare it in the guard or unify it in the body"),
        });
    }
}
