//! A term in a floating-point register.

use super::Float;
use crate::context::Context;
use parlog_heap::{Allocate, Term};
use parlog_machine::Worker;

/// The bits of a quiet NaN, and those that it leaves free. Every atom and address fits there.
const NAN: u64 = 0x7FF8 << 48;
const PAYLOAD: u64 = (1 << 51) - 1;

/// Any term, held so that a float needs no box.
///
/// A float is always finite, so it stands as itself, and any other term stands in the free bits of a NaN. Arithmetic
/// on that gives a NaN, which leads to the slow path. So code that expects floats is right for all terms.
#[derive(Clone, Copy)]
pub struct Unboxed(f64);

pub trait AsUnboxed {
    fn unboxed(self, w: &mut Worker) -> Unboxed;
}

impl AsUnboxed for Term {
    #[inline(always)]
    fn unboxed(self, w: &mut Worker) -> Unboxed {
        self.as_immediate_float().map_or_else(|| Unboxed::of_other(w, self), Unboxed)
    }
}

impl Unboxed {
    /// `value` is finite. If it were not, this would be the integer 0.
    #[inline(always)]
    pub const fn of(value: f64) -> Unboxed {
        Unboxed(if value.is_finite() { value } else { f64::from_bits(NAN) })
    }

    #[cold]
    #[inline(never)]
    fn of_other(w: &mut Worker, term: Term) -> Unboxed {
        let mut term = term.resolve();
        if term.bits() > PAYLOAD && !term.is_float() {
            // A variable that is bound to an integer or a string stands for it.
            let variable = w.new_variable();
            w.bind(variable, term);
            term = variable;
        }
        Unboxed(term.as_float().unwrap_or(f64::from_bits(NAN | term.bits() & PAYLOAD)))
    }

    #[inline(always)]
    fn other(self) -> Option<Term> {
        if !self.0.is_nan() {
            return None;
        }
        std::hint::cold_path();
        // SAFETY: only `of` and `of_other` make a NaN, and they put all of a term's bits in it.
        Some(unsafe { Term::from_bits(self.0.to_bits() & PAYLOAD) })
    }

    #[inline(always)]
    pub fn term(self, w: &mut Worker) -> Term {
        self.other().unwrap_or_else(|| w.new_float(self.0))
    }

    #[inline(always)]
    pub fn float(self) -> Float {
        Float::of(self.0)
    }

    /// The float that a variable has been bound to since, if there is one.
    #[inline(always)]
    pub fn resolve(self) -> Unboxed {
        self.other().and_then(|term| term.resolve().as_float()).map_or(self, Unboxed)
    }

    #[inline(always)]
    pub fn is_var(self) -> bool {
        self.other().is_some_and(|term| term.resolve().is_var())
    }

    #[inline(always)]
    pub fn is_float(self) -> bool {
        self.other().is_none_or(|term| term.resolve().is_float())
    }

    #[inline(always)]
    pub fn is_number(self) -> bool {
        self.other().is_none_or(|term| term.resolve().is_number())
    }
}
