//! Strings as rows of bytes, which is how KL1 has them.
//!
//! Such a string is an ordinary one until an update would be slow or break its UTF-8, and from then on
//! `'$bytes'(Vector)`. The two forms unify and compare by their bytes.

use super::Vector;
use parlog_heap::{Allocate, Element, Functor, Kind, Term};
use std::cmp::Ordering;

pub const BYTES: Functor = functor!("$bytes" / 1);

/// The bytes of a string in either form.
pub enum Bytes {
    String(Term),
    Copied(Vec<u8>),
}

impl std::ops::Deref for Bytes {
    type Target = [u8];

    #[inline]
    fn deref(&self) -> &[u8] {
        match self {
            Bytes::String(string) => string.as_str().unwrap_or_default().as_bytes(),
            Bytes::Copied(bytes) => bytes,
        }
    }
}

#[inline]
pub fn byte_vector(term: Term) -> Option<Vector> {
    (term.functor() == BYTES).then(|| Vector::of(term.arg(0).resolve()))?
}

/// Those of a resolved term, if it is a string.
pub fn bytes(term: Term) -> Option<Bytes> {
    if term.is_string() {
        return Some(Bytes::String(term));
    }
    let byte = |element| if let Element::Term(byte) = element { byte.small_value() as u8 } else { 0 };
    Some(Bytes::Copied(byte_vector(term)?.elements().iter().map(byte).collect()))
}

#[inline(never)]
pub fn compare_strings(left: Term, right: Term) -> Option<Ordering> {
    let are_strings = [left, right].iter().all(|side| side.is_string() || side.functor() == BYTES);
    if are_strings { Some(bytes(left)?.cmp(&bytes(right)?)) } else { None }
}

pub fn new_bytes(room: &mut impl Allocate, bytes: &[u8]) -> Term {
    match str::from_utf8(bytes) {
        Ok(text) => room.new_string(text),
        Err(_) => new_byte_vector(room, bytes),
    }
}

pub fn new_byte_vector(room: &mut impl Allocate, bytes: &[u8]) -> Term {
    let vector =
        Vector::new(room, bytes.len(), bytes.iter().map(|&byte| Element::Term(Term::int(byte.into())))).term(room);
    room.new_compound(atom!("$bytes"), &[vector])
}

/// The argument pairs on which two different bound terms' equality rests, or `None` if they differ already.
#[inline]
pub fn parts<'a>(left: &'a Term, right: &'a Term) -> Option<(&'a [Term], &'a [Term])> {
    if left.is_cons() && right.is_cons() {
        Some((left.args(), right.args()))
    } else if left.functor() != right.functor() {
        let has_bytes = left.functor() == BYTES || right.functor() == BYTES;
        let has_string = has_bytes && (left.is_string() || right.is_string());
        (has_string && compare_strings(*left, *right).is_some_and(Ordering::is_eq)).then_some((&[], &[]))
    } else if left.is_kind(Kind::Structure) {
        Some((left.args(), right.args()))
    } else {
        (left.raw_words()? == right.raw_words()?).then_some((&[], &[]))
    }
}
