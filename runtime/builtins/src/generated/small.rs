//! The arithmetic on small integers that compiled code has in line.

use parlog_heap::Term;
use parlog_syntax::vocabulary::Order;
use std::ops;

/// A small integer, still tagged, or nothing: an operand was something else, or the result does not fit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Small(Option<i64>);

pub trait AsSmall {
    fn small(self) -> Small;
    /// The same as `resolve`. It costs nothing where `small` follows.
    fn resolve_integer(self) -> Term;
}

impl AsSmall for Term {
    #[inline(always)]
    fn small(self) -> Small {
        if self.is_small() { Small(Some(self.bits() as i64)) } else { Small::none() }
    }

    #[inline(always)]
    fn resolve_integer(self) -> Term {
        if self.is_small() {
            return self;
        }
        std::hint::cold_path();
        self.resolve()
    }
}

/// Defines a function of two operands, both still tagged.
macro_rules! binary {
    ($($(impl $operator:ident)? fn $name:ident($a:ident, $b:ident) $body:block)*) => {$(
        binary!(@one $($operator)? ; $name $a $b $body);
    )*};
    (@one $operator:ident ; $name:ident $a:ident $b:ident $body:block) => {
        #[allow(clippy::suspicious_arithmetic_impl, reason = "shifts take off the tags")]
        impl ops::$operator for Small {
            type Output = Small;
            #[inline(always)]
            fn $name(self, other: Small) -> Small { binary!(@body self other $a $b $body) }
        }
    };
    (@one ; $name:ident $a:ident $b:ident $body:block) => {
        impl Small {
            #[inline(always)]
            pub fn $name(self, other: Small) -> Small { binary!(@body self other $a $b $body) }
        }
    };
    (@body $left:ident $right:ident $a:ident $b:ident $body:block) => {
        {
            let Some($a) = $left.0 else { return Small::none() };
            let Some($b) = $right.0 else { return Small::none() };
            match $body {
                Some(value) => Small(Some(value)),
                None => Small::none(),
            }
        }
    };
}

/// Whether both are non-negative and short. Dividing 32-bit numbers is much the quicker on most processors.
#[inline(always)]
fn are_short(a: i64, b: i64) -> bool {
    (a | b) as u64 >> 32 == 0
}

#[inline(always)]
fn tagged(value: Option<i64>) -> Option<i64> {
    value?.checked_add(value?)
}

#[inline(always)]
fn remainder(a: i64, b: i64) -> Option<i64> {
    if are_short(a, b) { (a as u32).checked_rem(b as u32).map(i64::from) } else { a.checked_rem(b) }
}

#[inline]
fn gcd(mut a: u64, mut b: u64) -> u64 {
    while b != 0 {
        (a, b) = (b, a % b);
    }
    a
}

binary! {
    impl Add fn add(a, b) { a.checked_add(b) }
    impl Sub fn sub(a, b) { a.checked_sub(b) }
    impl Mul fn mul(a, b) { (a >> 1).checked_mul(b) }
    impl BitAnd fn bitand(a, b) { Some(a & b) }
    impl BitOr fn bitor(a, b) { Some(a | b) }
    impl BitXor fn bitxor(a, b) { Some(a ^ b) }
    impl Shr fn shr(a, b) { if (0..128).contains(&b) { Some(a >> (b >> 1) & !1) } else { None } }
    impl Shl fn shl(a, b) { if (0..126).contains(&b) { a.checked_mul(1 << (b >> 1)) } else { None } }
    fn quotient(a, b) { tagged(if are_short(a, b) { (a as u32).checked_div(b as u32).map(i64::from) } else { a.checked_div(b) }) }
    impl Div fn div(a, b) { if remainder(a, b) == Some(0) { tagged(a.checked_div(b)) } else { None } }
    fn floor_quotient(a, b) { if b > 0 { tagged(a.checked_div_euclid(b)) } else { None } }
    fn remainder(a, b) { remainder(a, b) }
    fn modulo(a, b) {
        if are_short(a, b) { remainder(a, b) } else { a.checked_rem(b).map(|r| if r != 0 && (r ^ b) < 0 { r + b } else { r }) }
    }
    fn min(a, b) { Some(a.min(b)) }
    fn max(a, b) { Some(a.max(b)) }
    fn power(a, b) { tagged(u32::try_from(b >> 1).ok().and_then(|exponent| (a >> 1).checked_pow(exponent))) }
    fn gcd(a, b) { i64::try_from(gcd(a.unsigned_abs(), b.unsigned_abs())).ok() }
}

impl ops::Neg for Small {
    type Output = Small;

    #[inline(always)]
    fn neg(self) -> Small {
        Small::of(0) - self
    }
}

impl Small {
    #[inline(always)]
    pub(super) fn none() -> Small {
        std::hint::cold_path();
        Small(None)
    }

    #[inline(always)]
    pub const fn of(value: i64) -> Small {
        Small(Some(value << 1))
    }

    #[inline(always)]
    pub fn abs(self) -> Small {
        self.max(-self)
    }

    /// `mod` by two to the power of `bits`.
    #[inline(always)]
    pub fn low_bits(self, bits: u32) -> Small {
        self & Small::of((1 << bits) - 1)
    }

    /// `//` by the same.
    #[inline(always)]
    pub fn halved(self, bits: u32) -> Small {
        Small(self.0.map(|word| (word / (2 << bits)) << 1))
    }

    #[inline(always)]
    pub fn sign(self) -> Small {
        self.min(Small::of(1)).max(Small::of(-1))
    }

    #[inline(always)]
    pub fn complement(self) -> Small {
        Small::of(-1) ^ self
    }

    #[inline(always)]
    pub fn term(self) -> Option<Term> {
        // SAFETY: every operation here keeps the word even, which is the tag of a small integer.
        self.0.map(|word| unsafe { Term::from_bits(word as u64) })
    }

    #[inline(always)]
    pub fn order(self, other: Small) -> Option<Sides> {
        // With `zip`, rustc would lose the hint, and lay out the slow path as the likely one.
        let Some(left) = self.0 else { return no_order() };
        let Some(right) = other.0 else { return no_order() };
        Some(Sides::Small(left, right))
    }
}

#[inline(always)]
fn no_order() -> Option<Sides> {
    std::hint::cold_path();
    None
}

/// How two sides relate. Keeping numbers as they are lets each test of that be one machine comparison.
#[derive(Clone, Copy)]
pub enum Sides {
    Small(i64, i64),
    Float(f64, f64),
    Other(Order),
}

#[inline(always)]
fn compare<T: PartialOrd>(accept: Order, a: T, b: T) -> bool {
    match (accept.is(Order::LESS), accept.is(Order::EQUAL), accept.is(Order::GREATER)) {
        (true, false, false) => a < b,
        (true, true, false) => a <= b,
        (false, true, false) => a == b,
        (true, false, true) => a != b,
        (false, true, true) => a >= b,
        (false, false, true) => a > b,
        (all, ..) => all,
    }
}

impl Sides {
    #[inline(always)]
    pub fn is(self, accept: Order) -> bool {
        match self {
            Sides::Small(a, b) => compare(accept, a, b),
            Sides::Float(a, b) => compare(accept, a, b),
            Sides::Other(order) => order.is(accept),
        }
    }
}
