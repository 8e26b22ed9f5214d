//! The first word of a boxed object.

use super::Term;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Structure,
    /// Scope, chain link, arguments.
    Goal,
    /// Goal, chain link. Stands in a variable's chain for a goal that waits on several.
    Hook,
    /// See `scope`.
    Scope,
    /// Unused, chain link. Ends the chain of each variable made in one guard. Once the guard has
    /// committed, the link leads on to the owner round it.
    Owner,
    /// A term that can change, and one that cannot.
    Cell,
    /// One version of an array. See `array`.
    Version,
    // The rest have their length in bytes, and all but the last hold no terms.
    Float = 8,
    Big,
    String,
    /// Numbers a Rust value. See `handle`.
    Handle,
    /// The stores of arrays, which only versions point to.
    Floats,
    Bytes,
    Terms,
}

/// From the low end: 4 bits of kind, then for a traced object 20 bits of field count and 40 of its own,
/// and for the others 4 bits of flags and the length in bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header(pub(super) u64);

impl Header {
    /// The header that the first word of an object is.
    #[inline(always)]
    pub fn of(word: Term) -> Header {
        Header(word.0)
    }

    #[inline(always)]
    pub const fn traced(kind: Kind, fields: usize) -> Header {
        Header((fields as u64) << 4 | kind as u64)
    }

    #[inline(always)]
    pub(super) const fn raw(kind: Kind, bytes: usize, negative: bool) -> Header {
        Header((bytes as u64) << 8 | (negative as u64) << 4 | kind as u64)
    }

    /// A traced object's header, with its own 40 bits set.
    #[inline(always)]
    pub(super) const fn with_own(self, own: usize) -> Header {
        Header(self.0 | (own as u64) << 24)
    }

    #[inline(always)]
    pub(super) fn own(self) -> usize {
        (self.0 >> 24) as usize
    }

    #[inline(always)]
    pub fn is(self, kind: Kind) -> bool {
        self.0 & 15 == kind as u64
    }

    #[inline(always)]
    pub fn is_raw(self) -> bool {
        self.0 & 8 != 0
    }

    #[inline(always)]
    pub fn fields(self) -> usize {
        (self.0 >> 4) as usize & 0xF_FFFF
    }

    #[inline]
    pub(super) fn bytes(self) -> usize {
        (self.0 >> 8) as usize
    }

    #[inline]
    pub(super) fn is_negative(self) -> bool {
        self.0 & 16 != 0
    }

    /// The size of the object, this header included.
    #[inline(always)]
    pub fn words(self) -> usize {
        1 + if self.is_raw() { self.bytes().div_ceil(8) } else { self.fields() }
    }
}
