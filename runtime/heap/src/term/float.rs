//! Floats. One of everyday size is the word itself, and any other is boxed, so each has one form.
//!
//! Such a word has an atom's tag, then the sign, the 52 bits of the fraction, and seven bits of exponent on top. Those
//! seven are never all zero, as they are in an atom. They cover about 1e-19 to 1e19.

use super::{ATOM, BOXED, Kind, Term};

/// The word's exponent, once the tag is shifted out.
const EXPONENT: u32 = 53;
/// What is taken from a float's exponent.
const BIAS: u64 = (1023 - 64) << EXPONENT;
/// The word's exponent and its tag, once they are rotated together, are this for an atom.
const NO_EXPONENT: u64 = ATOM << 7;

impl Term {
    #[inline(always)]
    pub(in super::super) fn immediate_float(value: f64) -> Option<Term> {
        let biased = value.to_bits().rotate_left(1).wrapping_sub(BIAS);
        (1..128).contains(&(biased >> EXPONENT)).then_some(Term(biased << 4 | ATOM))
    }

    #[inline(always)]
    fn tag_and_exponent(self) -> u64 {
        self.0.rotate_left(7) & 0x7FF
    }

    #[inline(always)]
    pub fn is_atom(self) -> bool {
        self.tag_and_exponent() == NO_EXPONENT
    }

    #[inline(always)]
    fn is_immediate_float(self) -> bool {
        self.tag_and_exponent().wrapping_sub(NO_EXPONENT + 1) < 127
    }

    #[inline(always)]
    pub fn is_float(self) -> bool {
        self.is_immediate_float() || self.is_kind(Kind::Float)
    }

    #[inline(always)]
    pub fn as_float(self) -> Option<f64> {
        if self.is_immediate_float() {
            return Some(f64::from_bits(((self.0 >> 4) + BIAS).rotate_right(1)));
        }
        std::hint::cold_path();
        // SAFETY: a boxed float is one raw word.
        self.is_kind(Kind::Float).then(|| f64::from_bits(unsafe { self.untag(BOXED).at(1).get() }.0))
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
                    assert!(!term.is_atom() && !term.is_pointer() && !term.is_mark() && !term.is_small());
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
