//! What vectors and strings have in common.
//!
//! A KL1 string is a row of bytes. It is an ordinary string until an update would be slow or break its UTF-8, and
//! from then on `'$bytes'(Vector)`. The two forms unify and compare by their bytes.

use super::vector::Vector;
use crate::engine::{Outcome, Stop, Worker};
use crate::heap::{Allocate, Functor, Shape, Term};
use std::borrow::Cow;
use std::cmp::Ordering;

pub const BYTES: Functor = functor!("$bytes" / 1);
/// An update copies a string up to this long.
const SHORT: usize = 128;
/// Eight levels of tree hold more than this.
const MAX_SIZE: usize = 1 << 30;

fn byte_vector(term: Term) -> Option<Vector> {
    (term.functor() == BYTES).then(|| Vector::of(term.arg(0)))?
}

/// Those of a resolved term, if it is a string.
pub fn bytes(term: Term) -> Option<Cow<'static, [u8]>> {
    match term.shape() {
        Shape::String(text) => Some(text.as_bytes().into()),
        _ => Some(byte_vector(term)?.elements().into_iter().map(|byte| byte.small_value() as u8).collect()),
    }
}

#[inline(never)]
pub fn compare_strings(left: Term, right: Term) -> Option<Ordering> {
    [left, right]
        .iter()
        .all(|side| side.is_string() || side.functor() == BYTES)
        .then(|| Some(bytes(left)?.cmp(&bytes(right)?)))?
}

impl Worker {
    pub fn new_bytes(&mut self, bytes: &[u8]) -> Term {
        match str::from_utf8(bytes) {
            Ok(text) => self.new_string(text),
            Err(_) => self.new_byte_vector(bytes),
        }
    }

    fn new_byte_vector(&mut self, bytes: &[u8]) -> Term {
        let vector = self.new_vector(bytes.iter().map(|&byte| Term::int(byte.into())).collect());
        self.new_compound(atom!("$bytes"), &[vector])
    }

    pub(super) fn string(&mut self, term: Term) -> Outcome<Cow<'static, [u8]>> {
        bytes(self.bound(term)?).ok_or_else(|| self.type_error(atom!("string"), term))
    }

    pub fn klic_text(&mut self, term: Term) -> Outcome<String> {
        if self.bound(term)?.is_atom() {
            self.atom_name(term).map(String::from)
        } else {
            Ok(String::from_utf8_lossy(&self.string(term)?).into_owned())
        }
    }

    pub fn string_size(&mut self, term: Term) -> Outcome<usize> {
        byte_vector(self.bound(term)?)
            .map_or_else(|| self.string(term).map(|bytes| bytes.len()), |vector| Ok(vector.size))
    }

    pub fn size(&mut self, array: Term) -> Outcome<usize> {
        let array = self.bound(array)?;
        if array.is_string() || array.functor() == BYTES {
            self.string_size(array)
        } else {
            Ok(self.vector(array)?.size)
        }
    }

    pub(super) fn byte(&mut self, term: Term) -> Outcome<u8> {
        u8::try_from(self.integer(term)?).map_err(|_| self.domain_error(atom!("byte"), term))
    }

    pub(super) fn bad_index(&mut self, index: Term) -> Stop {
        self.domain_error(atom!("index"), index)
    }

    pub fn element(&mut self, array: Term, index: Term) -> Outcome<Term> {
        let (array, at) = (self.bound(array)?, self.integer(index)? as usize);
        let element = match array.shape() {
            Shape::String(text) => text.as_bytes().get(at).map(|&byte| Term::int(byte.into())),
            _ => byte_vector(array).map_or_else(|| self.vector(array), Ok)?.get(at),
        };
        element.ok_or_else(|| self.bad_index(index))
    }

    pub fn with_element(&mut self, array: Term, index: Term, element: Term) -> Outcome<Term> {
        let (array, at) = (self.bound(array)?, self.integer(index)? as usize);
        let updated = if let Shape::String(text) = array.shape() {
            let (mut bytes, byte) = (text.as_bytes().to_vec(), self.byte(element)?);
            bytes
                .get_mut(at)
                .map(|old| *old = byte)
                .map(|()| if bytes.len() <= SHORT { self.new_bytes(&bytes) } else { self.new_byte_vector(&bytes) })
        } else if let Some(vector) = byte_vector(array) {
            let byte = Term::int(self.byte(element)?.into());
            self.updated(vector, at, byte).map(|vector| self.new_compound(atom!("$bytes"), &[vector]))
        } else {
            let vector = self.vector(array)?;
            self.updated(vector, at, element)
        };
        updated.ok_or_else(|| self.bad_index(index))
    }

    /// From a size or a list.
    pub fn new_array(&mut self, start: Term, is_string: bool) -> Outcome<Term> {
        let elements = match self.bound(start)?.is_integer() {
            true => match self.natural(start)? {
                size if size <= MAX_SIZE && self.machine.heap.policy().admits(size) => vec![Term::int(0); size],
                _ => return Err(self.memory_error()),
            },
            false => self.items(start)?,
        };
        if !is_string {
            return Ok(self.new_vector(elements));
        }
        let bytes: Vec<_> = elements.into_iter().map(|element| self.byte(element)).collect::<Outcome<_>>()?;
        Ok(self.new_bytes(&bytes))
    }

    fn range(&mut self, array: Term, from: Term, to: Term) -> Outcome<std::ops::Range<usize>> {
        let (size, start, end) = (self.size(array)?, self.natural(from)?, self.natural(to)?);
        if start <= end && end <= size {
            Ok(start..end)
        } else {
            Err(self.bad_index(if end > size { to } else { from }))
        }
    }

    pub fn slice(&mut self, array: Term, from: Term, to: Term) -> Outcome<Term> {
        let range = self.range(array, from, to)?;
        if let Some(bytes) = bytes(array.resolve()) {
            return Ok(self.new_bytes(bytes.get(range).unwrap_or_default()));
        }
        let vector = self.vector(array)?;
        Ok(self.new_vector(range.map_while(|at| vector.get(at)).collect()))
    }

    pub fn join_arrays(&mut self, low: Term, high: Term) -> Outcome<Term> {
        if let Some(low) = bytes(self.bound(low)?) {
            let high = self.string(high)?;
            return Ok(self.new_bytes(&[low, high].concat()));
        }
        let elements = [self.vector(low)?.elements(), self.vector(high)?.elements()].concat();
        Ok(self.new_vector(elements))
    }

    pub fn search_byte(&mut self, string: Term, from: Term, to: Term, byte: Term) -> Outcome<Term> {
        let (mut range, byte) = (self.range(string, from, to)?, Term::int(self.byte(byte)?.into()));
        Ok(Term::int(
            range.find(|&at| self.element(string, Term::int(at as i64)) == Ok(byte)).map_or(-1, |at| at as i64),
        ))
    }
}
