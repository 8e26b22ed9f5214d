//! The quick way through an expression that may mix floats and integers. Whatever is unusual is left to the evaluator.

use super::{Number, functions};
use crate::terms::operand;
use parlog_heap::{Allocate, Term};
use parlog_syntax::vocabulary::Function;
use std::ops;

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
    pub(crate) const NONE: Real = Real { value: f64::NAN, is_float: true };

    #[inline]
    pub fn of(expression: Term, operands: &[Term]) -> Option<Real> {
        Some(Real::part(expression, operands, DEEPEST)).filter(|real| real.value.is_finite())
    }

    #[inline]
    pub fn number(self) -> Number {
        if self.is_float { Number::Float(self.value) } else { Number::Int(self.value as i64) }
    }

    #[inline(always)]
    pub(crate) const fn of_float(value: f64) -> Real {
        Real { value, is_float: true }
    }

    #[inline(always)]
    pub(crate) fn integer(value: f64) -> Real {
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
        match function {
            _ if !b.value.is_finite() => Real::NONE,
            Function::Add => a + b,
            Function::Subtract => a - b,
            Function::Multiply => a * b,
            Function::Divide => a / b,
            _ => Real::other(function, a, Some(b)),
        }
    }

    /// What `choose` gives, if both are numbers.
    #[inline(always)]
    fn either(self, other: Real, choose: impl FnOnce() -> Real) -> Real {
        if self.value.is_finite() && other.value.is_finite() { choose() } else { Real::NONE }
    }

    #[inline(always)]
    fn of_kind(value: f64, is_float: bool) -> Real {
        if is_float { Real::of_float(value) } else { Real::integer(value) }
    }

    #[inline(always)]
    pub fn min(self, other: Real) -> Real {
        self.either(other, || if other.value < self.value { other } else { self })
    }

    #[inline(always)]
    pub fn max(self, other: Real) -> Real {
        self.either(other, || if other.value > self.value { other } else { self })
    }

    #[inline(always)]
    pub fn abs(self) -> Real {
        Real { value: self.value.abs(), ..self }
    }

    /// The term, if this is a number.
    #[inline(always)]
    pub fn term(self, room: &mut impl Allocate) -> Option<Term> {
        if !self.value.is_finite() {
            std::hint::cold_path();
            return None;
        }
        Some(if self.is_float { room.new_float(self.value) } else { Term::int(self.value as i64) })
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

// What is not finite stays so through these three, so only the result needs a check.
macro_rules! operators {
    ($($operator:ident $name:ident $sign:tt;)*) => {$(
        impl ops::$operator for Real {
            type Output = Real;

            #[inline(always)]
            fn $name(self, other: Real) -> Real {
                Real::of_kind(self.value $sign other.value, self.is_float || other.is_float)
            }
        }
    )*};
}

operators! { Add add +; Sub sub -; Mul mul *; }

impl ops::Div for Real {
    type Output = Real;

    /// Two integers of this size have a whole ratio as floats only if they divide.
    #[inline(always)]
    fn div(self, other: Real) -> Real {
        let ratio = self.value / other.value;
        self.either(other, || Real::of_kind(ratio, self.is_float || other.is_float || ratio != ratio as i64 as f64))
    }
}

impl ops::Neg for Real {
    type Output = Real;

    #[inline(always)]
    fn neg(self) -> Real {
        Real::of_kind(-self.value, self.is_float)
    }
}
