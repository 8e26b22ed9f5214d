//! Arithmetic: an expression becomes a sum, with a new variable for each part that is not linear.

use super::{Bridge, failing, int_of};
use crate::int::Int;
use crate::propagators::{Function, Operator, Propagator, Relation, Undefined};
use crate::store::Var;
use parlog_builtins::context::{Errors, Outcome, Stop};
use parlog_heap::{Functor, Term};
use parlog_prolog::generated::Value;

/// How deep a reading recurses. What lies deeper gets a variable, and is read afterwards.
pub const MAX_DEPTH: usize = 48;
/// The same for [`quick`], which does not count the subterms that it reads.
pub const QUICK_DEPTH: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Different,
    Less,
    AtMost,
    Greater,
    AtLeast,
}

impl Comparison {
    pub fn named(name: &str) -> Option<Comparison> {
        Some(match name {
            "#=" => Comparison::Equal,
            "#\\=" => Comparison::Different,
            "#<" => Comparison::Less,
            "#=<" => Comparison::AtMost,
            "#>" => Comparison::Greater,
            "#>=" => Comparison::AtLeast,
            _ => return None,
        })
    }

    pub fn holds(self, left: i64, right: i64) -> bool {
        match self {
            Comparison::Equal => left == right,
            Comparison::Different => left != right,
            Comparison::Less => left < right,
            Comparison::AtMost => left <= right,
            Comparison::Greater => left > right,
            Comparison::AtLeast => left >= right,
        }
    }
}

/// The value of the commonest expressions that have one, with no call of the solver.
#[inline]
pub fn quick(term: Term, depth: usize) -> Option<i64> {
    let term = term.value();
    if term.is_small() { Some(term.small_value()) } else { quick_function(term, depth.checked_sub(1)?) }
}

fn quick_function(term: Term, depth: usize) -> Option<i64> {
    const ADD: Functor = functor!("+" / 2);
    const SUBTRACT: Functor = functor!("-" / 2);
    const MULTIPLY: Functor = functor!("*" / 2);
    const QUOTIENT: Functor = functor!("//" / 2);
    const MOD: Functor = functor!("mod" / 2);
    let apply = match term.functor() {
        ADD => i64::checked_add,
        SUBTRACT => i64::checked_sub,
        MULTIPLY => i64::checked_mul,
        QUOTIENT => i64::checked_div,
        MOD => |a: i64, b: i64| (b > 0).then(|| a.rem_euclid(b)),
        _ => return None,
    };
    apply(quick(term.arg(0), depth)?, quick(term.arg(1), depth)?)
}

#[derive(Clone)]
pub struct Sum {
    pub terms: Vec<(Int, Var)>,
    pub constant: Int,
}

impl Sum {
    pub fn of(terms: &[(i64, Var)], constant: i64) -> Sum {
        Sum { terms: terms.iter().map(|&(by, var)| (by.into(), var)).collect(), constant: constant.into() }
    }

    fn value(&self) -> Option<&Int> {
        self.terms.is_empty().then_some(&self.constant)
    }

    fn add(&mut self, other: &Sum, by: &Int) {
        self.terms.extend(other.terms.iter().map(|(own, var)| (own * by, *var)));
        self.constant = &self.constant + &(&other.constant * by);
    }
}

/// One constraint that is being read.
#[derive(Default)]
pub struct Reading {
    /// Under a connective: a truth value for each condition that its functions need, such as a divisor that is not zero.
    pub conditions: Option<Vec<Var>>,
    deferred: Vec<(Var, Term)>,
}

impl Reading {
    pub fn reified() -> Reading {
        Reading { conditions: Some(Vec::new()), ..Reading::default() }
    }
}

pub const OPERATORS: [(&str, Operator); 12] = [
    ("*", Operator::Times),
    ("//", Operator::Quotient),
    ("/", Operator::Quotient),
    ("div", Operator::Div),
    ("mod", Operator::Mod),
    ("rem", Operator::Rem),
    ("min", Operator::Min),
    ("max", Operator::Max),
    ("^", Operator::Power),
    ("/\\", Operator::And),
    ("\\/", Operator::Or),
    ("xor", Operator::Xor),
];

impl Bridge<'_> {
    /// Adds a multiple of an expression.
    fn add(&mut self, sum: &mut Sum, expression: Term, by: Int, reading: &mut Reading, depth: usize) -> Outcome {
        let (mut next, mut pending) = (Some((expression, by)), Vec::new());
        while let Some((term, by)) = next.take().or_else(|| pending.pop()) {
            let term = term.value();
            if let Some(value) = int_of(term) {
                sum.constant = &sum.constant + &(&value * &by);
                continue;
            } else if term.is_var() {
                sum.terms.push((by, self.var(term)?));
                continue;
            }
            match self.parts(&term)? {
                (sign @ ("+" | "-"), &[left, right]) => {
                    pending.push((right, if sign == "+" { by.clone() } else { -&by }));
                    next = Some((left, by));
                }
                ("-", &[inner]) => next = Some((inner, -&by)),
                ("+" | "#" | "?", &[inner]) => next = Some((inner, by)),
                ("\\", &[inner]) => {
                    sum.constant = &sum.constant - &by;
                    next = Some((inner, -&by));
                }
                ("*", &[left, right]) if let Some(factor) = int_of(left.value()) => next = Some((right, &by * &factor)),
                (_, [_, ..]) if depth == 0 => {
                    let var = self.solver.store.new_var();
                    reading.deferred.push((var, term));
                    sum.terms.push((by, var));
                }
                (name, args) => sum.add(&self.function(term, name, args, reading, depth.saturating_sub(1))?, &by),
            }
        }
        Ok(())
    }

    fn sum(&mut self, expression: Term, reading: &mut Reading, depth: usize) -> Outcome<Sum> {
        let mut sum = Sum::of(&[], 0);
        self.add(&mut sum, expression, Int::ONE, reading, depth)?;
        self.simplify(&mut sum);
        Ok(sum)
    }

    /// Joins the terms of each variable, at the place of its first, and takes out those that have values.
    fn simplify(&self, sum: &mut Sum) {
        let Sum { terms, constant } = sum;
        let mut order: Vec<_> = if terms.len() > 1 { (0..terms.len()).collect() } else { Vec::new() };
        order.sort_by_key(|&at| terms[at].1);
        for pair in order.windows(2).rev() {
            if terms[pair[0]].1 == terms[pair[1]].1 {
                terms[pair[0]].0 = &std::mem::replace(&mut terms[pair[1]].0, Int::ZERO) + &terms[pair[0]].0;
            }
        }
        terms.retain(|(by, var)| {
            let value = self.solver.store.value(*var).inspect(|value| *constant = &*constant + &(value * by));
            value.is_none() && by.sign() != 0
        });
    }

    fn function(
        &mut self,
        whole: Term,
        name: &str,
        args: &[Term],
        reading: &mut Reading,
        depth: usize,
    ) -> Outcome<Sum> {
        match (name, args) {
            ("abs", &[inner]) => {
                let inner = self.sum(inner, reading, depth)?;
                self.operate(Operator::Abs, inner, Sum::of(&[], 0), reading)
            }
            ("sign", &[inner]) => {
                let inner = self.sum(inner, reading, depth)?;
                let raised = self.operate(Operator::Max, inner, Sum::of(&[], -1), reading)?;
                self.operate(Operator::Min, raised, Sum::of(&[], 1), reading)
            }
            ("<<" | ">>", &[left, right]) => {
                let (left, right) = (self.sum(left, reading, depth)?, self.sum(right, reading, depth)?);
                let factor = self.operate(Operator::Power, Sum::of(&[], 2), right, reading)?;
                self.operate(if name == "<<" { Operator::Times } else { Operator::Div }, left, factor, reading)
            }
            (_, &[left, right]) if let Some(&(_, operator)) = OPERATORS.iter().find(|named| named.0 == name) => {
                let (left, right) = (self.sum(left, reading, depth)?, self.sum(right, reading, depth)?);
                self.operate(operator, left, right, reading)
            }
            _ => Err(self.domain_error("clpfd_expression", whole)),
        }
    }

    fn operate(&mut self, operator: Operator, left: Sum, right: Sum, reading: &mut Reading) -> Outcome<Sum> {
        let mut result = Sum::of(&[], 0);
        match (left.value(), right.value(), operator) {
            (Some(left), Some(right), _) => match operator.apply(left, right) {
                Ok(constant) => result.constant = constant,
                Err(Undefined::Domain) => {
                    reading.conditions.as_mut().ok_or(Stop::Fail)?.push(self.solver.store.constant(&Int::ZERO))
                }
                Err(Undefined::TooLarge) => return Err(self.e.memory_error()),
            },
            (Some(factor), _, Operator::Times) => result.add(&right, factor),
            (_, Some(factor), Operator::Times) => result.add(&left, factor),
            _ => {
                let is_square =
                    operator == Operator::Times && (&left.terms, &left.constant) == (&right.terms, &right.constant);
                let (operator, right) = if is_square { (Operator::Power, Sum::of(&[], 2)) } else { (operator, right) };
                let (x, mut y) = (self.var_of(left)?, self.var_of(right)?);
                if let Some(conditions) = &mut reading.conditions {
                    y = self.made_total(operator, x, y, conditions)?;
                }
                result = Sum::of(&[(1, self.result_of(operator, x, y))], 0);
            }
        }
        Ok(result)
    }

    pub(super) fn result_of(&mut self, operator: Operator, x: Var, y: Var) -> Var {
        let result = self.solver.store.new_var();
        self.solver.post(Propagator::Function(Function { operator, vars: [x, y, result] }));
        result
    }

    pub(super) fn var_of(&mut self, mut sum: Sum) -> Outcome<Var> {
        Ok(match (&sum.terms[..], sum.constant.sign()) {
            ([], _) => self.solver.store.constant(&sum.constant),
            (&[(Int::Small(1), var)], 0) => var,
            _ => {
                let var = self.solver.store.new_var();
                sum.terms.push((Int::Small(-1), var));
                self.post_sum(sum, Relation::Equal).map(|()| var)?
            }
        })
    }

    /// With small coefficients.
    pub(super) fn terms_of(&mut self, mut sum: Sum) -> (Vec<(i64, Var)>, Int) {
        self.simplify(&mut sum);
        let term = |(by, var): (Int, Var)| match by.small() {
            Some(by) => (by, var),
            None => {
                let factor = self.solver.store.constant(&by);
                (1, self.result_of(Operator::Times, factor, var))
            }
        };
        (sum.terms.into_iter().map(term).collect(), sum.constant)
    }

    pub(super) fn post_sum(&mut self, sum: Sum, relation: Relation) -> Outcome {
        let (terms, constant) = self.terms_of(sum);
        failing(self.solver.post_linear(terms, constant, relation))
    }

    fn finish(&mut self, reading: &mut Reading) -> Outcome {
        while let Some((var, term)) = reading.deferred.pop() {
            let mut sum = Sum::of(&[(-1, var)], 0);
            self.add(&mut sum, term, Int::ONE, reading, MAX_DEPTH)?;
            self.post_sum(sum, Relation::Equal)?;
        }
        Ok(())
    }

    /// The comparison as a sum, and how that relates to zero.
    pub(super) fn difference(
        &mut self,
        comparison: Comparison,
        sides: [Term; 2],
        reading: &mut Reading,
    ) -> Outcome<(Sum, Relation)> {
        let (sign, constant, relation) = match comparison {
            Comparison::Equal => (1, 0, Relation::Equal),
            Comparison::Different => (1, 0, Relation::Different),
            Comparison::Less => (1, 1, Relation::AtMost),
            Comparison::AtMost => (1, 0, Relation::AtMost),
            Comparison::Greater => (-1, 1, Relation::AtMost),
            Comparison::AtLeast => (-1, 0, Relation::AtMost),
        };
        let mut sum = Sum::of(&[], constant);
        self.add(&mut sum, sides[0], sign.into(), reading, MAX_DEPTH)?;
        self.add(&mut sum, sides[1], (-sign).into(), reading, MAX_DEPTH)?;
        self.finish(reading).map(|()| (sum, relation))
    }

    pub(super) fn relate(&mut self, comparison: Comparison, [left, right]: [Term; 2]) -> Outcome {
        let (reading, mut sides) = (&mut Reading::default(), [left.value(), right.value()]);
        if comparison == Comparison::Equal && sides.iter().all(|side| side.is_var()) {
            self.var(left)?;
            return if self.e.unify(left, right) { Ok(()) } else { Err(Stop::Fail) };
        }
        // `abs(E) #\= N` is two disequalities, which need no variable between them.
        for _ in 0..2 {
            if let (Comparison::Different, Some(value)) = (comparison, quick(sides[1], QUICK_DEPTH))
                && sides[0].functor() == functor!("abs" / 1)
            {
                let sum = self.sum(sides[0].arg(0), reading, MAX_DEPTH)?;
                self.finish(reading)?;
                let shifted = |sign: i64| Sum { constant: &sum.constant + &(sign * value).into(), ..sum.clone() };
                let signs = [1, -1].into_iter().take(if value < 0 { 0 } else { 1 + usize::from(value > 0) });
                return { signs }.try_for_each(|sign| self.post_sum(shifted(sign), Relation::Different));
            }
            sides.reverse();
        }
        let (sum, relation) = self.difference(comparison, sides, reading)?;
        self.post_sum(sum, relation)
    }
}
