//! From a packet that a heap has filled to a Rust value.
//!
//! A type first tries to read itself, and gives `None` if it does not fit. The term is then read again as a [`Term`],
//! so that `from_term` can say why.

use super::{Cell, Extra, Numbers, Packet, Scalar};
use crate::{AnyHandle, Error, FromTerm, Term};
use parlog_syntax::vector;
use std::sync::Arc;
use std::time::Instant;

/// Parts that are read between two looks at the time.
const PARTS_PER_LOOK: u32 = 4096;

/// A place in each row of a packet.
#[derive(Clone, Copy, Default)]
pub struct Cursor {
    pub cell: usize,
    pub text: usize,
    pub extra: usize,
}

/// Reads one value of a packet.
pub struct Reader<'a> {
    packet: &'a Packet,
    at: Cursor,
    parts: u32,
    /// Asked once a value has proved large.
    deadline: &'a mut dyn FnMut() -> Option<Instant>,
    is_late: bool,
}

impl Packet {
    /// Moves the cursor past the term, whether or not that fits.
    #[inline]
    pub(crate) fn get<T: FromTerm>(
        &self,
        cursor: &mut Cursor,
        mut deadline: impl FnMut() -> Option<Instant>,
    ) -> Result<T, Error> {
        let mut input = Reader { packet: self, at: *cursor, parts: 0, deadline: &mut deadline, is_late: false };
        let value = T::__decode(&mut input).map_or_else(|| input.again_from(*cursor), Ok);
        *cursor = input.at;
        value
    }
}

impl Scalar<'_> {
    pub(crate) fn term(self) -> Term {
        match self {
            Scalar::Integer(value) => Term::Integer(value),
            Scalar::Float(value) => Term::Float(value),
            Scalar::Text(text) => Term::String(text.into()),
            Scalar::Atom(name) => Term::atom(name),
        }
    }
}

impl<'a> Reader<'a> {
    #[cold]
    fn again_from<T: FromTerm>(&mut self, start: Cursor) -> Result<T, Error> {
        self.at = start;
        let term = if self.is_late { None } else { self.term() };
        Ok(T::from_term(term.ok_or(Error::Timeout)?)?)
    }

    #[inline]
    fn peek(&self) -> Option<Cell> {
        self.packet.cells.get(self.at.cell).copied()
    }

    /// Counts a part. `None` once the time is up.
    #[inline]
    fn count(&mut self) -> Option<()> {
        self.parts = self.parts.wrapping_add(1);
        if self.parts.is_multiple_of(PARTS_PER_LOOK) {
            self.is_late = (self.deadline)().is_some_and(|deadline| deadline <= Instant::now());
        }
        (!self.is_late).then_some(())
    }

    #[inline]
    fn advance(&mut self) -> Option<()> {
        self.at.cell += 1;
        self.count()
    }

    /// Takes the next term if it has no parts, and `convert` accepts it.
    #[inline]
    pub(crate) fn scalar<T>(&mut self, convert: impl FnOnce(Scalar<'a>) -> Option<T>) -> Option<T> {
        let (scalar, bytes) = match self.peek()? {
            Cell::Integer(value) => (Scalar::Integer(value), 0),
            Cell::Float(value) => (Scalar::Float(value), 0),
            Cell::Atom(name) => (Scalar::Atom(name), 0),
            Cell::Text(bytes) => (Scalar::Text(&self.packet.text[self.at.text..][..bytes]), bytes),
            _ => return None,
        };
        let value = convert(scalar)?;
        (self.at.cell, self.at.text) = (self.at.cell + 1, self.at.text + bytes);
        Some(value)
    }

    /// Goes into the next term if it has this name and arity.
    #[inline]
    pub fn enter(&mut self, name: &str, arity: u32) -> bool {
        let fits = match self.peek() {
            Some(Cell::Compound(own, count)) => count == arity && own == name,
            Some(Cell::Atom(own)) => arity == 0 && own == name,
            Some(Cell::List(0)) => arity == 0 && name == "[]",
            _ => false,
        };
        fits && self.advance().is_some()
    }

    fn extra(&mut self) -> &'a Extra {
        self.at.extra += 1;
        &self.packet.extras[self.at.extra - 1]
    }

    fn each<T, C: FromIterator<T>>(&mut self, count: usize, read: impl Fn(&mut Self) -> Option<T>) -> Option<C> {
        (0..count).map(|_| self.count().and_then(|()| read(self))).collect()
    }

    /// The items of a list.
    pub(crate) fn list<T, C: FromIterator<T>>(&mut self, read: impl Fn(&mut Self) -> Option<T>) -> Option<C> {
        let Cell::List(count) = self.peek()? else { return None };
        self.advance()?;
        self.each(count, read)
    }

    /// Those of a list or an array.
    pub(crate) fn items<T: FromTerm>(&mut self) -> Option<Vec<T>> {
        let is_large = self.enter(vector::ROOT, 2);
        if is_large {
            self.scalar(|_| Some(()))?;
        }
        // One that is a plain tree takes the long way.
        let cell = self.peek().filter(|cell| is_large == matches!(cell, Cell::Elements(_) | Cell::Extra))?;
        self.advance()?;
        match cell {
            Cell::List(count) | Cell::Elements(count) => self.vector(count),
            Cell::Compound(vector::NODE, count) if count as usize <= vector::WIDTH => self.vector(count as usize),
            Cell::Extra if let Extra::Elements(numbers) = self.extra() => self.numbers(numbers),
            _ => None,
        }
    }

    fn vector<T: FromTerm>(&mut self, count: usize) -> Option<Vec<T>> {
        let mut items = Vec::with_capacity(count);
        for _ in 0..count {
            self.count()?;
            items.push(T::__decode(self)?);
        }
        Some(items)
    }

    fn numbers<T: FromTerm>(&mut self, numbers: &Numbers) -> Option<Vec<T>> {
        let mut items = Vec::with_capacity(numbers.len());
        for number in numbers.iter() {
            self.count()?;
            items.push(T::__from_scalar(number).or_else(|| T::from_term(number.term()).ok())?);
        }
        Some(items)
    }

    pub(crate) fn term(&mut self) -> Option<Term> {
        if let Some(term) = self.scalar(|scalar| Some(scalar.term())) {
            return Some(term);
        }
        let cell = self.peek()?;
        self.advance()?;
        let count = match cell {
            Cell::Compound(_, arity) => arity as usize,
            Cell::List(count) | Cell::Elements(count) => count,
            Cell::PartialList(count) => count + 1,
            _ => 0,
        };
        // The work on the parts is in another function, so that the frames of a deep term are small.
        let mut parts = Vec::with_capacity(count);
        for _ in 0..count {
            self.count()?;
            parts.push(self.term()?);
        }
        self.whole(cell, parts)
    }

    fn whole(&mut self, cell: Cell, mut parts: Vec<Term>) -> Option<Term> {
        Some(match cell {
            Cell::Compound(name, _) => Term::Compound(name.into(), parts),
            Cell::List(_) => Term::List(parts),
            Cell::PartialList(_) => {
                let tail = parts.pop()?;
                Term::list(parts, tail)
            }
            Cell::Elements(_) => Term::tree(parts),
            Cell::Variable(number) => Term::Variable(number),
            Cell::Extra => match self.extra() {
                Extra::Big(value) => Term::integer(value.clone()),
                Extra::Handle(value) => Term::Handle(AnyHandle(Arc::clone(value))),
                Extra::List(numbers) => Term::List(self.numbers(numbers)?),
                Extra::Elements(numbers) => Term::tree(self.numbers(numbers)?),
            },
            _ => unreachable!("a heap's names are static, and scalars have been read"),
        })
    }
}
