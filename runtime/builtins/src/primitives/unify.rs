//! Unification and one-way matching.

use super::compare::require_identical;
use crate::context::{Bound, Context, Outcome, Stop};
use crate::terms::{Vector, parts, plain};
use parlog_heap::{Element, Kind, Term, Visits};
use std::collections::HashMap;

/// Walks two terms together, with bindings that only `meet` knows of. That deals with each pair that has an unbound
/// side, and gives back the values of any other. False on a clash.
pub fn fit_on_trial(left: Term, right: Term, mut meet: impl FnMut(Term, Term) -> Option<(Term, Term)>) -> bool {
    let (mut next, mut pending, mut visits) = (Some((left, right)), Vec::new(), Visits::new());
    while let Some((left, right)) = next.take().or_else(|| pending.pop()) {
        let Some((left, right)) = meet(left, right).filter(|(left, right)| left != right) else { continue };
        if let (Some(one), Some(other)) = (Vector::of(left), Vector::of(right))
            && (one.is_versioned() || other.is_versioned())
        {
            if one.size != other.size || (visits.enter((left, right)) && !pair_elements(one, other, &mut pending)) {
                return false;
            }
            continue;
        }
        let Some((lefts, rights)) = parts(&left, &right) else { return false };
        if visits.enter((left, right)) {
            pending.extend(lefts.iter().copied().zip(rights.iter().copied()));
        }
    }
    true
}

/// There is no room here to make a term of a packed float, so it fits any variable. False on a clash.
fn pair_elements(one: Vector, other: Vector, pending: &mut Vec<(Term, Term)>) -> bool {
    one.elements().iter().zip(other.elements().iter()).all(|pair| match pair {
        (Element::Term(one), Element::Term(other)) => {
            pending.push((one, other));
            true
        }
        (Element::Float(one), Element::Float(other)) => one.to_bits() == other.to_bits(),
        (Element::Float(value), Element::Term(term)) | (Element::Term(term), Element::Float(value)) => {
            let term = term.resolve();
            term.is_var() || term.as_float().map(f64::to_bits) == Some(value.to_bits())
        }
    })
}

/// Whether the terms unify as they stand now. It binds nothing.
pub fn may_unify(left: Term, right: Term) -> bool {
    let mut values = HashMap::new();
    fit_on_trial(left, right, |left, right| {
        let value = |term: Term| {
            let chain =
                std::iter::successors(Some(term.resolve()), |term| values.get(term).copied().map(Term::resolve));
            chain.take(values.len() + 1).last().unwrap_or(term)
        };
        match (value(left), value(right)) {
            (variable, value) | (value, variable) if variable.is_var() && variable != value => {
                values.insert(variable, value);
                None
            }
            pair => Some(pair),
        }
    })
}

/// Walks two terms together. `meet` gets each different pair in which a side is unbound, and may give
/// back a pair to look at instead. The result is a wait if anything was waited for and nothing clashed.
#[inline]
pub fn zip<C: Context>(
    cx: &mut C,
    left: Term,
    right: Term,
    mut meet: impl FnMut(&mut C, Term, Term) -> Outcome<Option<(Term, Term)>>,
) -> Outcome {
    // `pending` counts this walk's pairs on the stack, which `meet` may use too.
    let (mut pending, waits) = (0, cx.waits().len());
    let mut visits = Visits::new();
    let mut next = Some((left, right));
    while let Some((left, right)) = next {
        let (left, right) = (left.resolve(), right.resolve());
        let step = if left == right {
            Ok(None)
        } else if left.is_var() || right.is_var() {
            meet(cx, left, right)
        } else if let Some((lefts, rights)) = parts(&left, &right) {
            let mut pairs = lefts.iter().copied().zip(rights.iter().copied());
            Ok(pairs.next().filter(|_| visits.enter((left, right))).inspect(|_| {
                pending += pairs.len();
                cx.scratch().pairs.extend(pairs.rev());
            }))
        } else if left.is_kind(Kind::Version) || right.is_kind(Kind::Version) {
            Ok(Some((plain(cx, left), plain(cx, right))))
        } else {
            Err(Stop::Fail)
        };
        next = match step {
            Ok(Some(pair)) => Some(pair),
            Ok(None) | Err(Stop::Wait) if pending == 0 => None,
            Ok(None) | Err(Stop::Wait) => {
                pending -= 1;
                cx.scratch().pairs.pop()
            }
            Err(stop) => {
                if pending > 0 {
                    let pairs = &mut cx.scratch().pairs;
                    pairs.truncate(pairs.len() - pending);
                }
                cx.waits().truncate(waits);
                return Err(stop);
            }
        };
    }
    if cx.waits().len() > waits { Err(Stop::Wait) } else { Ok(()) }
}

/// Waits only in a guard, for a variable that the guard may not bind.
#[inline(always)]
pub fn unify_terms(cx: &mut impl Context, left: Term, right: Term) -> Outcome {
    // Nearly always an unbound variable is given a value.
    if left.is_var() && !right.is_var() && bind_if_unbound(cx, left, right) {
        return Ok(());
    }
    unify_fully(cx, left, right)
}

#[inline(always)]
fn bind_if_unbound(cx: &mut impl Context, variable: Term, value: Term) -> bool {
    variable.chain().is_some() && cx.bind(variable, value) == Bound::Yes
}

#[inline(never)]
fn unify_fully(cx: &mut impl Context, left: Term, right: Term) -> Outcome {
    let (left, right) = (left.resolve(), right.resolve());
    if left == right || (left.is_var() && bind_either(cx, left, right) == Bound::Yes) {
        return Ok(());
    }
    zip(cx, left, right, |cx, left, right| match bind_either(cx, left, right) {
        Bound::Yes => Ok(None),
        Bound::Taken => Ok(Some((left, right))),
        Bound::Forbidden => Err(cx.wait_for_either(left, right)),
    })
}

fn bind_either(cx: &mut impl Context, left: Term, right: Term) -> Bound {
    match (left.is_var(), right.is_var()) {
        (true, true) => cx.bind_variables(left, right),
        (true, false) => cx.bind(left, right),
        (false, _) => cx.bind(right, left),
    }
}

/// `Pattern <= Term`. Nothing is bound until all of it matches.
pub fn match_one_way(cx: &mut impl Context, pattern: Term, term: Term) -> Outcome {
    let mut values: HashMap<Term, Term> = HashMap::new();
    let mut order = Vec::new();
    zip(cx, pattern, term, |cx, part, value| {
        if !part.is_var() {
            return Err(cx.wait_for(value));
        }
        let first = *values.entry(part).or_insert_with(|| {
            order.push((part, value));
            value
        });
        require_identical(cx, first, value).map(|()| None)
    })?;
    order.into_iter().try_for_each(|(variable, value)| unify_terms(cx, variable, value))
}
