//! KLIC's order of terms, and its hash.
//!
//! Integers come first, then atoms, lists, structures and objects. KLIC orders atoms by the numbers that its linker
//! gives them, which only for `[]` and `.` are fixed. Here the rest go by name.

use super::terms::{is_plain_structure, principal};
use crate::context::{Arguments, Context, Outcome};
use crate::primitives::compare::{compare_standard, order_of_names};
use crate::terms::{Vector, bytes};
use parlog_heap::{Shape, Term, Visits};
use parlog_machine::Worker;
use std::cmp::Ordering;
use std::hash::BuildHasher;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    Integer,
    Atom,
    List,
    Structure,
    Float,
    Vector,
    String,
    Other,
}

fn rank(term: Term) -> Rank {
    match term.shape() {
        Shape::Small(_) | Shape::Big => Rank::Integer,
        Shape::Atom => Rank::Atom,
        Shape::Float(_) => Rank::Float,
        _ if term.is_cons() => Rank::List,
        _ if !principal(&term).1.is_empty() => Rank::Structure,
        _ if Vector::of(term).is_some() => Rank::Vector,
        _ if bytes(term).is_some() => Rank::String,
        _ => Rank::Other,
    }
}

#[inline(always)]
fn atom_order(w: &Worker, left: Term, right: Term) -> Ordering {
    if left == right || left.atom_index().min(right.atom_index()) < 2 {
        return left.atom_index().cmp(&right.atom_index());
    }
    order_of_names(w, left, right)
}

/// For two lists or structures, apart from their arguments.
#[inline(always)]
fn functor_order(w: &Worker, left: Term, right: Term) -> Ordering {
    atom_order(w, left.name(), right.name()).then(left.args().len().cmp(&right.args().len()))
}

/// For two rows of which one starts the other.
fn size_order(left: usize, right: usize) -> i64 {
    left.cmp(&right) as i64 * (left.max(right) as i64 + 1)
}

fn string_order(left: &[u8], right: &[u8]) -> i64 {
    match left.iter().zip(right).position(|(one, other)| one != other) {
        Some(at) => left[at].cmp(&right[at]) as i64 * (at as i64 + 1),
        None => size_order(left.len(), right.len()),
    }
}

/// The same as [`compare`], unless that rests on a variable, an object or a long walk.
#[inline]
pub fn quick_compare(w: &Worker, left: Term, right: Term) -> Option<i64> {
    /// How many pairs of compound terms it may enter. This bounds the recursion, and ends it on a cycle.
    const BUDGET: u32 = 64;
    compare_within(w, left, right, &mut { BUDGET })
}

fn compare_within(w: &Worker, mut left: Term, mut right: Term, budget: &mut u32) -> Option<i64> {
    loop {
        (left, right) = (left.resolve(), right.resolve());
        let are_alike = (is_plain_structure(left) && right.is_boxed() && left.functor() == right.functor())
            || (left.is_cons() && right.is_cons());
        if !are_alike {
            return compare_tops(w, left, right);
        }
        *budget = budget.checked_sub(1)?;
        let mut pairs = left.args().iter().copied().zip(right.args().iter().copied());
        let last = pairs.next_back()?;
        for (one, other) in pairs.filter(|(one, other)| one != other) {
            match compare_within(w, one, other, budget) {
                Some(0) => {}
                decided => return decided,
            }
        }
        (left, right) = last;
    }
}

/// For resolved terms whose arguments do not matter.
#[inline(always)]
fn compare_tops(w: &Worker, left: Term, right: Term) -> Option<i64> {
    let rank = |term: Term| match term {
        _ if term.is_atom() => Some(Rank::Atom),
        _ if term.is_small() => Some(Rank::Integer),
        _ if term.is_cons() => Some(Rank::List),
        _ if is_plain_structure(term) => Some(Rank::Structure),
        _ => term.is_string().then_some(Rank::String),
    };
    Some(match (rank(left)?, rank(right)?) {
        (Rank::Atom, Rank::Atom) => atom_order(w, left, right) as i64,
        (Rank::Integer, Rank::Integer) => left.small_value().cmp(&right.small_value()) as i64,
        (Rank::Structure, Rank::Structure) => functor_order(w, left, right) as i64,
        (Rank::String, Rank::String) => string_order(left.as_str()?.as_bytes(), right.as_str()?.as_bytes()),
        (one, other) => one.cmp(&other) as i64,
    })
}

enum Pending {
    Pair(Term, Term),
    /// The answer, unless it is 0, if all before it is equal.
    Settled(i64),
}

/// The sign is the order. Between strings, the size is one more than the index at which they differ.
pub fn compare(w: &mut Worker, left: Term, right: Term) -> Outcome<i64> {
    let (mut first, mut pending, mut visits) = (Some(Pending::Pair(left, right)), Vec::new(), Visits::new());
    while let Some(next) = first.take().or_else(|| pending.pop()) {
        let (left, right) = match next {
            Pending::Settled(0) => continue,
            Pending::Settled(order) => return Ok(order),
            Pending::Pair(left, right) if left.resolve() == right.resolve() => continue,
            Pending::Pair(left, right) if left.resolve().is_var() || right.resolve().is_var() => {
                return Err(w.wait_for_either(left.resolve(), right.resolve()));
            }
            Pending::Pair(left, right) => (left.resolve(), right.resolve()),
        };
        let pair = |(&left, &right): (&Term, &Term)| Pending::Pair(left, right);
        let order = match (rank(left), rank(right)) {
            (one, other) if one != other => one.cmp(&other) as i64,
            (Rank::Atom, _) => atom_order(w, left, right) as i64,
            (Rank::String, _) => bytes(left).zip(bytes(right)).map_or(0, |(one, other)| string_order(&one, &other)),
            (Rank::List | Rank::Structure, _) => {
                let (args, others) = (left.args(), right.args());
                let order = functor_order(w, left, right);
                if order.is_eq() && visits.enter((left, right)) {
                    pending.extend(args.iter().zip(others).skip(1).rev().map(pair));
                    first = Some(Pending::Pair(args[0], others[0]));
                }
                order as i64
            }
            (Rank::Vector, _) if visits.enter((left, right)) => {
                let mut elements = |term| Vector::of(term).map(|all| all.elements().terms(w)).unwrap_or_default();
                let (own, others) = (elements(left), elements(right));
                pending.push(Pending::Settled(size_order(own.len(), others.len())));
                pending.extend(own.iter().zip(&others).rev().map(pair));
                0
            }
            (Rank::Vector, _) => 0,
            _ => compare_standard(w, left, right)? as i64,
        };
        if order != 0 {
            return Ok(order);
        }
    }
    Ok(0)
}

/// It looks `depth` levels into the term, and waits only for those. A small natural number is its own hash.
pub fn hash(w: &mut Worker, term: Term, depth: Term) -> Outcome<Term> {
    /// Few enough to be quick, and an end to a cyclic term.
    const MOST: usize = 1024;
    const MASK: u64 = (1 << 27) - 1;
    let of_bytes = |bytes: &[u8]| rustc_hash::FxBuildHasher.hash_one(bytes) >> 32;
    let (mut first, mut pending, mut hash) = (Some((term, w.integer(depth)?)), Vec::new(), 0u64);
    for _ in 0..MOST {
        let Some((term, depth)) = first.take().or_else(|| pending.pop()) else { break };
        let term = w.bound(term)?;
        let (name, args) = principal(&term);
        let own = match term.shape() {
            Shape::Small(value) => value as u64,
            Shape::Float(value) => value as i64 as u64,
            Shape::Big => of_bytes(term.big_value().to_string().as_bytes()),
            _ if let Some(bytes) = bytes(term) => of_bytes(&bytes),
            _ if let Some(vector) = Vector::of(term) => {
                let samples = [0, vector.size / 2, vector.size.saturating_sub(1)].into_iter().filter(|_| depth > 0);
                pending.extend(samples.filter_map(|at| Some((vector.get(w, at)?, depth - 1))));
                vector.size as u64
            }
            _ if name.is_atom() => of_bytes(w.symbols().name(name).as_bytes()).wrapping_add(args.len() as u64),
            _ => 0,
        };
        pending.extend(args.iter().take(MOST).filter(|_| depth > 0).map(|&arg| (arg, depth - 1)));
        hash = hash.wrapping_mul(0x1F3D).wrapping_add(own);
    }
    Ok(Term::int((hash & MASK) as i64))
}
