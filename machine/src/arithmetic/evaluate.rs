//! Evaluating an expression: a term, or a template with its operands.

use super::Number;
use super::functions::{self, Fault};
use super::real::Real;
use crate::engine::{Outcome, Stop, Worker};
use crate::heap::{Kind, Shape, Term};
use crate::program::{Code, Entry, Literal};
use crate::terms::{is_cyclic, operand};
use parlog_syntax::vocabulary::{Function, Operation, Order};

/// An expression this deep is checked, once, for being cyclic.
const SUSPICIOUS_DEPTH: usize = 1 << 16;

/// The stacks of an evaluation, kept for their capacity.
#[derive(Default)]
pub struct Evaluator {
    steps: Vec<Step>,
    /// `None` for what waits, or has met a fault.
    values: Vec<Option<Number>>,
}

#[derive(Clone, Copy)]
enum Step {
    Evaluate(Term),
    Apply(Function, usize),
}

#[inline]
pub(super) fn function_of(term: Term) -> Option<(Function, &'static [Term])> {
    match term.shape() {
        Shape::Atom => Some((Function::of_atom(term.atom_index(), 0)?, &[])),
        Shape::Compound(name, args) => Some((Function::of_atom(name.atom_index(), args.len())?, args)),
        _ => None,
    }
}

/// In Prolog, `"a"` is a list, and stands for its one code.
fn sole_item(term: Term) -> Option<(Function, &'static [Term])> {
    (term.is_cons() && term.tail().resolve() == Term::NIL).then(|| (Function::Identity, &term.args()[..1]))
}

#[inline]
fn operation_of(term: Term) -> Option<Operation> {
    term.is_kind(Kind::Structure).then(|| Operation::of_atom(term.functor().name().atom_index(), term.args().len()))?
}

impl Worker {
    /// In a guard, an operand that is not a number fails, and all that are unbound are waited for.
    /// In a body an operand may hold an expression, and one wait is enough.
    #[inline]
    pub fn evaluate(&mut self, expression: Term, operands: &[Term], in_guard: bool) -> Outcome<Number> {
        match Real::of(expression, operands) {
            Some(real) => Ok(real.number()),
            None => self.evaluate_fully(expression, operands, in_guard),
        }
    }

    #[inline(never)]
    fn evaluate_fully(&mut self, expression: Term, operands: &[Term], in_guard: bool) -> Outcome<Number> {
        self.evaluator.steps.clear();
        self.evaluator.values.clear();
        self.evaluator.steps.push(Step::Evaluate(expression));
        let (mut fault, mut is_checked, first_wait) = (None, false, self.waits.len());
        while let Some(step) = self.evaluator.steps.pop() {
            let values = &mut self.evaluator.values;
            let result = match step {
                Step::Apply(function, 0) => Some(Ok(functions::constant(function))),
                Step::Apply(function, 1) => values.pop().flatten().map(|a| functions::unary(function, a)),
                Step::Apply(function, _) => {
                    let (b, a) = (values.pop().flatten(), values.pop().flatten());
                    // In ISO Prolog, `**` always gives a float.
                    let is_float = function == Function::Power && self.guest.is_some();
                    a.zip(b).map(|(a, b)| {
                        functions::binary(function, if is_float { Number::Float(a.to_float()) } else { a }, b)
                    })
                }
                Step::Evaluate(part) => {
                    let term = operand(part, operands).resolve();
                    let number = Number::of(term);
                    if term.is_var() {
                        self.waits.truncate(if in_guard { usize::MAX } else { first_wait });
                        self.waits.push(term);
                    } else if number.is_none() {
                        let found = function_of(term).or_else(|| self.guest.as_ref().and_then(|_| sole_item(term)));
                        let Some((function, args)) = found.filter(|_| !(in_guard && part.is_mark())) else {
                            self.waits.truncate(first_wait);
                            return Err(if in_guard { Stop::Fail } else { self.not_evaluable(term) });
                        };
                        let steps = &mut self.evaluator.steps;
                        steps.push(Step::Apply(function, args.len()));
                        steps.extend(args.iter().rev().copied().map(Step::Evaluate));
                        if steps.len() > SUSPICIOUS_DEPTH && !std::mem::replace(&mut is_checked, true) {
                            let mut roots =
                                if operands.is_empty() { std::slice::from_ref(&expression) } else { operands }.iter();
                            if roots.any(|&root| is_cyclic(root)) {
                                return Err(self.memory_error());
                            }
                        }
                        continue;
                    }
                    number.map(Ok)
                }
            };
            self.evaluator
                .values
                .push(result.and_then(|result| result.map_err(|new| _ = fault.get_or_insert(new)).ok()));
        }
        match (self.evaluator.values.pop().flatten(), fault) {
            (Some(number), _) => Ok(number),
            (None, Some(fault)) if self.waits.len() == first_wait => Err(self.fault(fault)),
            _ => Err(Stop::Wait),
        }
    }

    pub fn evaluate_term(&mut self, expression: Term, operands: &[Term], in_guard: bool) -> Outcome<Term> {
        if let Some(operation) = operation_of(expression) {
            return self.operate(operation, expression.args(), operands, in_guard);
        }
        let number = self.evaluate(expression, operands, in_guard)?;
        Ok(number.term(self))
    }

    fn not_evaluable(&mut self, term: Term) -> Stop {
        let culprit = match term.shape() {
            Shape::Atom => self.indicator(term, 0),
            Shape::Compound(name, args) => self.indicator(name, args.len()),
            _ => term,
        };
        self.type_error(atom!("evaluable"), culprit)
    }

    fn fault(&mut self, fault: Fault) -> Stop {
        let what = match fault {
            Fault::NotInteger(number) => {
                let culprit = number.term(self);
                return self.type_error(atom!("integer"), culprit);
            }
            Fault::TooLarge => return self.memory_error(),
            Fault::ZeroDivisor => atom!("zero_divisor"),
            Fault::Undefined => atom!("undefined"),
            Fault::FloatOverflow => atom!("float_overflow"),
        };
        self.error(atom!("evaluation_error"), &[what])
    }

    /// How two sides relate, for a comparison that accepts `accept`.
    pub fn compare_numbers(
        &mut self,
        accept: Order,
        sides: [Term; 2],
        operands: &[Term],
        in_guard: bool,
    ) -> Outcome<Order> {
        let terms = sides.map(|side| operand(side, operands).resolve());
        if let Some(order) = terms[0].small().order(terms[1].small()) {
            return Ok(order.order());
        }
        // `=\=` evaluates only what is written as arithmetic.
        let is_plain = sides.map(|side| accept.is(Order::UNLIKE) && !(side.is_boxed() && function_of(side).is_some()));
        if is_plain == [true; 2] && !terms.iter().all(|term| term.is_number()) {
            let order = self.compare_identity(terms[0], terms[1])?;
            return Ok(if order == Order::EQUAL { Order::NONE } else { order });
        }
        let first_wait = self.waits.len();
        let mut value = |index: usize| match is_plain[index] {
            true => self.bound(terms[index]).map(Number::of),
            false => self.evaluate(sides[index], operands, in_guard).map(Some),
        };
        let stop = match (value(0), value(1)) {
            (Ok(Some(left)), Ok(Some(right))) => return Ok(left.compare(&right).into()),
            (Ok(_), Ok(_)) => return Ok(Order::UNLIKE),
            (Err(Stop::Fail), _) | (_, Err(Stop::Fail)) => Stop::Fail,
            (Err(Stop::Wait), _) | (_, Err(Stop::Wait)) => return Err(Stop::Wait),
            (Err(stop), _) | (_, Err(stop)) => stop,
        };
        self.waits.truncate(first_wait);
        Err(stop)
    }

    /// The slow path of a comparison in a guard.
    #[inline(never)]
    pub fn order(&mut self, template: Literal, operands: &[Term]) -> Order {
        let sides = self.literal(template);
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
        let outcome = self.compare_numbers(Order::DIFFERENT, sides, operands, true);
        self.hurried(outcome)
    }

    /// The slow path of `is` in a guard.
    #[inline(never)]
    pub fn value(&mut self, template: Literal, operands: &[Term]) -> Option<Term> {
        let value = self.evaluate_term(self.literal(template), operands, true);
        self.waits.clear();
        value.ok()
    }

    /// The slow path of `is` in a body, for a result that is a new variable. `args` has a hole for it.
    #[inline(never)]
    pub fn compute(&mut self, site: Entry, args: &mut [Term]) -> Term {
        let Code::Evaluate(template, in_guard) = self.site(site).code else { unreachable!("the site is an `is`") };
        let last = args.len() - 1;
        if let Some(real) = Real::of(self.literal(template), args) {
            return real.number().term(self);
        }
        let mut label = 0;
        let outcome = match args[..last].iter().rev().map(|arg| arg.resolve()).find(|arg| arg.is_var()) {
            Some(variable) if operation_of(self.literal(template)).is_none() => {
                label = self.pass_on_heat_of_sum(variable);
                Err(self.wait_for(variable))
            }
            _ => self.evaluate_term(self.literal(template), args, in_guard),
        };
        outcome.unwrap_or_else(|stop| {
            self.open(args, label);
            self.conclude(Err(stop), site, args);
            args[last]
        })
    }
}
