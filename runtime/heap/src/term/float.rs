//! Floats. One of everyday size is the word itself, and any other is boxed, so each has one form.
//!
//! Such a word is the float, rotated so that the top four bits of its exponent are the tag, an atom's. The other seven
//! are then on top, and are never all zero, as they are in an atom and a string. They cover about 1e-19 to 1e19.

use super::{ATOM, BOXED, Kind, Term};

/// The sign and the tag.
const ROTATION: u32 = 5;
/// Taken from the exponent first, so that 1.0 is in the middle of the range.
const BIAS: u64 = 63 << 52;

impl Term {
    #[inline(always)]
    pub(in super::super) fn immediate_float(value: f64) -> Option<Term> {
        Some(Term(value.to_bits().wrapping_sub(BIAS).rotate_left(ROTATION))).filter(|term| term.is_immediate_float())
    }

    #[inline(always)]
    fn is_immediate_float(self) -> bool {
        self.0.wrapping_sub(ATOM) & 15 == 0 && self.0 >= 1 << 57
    }

    #[inline(always)]
    pub fn is_float(self) -> bool {
        self.is_immediate_float() || self.is_kind(Kind::Float)
    }

    #[inline(always)]
    pub fn as_immediate_float(self) -> Option<f64> {
        self.is_immediate_float().then(|| f64::from_bits(self.0.rotate_right(ROTATION) + BIAS))
    }

    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        // SAFETY: a boxed float is one raw word.
        let boxed = || f64::from_bits(unsafe { self.untag(BOXED).at(1).get() }.0);
        self.as_immediate_float().or_else(|| self.is_kind(Kind::Float).then(boxed))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_float_is_immediate_only_if_nothing_is_lost() {
        for exponent in 0..0x7FF {
            for rest in [0, 1, (1 << 52) - 1, 1 << 63, 1 << 63 | 0x9_E377_9B97_F4A7] {
                let bits: u64 = exponent << 52 | rest;
                let term = Term::immediate_float(f64::from_bits(bits));
                assert_eq!(term.is_some(), (960..=1086).contains(&exponent));
                if let Some(term) = term {
                    assert_eq!(term.as_float().map(f64::to_bits), Some(bits));
                    assert!(
                        !term.is_atom()
                            && !term.is_string()
                            && !term.is_pointer()
                            && !term.is_mark()
                            && !term.is_small()
                    );
                }
            }
        }
    }

    #[test]
    fn no_atom_is_a_float() {
        for atom in [0, 1, u32::MAX].map(Term::atom) {
            assert!(atom.is_atom() && !atom.is_float());
        }
    }
}
