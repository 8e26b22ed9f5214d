//! Comparing terms without binding anything. Each comparison waits until its answer can no longer change.

use super::subterms;
use super::walk::Visits;
use crate::arithmetic::{Number, Sides};
use crate::engine::{Outcome, Stop, Worker};
use crate::heap::{Shape, Term};
use parlog_syntax::vocabulary::Order;
use std::cmp::Ordering;

impl Worker {
    pub(super) fn require_identical(&mut self, left: Term, right: Term) -> Outcome {
        self.zip(left, right, |w, left, right| Err(w.wait_for_either(left, right)))
    }

    /// [`Order::EQUAL`] or [`Order::UNLIKE`].
    pub fn compare_identity(&mut self, left: Term, right: Term) -> Outcome<Order> {
        match self.require_identical(left, right) {
            Ok(()) => Ok(Order::EQUAL),
            Err(Stop::Fail) => Ok(Order::UNLIKE),
            Err(stop) => Err(stop),
        }
    }

    /// Numbers, then atoms, strings, and compound terms by arity, name and arguments.
    pub fn compare_standard(&mut self, left: Term, right: Term) -> Outcome<Ordering> {
        let base = self.pairs.len();
        let mut visits = Visits::new();
        let mut next = Some((left, right));
        let mut outcome = Ok(Ordering::Equal);
        while let Some((left, right)) = next {
            let (left, right) = (left.resolve(), right.resolve());
            if left != right {
                outcome = self.compare_tops(left, right);
                if outcome != Ok(Ordering::Equal) {
                    break;
                }
                if left.is_compound() && right.is_compound() && visits.enter((left, right)) {
                    self.pairs.extend(left.args().iter().copied().zip(right.args().iter().copied()).rev());
                }
            }
            next = if self.pairs.len() > base { self.pairs.pop() } else { None };
        }
        self.pairs.truncate(base);
        outcome
    }

    fn compare_tops(&mut self, left: Term, right: Term) -> Outcome<Ordering> {
        if (left.functor() == crate::klic::BYTES || right.functor() == crate::klic::BYTES)
            && let Some(order) = crate::klic::compare_strings(left, right)
        {
            return Ok(order);
        }
        let rank = |shape| match shape {
            Shape::Atom => 1,
            Shape::String(_) => 2,
            Shape::Handle(_) => 3,
            Shape::Compound(..) => 4,
            _ => 0,
        };
        let by_name = |left: Term, right: Term| self.machine.atoms.name(left).cmp(self.machine.atoms.name(right));
        Ok(match (left.shape(), right.shape()) {
            // ISO has variables first, by age, then all floats.
            (Shape::Variable, Shape::Variable) if self.guest.is_some() => left.0.cmp(&right.0),
            (Shape::Variable, _) if self.guest.is_some() => Ordering::Less,
            (_, Shape::Variable) if self.guest.is_some() => Ordering::Greater,
            _ if self.guest.is_some() && left.is_float() != right.is_float() => right.is_float().cmp(&left.is_float()),
            (Shape::Variable, _) | (_, Shape::Variable) => return Err(self.wait_for_either(left, right)),
            (Shape::Small(left), Shape::Small(right)) => left.cmp(&right),
            (Shape::Handle(left), Shape::Handle(right)) => left.cmp(&right),
            (Shape::Atom, Shape::Atom) => by_name(left, right),
            (Shape::String(left), Shape::String(right)) => left.cmp(right),
            (Shape::Compound(name, args), Shape::Compound(other, others)) => args
                .len()
                .cmp(&others.len())
                .then_with(|| if name == other { Ordering::Equal } else { by_name(name, other) }),
            (one, other) => match (Number::of(left), Number::of(right)) {
                (Some(Number::Float(left)), Some(Number::Float(right))) => left.total_cmp(&right),
                // A float comes before the integer of the same value.
                (Some(one), Some(other)) => one.compare(&other).then(right.is_float().cmp(&left.is_float())),
                _ => rank(one).cmp(&rank(other)),
            },
        })
    }

    pub fn require_ground(&mut self, term: Term) -> Outcome {
        subterms(term).find(|part| part.is_var()).map_or(Ok(()), |variable| Err(self.wait_for(variable)))
    }

    /// For a decision tree, which leaves waits and errors to the probe.
    pub fn hurried(&mut self, outcome: Outcome<Order>) -> Order {
        self.waits.clear();
        match outcome {
            Ok(order) => order,
            Err(Stop::Fail) => Order::NONE,
            Err(_) => Order::UNKNOWN,
        }
    }

    /// `==` and `\==` in a guard.
    #[inline(always)]
    pub fn identity(&mut self, left: Term, right: Term) -> Order {
        if left == right {
            Order::EQUAL
        } else if !left.is_pointer() && !right.is_pointer() {
            Order::UNLIKE
        } else {
            self.identity_of_parts(left, right)
        }
    }

    #[inline(never)]
    fn identity_of_parts(&mut self, left: Term, right: Term) -> Order {
        let outcome = self.compare_identity(left, right);
        self.hurried(outcome)
    }

    /// `@<` and its relatives in a guard.
    #[inline(always)]
    pub fn standard(&mut self, left: Term, right: Term) -> Sides {
        left.small().order(right.small()).unwrap_or_else(|| Sides::Other(self.standard_of_parts(left, right)))
    }

    #[inline(never)]
    fn standard_of_parts(&mut self, left: Term, right: Term) -> Order {
        let outcome = self.compare_standard(left, right).map(Order::from);
        self.hurried(outcome)
    }
}
