//! Evaluating an expression: a term, or a template with its operands.

use super::compare::compare_identity;
use crate::context::{Context, Errors, Outcome, Stop};
use crate::number;
use crate::number::Fault;
use crate::number::{Number, Real, Stacks, Step, function_of};
use crate::terms::operand;
use parlog_heap::{Shape, Term, is_cyclic};
use parlog_syntax::vocabulary::{Function, Order};

/// An expression this deep is checked, once, for being cyclic.
const SUSPICIOUS_DEPTH: usize = 1 << 16;

/// In a guard, an operand that is not a number fails, and all that are unbound are waited for.
/// In a body an operand may hold an expression, and one wait is enough.
#[inline]
pub fn evaluate(cx: &mut impl Context, expression: Term, operands: &[Term], in_guard: bool) -> Outcome<Number> {
    // The quick way has the usual `/`.
    match Real::of(expression, operands).filter(|_| !cx.habits().is_iso) {
        Some(real) => Ok(real.number()),
        None => evaluate_fully(cx, expression, operands, in_guard),
    }
}

#[inline(never)]
fn evaluate_fully(cx: &mut impl Context, expression: Term, operands: &[Term], in_guard: bool) -> Outcome<Number> {
    let mut stacks = std::mem::take(&mut cx.scratch().evaluator);
    let number = evaluate_on(cx, &mut stacks, expression, operands, in_guard);
    cx.scratch().evaluator = stacks;
    number
}

#[inline(always)]
fn evaluate_on<C: Context>(
    cx: &mut C,
    stacks: &mut Stacks,
    expression: Term,
    operands: &[Term],
    in_guard: bool,
) -> Outcome<Number> {
    let Stacks { steps, values } = stacks;
    steps.clear();
    values.clear();
    steps.push(Step::Evaluate(expression));
    let (mut fault, mut is_checked, first_wait) = (None, false, cx.waits().len());
    while let Some(step) = steps.pop() {
        let result = match step {
            Step::Apply(function, 0) => Some(Ok(number::constant(function))),
            Step::Apply(function, 1) => values.pop().flatten().map(|a| number::unary(function, a)),
            Step::Apply(function, _) => {
                let (b, a) = (values.pop().flatten(), values.pop().flatten());
                a.zip(b).map(|(a, b)| cx.apply(function, a, b))
            }
            Step::ApplyOwn(function, arity) => values
                .split_off(values.len() - arity)
                .into_iter()
                .collect::<Option<Vec<_>>>()
                .map(|args| function(&args)),
            Step::Evaluate(part) => {
                let term = operand(part, operands).resolve();
                let number = Number::of(term);
                if term.is_var() {
                    cx.waits().truncate(if in_guard { usize::MAX } else { first_wait });
                    cx.waits().push(term);
                } else if number.is_none() {
                    let inner = C::own_expression(term);
                    let own = inner.as_ref().map(|inner| (Function::Identity, std::slice::from_ref(inner)));
                    let found =
                        function_of(&term).or(own).map(|(function, args)| (Step::Apply(function, args.len()), args));
                    let found = found
                        .or_else(|| Some((Step::ApplyOwn(cx.own_function(term)?, term.args().len()), term.args())));
                    let Some((step, args)) = found.filter(|_| !(in_guard && part.is_mark())) else {
                        cx.waits().truncate(first_wait);
                        return Err(if in_guard { Stop::Fail } else { not_evaluable(cx, term) });
                    };
                    steps.push(step);
                    steps.extend(args.iter().rev().copied().map(Step::Evaluate));
                    if steps.len() > SUSPICIOUS_DEPTH && !std::mem::replace(&mut is_checked, true) {
                        let mut roots =
                            if operands.is_empty() { std::slice::from_ref(&expression) } else { operands }.iter();
                        if roots.any(|&root| is_cyclic(root)) {
                            return Err(cx.memory_error());
                        }
                    }
                    continue;
                }
                number.map(Ok)
            }
        };
        values.push(result.and_then(|result| result.map_err(|new| _ = fault.get_or_insert(new)).ok()));
    }
    match (values.pop().flatten(), fault) {
        (Some(number), _) => Ok(number),
        (None, Some(fault)) if cx.waits().len() == first_wait => Err(fault_error(cx, fault)),
        _ => Err(Stop::Wait),
    }
}

fn not_evaluable(cx: &mut impl Context, term: Term) -> Stop {
    let culprit = match term.shape() {
        Shape::Atom => cx.indicator(term, 0),
        Shape::Compound(name, args) => cx.indicator(name, args.len()),
        _ => term,
    };
    cx.type_error(atom!("evaluable"), culprit)
}

fn fault_error(cx: &mut impl Context, fault: Fault) -> Stop {
    let what = match fault {
        Fault::NotInteger(number) => {
            let culprit = number.term(cx);
            return cx.type_error(atom!("integer"), culprit);
        }
        Fault::TooLarge => return cx.memory_error(),
        Fault::ZeroDivisor => atom!("zero_divisor"),
        Fault::Undefined => atom!("undefined"),
        Fault::FloatOverflow => atom!("float_overflow"),
    };
    cx.error(atom!("evaluation_error"), &[what])
}

/// How two sides relate, for a comparison that accepts `accept`.
pub fn compare_numbers(
    cx: &mut impl Context,
    accept: Order,
    sides: [Term; 2],
    operands: &[Term],
    in_guard: bool,
) -> Outcome<Order> {
    let terms = sides.map(|side| operand(side, operands).resolve());
    if terms[0].is_small() && terms[1].is_small() {
        return Ok(terms[0].small_value().cmp(&terms[1].small_value()).into());
    }
    // `=\=` evaluates only what is written as arithmetic.
    let is_plain = sides.map(|side| accept.is(Order::UNLIKE) && !(side.is_boxed() && function_of(&side).is_some()));
    if is_plain == [true; 2] && !terms.iter().all(|term| term.is_number()) {
        let order = compare_identity(cx, terms[0], terms[1])?;
        return Ok(if order == Order::EQUAL { Order::NONE } else { order });
    }
    let first_wait = cx.waits().len();
    let mut value = |index: usize| match is_plain[index] {
        true => cx.bound(terms[index]).map(Number::of),
        false => evaluate(cx, sides[index], operands, in_guard).map(Some),
    };
    let stop = match (value(0), value(1)) {
        (Ok(Some(left)), Ok(Some(right))) => return Ok(left.compare(&right).into()),
        (Ok(_), Ok(_)) => return Ok(Order::UNLIKE),
        (Err(Stop::Fail), _) | (_, Err(Stop::Fail)) => Stop::Fail,
        (Err(Stop::Wait), _) | (_, Err(Stop::Wait)) => return Err(Stop::Wait),
        (Err(stop), _) | (_, Err(stop)) => stop,
    };
    cx.waits().truncate(first_wait);
    Err(stop)
}
