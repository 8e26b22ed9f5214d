//! Arithmetic built-ins that are passed as goals, as in `foldl(plus, ...)` and `exclude(>(3), ...)`.
//!
//! When one of those is called as a term, what it does with a non-number depends on whether a guard is running. So it
//! becomes a predicate that computes in line what cannot go wrong, and makes the call as before for the rest.

use crate::kernel::{Clause, Goal, Mode, ModuleId, Origin, Predicate, PredicateId, Program, Role, Step};
use crate::lower::canonical;
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Dialect, Term};

pub(super) fn is_arithmetic(primitive: Primitive) -> bool {
    primitive.accepts().is_some() || matches!(primitive, Primitive::Plus | Primitive::Times)
}

pub(super) fn wrapper(program: &mut Program, primitive: Primitive, span: Span) -> PredicateId {
    let names = ["Left", "Right", "Result"].into_iter().take(primitive.arity());
    let head: Vec<_> = names.map(|name| Term::variable(name.into(), span)).collect();
    // A sum of floats can overflow, and the error names the built-in.
    let kind = if primitive.accepts().is_some() { Primitive::Number } else { Primitive::Integer };
    let tests = [Primitive::Nonvar, kind]
        .into_iter()
        .flat_map(|test| head[..2].iter().map(move |operand| Goal::primitive(test, vec![operand.clone()], span)));
    let clause = |group, tests, goal| {
        let body = vec![Step::Goal(goal)];
        Clause { group, tier: 0, head: head.clone(), tests, deep_guard: None, body, span }
    };
    let call = [&[Term::atom(primitive.name(), span)], &head[..]].concat();
    let id = PredicateId(program.predicates.len());
    program.predicates.push(Predicate {
        name: primitive.name().into(),
        module: ModuleId::USER,
        dialect: Dialect::Parlog,
        modes: vec![Mode::Input; head.len()],
        argument_names: Vec::new(),
        declaration: None,
        origin: Origin::Auxiliary(Role::Closure, id),
        copy_of: None,
        in_guard: false,
        clauses: vec![
            clause(0, tests.collect(), canonical(primitive, &head, span)),
            clause(1, Vec::new(), Goal::primitive(Primitive::Call, call, span)),
        ],
        span,
    });
    id
}
