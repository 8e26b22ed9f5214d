//! From a Rust value to a packet.

use super::{Cell, Extra, Packet, Scalar};
use crate::{AnyHandle, ConversionError, IntoTerm, Term};
use parlog_syntax::vector;
use parlog_syntax::vocabulary::MAX_ARITY;
use std::sync::Arc;

/// Any thread has the stack for a value of so many levels.
const SHALLOW: usize = 100;
/// A deeper one is tried on stacks of its own, for so many levels each.
const DEEPER: [usize; 2] = [1 << 11, 1 << 16];
/// Room for a level of an unoptimised conversion.
const LEVEL_BYTES: usize = 4096;

/// Stands in a term for a value that has no form, since `into_term` cannot fail.
pub struct Unfit(ConversionError);

impl Unfit {
    pub fn term(error: ConversionError) -> Term {
        Term::Handle(AnyHandle(Arc::new(Unfit(error))))
    }
}

impl std::fmt::Display for Unfit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

/// Adds one value to a packet.
pub struct Writer<'a> {
    packet: &'a mut Packet,
    levels_left: usize,
    is_too_deep: bool,
    /// Some part can be converted only by `into_term`.
    has_given_up: bool,
    /// The value owns a `Term` that is too deep to be dropped in the usual way.
    pub(crate) owns_deep_term: bool,
    error: Option<ConversionError>,
}

impl Packet {
    /// Adds nothing if it fails.
    #[inline]
    pub(crate) fn put<T: IntoTerm>(&mut self, value: T) -> Result<(), ConversionError> {
        self.put_within(value, SHALLOW).unwrap_or_else(|value| self.put_deep(value))
    }

    #[cold]
    fn put_deep<T: IntoTerm>(&mut self, mut value: T) -> Result<(), ConversionError> {
        for levels in DEEPER {
            match stacker::grow(levels * LEVEL_BYTES, || self.put_within(value, levels)) {
                Ok(outcome) => return outcome,
                Err(same) => value = same,
            }
        }
        // Dropping it would recurse as deeply.
        std::mem::forget(value);
        Err(ConversionError::new(format!("the value nests more than {} levels deep", DEEPER[1])))
    }

    /// Gives the value back if it is deeper.
    #[inline]
    fn put_within<T: IntoTerm>(&mut self, value: T, levels: usize) -> Result<Result<(), ConversionError>, T> {
        let start = self.end();
        let mut out = Writer {
            packet: self,
            levels_left: levels,
            is_too_deep: false,
            has_given_up: false,
            owns_deep_term: false,
            error: None,
        };
        value.__encode(&mut out);
        if out.is_too_deep {
            self.truncate(start);
            return Err(value);
        }
        if out.has_given_up {
            out.packet.truncate(start);
            let term = value.into_term();
            out.term(&term);
            if out.owns_deep_term {
                dismantle(term);
            }
        } else if out.owns_deep_term {
            dismantle(value.into_term());
        }
        let Some(error) = out.error else { return Ok(Ok(())) };
        self.truncate(start);
        Ok(Err(error))
    }
}

/// Drops a term without recursion.
fn dismantle(term: Term) {
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        match term {
            Term::List(parts) | Term::Compound(_, parts) => pending.extend(parts),
            Term::PartialList(items, tail) => pending.extend(items.into_iter().chain([*tail])),
            _ => {}
        }
    }
}

impl Writer<'_> {
    pub(crate) fn give_up(&mut self) {
        self.has_given_up = true;
    }

    #[inline(always)]
    pub(crate) fn scalar(&mut self, scalar: Scalar) {
        match scalar {
            Scalar::Integer(value) => self.packet.cells.push(Cell::Integer(value)),
            Scalar::Float(value) => self.packet.cells.push(Cell::Float(value)),
            Scalar::Text(text) => self.packet.push_text(text),
            Scalar::Atom("true") => self.atom("true"),
            Scalar::Atom("false") => self.atom("false"),
            Scalar::Atom(name) => self.named(name, 0),
        }
    }

    #[inline]
    pub(crate) fn atom(&mut self, name: &'static str) {
        self.packet.cells.push(Cell::Atom(name));
    }

    /// A compound term whose arguments `parts` writes, or an atom.
    #[inline]
    pub fn compound(&mut self, name: &'static str, arity: u32, parts: impl FnOnce(&mut Self)) {
        self.nest(if arity == 0 { Cell::Atom(name) } else { Cell::Compound(name, arity) }, parts);
    }

    #[inline]
    fn nest(&mut self, cell: Cell, parts: impl FnOnce(&mut Self)) {
        self.is_too_deep |= self.levels_left == 0;
        if !self.is_too_deep {
            self.packet.cells.push(cell);
            self.levels_left -= 1;
            parts(self);
            self.levels_left += 1;
        }
    }

    #[inline]
    pub(crate) fn list<T>(&mut self, items: impl ExactSizeIterator<Item = T>, write: impl Fn(T, &mut Self)) {
        self.nest(Cell::List(items.len()), |out| items.for_each(|item| write(item, out)));
    }

    pub(crate) fn slice<T: IntoTerm>(&mut self, items: &[T]) {
        match (items.len() > vector::WIDTH).then(|| T::__pack(items)).flatten() {
            Some(numbers) => self.packet.push_extra(Extra::List(numbers)),
            None => self.list(items.iter(), T::__encode),
        }
    }

    pub(crate) fn array<T: IntoTerm>(&mut self, items: &[T]) {
        let each = |out: &mut Self| items.iter().for_each(|item| item.__encode(out));
        if vector::is_bare(items.len()) {
            return self.compound(vector::NODE, items.len() as u32, each);
        }
        self.compound(vector::ROOT, 2, |out| {
            out.scalar(Scalar::Integer(items.len() as i64));
            match T::__pack(items) {
                _ if items.is_empty() => out.atom("[]"),
                Some(numbers) => out.packet.push_extra(Extra::Elements(numbers)),
                None => out.nest(Cell::Elements(items.len()), each),
            }
        });
    }

    fn named(&mut self, name: &str, arity: usize) {
        if arity > MAX_ARITY {
            self.error = Some(ConversionError::new(format!("a term has at most {MAX_ARITY} arguments")));
        }
        self.packet.cells.push(Cell::Named(name.len(), arity as u32));
        self.packet.text.push_str(name);
    }

    /// Of any depth.
    pub(crate) fn term(&mut self, term: &Term) {
        let mut open: Vec<_> = self.top_of(term).into_iter().collect();
        while let Some(parts) = open.last_mut() {
            match parts.next() {
                Some(part) => open.extend(self.top_of(part)),
                None => _ = open.pop(),
            }
            self.owns_deep_term |= open.len() > SHALLOW;
        }
    }

    /// Writes the term's own cell, and gives its parts.
    fn top_of<'t>(&mut self, term: &'t Term) -> Option<impl Iterator<Item = &'t Term> + use<'t>> {
        let (mut parts, mut tail) = (None, None);
        match term {
            Term::Integer(value) => self.scalar(Scalar::Integer(*value)),
            Term::BigInteger(value) => self.packet.push_extra(Extra::Big(value.0.clone())),
            Term::Float(value) => self.scalar(Scalar::Float(*value)),
            Term::Atom(name) => self.named(name, 0),
            Term::String(text) => self.packet.push_text(text),
            Term::Variable(number) => self.packet.cells.push(Cell::Variable(*number)),
            Term::Handle(AnyHandle(value)) => match value.downcast_ref() {
                Some(Unfit(error)) => self.error = Some(error.clone()),
                None => self.packet.push_extra(Extra::Handle(Arc::clone(value))),
            },
            Term::List(items) => {
                self.packet.cells.push(Cell::List(items.len()));
                parts = Some(items);
            }
            Term::PartialList(items, rest) => {
                self.packet.cells.push(Cell::PartialList(items.len()));
                (parts, tail) = (Some(items), Some(&**rest));
            }
            Term::Compound(name, args) => {
                self.named(name, args.len());
                parts = Some(args);
            }
        }
        parts.map(|parts| parts.iter().chain(tail))
    }
}
