//! The quick way through an expression that holds floats. Whatever is unusual is left to the evaluator.

use super::{Number, functions};
use crate::terms::operand;
use parlog_heap::Term;
use parlog_syntax::vocabulary::Function;

/// The depth of the recursion.
const DEEPEST: u32 = 24;
/// Every integer up to this has a float of its own.
const EXACT: f64 = (1u64 << 52) as f64;

/// A number that a float holds exactly. It is no number if `value` is not finite.
#[derive(Clone, Copy)]
pub struct Real {
    pub value: f64,
    is_float: bool,
}

impl Real {
    const NONE: Real = Real { value: f64::NAN, is_float: true };

    #[inline]
    pub fn of(expression: Term, operands: &[Term]) -> Option<Real> {
        Some(Real::part(expression, operands, DEEPEST)).filter(|real| real.value.is_finite())
    }

    #[inline]
    pub fn number(self) -> Number {
        if self.is_float { Number::Float(self.value) } else { Number::Int(self.value as i64) }
    }

    #[inline(always)]
    fn integer(value: f64) -> Real {
        // Adding zero takes the sign from a zero.
        if value.abs() <= EXACT { Real { value: value + 0.0, is_float: false } } else { Real::NONE }
    }

    #[inline(always)]
    fn part(part: Term, operands: &[Term], depth: u32) -> Real {
        let term = operand(part, operands).resolve();
        if term.is_small() {
            Real::integer(term.small_value() as f64)
        } else if let Some(value) = term.as_float() {
            Real { value, is_float: true }
        } else if part.is_mark() || depth == 0 {
            Real::NONE
        } else {
            Real::apply(term, operands, depth - 1)
        }
    }

    fn apply(term: Term, operands: &[Term], depth: u32) -> Real {
        let args @ [first, rest @ ..] = term.args() else { return Real::NONE };
        let Some(function) = Function::of_atom(term.name().atom_index(), args.len()) else { return Real::NONE };
        let a = Real::part(*first, operands, depth);
        if !a.value.is_finite() {
            return Real::NONE;
        }
        let Some(&second) = rest.first() else { return Real::other(function, a, None) };
        let b = Real::part(second, operands, depth);
        let is_float = a.is_float | b.is_float;
        let value = match function {
            _ if !b.value.is_finite() => return Real::NONE,
            Function::Add => a.value + b.value,
            Function::Subtract => a.value - b.value,
            Function::Multiply => a.value * b.value,
            Function::Divide if is_float => a.value / b.value,
            _ => return Real::other(function, a, Some(b)),
        };
        if is_float { Real { value, is_float } } else { Real::integer(value) }
    }

    #[inline(never)]
    fn other(function: Function, a: Real, b: Option<Real>) -> Real {
        use Function as F;
        let number = match b {
            // These may take long, and the kind of a power depends on the language.
            Some(b)
                if matches!(function, F::Power | F::IntegerPower | F::ShiftLeft | F::ShiftRight)
                    && !(a.is_float | b.is_float) =>
            {
                return Real::NONE;
            }
            Some(b) => functions::binary(function, a.number(), b.number()),
            None => functions::unary(function, a.number()),
        };
        match number {
            Ok(Number::Float(value)) => Real { value, is_float: true },
            Ok(Number::Int(value)) => Real::integer(value as f64),
            _ => Real::NONE,
        }
    }
}
