//! The operations behind Logix's guard tests. Its strings are atoms, and its tuples are structures named `{}`.

use crate::context::{Arguments, Context, Errors, Outcome};
use crate::number::Number;
use crate::primitives::evaluate::evaluate;
use crate::primitives::structure::construct;
use parlog_heap::{Allocate, Term};
use parlog_machine::Worker;
use parlog_syntax::float_text;
use rustc_hash::FxHashSet;
use std::cmp::Ordering;

/// Integers give an integer, rounded towards zero.
pub fn quotient(w: &mut Worker, left: Term, right: Term) -> Outcome<Term> {
    let sides = [w.bound(left)?, w.bound(right)?];
    if let Some(&other) = sides.iter().find(|side| !side.is_number()) {
        return Err(w.type_error(atom!("number"), other));
    }
    let function = if sides.iter().all(|side| side.is_integer()) { atom!("//") } else { atom!("/") };
    let division = w.new_compound(function, &sides);
    Ok(evaluate(w, division, &[], false)?.term(w))
}

/// `[]` is no string.
fn string(w: &mut Worker, term: Term) -> Outcome<&'static str> {
    if w.bound(term)? == Term::NIL { Err(w.type_error(atom!("string"), term)) } else { w.atom_name(term) }
}

/// The number itself, or the one that a string spells.
fn number(w: &mut Worker, term: Term) -> Outcome<Number> {
    if let Some(number) = Number::of(w.bound(term)?) {
        return Ok(number);
    }
    let text = string(w, term)?;
    let integer = text.parse().ok().map(|value| w.new_big(&value)).and_then(Number::of);
    let real = || text.parse().ok().filter(|value: &f64| value.is_finite()).map(Number::Float);
    integer.or_else(real).ok_or_else(|| w.type_error(atom!("number"), term))
}

/// What `kind` names: the term as another type, or a measure of it.
pub fn convert(w: &mut Worker, kind: Term, term: Term) -> Outcome<Term> {
    let (term, count) = (w.bound(term)?, |count: usize| Term::int(count as i64));
    Ok(match w.atom_name(kind)? {
        "integer" => match number(w, term)? {
            Number::Float(value) if term.is_float() => Number::from_whole(value.trunc()).term(w),
            Number::Float(_) => return Err(w.type_error(atom!("integer"), term)),
            whole => whole.term(w),
        },
        "float" => match number(w, term)?.to_float() {
            value if value.is_finite() => w.new_float(value),
            _ => return Err(w.error(atom!("evaluation_error"), &[atom!("float_overflow")])),
        },
        "atom" if let Some(value) = term.as_float() => w.symbols().intern(&float_text(value)),
        "atom" if term.is_integer() => w.other_text(term).map(|text| w.symbols().intern(&text))?,
        "atom" => string(w, term).map(|_| term)?,
        "name" => {
            let text: String = w.items(term)?.into_iter().map(|code| w.code(code)).collect::<Outcome<_>>()?;
            w.symbols().intern(&text)
        }
        "arity" if term.is_compound() => count(term.args().len()),
        "arity" => return Err(w.type_error(atom!("compound"), term)),
        "hash" => count(string(w, term)?.bytes().fold(0_u8, |hash, byte| hash.rotate_left(3) ^ byte).into()),
        "length" => count(string(w, term)?.chars().count()),
        _ => match Vec::from_iter(string(w, term)?.chars())[..] {
            [only] => count(only as usize),
            _ => return Err(w.type_error(atom!("character"), term)),
        },
    })
}

pub fn codes(w: &mut Worker, term: Term, tail: Term) -> Outcome<Term> {
    let codes: Vec<_> = string(w, term)?.chars().map(|character| Term::int(character as i64)).collect();
    Ok(w.new_list(&codes, tail))
}

pub fn new_tuple(w: &mut Worker, arity: Term) -> Outcome<Term> {
    match w.natural(arity)? {
        0 => Err(w.domain_error(atom!("arity"), arity)),
        arity => construct(w, atom!("{}"), arity, |w| (0..arity).map(|_| w.new_variable()).collect()),
    }
}

/// Visits the parts of two terms in pairs, from left to right, until `decide` gives an answer. It is called for each pair
/// of resolved terms that are neither the same nor compound terms of one shape.
fn first_answer<T>(left: Term, right: Term, mut decide: impl FnMut(Term, Term) -> Option<T>) -> Option<T> {
    // A pair that has been entered is not entered again, which ends the walk on a cycle.
    let (mut pending, mut entered) = (vec![(left, right)], FxHashSet::default());
    while let Some((left, right)) = pending.pop() {
        let (left, right) = (left.resolve(), right.resolve());
        let are_alike = left.is_compound()
            && right.is_compound()
            && (left.name(), left.args().len()) == (right.name(), right.args().len());
        if left != right && are_alike && entered.insert((left, right)) {
            pending.extend(left.args().iter().copied().zip(right.args().iter().copied()).rev());
        } else if left != right
            && !are_alike
            && let Some(answer) = decide(left, right)
        {
            return Some(answer);
        }
    }
    None
}

/// 1 if the terms are the same but for the places where one has `'$any'`, and 0 if they can never be.
pub fn fits(w: &mut Worker, left: Term, right: Term) -> Outcome<Term> {
    let mut open = Vec::new();
    let clash = first_answer(left, right, |left, right| match Number::of(left).zip(Number::of(right)) {
        _ if left == atom!("$any") || right == atom!("$any") => None,
        _ if left.is_var() || right.is_var() => {
            open.push((left, right));
            None
        }
        Some((one, other)) if left.is_float() == right.is_float() && one.compare(&other).is_eq() => None,
        _ => Some(()),
    });
    let waits = open.into_iter().filter(|_| clash.is_none()).map(|(left, right)| w.wait_for_either(left, right));
    match waits.reduce(|_, stop| stop) {
        Some(stop) => Err(stop),
        None => Ok(Term::int(clash.is_none().into())),
    }
}

/// -1, 0 or 1, in the order numbers, strings, `[]`, lists, tuples.
pub fn order(w: &mut Worker, left: Term, right: Term) -> Outcome<Term> {
    let rank = |term: Term| match term {
        _ if term.is_number() => (0, 0),
        Term::NIL => (2, 0),
        _ if term.is_atom() => (1, 0),
        _ if term.is_cons() => (3, 0),
        _ => (4, term.args().len()),
    };
    let answer = first_answer(left, right, |left, right| {
        let order = match Number::of(left).zip(Number::of(right)) {
            _ if left.is_var() || right.is_var() => return Some(Err(w.wait_for_either(left, right))),
            Some((one, other)) => one.compare(&other),
            None if rank(left) == rank(right) && left.is_atom() => w.name_of(left).cmp(w.name_of(right)),
            None => rank(left).cmp(&rank(right)),
        };
        order.is_ne().then_some(Ok(order))
    });
    Ok(Term::int(answer.unwrap_or(Ok(Ordering::Equal))? as i64))
}
