//! Arithmetic built-ins that are passed as goals, as in `foldl(plus, ...)` and `exclude(>(3), ...)`.
//!
//! When one of those is called as a term, what it does with a non-number depends on whether a guard is running. So it
//! becomes a predicate that computes in line what cannot go wrong, and makes the call as before for the rest.

use super::add_auxiliary;
use crate::kernel::{Clause, Goal, PredicateId, Program, Role, Step};
use crate::lower::canonical;
use parlog_syntax::Term;
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::Primitive;

pub(super) fn is_arithmetic(primitive: Primitive) -> bool {
    primitive.accepts().is_some() || matches!(primitive, Primitive::Plus | Primitive::Times)
}

pub(super) fn wrapper(program: &mut Program, primitive: Primitive, span: Span) -> PredicateId {
    let names = ["Left", "Right", "Result"].into_iter().take(primitive.arity());
    let head: Vec<_> = names.map(|name| Term::variable(name.into(), span)).collect();
    // A sum of floats can overflow, and the error names the built-in.
    let kind = if primitive.accepts().is_some() { Primitive::Number } else { Primitive::Integer };
    let tests = head[..2].iter().map(|operand| Goal::primitive(kind, vec![operand.clone()], span));
    let clause = |tests, goal| {
        let body = vec![Step::Goal(goal)];
        Clause { group: 0, tier: 0, head: head.clone(), tests, deep_guard: None, body, span }
    };
    let call = [&[Term::atom(primitive.name(), span)], &head[..]].concat();
    let clauses = vec![
        clause(tests.collect(), canonical(primitive, &head, span)),
        clause(Vec::new(), Goal::primitive(Primitive::Call, call, span)),
    ];
    add_auxiliary(program, primitive.name(), Role::Dispatch, clauses, span)
}
