//! Functors, wrapped terms and predicates as data.

use super::arrays::{as_vector, bad_index};
use crate::context::{Arguments, Context, Errors, Outcome};
use crate::number::Number;
use crate::primitives::structure::construct;
use crate::terms::{BYTES, Vector, bytes, new_vector};
use parlog_heap::{Allocate, Kind, Shape, Term};
use parlog_machine::Worker;
use parlog_syntax::MAX_DEPTH;
use parlog_syntax::vocabulary::{MAX_ARITY, atom_index};
use std::collections::HashMap;
use std::ops::RangeInclusive;

/// Whether a resolved term is a structure, and none of those that may stand for one of KLIC's objects.
#[inline(always)]
pub fn is_plain_structure(term: Term) -> bool {
    const OBJECTS: RangeInclusive<u32> = atom_index("$vector")..=atom_index("$predicate");
    term.is_kind(Kind::Structure) && !OBJECTS.contains(&term.functor().name().atom_index())
}

/// The class of a bound term that KLIC has as a generic object.
fn class(term: Term) -> Option<Term> {
    match term.shape() {
        Shape::Float(_) => Some(atom!("float")),
        Shape::String(_) => Some(atom!("string")),
        Shape::Compound(..) if term.functor() == BYTES => Some(atom!("string")),
        Shape::Compound(name, _) if name == atom!("$module") || name == atom!("$predicate") => Some(name),
        _ => Vector::of(term).map(|_| atom!("vector")),
    }
}

/// What `'$class'` gives for a bound term: 1 for a vector, 2 for a string, and else 0.
#[inline(always)]
pub fn class_number(term: Term) -> Term {
    #[inline(never)]
    fn of_object(term: Term) -> i64 {
        if term.functor() == BYTES { 2 } else { Vector::of(term).is_some().into() }
    }
    Term::int(match term {
        _ if term.is_string() => 2,
        _ if !term.is_kind(Kind::Structure) || is_plain_structure(term) => 0,
        _ => of_object(term),
    })
}

/// The name and the arguments of a bound term. An object is its own name.
#[inline]
pub fn principal(term: &Term) -> (Term, &[Term]) {
    let has_arguments = is_plain_structure(*term) || term.is_cons() || (term.is_compound() && class(*term).is_none());
    if has_arguments { (term.name(), term.args()) } else { (*term, &[]) }
}

pub fn are_alike(left: Term, right: Term) -> bool {
    let ((name, args), (other, others)) = (principal(&left), principal(&right));
    match (class(left), class(right)) {
        (None, None) if left.is_integer() && right.is_integer() && left.is_boxed() => {
            left.big_value() == right.big_value()
        }
        (None, None) => name == other && args.len() == others.len(),
        (one, other) => one == other,
    }
}

/// Changes each part of a term. The last argument is how much deeper it may go.
type Change<'a> = dyn FnMut(&mut Worker, Term, usize) -> Outcome<Term> + 'a;

/// The index of the term's argument at `position`, which is counted from 1.
pub fn argument_index(w: &mut Worker, position: Term, term: Term) -> Outcome<usize> {
    let (at, term) = ((w.integer(position)? as usize).wrapping_sub(1), w.bound(term)?);
    if at < principal(&term).1.len() { Ok(at) } else { Err(bad_index(w, position)) }
}

pub fn replace_argument(w: &mut Worker, position: Term, term: Term, value: Term) -> Outcome<Term> {
    let at = argument_index(w, position, term)?;
    Ok(w.with_argument(term.resolve(), at, value))
}

pub fn new_functor(w: &mut Worker, name: Term, arity: Term) -> Outcome<Term> {
    let arity = w.natural(arity)?;
    construct(w, name, arity, |_| vec![Term::int(0); arity])
}

/// From the list of its name and arguments.
pub fn from_parts(w: &mut Worker, list: Term) -> Outcome<Term> {
    /// So many parts are gathered on the stack.
    const FEW: usize = 16;
    let (mut few, mut count, mut rest) = ([Term::NIL; FEW], 0, list);
    while rest.is_cons() && count < FEW {
        (few[count], count, rest) = (rest.head(), count + 1, rest.tail().resolve());
    }
    let many = if rest == Term::NIL { None } else { Some(w.items(list)?) };
    match *many.as_deref().unwrap_or(&few[..count]) {
        [] => Err(w.domain_error(atom!("non_empty_list"), list)),
        [alone] => Ok(alone),
        [name, ref args @ ..] if name.resolve().is_atom() && args.len() <= MAX_ARITY => {
            Ok(w.new_compound(name.resolve(), args))
        }
        [name, ref args @ ..] => construct(w, name, args.len(), |_| args.to_vec()),
    }
}

/// From a number, or from the start of a string as C's `atof` reads it.
pub fn new_float(w: &mut Worker, start: Term) -> Outcome<Term> {
    let value = match (bytes(w.bound(start)?), Number::of(start.resolve())) {
        (Some(bytes), _) => {
            let text = String::from_utf8_lossy(bytes.trim_ascii_start());
            let length = text.find(|c: char| !c.is_ascii_digit() && !"+-.eE".contains(c)).unwrap_or(text.len());
            (1..=length).rev().find_map(|end| text[..end].parse().ok()).unwrap_or(0.0)
        }
        (_, Some(number)) => number.to_float(),
        _ => return Err(w.type_error(atom!("number"), start)),
    };
    if value.is_finite() {
        Ok(w.new_float(value))
    } else {
        Err(w.error(atom!("evaluation_error"), &[atom!("float_overflow")]))
    }
}

pub fn goal_of(w: &mut Worker, predicate: Term, args: Term) -> Outcome<Term> {
    let (predicate, args) = (w.bound(predicate)?, as_vector(w, args)?.elements().terms(w));
    if predicate.functor() != functor!("$predicate" / 3) {
        return Err(w.type_error(atom!("callable"), predicate));
    }
    let goal = construct(w, predicate.arg(1), args.len(), |_| args)?;
    Ok(w.new_compound(atom!(":"), &[predicate.arg(0), goal]))
}

fn changed(w: &mut Worker, term: Term, room: usize, change: &mut Change) -> Outcome<Term> {
    let Some(room) = room.checked_sub(1) else { return Err(w.memory_error()) };
    let (vector, (name, args)) = (Vector::of(term), principal(&term));
    let parts = vector.map_or_else(|| args.to_vec(), |vector| vector.elements().terms(w));
    let parts: Vec<_> = parts.into_iter().map(|part| change(w, part, room)).collect::<Outcome<_>>()?;
    Ok(if vector.is_some() { new_vector(w, parts) } else { w.new_compound(name, &parts) })
}

/// `room` is how much deeper it may go.
pub fn wrap(w: &mut Worker, term: Term, room: usize) -> Outcome<Term> {
    let term = term.resolve();
    let inside = |w: &mut Worker| changed(w, term, room, &mut wrap);
    let (wrapper, inner) = match (term.shape(), class(term)) {
        (Shape::Variable, _) => (atom!("variable"), w.new_string("_")),
        (Shape::Atom, _) => (atom!("atom"), term),
        (Shape::Small(_) | Shape::Big, _) => (atom!("integer"), term),
        (Shape::Float(_), _) => (atom!("floating_point"), term),
        (_, Some(class)) if class == atom!("string") => (class, term),
        (_, Some(class)) if class == atom!("vector") => (class, inside(w)?),
        (Shape::Compound(..), None) => (if term.is_cons() { atom!("list") } else { atom!("functor") }, inside(w)?),
        _ => (atom!("unknown"), term),
    };
    Ok(w.new_compound(wrapper, &[inner]))
}

pub fn unwrap(w: &mut Worker, wrapped: Term) -> Outcome<Term> {
    let mut variables = HashMap::new();
    unwrap_with(w, wrapped, MAX_DEPTH, &mut |w, name| match bytes(name).map(|name| name.to_vec()) {
        Some(name) if name == b"_" => w.new_variable(),
        text => *variables.entry(text.ok_or(name.small_value())).or_insert_with(|| w.new_variable()),
    })
}

fn unwrap_with(
    w: &mut Worker,
    wrapped: Term,
    room: usize,
    variable: &mut dyn FnMut(&mut Worker, Term) -> Term,
) -> Outcome<Term> {
    let wrapped = w.bound(wrapped)?;
    let (wrapper, &[inner]) = principal(&wrapped) else {
        return Err(w.type_error(atom!("compound"), wrapped));
    };
    let inner = w.bound(inner)?;
    match wrapper {
        _ if wrapper == atom!("variable") => Ok(variable(w, inner)),
        _ if [atom!("list"), atom!("functor"), atom!("vector")].contains(&wrapper) => {
            changed(w, inner, room, &mut |w, part, room| unwrap_with(w, part, room, variable))
        }
        _ => Ok(inner),
    }
}
