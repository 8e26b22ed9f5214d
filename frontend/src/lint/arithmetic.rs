//! Expressions that cannot be evaluated, and `<=` in the place of `=<`.

use crate::kernel::{Callee, Clause, Goal, Mode, Predicate, indicator};
use crate::lower::nearest;
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::vocabulary::{Function, Operation, Primitive};
use parlog_syntax::{Dialect, Kind, Term};

pub(super) fn check(predicate: &Predicate, clause: &Clause, diagnostics: &mut Vec<Diagnostic>) {
    for (index, goal) in clause.goals().enumerate() {
        let is_test = index < clause.tests.len() || predicate.in_guard;
        match (goal.callee, &goal.args[..]) {
            (Callee::Primitive(Primitive::Match), [left, right]) if predicate.dialect == Dialect::Parlog => {
                let inputs = || predicate.positions(Mode::Input).flat_map(|at| clause.head[at].variables());
                let is_given = |term: &Term| term.variables().all(|name| inputs().any(|own| own == name));
                let is_number = |term: &Term| {
                    term.is_number()
                        || (Function::of_term(term).is_some() && term.subterms().any(Term::is_number) && is_given(term))
                };
                let may_be_number = |term: &Term| is_number(term) || term.as_variable().is_some();
                let are_inputs =
                    is_test && [left, right].into_iter().all(|side| side.as_variable().is_some() && is_given(side));
                if are_inputs || (may_be_number(left) && may_be_number(right) && (is_number(left) || is_number(right)))
                {
                    diagnostics.push(comparison(goal, left, right));
                }
            }
            (Callee::Primitive(primitive), sides) if goal.is_arithmetic() => {
                // `=\=` evaluates only what is written as arithmetic.
                let is_evaluated = |side: &&Term| match primitive {
                    Primitive::Different => Function::of_term(side).is_some(),
                    _ => Operation::of_term(side).is_none(),
                };
                let sides = sides[usize::from(primitive == Primitive::Is)..].iter().filter(is_evaluated);
                diagnostics.extend(sides.filter_map(unfit_part).map(not_evaluable));
            }
            _ => {}
        }
    }
}

fn comparison(goal: &Goal, left: &Term, right: &Term) -> Diagnostic {
    Diagnostic::warning(
        "match_as_comparison",
        "`<=` matches, and does not compare",
        goal.span,
        "succeeds only if both are the same",
    )
    .hint("\"less or equal\" is written `=<`, and \"the same term\" `==`")
    .fix(goal.span, format!("{left} =< {right}"))
}

fn unfit_part(expression: &Term) -> Option<&Term> {
    let is_fit = |part: &Term| match part.as_callable() {
        Some((name, args)) => Function::named(name, args.len()).is_some(),
        None => part.is_number() || part.as_variable().is_some(),
    };
    expression.subterms().find(|part| !is_fit(part))
}

fn not_evaluable(part: &Term) -> Diagnostic {
    let Some((name, args)) = part.as_callable() else {
        let what = if matches!(part.kind, Kind::String(_)) { "a string" } else { "a list" };
        return Diagnostic::warning(
            "not_a_number",
            format!("arithmetic gets {what}, but needs a number"),
            part.span,
            "not a number",
        )
        .hint("a character's code is written `0'a`, and `number_string/2` reads a number from a string");
    };
    let message = format!("unknown arithmetic function `{}`", indicator(name, args.len()));
    let warning = Diagnostic::warning("unknown_function", message, part.span, "cannot be evaluated");
    match nearest(Function::ALL.iter().map(|&(_, name, arity)| (name, arity)), name, args.len()) {
        Some((other, arity)) => {
            warning.hint(format!("did you mean `{}`?", indicator(other, arity))).renaming(part.span, name, other)
        }
        None if args.is_empty() => warning.hint("a variable's name starts with an upper-case letter"),
        None => warning.hint("a predicate is no function: call it as a goal, and compute with its output"),
    }
}
