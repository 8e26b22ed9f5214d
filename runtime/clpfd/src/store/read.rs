//! Looking at a domain.

use super::{Shape, State, Store, Var};
use crate::domain::Domain;
use crate::int::Int;

impl Store {
    #[inline]
    pub(super) fn state(&self, var: Var) -> &State {
        &self.states[var.0 as usize]
    }

    #[inline]
    pub fn min(&self, var: Var) -> i64 {
        self.state(var).min
    }

    #[inline]
    pub fn max(&self, var: Var) -> i64 {
        self.state(var).max
    }

    /// Whether [`Store::min`] and [`Store::max`] are exact.
    #[inline]
    pub fn is_small(&self, var: Var) -> bool {
        self.min(var) != i64::MIN && self.max(var) != i64::MAX
    }

    /// Whether it has a small value.
    #[inline]
    pub fn is_fixed(&self, var: Var) -> bool {
        self.min(var) == self.max(var)
    }

    pub fn has_holes(&self, var: Var) -> bool {
        !matches!(self.state(var).shape, Shape::All)
    }

    fn listed(&self, var: Var) -> Option<&Domain> {
        if let Shape::Listed(at) = self.state(var).shape { Some(&self.domains[at as usize]) } else { None }
    }

    #[inline]
    pub fn bounds(&self, var: Var) -> (Int, Int) {
        let &State { min, max, .. } = self.state(var);
        match self.listed(var).and_then(Domain::bounds) {
            Some((low, high)) => (low.clone(), high.clone()),
            None => (
                if min == i64::MIN { Int::Inf } else { Int::Small(min) },
                if max == i64::MAX { Int::Sup } else { Int::Small(max) },
            ),
        }
    }

    /// Of any size.
    #[inline]
    pub fn value(&self, var: Var) -> Option<Int> {
        if self.is_fixed(var) {
            return Some(Int::Small(self.min(var)));
        }
        self.listed(var)?.bounds().filter(|(low, high)| low == high).map(|(low, _)| low.clone())
    }

    #[inline(always)]
    pub fn contains(&self, var: Var, value: i64) -> bool {
        let &State { min, max, shape, .. } = self.state(var);
        (min..=max).contains(&value)
            && match shape {
                Shape::All => true,
                Shape::Bits { word, base } => {
                    self.words[word as usize + (value - base) as usize / 64] >> ((value - base) & 63) & 1 == 1
                }
                Shape::Listed(at) => self.is_listed(at as usize, value),
            }
    }

    #[inline(never)]
    fn is_listed(&self, domain: usize, value: i64) -> bool {
        self.domains[domain].contains(&value.into())
    }

    pub fn has(&self, var: Var, value: &Int) -> bool {
        value.small().map_or_else(|| self.domain(var).contains(value), |value| self.contains(var, value))
    }

    /// The first bit that is set from the one for `value` on. There is one.
    #[inline]
    pub(super) fn next_bit(&self, word: u32, base: i64, value: i64) -> i64 {
        let mut at = (value - base) as usize / 64;
        let mut bits = self.words[word as usize + at] & !0 << ((value - base) & 63);
        while bits == 0 {
            at += 1;
            bits = self.words[word as usize + at];
        }
        base + 64 * at as i64 + i64::from(bits.trailing_zeros())
    }

    #[inline]
    pub(super) fn previous_bit(&self, word: u32, base: i64, value: i64) -> i64 {
        let mut at = (value - base) as usize / 64;
        let mut bits = self.words[word as usize + at] & !0 >> (63 - ((value - base) & 63));
        while bits == 0 {
            at -= 1;
            bits = self.words[word as usize + at];
        }
        base + 64 * at as i64 + 63 - i64::from(bits.leading_zeros())
    }

    /// The least value that is at least `from`, for a small variable.
    #[inline]
    pub fn next(&self, var: Var, from: i64) -> Option<i64> {
        let &State { min, max, shape, .. } = self.state(var);
        match shape {
            _ if from <= min => Some(min),
            _ if from > max => None,
            Shape::All => Some(from),
            Shape::Bits { word, base } => Some(self.next_bit(word, base, from)),
            Shape::Listed(at) => {
                let intervals = self.domains[at as usize].intervals();
                Some(intervals[intervals.partition_point(|(_, high)| *high < Int::Small(from))].0.small()?.max(from))
            }
        }
    }

    /// For a small variable.
    pub fn values(&self, var: Var) -> impl Iterator<Item = i64> {
        std::iter::successors(Some(self.min(var)), move |&value| self.next(var, value + 1))
    }

    /// How many values it has, or `u64::MAX` if that is not small.
    #[inline]
    pub fn size(&self, var: Var) -> u64 {
        let &State { min, max, shape, .. } = self.state(var);
        match shape {
            Shape::All => max.abs_diff(min).saturating_add(if self.is_small(var) { 1 } else { u64::MAX }),
            Shape::Bits { word, base } => {
                let (first, last) = ((min - base) as usize, (max - base) as usize);
                let words = &self.words[word as usize + first / 64..=word as usize + last / 64];
                let (above, below) = (!0u64 << (first % 64), !0u64 >> (63 - last % 64));
                u64::from(match *words {
                    [only] => (only & above & below).count_ones(),
                    [first, ref middle @ .., last] => {
                        (first & above).count_ones()
                            + (last & below).count_ones()
                            + middle.iter().map(|word| word.count_ones()).sum::<u32>()
                    }
                    [] => 0,
                })
            }
            Shape::Listed(at) => self.domains[at as usize].size().small().map_or(u64::MAX, |size| size as u64),
        }
    }

    pub fn domain(&self, var: Var) -> Domain {
        match self.state(var).shape {
            Shape::All => {
                let (low, high) = self.bounds(var);
                Domain::range(low, high)
            }
            Shape::Bits { .. } => Domain::of_values(self.values(var)),
            Shape::Listed(at) => self.domains[at as usize].clone(),
        }
    }
}
