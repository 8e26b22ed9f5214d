//! Numbers of every kind, off the heap, and the functions on them.

mod functions;
mod real;

pub use functions::{Fault, binary, constant, float, integer, unary};
pub use real::Real;

use dashu_int::IBig;
use parlog_heap::{Allocate, Shape, Term};
use parlog_syntax::vocabulary::Function;
use std::cmp::Ordering;

/// A float is finite, but for Prolog's `inf`, on which nearly any function is an error.
/// `Big` is only for what `Int` cannot hold.
#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    Int(i64),
    Big(IBig),
    Float(f64),
}

/// The stacks of an evaluation.
#[derive(Default)]
pub struct Stacks {
    pub steps: Vec<Step>,
    /// `None` for what waits, or has met a fault.
    pub values: Vec<Option<Number>>,
}

#[derive(Clone, Copy)]
pub enum Step {
    Evaluate(Term),
    Apply(Function, usize),
    ApplyOwn(Own, usize),
}

/// A function that only one language has. It is given as many numbers as its term has arguments.
pub type Own = fn(&[Number]) -> Result<Number, Fault>;

/// The arithmetic function that a resolved term calls, and its arguments.
#[inline]
pub fn function_of(term: &Term) -> Option<(Function, &[Term])> {
    match term.shape() {
        Shape::Atom => Some((Function::of_atom(term.atom_index(), 0)?, &[])),
        Shape::Compound(name, args) => Some((Function::of_atom(name.atom_index(), args.len())?, args)),
        _ => None,
    }
}

impl From<IBig> for Number {
    fn from(value: IBig) -> Number {
        i64::try_from(&value).map_or(Number::Big(value), Number::Int)
    }
}

impl Number {
    /// The value of a resolved term.
    #[inline(always)]
    pub fn of(term: Term) -> Option<Number> {
        if term.is_small() {
            Some(Number::Int(term.small_value()))
        } else if let Some(value) = term.as_float() {
            Some(Number::Float(value))
        } else {
            term.is_integer().then(|| term.big_value().into())
        }
    }

    #[inline]
    pub fn term(&self, room: &mut impl Allocate) -> Term {
        match self {
            Number::Int(value) => room.new_int(*value),
            Number::Big(value) => room.new_big(value),
            Number::Float(value) => room.new_float(*value),
        }
    }

    /// The nearest float, which for a huge integer is infinite.
    #[inline]
    pub fn to_float(&self) -> f64 {
        match self {
            Number::Int(value) => *value as f64,
            Number::Big(value) => value.to_f64().value(),
            Number::Float(value) => *value,
        }
    }

    /// The integer that a float with no fraction equals.
    pub fn from_whole(value: f64) -> Number {
        if value.abs() < 9e18 {
            return Number::Int(value as i64);
        }
        let bits = value.to_bits();
        let magnitude = IBig::from(bits & ((1 << 52) - 1) | 1 << 52) << ((bits >> 52 & 0x7FF) as usize - 1075);
        Number::from(if value < 0.0 { -magnitude } else { magnitude })
    }

    /// Exact, even where an integer has no float of its own.
    pub fn compare(&self, other: &Number) -> Ordering {
        match (self, other) {
            (Number::Int(a), Number::Int(b)) => a.cmp(b),
            (Number::Big(a), Number::Big(b)) => a.cmp(b),
            (Number::Big(a), Number::Int(_)) => a.cmp(&IBig::ZERO),
            (Number::Float(a), Number::Float(b)) => a.partial_cmp(b).unwrap_or(Ordering::Equal),
            (_, Number::Float(b)) if b.is_infinite() => 0f64.total_cmp(b),
            (_, Number::Float(b)) => {
                let beside_whole = || 0f64.partial_cmp(&b.fract()).unwrap_or(Ordering::Equal);
                self.compare(&Number::from_whole(b.trunc())).then_with(beside_whole)
            }
            _ => other.compare(self).reverse(),
        }
    }
}
