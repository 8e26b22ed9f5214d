//! The arithmetic on floats that compiled code has in line.

use super::{Sides, Small, Unboxed};
use crate::number::Real;
use parlog_heap::{Allocate, Term};
use std::ops;

/// A float, or nothing if it is not finite: an operand was something else, or there has been an error.
///
/// Most functions keep what is not finite so, and then only the result of an expression needs a check.
#[derive(Clone, Copy)]
pub struct Float(f64);

/// A value as an operand of each kind of arithmetic.
pub trait AsFloat {
    /// Nothing unless it is a float.
    fn float(self) -> Float;
    /// Nothing unless it is a float, or an integer that has a float of its own.
    fn real(self) -> Real;
}

impl AsFloat for Term {
    #[inline(always)]
    fn float(self) -> Float {
        Float(self.as_immediate_float().unwrap_or_else(|| other_float(self)))
    }

    #[inline(always)]
    fn real(self) -> Real {
        if self.is_small() { Real::integer(self.small_value() as f64) } else { self.float().real() }
    }
}

#[cold]
#[inline(never)]
fn other_float(term: Term) -> f64 {
    term.resolve().as_float().unwrap_or(f64::NAN)
}

impl Small {
    /// The nearest float.
    #[inline(always)]
    pub fn float(self) -> Float {
        self.term().map_or_else(Float::none, |term| Float(term.small_value() as f64))
    }

    #[inline(always)]
    pub fn real(self) -> Real {
        Real::integer(self.float().0)
    }
}

impl Real {
    #[inline(always)]
    pub fn float(self) -> Float {
        Float(self.value)
    }
}

macro_rules! operators {
    ($($operator:ident $name:ident $sign:tt;)*) => {$(
        impl ops::$operator for Float {
            type Output = Float;

            #[inline(always)]
            fn $name(self, other: Float) -> Float {
                Float(self.0 $sign other.0)
            }
        }
    )*};
}

operators! { Add add +; Sub sub -; Mul mul *; }

impl ops::Div for Float {
    type Output = Float;

    #[inline(always)]
    fn div(self, other: Float) -> Float {
        other.then(|divisor| self.0 / divisor)
    }
}

impl ops::Neg for Float {
    type Output = Float;

    #[inline(always)]
    fn neg(self) -> Float {
        Float(-self.0)
    }
}

macro_rules! functions {
    ($($name:ident $function:expr;)*) => {$(
        #[inline(always)]
        pub fn $name(self) -> Float {
            self.then($function)
        }
    )*};
}

impl Float {
    #[inline(always)]
    pub const fn of(value: f64) -> Float {
        Float(value)
    }

    #[inline(always)]
    fn none() -> Float {
        std::hint::cold_path();
        Float(f64::NAN)
    }

    #[inline(always)]
    pub(super) fn value(self) -> Option<f64> {
        if !self.0.is_finite() {
            std::hint::cold_path();
            return None;
        }
        Some(self.0)
    }

    /// For a function that might make a finite result of an operand that is not.
    #[inline(always)]
    fn then(self, function: impl FnOnce(f64) -> f64) -> Float {
        Float(self.value().map_or(f64::NAN, function))
    }

    #[inline(always)]
    fn with(self, other: Float, function: impl FnOnce(f64, f64) -> f64) -> Float {
        self.then(|x| other.then(|y| function(x, y)).0)
    }

    functions! {
        exp f64::exp; log f64::ln; log2 f64::log2; sin f64::sin; cos f64::cos; tan f64::tan;
        asin f64::asin; acos f64::acos; atan f64::atan; sinh f64::sinh; cosh f64::cosh; tanh f64::tanh;
        integer_part f64::trunc; fractional_part f64::fract; sign |x| if x == 0.0 { x } else { x.signum() };
    }

    #[inline(always)]
    pub fn abs(self) -> Float {
        Float(self.0.abs())
    }

    #[inline(always)]
    pub fn sqrt(self) -> Float {
        Float(self.0.sqrt())
    }

    #[inline(always)]
    pub fn min(self, other: Float) -> Float {
        self.with(other, |x, y| if y < x { y } else { x })
    }

    #[inline(always)]
    pub fn max(self, other: Float) -> Float {
        self.with(other, |x, y| if y > x { y } else { x })
    }

    #[inline(always)]
    pub fn copysign(self, other: Float) -> Float {
        self.with(other, f64::copysign)
    }

    #[inline(always)]
    pub fn atan2(self, other: Float) -> Float {
        self.with(other, |x, y| if x == 0.0 && y == 0.0 { f64::NAN } else { x.atan2(y) })
    }

    /// It is not inlined, since rustc would turn a constant power into a product, which may round another way.
    #[inline(never)]
    pub fn power(self, other: Float) -> Float {
        self.with(other, f64::powf)
    }

    /// `adjust` is given the fraction, and gives what to add to the integer part.
    #[inline(always)]
    fn to_whole(self, adjust: impl FnOnce(f64) -> i64) -> Small {
        const LIMIT: f64 = (1u64 << 61) as f64;
        if self.0.abs() < LIMIT {
            let whole = self.0 as i64;
            Small::of(whole + adjust(self.0 - whole as f64))
        } else {
            Small::none()
        }
    }

    #[inline(always)]
    pub fn truncate(self) -> Small {
        self.to_whole(|_| 0)
    }

    #[inline(always)]
    pub fn floor(self) -> Small {
        self.to_whole(|fraction| -i64::from(fraction < 0.0))
    }

    #[inline(always)]
    pub fn ceiling(self) -> Small {
        self.to_whole(|fraction| i64::from(fraction > 0.0))
    }

    #[inline(always)]
    pub fn round(self) -> Small {
        self.to_whole(|fraction| i64::from(fraction >= 0.5) - i64::from(fraction <= -0.5))
    }

    #[inline(always)]
    pub fn real(self) -> Real {
        Real::of_float(self.0)
    }

    #[inline(always)]
    pub fn unboxed(self) -> Option<Unboxed> {
        self.value().map(Unboxed::of)
    }

    #[inline(always)]
    pub fn term(self, room: &mut impl Allocate) -> Option<Term> {
        Some(room.new_float(self.value()?))
    }

    #[inline(always)]
    pub fn order(self, other: Float) -> Option<Sides> {
        Some(Sides::Float(self.value()?, other.value()?))
    }
}
