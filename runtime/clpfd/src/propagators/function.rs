//! Arithmetic that is not linear: by bounds, and by values where those are few.

use super::{Verdict, until_quiet};
use crate::domain::Domain;
use crate::int::Int::{self, Inf, Sup};
use crate::store::{Conflict, Done, Event, Store, Var};

/// The most bits in a result.
const MAX_BITS: usize = 1 << 26;
/// A bound on a power counts as infinite beyond this.
const MAX_BOUND_BITS: usize = 1 << 12;
/// An operand with up to so many values is gone through, once the other has its own.
const FEW_VALUES: u64 = 256;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operator {
    Times,
    Quotient,
    Div,
    Mod,
    Rem,
    Min,
    Max,
    /// Of its first operand. The second is a constant.
    Abs,
    Power,
    And,
    Or,
    Xor,
}

use Operator as O;

/// Why a function has no value.
pub enum Undefined {
    Domain,
    TooLarge,
}

fn power(base: &Int, exponent: &Int, most_bits: usize) -> Result<Int, Undefined> {
    let is_odd = || exponent.finite().is_some_and(|exponent| !(exponent & dashu_int::IBig::ONE).is_zero());
    match (base.small(), exponent.sign()) {
        (_, 0) | (Some(1), _) => Ok(Int::ONE),
        (Some(-1), _) => Ok(Int::Small(if is_odd() { -1 } else { 1 })),
        (_, -1) => Err(Undefined::Domain),
        (Some(0), _) => Ok(Int::ZERO),
        _ => {
            let count = exponent
                .small()
                .map(|count| count as usize)
                .filter(|count| count.saturating_mul(base.bits()) <= most_bits);
            count.zip(base.finite()).map(|(count, base)| base.pow(count).into()).ok_or(Undefined::TooLarge)
        }
    }
}

impl Operator {
    pub fn event(self) -> Event {
        if matches!(self, O::Times | O::Min | O::Max) { Event::Bounds } else { Event::Domain }
    }

    pub fn divides(self) -> bool {
        matches!(self, O::Quotient | O::Div | O::Mod | O::Rem)
    }

    /// For two values.
    pub fn apply(self, x: &Int, y: &Int) -> Result<Int, Undefined> {
        let bitwise = |apply: fn(dashu_int::IBig, dashu_int::IBig) -> dashu_int::IBig| {
            x.finite().zip(y.finite()).map(|(x, y)| apply(x, y).into()).ok_or(Undefined::Domain)
        };
        Ok(match self {
            _ if self.divides() && y.sign() == 0 => return Err(Undefined::Domain),
            O::Times if x.small().and(y.small()).is_none() && x.bits() + y.bits() > MAX_BITS => {
                return Err(Undefined::TooLarge);
            }
            O::Times => x * y,
            O::Quotient => x.quotient(y),
            O::Div => x.floor_div(y),
            O::Mod => x - &(&x.floor_div(y) * y),
            O::Rem => x - &(&x.quotient(y) * y),
            O::Min => x.min(y).clone(),
            O::Max => x.max(y).clone(),
            O::Abs => x.abs(),
            O::Power => power(x, y, MAX_BITS)?,
            O::And => bitwise(|x, y| x & y)?,
            O::Or => bitwise(|x, y| x | y)?,
            O::Xor => bitwise(|x, y| x ^ y)?,
        })
    }
}

type Bounds = (Int, Int);

/// The least and the greatest that a function takes at the corners of two ranges.
fn corners(x: &Bounds, y: &Bounds, apply: impl Fn(&Int, &Int) -> Int) -> Bounds {
    let mut all = [apply(&x.0, &y.0), apply(&x.0, &y.1), apply(&x.1, &y.0), apply(&x.1, &y.1)];
    all.sort();
    let [low, _, _, high] = all;
    (low, high)
}

/// The hull of what `apply` gives for the range's negative part and for its positive part.
fn for_each_sign((low, high): &Bounds, apply: impl Fn(&Bounds) -> Bounds) -> Bounds {
    let parts = [(low.clone(), high.clone().min(Int::Small(-1))), (low.clone().max(Int::ONE), high.clone())];
    let found = parts.iter().filter(|(low, high)| low <= high).map(apply).filter(|(low, high)| low <= high);
    found.fold((Sup, Inf), |hull, own| (hull.0.min(own.0), hull.1.max(own.1)))
}

fn magnitude((low, high): &Bounds) -> Int {
    low.abs().max(high.abs())
}

/// The two operands, and the result.
pub struct Function {
    pub operator: Operator,
    pub vars: [Var; 3],
}

impl Function {
    pub fn run(&self, store: &mut Store) -> Done<Verdict> {
        until_quiet(store, &self.vars, |store| self.filter(store))
    }

    fn filter(&self, store: &mut Store) -> Done {
        let [x, y, z] = self.vars;
        if self.operator.divides() {
            store.remove(y, 0)?;
        }
        let (open, fixed) = match (store.value(x), store.value(y)) {
            (Some(x), Some(y)) => {
                let value = self.operator.apply(&x, &y).map_err(|why| {
                    store.has_overflowed = matches!(why, Undefined::TooLarge);
                    Conflict
                })?;
                return store.set_bounds(z, &value, &value);
            }
            (None, fixed @ Some(_)) => (x, fixed),
            (fixed, _) => (y, fixed),
        };
        self.by_bounds(store)?;
        match fixed {
            Some(fixed)
                if self.operator.event() == Event::Domain && store.is_small(open) && store.size(open) <= FEW_VALUES =>
            {
                self.by_values(store, open, &fixed)
            }
            _ => Ok(()),
        }
    }

    fn by_values(&self, store: &mut Store, open: Var, fixed: &Int) -> Done {
        let ([x, _, z], mut results, mut is_whole) = (self.vars, Vec::new(), true);
        store.retain(open, |store, value| {
            let (one, other) = if open == x { (&value.into(), fixed) } else { (fixed, &value.into()) };
            match if self.operator == O::Power {
                power(one, other, MAX_BOUND_BITS)
            } else {
                self.operator.apply(one, other)
            } {
                Ok(result) if store.has(z, &result) => results.push((result.clone(), result)),
                Err(Undefined::TooLarge) => is_whole = false,
                _ => return false,
            }
            true
        })?;
        let results = Domain::of(results);
        match () {
            () if !is_whole => Ok(()),
            () if store.is_small(z) && store.size(z) <= FEW_VALUES => {
                store.retain(z, |_, value| results.contains(&value.into()))
            }
            () => store.intersect(z, &results),
        }
    }

    fn by_bounds(&self, store: &mut Store) -> Done {
        let [x, y, z] = self.vars;
        let (xs, ys, zs) = (store.bounds(x), store.bounds(y), store.bounds(z));
        let set = |store: &mut Store, var, (low, high): Bounds| store.set_bounds(var, &low, &high);
        match self.operator {
            O::Times => {
                if [&xs.0, &xs.1, &ys.0, &ys.1]
                    .iter()
                    .all(|bound| !matches!(bound, Int::Big(_)) || bound.bits() < MAX_BITS)
                {
                    set(store, z, corners(&xs, &ys, |a, b| a * b))?;
                }
                let (zs, may_be_zero) = (store.bounds(z), store.contains(z, 0));
                for (factor, other) in [(x, y), (y, x)] {
                    if !may_be_zero {
                        store.remove(other, 0)?;
                    }
                    let exact =
                        |part: &Bounds| (corners(&zs, part, Int::ceiling_div).0, corners(&zs, part, Int::floor_div).1);
                    if !store.contains(other, 0) {
                        set(store, factor, for_each_sign(&store.bounds(other), exact))?;
                    }
                }
            }
            O::Quotient | O::Div => {
                let divide = if self.operator == O::Div { Int::floor_div } else { Int::quotient };
                set(store, z, for_each_sign(&ys, |part| corners(&xs, part, divide)))?;
                // The dividend is the product and a remainder, which has the sign of the divisor or of the dividend.
                let ((low, high), spare) = (corners(&store.bounds(z), &ys, |a, b| a * b), magnitude(&ys).plus(-1));
                let is_div = self.operator == O::Div;
                let (falls, rises) =
                    if is_div { (ys.0.sign() < 0, ys.1.sign() > 0) } else { (low.sign() <= 0, high.sign() >= 0) };
                set(store, x, (if falls { &low - &spare } else { low }, if rises { &high + &spare } else { high }))?;
            }
            O::Mod | O::Rem => {
                let (spare, signs) = (magnitude(&ys).plus(-1), if self.operator == O::Mod { &ys } else { &xs });
                let low = if signs.0.sign() < 0 { -&spare } else { Int::ZERO };
                set(store, z, (low, if signs.1.sign() > 0 { spare } else { Int::ZERO }))?;
                if xs.0.sign() >= 0 && ys.0.sign() > 0 {
                    self.bound_remainder(store, &xs, &ys)?;
                }
            }
            O::Min | O::Max => {
                // A minimum is the negated maximum of the negated operands.
                let turned = |(low, high): Bounds| if self.operator == O::Max { (low, high) } else { (-&high, -&low) };
                let (xs, ys, zs) = (turned(xs), turned(ys), turned(zs));
                set(store, z, turned(((&xs.0).max(&ys.0).clone(), (&xs.1).max(&ys.1).clone())))?;
                for (var, other) in [(x, &ys), (y, &xs)] {
                    set(store, var, turned((if other.1 < zs.0 { zs.0.clone() } else { Inf }, zs.1.clone())))?;
                }
            }
            O::Abs if store.size(x) > FEW_VALUES || !store.is_small(x) => {
                let (own, natural) = (store.domain(x), Domain::range(Int::ZERO, Sup));
                store.intersect(z, &own.union(&own.negated()).intersection(&natural))?;
                store.intersect(x, &store.domain(z).union(&store.domain(z).negated()))?;
            }
            O::Power => self.bound_power(store, &xs, &ys, &zs)?,
            O::And | O::Or | O::Xor if xs.0.sign() >= 0 && ys.0.sign() >= 0 => {
                set(store, z, (Int::ZERO, if self.operator == O::And { xs.1.min(ys.1) } else { &xs.1 + &ys.1 }))?
            }
            O::Abs | O::And | O::Or | O::Xor => {}
        }
        Ok(())
    }

    /// For a dividend that is not negative and a positive divisor.
    fn bound_remainder(&self, store: &mut Store, xs: &Bounds, ys: &Bounds) -> Done {
        let [x, y, z] = self.vars;
        store.set_bounds(z, &Inf, &xs.1)?;
        let zs = store.bounds(z);
        store.set_bounds(y, &zs.0.plus(1), &Sup)?;
        if ys.0 != ys.1 {
            return store.set_bounds(x, &zs.0, &Sup);
        }
        let start = |value: &Int| &value.floor_div(&ys.0) * &ys.0;
        // The nearest dividends whose remainders are within the result's bounds.
        let first = &start(&(&xs.0 - &zs.1).plus(-1)) + &(&ys.0 + &zs.0);
        store.set_bounds(x, &first, &(&start(&(&xs.1 - &zs.0)) + &zs.1))?;
        let (low, high) = store.bounds(x);
        if start(&low) == start(&high) {
            store.set_bounds(z, &(&low - &start(&low)), &(&high - &start(&low)))
        } else {
            Ok(())
        }
    }

    fn bound_power(&self, store: &mut Store, xs: &Bounds, ys: &Bounds, zs: &Bounds) -> Done {
        let [x, y, z] = self.vars;
        let above = |base: &Int, exponent: &Int| power(base, exponent, MAX_BOUND_BITS).unwrap_or(Sup);
        let below = |base: &Int, exponent: &Int| power(base, exponent, MAX_BOUND_BITS).unwrap_or(base.clone());
        if !store.contains(x, 1) && !store.contains(x, -1) {
            store.set_min(y, 0)?;
        }
        let most = above(&magnitude(xs).max(Int::ONE), &ys.1.clone().max(Int::ZERO));
        let exponent = ys.0.small().filter(|&exponent| exponent > 0 && ys.0 == ys.1);
        let least = match exponent {
            _ if xs.0.sign() > 0 => below(&xs.0, &ys.0.clone().max(Int::ZERO)),
            _ if xs.0.sign() == 0 => Int::ZERO,
            Some(exponent) if exponent % 2 == 0 => Int::ZERO,
            _ => -&most,
        };
        store.set_bounds(z, &least, &most)?;
        if let Some(least_exponent) = ys.0.small().filter(|&exponent| exponent > 0) {
            let largest = magnitude(zs).root(least_exponent as usize);
            store.set_bounds(x, &-&largest, &largest)?;
        }
        if let Some(exponent) = exponent {
            // The magnitudes whose powers are below a positive number.
            let short = |of: &Int| of.plus(-1).root(exponent as usize);
            match (exponent % 2, zs.0.sign(), zs.1.sign()) {
                (0, 1, _) => store.intersect(x, &Domain::range(-&short(&zs.0), short(&zs.0)).complement())?,
                (1, 1, _) => store.set_bounds(x, &short(&zs.0).plus(1), &Sup)?,
                (1, _, -1) => store.set_bounds(x, &Inf, &(-&short(&-&zs.1)).plus(-1))?,
                _ => {}
            }
        }
        if (xs.0 > Int::ONE || xs.1 < Int::Small(-1)) && magnitude(zs).is_finite() {
            let (base, bits) = (xs.0.abs().min(xs.1.abs()), magnitude(zs).bits());
            store.set_max(y, (bits / (base.bits() - 1)) as i64)?;
            if zs.0.sign() > 0 && magnitude(xs).is_finite() {
                store.set_min(y, ((zs.0.bits() - 1) / magnitude(xs).bits()) as i64)?;
            }
        }
        Ok(())
    }
}
