//! `is` and the comparisons, where compiled code has found more than small integers.

use super::operations::operate;
use super::program::Code;
use super::program::Literal;
use super::stall::conclude;
use super::worker::literal;
use crate::concurrent::runtime;
use crate::context::{Context, Outcome, Stop};
use crate::number::Real;
use crate::primitives::compare::{compare_identity, quick_identity, settled_order};
use crate::primitives::evaluate::{compare_numbers, evaluate};
use crate::terms::operand;
use parlog_heap::{Kind, Term};
use parlog_machine::{Entry, Worker};
use parlog_syntax::vocabulary::Operation;
use parlog_syntax::vocabulary::Order;

#[inline]
pub fn operation_of(term: Term) -> Option<Operation> {
    term.is_kind(Kind::Structure).then(|| Operation::of_atom(term.functor().name().atom_index(), term.args().len()))?
}

/// The value of an arithmetic expression, or of an operation.
pub fn evaluate_term(w: &mut Worker, expression: Term, operands: &[Term], in_guard: bool) -> Outcome<Term> {
    if let Some(operation) = operation_of(expression) {
        return operate(w, operation, expression.args(), operands, in_guard).inspect(|_| w.heed_clock());
    }
    let number = evaluate(w, expression, operands, in_guard)?;
    w.heed_clock();
    Ok(number.term(w))
}

/// An outcome as a decision tree takes it, which leaves waits and errors to the probe.
fn order_for_tree(w: &mut Worker, outcome: Outcome<Order>) -> Order {
    w.waits().clear();
    w.heed_clock();
    match outcome {
        Ok(order) => order,
        Err(Stop::Fail) => Order::NONE,
        Err(_) => Order::UNKNOWN,
    }
}

/// The slow path of `==` in a guard.
#[inline(never)]
pub fn identity_of_parts(w: &mut Worker, left: Term, right: Term) -> Order {
    #[cold]
    #[inline(never)]
    fn slowly(w: &mut Worker, left: Term, right: Term) -> Order {
        let outcome = compare_identity(w, left, right);
        order_for_tree(w, outcome)
    }
    match quick_identity(left, right) {
        Some(true) => Order::EQUAL,
        Some(false) => Order::UNLIKE,
        None => slowly(w, left, right),
    }
}

/// The slow path of `@<` in a guard.
#[inline(never)]
pub fn standard_of_parts(w: &mut Worker, left: Term, right: Term) -> Order {
    let order = settled_order(w, left, right);
    w.heed_clock();
    order.map_or(Order::UNKNOWN, Order::from)
}

/// The slow path of a comparison in a guard.
#[inline(never)]
pub fn guard_order(w: &mut Worker, template: Literal, operands: &[Term]) -> Order {
    let sides = literal(w, template);
    let sides = [sides.arg(0), sides.arg(1)];
    if let Some(left) = Real::of(sides[0], operands)
        && let Some(right) = Real::of(sides[1], operands)
        && let Some(order) = left.value.partial_cmp(&right.value)
    {
        return order.into();
    }
    // The same unbound variable twice is no answer to `<`, though it is to `=\=`.
    if sides.iter().any(|&side| operand(side, operands).resolve().is_var()) {
        return Order::UNKNOWN;
    }
    let outcome = compare_numbers(w, Order::DIFFERENT, sides, operands, true);
    order_for_tree(w, outcome)
}

/// The slow path of `is` in a guard.
#[inline(never)]
pub fn guard_value(w: &mut Worker, template: Literal, operands: &[Term]) -> Option<Term> {
    let value = evaluate_term(w, literal(w, template), operands, true);
    w.waits().clear();
    value.ok().map(Term::resolve)
}

/// The slow path of `is` in a body, for a result that is a new variable. `args` has a hole for it.
#[cold]
#[inline(never)]
pub fn compute(w: &mut Worker, site: Entry, args: &mut [Term]) -> Term {
    let Code::Evaluate(template, in_guard) = runtime(w).site(site).code else { unreachable!("the site is an `is`") };
    let last = args.len() - 1;
    if let Some(real) = Real::of(literal(w, template), args) {
        return real.number().term(w);
    }
    let outcome = match args[..last].iter().rev().map(|arg| arg.resolve()).find(|arg| arg.is_var()) {
        Some(variable) if operation_of(literal(w, template)).is_none() => Err(w.wait_for(variable)),
        _ if w.defers_builtins() => Err(Stop::Wait),
        _ => evaluate_term(w, literal(w, template), args, in_guard),
    };
    outcome.unwrap_or_else(|stop| {
        w.fill_holes(args);
        conclude(w, Err(stop), site, args);
        args[last]
    })
}
