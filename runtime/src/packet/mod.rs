//! Terms on their way between a Rust value and a heap.
//!
//! A packet is flat, so one allocation serves a whole batch, no thread frees what another has allocated, and dropping
//! it takes no stack. Each term is a cell, followed by its parts.

mod read;
mod write;

pub use read::{Cursor, Reader};
pub use write::{Unfit, Writer};

use dashu_int::IBig;
use parlog_heap::Foreign;

/// A term with no parts. It crosses to and from a function with no packet.
#[derive(Clone, Copy)]
#[allow(missing_docs)]
pub enum Scalar<'a> {
    Integer(i64),
    Float(f64),
    Text(&'a str),
    /// Any but `[]`.
    Atom(&'a str),
}

/// Makes a term from a name and scalars, which needs no packet either.
pub trait Record {
    /// The term, or why there is none.
    type Made;

    /// With no arguments, it is an atom.
    fn make<const N: usize>(self, name: &'static str, args: [Scalar; N]) -> Self::Made;
}

/// A length in bytes stands for that much of the packet's text, which is in the order of the cells.
#[derive(Clone, Copy)]
pub enum Cell {
    Integer(i64),
    Float(f64),
    Text(usize),
    Atom(&'static str),
    Compound(&'static str, u32),
    /// The length of a name, and an arity that may be 0.
    Named(usize, u32),
    List(usize),
    /// The items are followed by a tail.
    PartialList(usize),
    /// What holds the elements of a large array.
    Elements(usize),
    Variable(usize),
    /// The next of the packet's extras.
    Extra,
}

pub enum Extra {
    Big(IBig),
    Handle(Foreign),
    List(Numbers),
    Elements(Numbers),
}

/// A row of numbers of one kind.
#[allow(missing_docs)]
pub enum Numbers {
    Bytes(Vec<u8>),
    Integers(Vec<i64>),
    Floats(Vec<f64>),
}

impl Numbers {
    pub(crate) fn len(&self) -> usize {
        match self {
            Numbers::Bytes(bytes) => bytes.len(),
            Numbers::Integers(integers) => integers.len(),
            Numbers::Floats(floats) => floats.len(),
        }
    }

    #[inline]
    pub(crate) fn iter(&self) -> impl Iterator<Item = Scalar<'static>> + Clone {
        (0..self.len()).map(move |at| match self {
            Numbers::Bytes(bytes) => Scalar::Integer(bytes[at].into()),
            Numbers::Integers(integers) => Scalar::Integer(integers[at]),
            Numbers::Floats(floats) => Scalar::Float(floats[at]),
        })
    }
}

/// Any number of terms.
#[derive(Default)]
pub struct Packet {
    pub(crate) cells: Vec<Cell>,
    pub(crate) text: String,
    pub(crate) extras: Vec<Extra>,
}

/// A packet that is used again keeps room for no more cells or bytes than this.
const KEPT_ROOM: usize = 1 << 18;

impl Packet {
    #[inline]
    pub(crate) fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }

    #[inline]
    pub(crate) fn end(&self) -> Cursor {
        Cursor { cell: self.cells.len(), text: self.text.len(), extra: self.extras.len() }
    }

    #[inline]
    pub(crate) fn truncate(&mut self, end: Cursor) {
        self.cells.truncate(end.cell);
        self.text.truncate(end.text);
        self.extras.truncate(end.extra);
    }

    #[inline]
    pub(crate) fn clear(&mut self) {
        if self.cells.capacity().max(self.text.capacity()) > KEPT_ROOM {
            *self = Packet::default();
        }
        self.truncate(Cursor::default());
    }

    /// Leaves `other` empty.
    #[inline]
    pub(crate) fn append(&mut self, other: &mut Packet) {
        match other.cells[..] {
            [only] if other.text.is_empty() && other.extras.is_empty() => {
                self.cells.push(only);
                other.cells.clear();
            }
            _ if self.is_empty() => std::mem::swap(self, other),
            _ => {
                self.cells.append(&mut other.cells);
                self.text.push_str(&other.text);
                other.text.clear();
                self.extras.append(&mut other.extras);
            }
        }
    }

    #[inline]
    pub(crate) fn push_text(&mut self, text: &str) {
        self.cells.push(Cell::Text(text.len()));
        self.text.push_str(text);
    }

    pub(crate) fn push_extra(&mut self, extra: Extra) {
        self.cells.push(Cell::Extra);
        self.extras.push(extra);
    }

    pub(crate) fn handles(&self) -> impl Iterator<Item = &Foreign> {
        self.extras.iter().filter_map(|extra| if let Extra::Handle(value) = extra { Some(value) } else { None })
    }
}
