//! Functors, wrapped terms and predicates as data.

use super::arrays::{as_vector, bad_index};
use crate::context::{Arguments, Context, Errors, Outcome};
use crate::primitives::structure::construct;
use crate::terms::{BYTES, Vector, bytes, new_vector};
use parlog_heap::{Allocate, Shape, Term};
use parlog_machine::Worker;
use parlog_syntax::MAX_DEPTH;
use std::collections::HashMap;

/// The class of a bound term that KLIC has as a generic object.
#[inline]
fn class(term: Term) -> Option<Term> {
    match term.shape() {
        Shape::Float(_) => Some(atom!("float")),
        Shape::String(_) => Some(atom!("string")),
        Shape::Compound(..) if term.functor() == BYTES => Some(atom!("string")),
        Shape::Compound(name, _) if name == atom!("$module") || name == atom!("$predicate") => Some(name),
        _ => Vector::of(term).map(|_| atom!("vector")),
    }
}

/// The name and the arguments of a bound term. An object is its own name.
#[inline]
pub fn principal(term: &Term) -> (Term, &[Term]) {
    if term.is_compound() && class(*term).is_none() { (term.name(), term.args()) } else { (*term, &[]) }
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

pub fn wrap(w: &mut Worker, term: Term, name: &dyn Fn(Term) -> String) -> Outcome<Term> {
    wrap_within(w, term, name, MAX_DEPTH)
}

fn wrap_within(w: &mut Worker, term: Term, name: &dyn Fn(Term) -> String, room: usize) -> Outcome<Term> {
    let term = term.resolve();
    let inside = |w: &mut Worker| changed(w, term, room, &mut |w, part, room| wrap_within(w, part, name, room));
    let (wrapper, inner) = match (term.shape(), class(term)) {
        (Shape::Variable, _) => (atom!("variable"), w.new_string(&name(term))),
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
    unwrap_with(w, wrapped, MAX_DEPTH, &mut |w, name| {
        *variables.entry(bytes(name).map(|name| name.to_vec())).or_insert_with(|| w.new_variable())
    })
}

pub fn unwrap_with(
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
