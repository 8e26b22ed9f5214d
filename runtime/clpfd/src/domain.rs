//! Any set of integers that is a few intervals. The store has quicker forms for the common ones.

use crate::int::Int;

/// The intervals are in order, and neither overlap nor touch.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Domain(Vec<(Int, Int)>);

impl Domain {
    pub fn range(low: Int, high: Int) -> Domain {
        Domain::of(vec![(low, high)])
    }

    pub fn single(value: Int) -> Domain {
        Domain::range(value.clone(), value)
    }

    /// The union of any intervals.
    pub fn of(mut intervals: Vec<(Int, Int)>) -> Domain {
        intervals.retain(|(low, high)| low <= high && *low != Int::Sup && *high != Int::Inf);
        intervals.sort();
        intervals.dedup_by(|next, kept| {
            let joins = next.0 <= kept.1.plus(1);
            if joins && next.1 > kept.1 {
                std::mem::swap(&mut kept.1, &mut next.1);
            }
            joins
        });
        Domain(intervals)
    }

    pub fn of_values(values: impl Iterator<Item = i64>) -> Domain {
        Domain::of(values.map(|value| (value.into(), value.into())).collect())
    }

    pub fn intervals(&self) -> &[(Int, Int)] {
        &self.0
    }

    /// `None` if it is empty.
    pub fn bounds(&self) -> Option<(&Int, &Int)> {
        Some((&self.0.first()?.0, &self.0.last()?.1))
    }

    pub fn size(&self) -> Int {
        self.0.iter().fold(Int::ZERO, |size, (low, high)| &size + &(high - low).plus(1))
    }

    pub fn contains(&self, value: &Int) -> bool {
        self.0.get(self.0.partition_point(|(_, high)| high < value)).is_some_and(|(low, _)| low <= value)
    }

    pub fn union(&self, other: &Domain) -> Domain {
        Domain::of([&self.0[..], &other.0[..]].concat())
    }

    pub fn intersection(&self, other: &Domain) -> Domain {
        let (mut common, mut ones, mut others) = (Vec::new(), &self.0[..], &other.0[..]);
        while let ([one, ..], [other, ..]) = (ones, others) {
            let (low, high) = ((&one.0).max(&other.0), (&one.1).min(&other.1));
            common.extend((low <= high).then(|| (low.clone(), high.clone())));
            if one.1 < other.1 { ones = &ones[1..] } else { others = &others[1..] }
        }
        Domain(common)
    }

    pub fn complement(&self) -> Domain {
        let lows = [Int::Inf].into_iter().chain(self.0.iter().map(|(_, high)| high.plus(1)));
        Domain::of(lows.zip(self.0.iter().map(|(low, _)| low.plus(-1)).chain([Int::Sup])).collect())
    }

    pub fn negated(&self) -> Domain {
        Domain(self.0.iter().rev().map(|(low, high)| (-high, -low)).collect())
    }

    pub fn shifted(&self, by: &Int) -> Domain {
        Domain(self.0.iter().map(|(low, high)| (low + by, high + by)).collect())
    }
}
