//! A value or a bound.

use dashu_int::ops::{BitTest, UnsignedAbs};
use dashu_int::{IBig, Sign};
use std::cmp::Ordering;
use std::ops::{Add, Mul, Neg, Sub};

/// The largest small value. A few of them can be added in a machine word.
pub const LIMIT: i64 = 1 << 60;

/// `Big` is only for what lies beyond [`LIMIT`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Int {
    Inf,
    Small(i64),
    Big(Box<IBig>),
    Sup,
}

use Int::{Big, Inf, Small, Sup};

impl From<i64> for Int {
    #[inline]
    fn from(value: i64) -> Int {
        if (-LIMIT..=LIMIT).contains(&value) { Small(value) } else { Big(Box::new(value.into())) }
    }
}

impl From<IBig> for Int {
    fn from(value: IBig) -> Int {
        i64::try_from(&value).map_or_else(|_| Big(Box::new(value)), Int::from)
    }
}

impl Int {
    pub const ZERO: Int = Small(0);
    pub const ONE: Int = Small(1);

    #[inline]
    pub fn small(&self) -> Option<i64> {
        if let Small(value) = *self { Some(value) } else { None }
    }

    pub fn finite(&self) -> Option<IBig> {
        match self {
            Small(value) => Some((*value).into()),
            Big(value) => Some((**value).clone()),
            Inf | Sup => None,
        }
    }

    pub fn is_finite(&self) -> bool {
        !matches!(self, Inf | Sup)
    }

    pub fn sign(&self) -> i64 {
        match self {
            Small(value) => value.signum(),
            Big(value) if value.sign() == Sign::Positive => 1,
            Sup => 1,
            _ => -1,
        }
    }

    pub fn abs(&self) -> Int {
        if self.sign() < 0 { -self } else { self.clone() }
    }

    /// Of its magnitude. An infinity has more than any value.
    pub fn bits(&self) -> usize {
        self.finite().map_or(usize::MAX, |value| value.unsigned_abs().bit_len())
    }

    pub fn plus(&self, small: i64) -> Int {
        self + &Small(small)
    }

    /// The divisor is not zero. An infinite one gives the limit, unless the dividend is infinite too.
    pub fn floor_div(&self, divisor: &Int) -> Int {
        match (self, divisor) {
            (&Small(a), &Small(b)) => Small(if b > 0 { a.div_euclid(b) } else { (-a).div_euclid(-b) }),
            _ => match (self.finite(), divisor.finite()) {
                (None, _) => self * &Small(divisor.sign()),
                (_, None) => Small(if self.sign() * divisor.sign() < 0 { -1 } else { 0 }),
                (Some(a), Some(b)) => {
                    let is_rounded_up = a.sign() != b.sign() && !(&a % &b).is_zero();
                    (a / b - IBig::from(is_rounded_up)).into()
                }
            },
        }
    }

    pub fn ceiling_div(&self, divisor: &Int) -> Int {
        -&(-self).floor_div(divisor)
    }

    /// Rounds towards zero.
    pub fn quotient(&self, divisor: &Int) -> Int {
        if self.sign() * divisor.sign() < 0 { self.ceiling_div(divisor) } else { self.floor_div(divisor) }
    }

    /// The largest integer whose power is at most this, which is not negative.
    pub fn root(&self, exponent: usize) -> Int {
        match self.finite() {
            Some(_) if exponent >= self.bits() => Small(self.sign()),
            Some(value) => value.nth_root(exponent).into(),
            None => Sup,
        }
    }
}

impl Ord for Int {
    #[inline]
    fn cmp(&self, other: &Int) -> Ordering {
        let rank = |int: &Int| match int {
            Small(_) => 0,
            Big(_) => int.sign(),
            Inf | Sup => 2 * int.sign(),
        };
        match (self, other) {
            (Small(a), Small(b)) => a.cmp(b),
            (Big(a), Big(b)) => a.cmp(b),
            _ => rank(self).cmp(&rank(other)),
        }
    }
}

impl PartialOrd for Int {
    #[inline]
    fn partial_cmp(&self, other: &Int) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Neg for &Int {
    type Output = Int;

    fn neg(self) -> Int {
        match self {
            Inf => Sup,
            Small(value) => Small(-value),
            Big(value) => Big(Box::new(-&**value)),
            Sup => Inf,
        }
    }
}

impl Add for &Int {
    type Output = Int;

    /// Two infinities that are added have the same sign.
    fn add(self, other: &Int) -> Int {
        match (self, other) {
            (Small(a), Small(b)) => (a + b).into(),
            (infinite @ (Inf | Sup), _) | (_, infinite @ (Inf | Sup)) => infinite.clone(),
            _ => (self.finite().unwrap_or_default() + other.finite().unwrap_or_default()).into(),
        }
    }
}

impl Sub for &Int {
    type Output = Int;

    fn sub(self, other: &Int) -> Int {
        self.add(&-other)
    }
}

impl Mul for &Int {
    type Output = Int;

    /// Zero times an infinity is zero, as it is for every value on the way there.
    fn mul(self, other: &Int) -> Int {
        if let (Small(a), Small(b)) = (self, other)
            && let Some(product) = a.checked_mul(*b)
        {
            return product.into();
        }
        match (self.finite().zip(other.finite()), self.sign() * other.sign()) {
            (Some((a, b)), _) => (a * b).into(),
            (None, 0) => Int::ZERO,
            (None, 1) => Sup,
            (None, _) => Inf,
        }
    }
}
