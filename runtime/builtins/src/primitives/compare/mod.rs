//! Comparing terms without binding anything. Each comparison waits until its answer can no longer change.

mod shallow;

pub use shallow::{name_prefix, order_of_names, quick_identity, quick_order, string_prefix};

use super::unify::zip;
use crate::context::{Context, Outcome, Stop};
use crate::number::Number;
use crate::terms::{BYTES, compare_strings, plain};
use parlog_heap::{Shape, Term, Visits, subterms};
use parlog_syntax::vocabulary::Order;
use std::cmp::Ordering;

pub fn require_identical(cx: &mut impl Context, left: Term, right: Term) -> Outcome {
    zip(cx, left, right, |cx, left, right| Err(cx.wait_for_either(left, right)))
}

/// [`Order::EQUAL`] or [`Order::UNLIKE`].
pub fn compare_identity(cx: &mut impl Context, left: Term, right: Term) -> Outcome<Order> {
    if let Some(is_same) = quick_identity(left, right) {
        return Ok(if is_same { Order::EQUAL } else { Order::UNLIKE });
    }
    match require_identical(cx, left, right) {
        Ok(()) => Ok(Order::EQUAL),
        Err(Stop::Fail) => Ok(Order::UNLIKE),
        Err(stop) => Err(stop),
    }
}

/// Numbers, then atoms, strings, and compound terms by arity, name and arguments.
#[inline]
pub fn compare_standard(cx: &mut impl Context, left: Term, right: Term) -> Outcome<Ordering> {
    quick_order(cx, left, right).map_or_else(|| compare_fully(cx, left, right), Ok)
}

/// The standard order, if no binding can change it. It notes no waits.
#[inline]
pub fn settled_order(cx: &mut impl Context, left: Term, right: Term) -> Option<Ordering> {
    quick_order(cx, left, right).or_else(|| {
        let waits = cx.waits().len();
        let order = compare_fully(cx, left, right).ok();
        cx.waits().truncate(waits);
        order
    })
}

#[inline(never)]
fn compare_fully(cx: &mut impl Context, left: Term, right: Term) -> Outcome<Ordering> {
    let base = cx.scratch().pairs.len();
    let mut visits = Visits::new();
    let mut next = Some((left, right));
    let mut outcome = Ok(Ordering::Equal);
    while let Some((left, right)) = next {
        let (left, right) = (left.resolve(), right.resolve());
        if left != right {
            let (left, right) = (plain(cx, left), plain(cx, right));
            outcome = compare_tops(cx, left, right);
            if outcome != Ok(Ordering::Equal) {
                break;
            }
            if left.is_compound() && right.is_compound() && visits.enter((left, right)) {
                cx.scratch().pairs.extend(left.args().iter().copied().zip(right.args().iter().copied()).rev());
            }
        }
        next = if cx.scratch().pairs.len() > base { cx.scratch().pairs.pop() } else { None };
    }
    cx.scratch().pairs.truncate(base);
    outcome
}

fn compare_tops(cx: &mut impl Context, left: Term, right: Term) -> Outcome<Ordering> {
    if (left.functor() == BYTES || right.functor() == BYTES)
        && let Some(order) = compare_strings(left, right)
    {
        return Ok(order);
    }
    if let Some(order) = cx.own_order(left, right) {
        return Ok(order);
    }
    let rank = |shape| match shape {
        Shape::Atom => 1,
        Shape::String(_) => 2,
        Shape::Handle(_) => 3,
        Shape::Compound(..) => 4,
        _ => 0,
    };
    let by_name = |left: Term, right: Term| cx.symbols().name(left).cmp(cx.symbols().name(right));
    Ok(match (left.shape(), right.shape()) {
        (Shape::Variable, _) | (_, Shape::Variable) => return Err(cx.wait_for_either(left, right)),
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

pub fn require_ground(cx: &mut impl Context, term: Term) -> Outcome {
    subterms(term).find(|part| part.is_var()).map_or(Ok(()), |variable| Err(cx.wait_for(variable)))
}
