//! The operations under the library's arrays. `terms::vector` has their form.

use super::klic::arrays::bad_index;
use crate::context::{Arguments, Context, Errors, Outcome};
use crate::terms::{Vector, new_vector};
use parlog_heap::{Allocate, Element, Elements, Term};
use parlog_machine::Worker;

/// Eight levels of tree hold more than this.
const MAX_SIZE: usize = 1 << 30;

#[inline]
pub fn as_array(w: &mut Worker, term: Term) -> Outcome<Vector> {
    Vector::of(w.bound(term)?).ok_or_else(|| w.type_error(atom!("array"), term))
}

/// The size, if there could be room for so many elements of so many bytes.
pub fn admitted(w: &mut Worker, size: usize, bytes: usize) -> Outcome<usize> {
    if size <= MAX_SIZE && w.heap().admits(size * bytes) { Ok(size) } else { Err(w.memory_error()) }
}

pub fn as_size(w: &mut Worker, size: Term) -> Outcome<usize> {
    let size = w.natural(size)?;
    admitted(w, size, 1)
}

pub fn filled(w: &mut Worker, size: Term, value: Term) -> Outcome<Term> {
    let (size, value) = (w.natural(size)?, w.bound(value)?);
    let is_byte = value.is_small() && u8::try_from(value.small_value()).is_ok();
    admitted(w, size, if is_byte { 1 } else { 8 })?;
    Ok(Vector::new(w, size, std::iter::repeat_n(Element::Term(value), size)).term(w))
}

pub fn from_list(w: &mut Worker, list: Term) -> Outcome<Term> {
    w.items(list).map(|items| new_vector(w, items))
}

pub fn to_list(w: &mut Worker, array: Vector) -> Term {
    let items = array.elements().terms(w);
    w.new_list(&items, Term::NIL)
}

#[inline]
pub fn get(w: &mut Worker, index: Term, array: Term) -> Outcome<Term> {
    let (at, array) = (w.integer(index)? as usize, as_array(w, array)?);
    array.get(w, at).ok_or_else(|| bad_index(w, index))
}

#[inline]
pub fn set(w: &mut Worker, index: Term, value: Term, array: Term) -> Outcome<Term> {
    let (at, array, value) = (w.integer(index)? as usize, as_array(w, array)?, w.bound(value)?);
    array.updated(w, at, value).map(|array| array.term(w)).ok_or_else(|| bad_index(w, index))
}

/// The elements of all the parts, one after another.
pub fn concatenate(w: &mut Worker, parts: &[Vector]) -> Outcome<Term> {
    admitted(w, parts.iter().fold(0, |size: usize, part| size.saturating_add(part.size)), 1)?;
    let parts: Vec<_> = parts.iter().map(|part| part.elements()).collect();
    let size = parts.iter().map(|part| part.iter().len()).sum();
    Ok(Vector::new(w, size, parts.iter().flat_map(Elements::iter)).term(w))
}

pub fn from_parts(w: &mut Worker, parts: Term) -> Outcome<Term> {
    let parts: Vec<_> = w.items(parts)?.into_iter().map(|part| as_array(w, part)).collect::<Outcome<_>>()?;
    concatenate(w, &parts)
}
