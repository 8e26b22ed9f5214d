//! Functors, wrapped terms and predicates as data.

use super::vector::Vector;
use super::{BYTES, bytes};
use crate::engine::{Outcome, Worker};
use crate::heap::{Allocate, Shape, Term};
use parlog_syntax::MAX_DEPTH;
use std::collections::HashMap;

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

/// The name and the arguments of a bound term. An object is its own name.
pub fn principal(term: Term) -> (Term, &'static [Term]) {
    match term.shape() {
        Shape::Compound(name, args) if class(term).is_none() => (name, args),
        _ => (term, &[]),
    }
}

pub fn are_alike(left: Term, right: Term) -> bool {
    let ((name, args), (other, others)) = (principal(left), principal(right));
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

impl Worker {
    /// The term's arguments, and the index of the one at `position`.
    pub fn argument(&mut self, position: Term, term: Term) -> Outcome<(&'static [Term], usize)> {
        let (at, (_, args)) = ((self.integer(position)? as usize).wrapping_sub(1), principal(self.bound(term)?));
        if at < args.len() { Ok((args, at)) } else { Err(self.bad_index(position)) }
    }

    pub fn with_argument(&mut self, position: Term, term: Term, value: Term) -> Outcome<Term> {
        let (args, at) = self.argument(position, term)?;
        Ok(self.new_compound(principal(term.resolve()).0, &[&args[..at], &[value], &args[at + 1..]].concat()))
    }

    pub fn new_functor(&mut self, name: Term, arity: Term) -> Outcome<Term> {
        let arity = self.natural(arity)?;
        self.construct(name, arity, |_| vec![Term::int(0); arity])
    }

    pub fn goal_of(&mut self, predicate: Term, args: Term) -> Outcome<Term> {
        let (predicate, args) = (self.bound(predicate)?, self.vector(args)?.elements());
        if predicate.functor() != functor!("$predicate" / 3) {
            return Err(self.type_error(atom!("callable"), predicate));
        }
        let goal = self.construct(predicate.arg(1), args.len(), |_| args)?;
        Ok(self.new_compound(atom!(":"), &[predicate.arg(0), goal]))
    }

    fn changed(&mut self, term: Term, room: usize, change: &mut Change) -> Outcome<Term> {
        let Some(room) = room.checked_sub(1) else { return Err(self.memory_error()) };
        let (vector, (name, args)) = (Vector::of(term), principal(term));
        let parts = vector.map_or_else(|| args.to_vec(), Vector::elements);
        let parts: Vec<_> = parts.into_iter().map(|part| change(self, part, room)).collect::<Outcome<_>>()?;
        Ok(if vector.is_some() { self.new_vector(parts) } else { self.new_compound(name, &parts) })
    }

    pub fn wrap(&mut self, term: Term, name: &dyn Fn(Term) -> String) -> Outcome<Term> {
        self.wrap_within(term, name, MAX_DEPTH)
    }

    fn wrap_within(&mut self, term: Term, name: &dyn Fn(Term) -> String, room: usize) -> Outcome<Term> {
        let term = term.resolve();
        let inside = |w: &mut Worker| w.changed(term, room, &mut |w, part, room| w.wrap_within(part, name, room));
        let (wrapper, inner) = match (term.shape(), class(term)) {
            (Shape::Variable, _) => (atom!("variable"), self.new_string(&name(term))),
            (Shape::Atom, _) => (atom!("atom"), term),
            (Shape::Small(_) | Shape::Big, _) => (atom!("integer"), term),
            (Shape::Float(_), _) => (atom!("floating_point"), term),
            (_, Some(class)) if class == atom!("string") => (class, term),
            (_, Some(class)) if class == atom!("vector") => (class, inside(self)?),
            (Shape::Compound(..), None) => {
                (if term.is_cons() { atom!("list") } else { atom!("functor") }, inside(self)?)
            }
            _ => (atom!("unknown"), term),
        };
        Ok(self.new_compound(wrapper, &[inner]))
    }

    pub fn unwrap(&mut self, wrapped: Term) -> Outcome<Term> {
        let mut variables = HashMap::new();
        self.unwrap_with(wrapped, MAX_DEPTH, &mut |w, name| {
            *variables.entry(bytes(name)).or_insert_with(|| w.new_variable(0))
        })
    }

    pub(super) fn unwrap_with(
        &mut self,
        wrapped: Term,
        room: usize,
        variable: &mut dyn FnMut(&mut Worker, Term) -> Term,
    ) -> Outcome<Term> {
        let (wrapper, &[inner]) = principal(self.bound(wrapped)?) else {
            return Err(self.type_error(atom!("compound"), wrapped));
        };
        let inner = self.bound(inner)?;
        match wrapper {
            _ if wrapper == atom!("variable") => Ok(variable(self, inner)),
            _ if [atom!("list"), atom!("functor"), atom!("vector")].contains(&wrapper) => {
                self.changed(inner, room, &mut |w, part, room| w.unwrap_with(part, room, variable))
            }
            _ => Ok(inner),
        }
    }
}
