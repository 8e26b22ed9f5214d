//! Sums, by their bounds, and the sum of two variables by its values.

use super::Verdict;
use crate::domain::Domain;
use crate::int::{Int, LIMIT};
use crate::store::{Cell, Conflict, Done, Store, Var};

/// How a sum relates to zero.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Relation {
    Equal,
    Different,
    AtMost,
}

pub struct Linear {
    /// Each has its own variable, and a small coefficient that is not zero.
    pub terms: Box<[(i64, Var)]>,
    pub constant: Int,
    pub relation: Relation,
    /// Set once no sum of its terms can overflow.
    is_small: Cell,
}

#[inline]
fn divided(room: i64, by: i64) -> i64 {
    if by == 1 { room } else { room / by }
}

impl Linear {
    pub fn new(terms: Vec<(i64, Var)>, constant: Int, relation: Relation, store: &mut Store) -> Linear {
        Linear { terms: terms.into(), constant, relation, is_small: store.new_cell(0) }
    }

    #[inline]
    fn small_constant(&self, store: &mut Store) -> Option<i64> {
        if store.cell(self.is_small) == 0 {
            self.check_size(store)?;
        }
        self.constant.small()
    }

    #[inline(never)]
    fn check_size(&self, store: &mut Store) -> Option<()> {
        let size =
            |&(by, var): &(i64, Var)| store.min(var).checked_abs()?.max(store.max(var).abs()).checked_mul(by.abs());
        let sum = self.terms.iter().try_fold(self.constant.small()?.abs(), |sum, term| sum.checked_add(size(term)?))?;
        (sum <= LIMIT).then(|| store.set_cell(self.is_small, 1))
    }

    /// Those of the sum, and the widest range of one term.
    #[inline]
    fn small_bounds(&self, store: &Store, constant: i64) -> (i64, i64, i64) {
        self.terms.iter().fold((constant, constant, 0), |(low, high, widest), &(by, var)| {
            let (one, other) = (by * store.min(var), by * store.max(var));
            (low + one.min(other), high + one.max(other), widest.max((one - other).abs()))
        })
    }

    fn term_bounds(store: &Store, (by, var): (i64, Var)) -> (Int, Int) {
        let (low, high) = store.bounds(var);
        let (one, other) = (&low * &by.into(), &high * &by.into());
        if by > 0 { (one, other) } else { (other, one) }
    }

    /// The signs of the least and the greatest sum.
    #[inline]
    fn signs(&self, store: &mut Store) -> (i64, i64) {
        if let Some(constant) = self.small_constant(store) {
            let (low, high, _) = self.small_bounds(store, constant);
            return (low.signum(), high.signum());
        }
        let bounds = self.terms.iter().map(|&term| Linear::term_bounds(store, term));
        let (low, high) =
            bounds.fold((self.constant.clone(), self.constant.clone()), |sum, own| (&sum.0 + &own.0, &sum.1 + &own.1));
        (low.sign(), high.sign())
    }

    /// If only one variable has no value: that, and the value that would make the sum zero, if there is one.
    #[inline]
    fn last_root(&self, store: &mut Store) -> Option<(Var, Option<Int>)> {
        if let Some(mut sum) = self.small_constant(store) {
            let mut open = None;
            for &(by, var) in &self.terms {
                if store.is_fixed(var) {
                    sum += by * store.min(var);
                } else if open.replace((by, var)).is_some() {
                    return None;
                }
            }
            return open.map(|(by, var)| {
                (var, (by.abs() == 1 || sum % by == 0).then(|| Int::Small(divided(-sum * by.signum(), by.abs()))))
            });
        }
        let (mut sum, mut open) = (self.constant.clone(), None);
        for &(by, var) in &self.terms {
            match store.value(var) {
                Some(value) => sum = &sum + &(&value * &by.into()),
                None if open.replace((Int::from(-by), var)).is_some() => return None,
                None => {}
            }
        }
        open.map(|(by, var)| (var, Some(sum.floor_div(&by)).filter(|root| root * &by == sum)))
    }

    /// Whether it holds for all the values that are left, or for none.
    #[inline]
    pub fn truth(&self, store: &mut Store) -> Option<bool> {
        let is_zero = match (self.signs(store), self.relation) {
            ((low, high), Relation::AtMost) => return (low > 0 || high <= 0).then_some(high <= 0),
            ((0, 0), _) => true,
            ((1, _) | (_, -1), _) => false,
            _ => self
                .last_root(store)
                .filter(|(var, root)| root.as_ref().is_none_or(|root| !store.has(*var, root)))
                .map(|_| false)?,
        };
        Some(is_zero == (self.relation == Relation::Equal))
    }

    /// With `is_flipped`, `AtMost` means that the sum is above zero.
    #[inline]
    pub fn run(&self, store: &mut Store, relation: Relation, is_flipped: bool) -> Done<Verdict> {
        // The sum must be at least `floor` and at most 0, if those are given.
        let (floor, has_ceiling) = match relation {
            Relation::Different => return self.avoid_zero(store),
            Relation::Equal => (Some(0), true),
            Relation::AtMost => (is_flipped.then_some(1), !is_flipped),
        };
        let Some(constant) = self.small_constant(store) else { return self.run_wide(store, floor, has_ceiling) };
        let (low, high, widest) = self.small_bounds(store, constant);
        let (up, down) = (if has_ceiling { -low } else { i64::MAX }, floor.map_or(i64::MAX, |floor| high - floor));
        if up < 0 || down < 0 {
            return Err(Conflict);
        }
        if widest <= up && widest <= down {
            return Ok(Verdict::holds_if((!has_ceiling || high <= 0) && floor.is_none_or(|floor| low >= floor)));
        }
        let mut is_exact = true;
        for &(by, var) in &self.terms {
            let (min, max, size) = (store.min(var), store.max(var), by.abs());
            let (rise, fall) = if by > 0 { (up, down) } else { (down, up) };
            if (max - min) * size > rise {
                store.set_max(var, min + divided(rise, size))?;
                is_exact &= (store.max(var) - min) * size == rise;
            }
            if (max - min) * size > fall {
                store.set_min(var, max - divided(fall, size))?;
                is_exact &= (max - store.min(var)) * size == fall;
            }
        }
        // A bound that moves further than was asked, past a hole or by rounding, leaves the others less room.
        Ok(if is_exact || relation != Relation::Equal { Verdict::Rests } else { Verdict::Again })
    }

    #[inline(never)]
    fn run_wide(&self, store: &mut Store, floor: Option<i64>, has_ceiling: bool) -> Done<Verdict> {
        let (changes, bounds) =
            (store.changes(), Vec::from_iter(self.terms.iter().map(|&term| Linear::term_bounds(store, term))));
        // The sum of the finite bounds on one side, and how many are infinite.
        let total = |side: fn(&(Int, Int)) -> &Int| {
            let finite = bounds.iter().map(side).filter(|bound| bound.is_finite());
            (finite.clone().fold(self.constant.clone(), |sum, bound| &sum + bound), bounds.len() - finite.count())
        };
        let (lows, highs) = (total(|own| &own.0), total(|own| &own.1));
        let others = |(sum, infinite): &(Int, usize), own: &Int| match infinite - usize::from(!own.is_finite()) {
            0 => Some(if own.is_finite() { sum - own } else { sum.clone() }),
            _ => None,
        };
        for (&(by, var), (low, high)) in self.terms.iter().zip(&bounds) {
            let most = others(&lows, low).filter(|_| has_ceiling).map_or(Int::Sup, |sum| -&sum);
            let least = others(&highs, high).zip(floor).map_or(Int::Inf, |(sum, floor)| (-&sum).plus(floor));
            let ((first, last), by) = (if by > 0 { (least, most) } else { (most, least) }, Int::from(by));
            store.set_bounds(var, &first.ceiling_div(&by), &last.floor_div(&by))?;
        }
        let is_below = !has_ceiling || (highs.1 == 0 && highs.0.sign() <= 0);
        let holds = is_below && floor.is_none_or(|floor| lows.1 == 0 && lows.0 >= floor.into());
        Ok(if store.changes() == changes { Verdict::holds_if(holds) } else { Verdict::Again })
    }

    fn avoid_zero(&self, store: &mut Store) -> Done<Verdict> {
        match self.last_root(store) {
            Some((var, root)) => root.map_or(Ok(()), |root| store.exclude(var, &root)).map(|()| Verdict::Holds),
            None => match self.signs(store) {
                (0, 0) => Err(Conflict),
                (low, high) => Ok(Verdict::holds_if(low > 0 || high < 0)),
            },
        }
    }

    /// Whether it cannot hold if the two are equal, whatever their value.
    pub fn separates(&self, one: Var, other: Var) -> bool {
        let &[(a, x), (b, y)] = &*self.terms else { return false };
        let holds = match self.relation {
            Relation::Equal => self.constant.sign() == 0,
            Relation::Different => self.constant.sign() != 0,
            Relation::AtMost => self.constant.sign() <= 0,
        };
        a == -b && ((x, y) == (one, other) || (y, x) == (one, other)) && !holds
    }
}

/// `y = sign * x + offset`, where the sign is 1 or -1.
pub struct Offset {
    pub x: Var,
    pub y: Var,
    pub sign: i64,
    pub offset: i64,
}

/// A domain up to this large is gone through value by value.
const FEW_VALUES: u64 = 256;

fn follow(store: &mut Store, from: Var, to: Var, sign: i64, offset: i64) -> Done {
    if store.is_small(from) {
        let (one, other) = (sign * store.min(from) + offset, sign * store.max(from) + offset);
        store.set_min(to, one.min(other))?;
        store.set_max(to, one.max(other))?;
        if !store.has_holes(from) {
            return Ok(());
        } else if store.is_small(to) && store.size(to) <= FEW_VALUES {
            return store.retain(to, |store, value| store.contains(from, sign * (value - offset)));
        }
    }
    let domain: Domain = if sign > 0 { store.domain(from) } else { store.domain(from).negated() };
    store.intersect(to, &domain.shifted(&offset.into()))
}

impl Offset {
    pub fn run(&self, store: &mut Store) -> Done<Verdict> {
        follow(store, self.x, self.y, self.sign, self.offset)?;
        follow(store, self.y, self.x, self.sign, -self.sign * self.offset)?;
        Ok(Verdict::holds_if(store.value(self.x).is_some()))
    }
}
