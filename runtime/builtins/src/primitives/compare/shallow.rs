//! Comparing the common terms with no stack but the machine's. `None` leaves the answer to the general walk.

use crate::context::Context;
use crate::terms::BYTES;
use parlog_heap::{Kind, Term};
use std::cmp::Ordering;

/// How many pairs of compound terms a comparison may enter. This bounds the recursion, and ends it on a cycle.
const BUDGET: u32 = 64;

/// The standard order, unless it rests on a variable, a rare kind of term or a long walk.
#[inline]
pub fn quick_order(cx: &impl Context, left: Term, right: Term) -> Option<Ordering> {
    if left.is_small() && right.is_small() {
        return Some(left.small_value().cmp(&right.small_value()));
    }
    order(cx, left, right, &mut { BUDGET })
}

fn order<C: Context>(cx: &C, mut left: Term, mut right: Term, budget: &mut u32) -> Option<Ordering> {
    'terms: loop {
        (left, right) = (left.resolve(), right.resolve());
        let Some((lefts, rights)) = arguments(&left, &right) else { return order_of_tops(cx, left, right) };
        *budget = budget.checked_sub(1)?;
        for (index, (&one, &other)) in lefts.iter().zip(rights).enumerate() {
            if one == other {
                continue;
            }
            if one.is_small() && other.is_small() {
                return Some(one.small_value().cmp(&other.small_value()));
            }
            if index + 1 == lefts.len() {
                (left, right) = (one, other);
                continue 'terms;
            }
            match order(cx, one, other, budget) {
                Some(Ordering::Equal) => {}
                decided => return decided,
            }
        }
        return Some(Ordering::Equal);
    }
}

/// Those of two compound terms with the same name and arity.
#[inline(always)]
fn arguments<'a>(left: &'a Term, right: &'a Term) -> Option<(&'a [Term], &'a [Term])> {
    if left.is_cons() && right.is_cons() {
        return Some((left.args(), right.args()));
    }
    let are_alike = is_structure(*left) && right.is_boxed() && left.functor() == right.functor();
    are_alike.then(|| (left.args(), right.args()))
}

#[inline(always)]
fn is_structure(term: Term) -> bool {
    term.is_kind(Kind::Structure) && term.functor() != BYTES
}

/// The place of a resolved term's kind in the standard order, if it is a common kind.
#[inline(always)]
fn rank(term: Term) -> Option<u8> {
    match term {
        _ if term.is_small() || term.is_float() => Some(0),
        _ if term.is_atom() => Some(1),
        _ if term.is_string() => Some(2),
        _ if term.is_cons() || is_structure(term) => Some(3),
        _ => None,
    }
}

/// For resolved terms whose arguments do not matter.
#[inline(always)]
fn order_of_tops<C: Context>(cx: &C, left: Term, right: Term) -> Option<Ordering> {
    if left == right {
        return Some(Ordering::Equal);
    }
    if left.is_atom() && right.is_atom() {
        return Some(order_of_names(cx, left, right));
    }
    if left.is_string() && right.is_string() {
        return order_of_strings(left, right);
    }
    order_of_others(cx, left, right)
}

#[inline(never)]
fn order_of_others(cx: &impl Context, left: Term, right: Term) -> Option<Ordering> {
    let by_kind = rank(left)?.cmp(&rank(right)?);
    if let Some(order) = cx.own_order(left, right) {
        Some(order)
    } else if by_kind.is_ne() {
        Some(by_kind)
    } else if left.is_compound() {
        Some(left.args().len().cmp(&right.args().len()).then_with(|| order_of_names(cx, left.name(), right.name())))
    } else if left.is_small() && right.is_small() {
        Some(left.small_value().cmp(&right.small_value()))
    } else {
        Some(left.as_float()?.total_cmp(&right.as_float()?))
    }
}

/// The same as [`string_prefix`] for an atom's name. Loads that overlap spare it a loop.
#[inline(always)]
pub fn name_prefix(name: &str) -> u64 {
    let (bytes, length) = (name.as_bytes(), name.len());
    if let Some(&word) = bytes.first_chunk() {
        u64::from_be_bytes(word)
    } else if let (Some(&first), Some(&last)) = (bytes.first_chunk(), bytes.last_chunk()) {
        u64::from(u32::from_be_bytes(first)) << 32 | u64::from(u32::from_be_bytes(last)) << (64 - 8 * length)
    } else if length > 0 {
        let placed = |index: usize| u64::from(bytes[index]) << (56 - 8 * index);
        placed(0) | placed(length / 2) | placed(length - 1)
    } else {
        0
    }
}

#[inline]
pub fn order_of_names(cx: &impl Context, left: Term, right: Term) -> Ordering {
    let (left, right) = (cx.symbols().name(left), cx.symbols().name(right));
    name_prefix(left).cmp(&name_prefix(right)).then_with(|| left.cmp(right))
}

/// A string's first eight bytes. Strings whose prefixes differ are in the order of those.
#[inline(always)]
pub fn string_prefix(term: Term) -> Option<u64> {
    match term.immediate_text() {
        Some((text, _)) => Some(text.swap_bytes()),
        None if term.is_kind(Kind::String) => term.raw_words()?.first().map(|&word| u64::from_be(word)),
        None => None,
    }
}

#[inline]
fn order_of_strings(left: Term, right: Term) -> Option<Ordering> {
    match string_prefix(left)?.cmp(&string_prefix(right)?) {
        Ordering::Equal => Some(left.as_str()?.cmp(right.as_str()?)),
        order => Some(order),
    }
}

/// Whether the terms are identical, with the same exceptions as [`quick_order`].
#[inline(always)]
pub fn quick_identity(left: Term, right: Term) -> Option<bool> {
    let (left, right) = (left.resolve(), right.resolve());
    // Keys such as `var(3)` mostly differ in a small first argument.
    if is_structure(left) && right.is_boxed() && left.functor() == right.functor() {
        let (one, other) = (left.arg(0).resolve(), right.arg(0).resolve());
        if one != other && !one.is_pointer() && !other.is_pointer() {
            return Some(false);
        }
    }
    identity(left, right, &mut { BUDGET })
}

/// Most pairs differ at the top, which takes no call.
#[inline(always)]
fn identity(left: Term, right: Term, budget: &mut u32) -> Option<bool> {
    let (left, right) = (left.resolve(), right.resolve());
    if left == right {
        Some(true)
    } else if (is_structure(left) && is_structure(right) && left.functor() != right.functor())
        || (!left.is_pointer() && !right.is_pointer())
    {
        Some(false)
    } else {
        identity_inside(left, right, budget)
    }
}

/// For different resolved words.
fn identity_inside(left: Term, right: Term, budget: &mut u32) -> Option<bool> {
    if let Some((lefts, rights)) = arguments(&left, &right) {
        *budget = budget.checked_sub(1)?;
        for (&one, &other) in lefts.iter().zip(rights) {
            if !identity(one, other, budget)? {
                return Some(false);
            }
        }
        return Some(true);
    }
    if left.is_string() && right.is_string() {
        return order_of_strings(left, right).map(Ordering::is_eq);
    }
    if let (Some(one), Some(other)) = (left.as_float(), right.as_float()) {
        return Some(one.to_bits() == other.to_bits());
    }
    rank(left).and(rank(right)).map(|_| false)
}

#[cfg(test)]
mod tests {
    use super::name_prefix;

    #[test]
    fn a_prefix_is_the_first_eight_bytes_padded_with_zeros() {
        for length in 0..=10 {
            let name = &"abcdefghij"[..length];
            let padded = std::array::from_fn(|index| name.as_bytes().get(index).copied().unwrap_or(0));
            assert_eq!(name_prefix(name), u64::from_be_bytes(padded), "{name}");
        }
    }
}
