//! What vectors and strings have in common.

use crate::concurrent::arrays::{as_size, concatenate, filled, from_list};
use crate::context::{Arguments, Context, Errors, Outcome, Stop};
use crate::terms::Bytes;
use crate::terms::{BYTES, Vector, byte_vector, bytes, new_byte_vector, new_bytes, new_vector};
use parlog_heap::{Allocate, Shape, Term};
use parlog_machine::Worker;
use parlog_syntax::name_of_bytes;

/// An update copies a string up to this long.
const SHORT: usize = 128;

#[inline]
pub fn as_vector(w: &mut Worker, term: Term) -> Outcome<Vector> {
    Vector::of(w.bound(term)?).ok_or_else(|| w.type_error(atom!("vector"), term))
}

pub fn as_string(w: &mut Worker, term: Term) -> Outcome<Bytes> {
    bytes(w.bound(term)?).ok_or_else(|| w.type_error(atom!("string"), term))
}

pub fn klic_text(w: &mut Worker, term: Term) -> Outcome<String> {
    if w.bound(term)?.is_atom() {
        w.atom_name(term).map(String::from)
    } else {
        Ok(name_of_bytes(as_string(w, term)?.to_vec()))
    }
}

pub fn string_size(w: &mut Worker, term: Term) -> Outcome<usize> {
    byte_vector(w.bound(term)?).map_or_else(|| as_string(w, term).map(|bytes| bytes.len()), |vector| Ok(vector.size))
}

pub fn array_size(w: &mut Worker, array: Term) -> Outcome<usize> {
    let array = w.bound(array)?;
    if array.is_string() || array.functor() == BYTES { string_size(w, array) } else { Ok(as_vector(w, array)?.size) }
}

pub fn as_byte(w: &mut Worker, term: Term) -> Outcome<u8> {
    u8::try_from(w.integer(term)?).map_err(|_| w.domain_error(atom!("byte"), term))
}

pub fn bad_index(w: &mut Worker, index: Term) -> Stop {
    w.domain_error(atom!("index"), index)
}

pub fn element(w: &mut Worker, array: Term, index: Term) -> Outcome<Term> {
    let (array, at) = (w.bound(array)?, w.integer(index)? as usize);
    let found = match array.shape() {
        Shape::String(text) => text.as_bytes().get(at).map(|&byte| Term::int(byte.into())),
        _ => byte_vector(array).map_or_else(|| as_vector(w, array), Ok)?.get(w, at),
    };
    found.ok_or_else(|| bad_index(w, index))
}

pub fn with_element(w: &mut Worker, array: Term, index: Term, element: Term) -> Outcome<Term> {
    let (array, at) = (w.bound(array)?, w.integer(index)? as usize);
    let updated = if let Shape::String(text) = array.shape() {
        let (mut bytes, byte) = (text.as_bytes().to_vec(), as_byte(w, element)?);
        let Some(old) = bytes.get_mut(at) else { return Err(bad_index(w, index)) };
        *old = byte;
        Some(if bytes.len() <= SHORT { new_bytes(w, &bytes) } else { new_byte_vector(w, &bytes) })
    } else if let Some(vector) = byte_vector(array) {
        let byte = Term::int(as_byte(w, element)?.into());
        let vector = vector.updated(w, at, byte).map(|vector| vector.term(w));
        vector.map(|vector| w.new_compound(atom!("$bytes"), &[vector]))
    } else {
        let vector = as_vector(w, array)?;
        vector.updated(w, at, element).map(|vector| vector.term(w))
    };
    updated.ok_or_else(|| bad_index(w, index))
}

/// From a size or a list.
pub fn new_array(w: &mut Worker, start: Term, is_string: bool) -> Outcome<Term> {
    let bytes = match (w.bound(start)?.is_integer(), is_string) {
        (true, false) => return filled(w, start, Term::int(0)),
        (false, false) => return from_list(w, start),
        (true, true) => vec![0; as_size(w, start)?],
        (false, true) => w.items(start)?.into_iter().map(|element| as_byte(w, element)).collect::<Outcome<_>>()?,
    };
    Ok(new_bytes(w, &bytes))
}

fn as_range(w: &mut Worker, array: Term, from: Term, to: Term) -> Outcome<std::ops::Range<usize>> {
    let (size, start, end) = (array_size(w, array)?, w.natural(from)?, w.natural(to)?);
    if start <= end && end <= size { Ok(start..end) } else { Err(bad_index(w, if end > size { to } else { from })) }
}

pub fn slice(w: &mut Worker, array: Term, from: Term, to: Term) -> Outcome<Term> {
    let range = as_range(w, array, from, to)?;
    if let Some(bytes) = bytes(array.resolve()) {
        return Ok(new_bytes(w, bytes.get(range).unwrap_or_default()));
    }
    let vector = as_vector(w, array)?;
    let elements = range.map_while(|at| vector.get(w, at)).collect();
    Ok(new_vector(w, elements))
}

pub fn join_arrays(w: &mut Worker, low: Term, high: Term) -> Outcome<Term> {
    if let Some(low) = bytes(w.bound(low)?) {
        let high = as_string(w, high)?;
        return Ok(new_bytes(w, &[&*low, &*high].concat()));
    }
    let parts = [as_vector(w, low)?, as_vector(w, high)?];
    concatenate(w, &parts)
}

/// From one index to the other, both included, in either direction. Either may also be the size.
pub fn search_byte(w: &mut Worker, string: Term, from: Term, to: Term, byte: Term) -> Outcome<Term> {
    let is_backwards = w.natural(from)? > w.natural(to)?;
    let range = if is_backwards { as_range(w, string, to, from) } else { as_range(w, string, from, to) }?;
    let (mut range, byte) = (range.start..range.end + 1, Term::int(as_byte(w, byte)?.into()));
    let is_wanted = |&at: &usize| element(w, string, Term::int(at as i64)) == Ok(byte);
    let found = if is_backwards { range.rfind(is_wanted) } else { range.find(is_wanted) };
    Ok(Term::int(found.map_or(-1, |at| at as i64)))
}
