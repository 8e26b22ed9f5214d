//! A term is one tagged word.
//!
//! | low bits | meaning |
//! | --- | --- |
//! | `0` | a 63-bit integer |
//! | `001` | points to a list cell: head and tail, no header |
//! | `011` | points to a boxed object, which starts with a [`Header`] |
//! | `101` | points to a variable: one word, its value or a mark |
//! | `0111` | an atom, or with bits in its top byte a short string or a float of everyday size |
//! | `1111` | a mark, which is not a term: see [`Chain`] |

mod float;
mod text;

pub(super) use text::{BLOCK, IMMEDIATE, INDEXED, WIDE, index_of};

use super::{Chain, Header, Kind, Ptr};
use dashu_int::{IBig, Sign};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Term(pub(super) u64);

/// A structure's name and arity, which is also its header word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Functor(pub(super) u64);

pub(super) const LIST: u64 = 1;
pub(super) const BOXED: u64 = 3;
pub(super) const VARIABLE: u64 = 5;
pub(super) const ATOM: u64 = 7;
pub(super) const MARK: u64 = 15;

#[cold]
#[inline(never)]
pub(super) fn wrong_shape() -> ! {
    panic!("a term was taken apart as something that it is not")
}

impl Functor {
    #[inline]
    pub const fn new(name: Term, arity: usize) -> Functor {
        assert!(arity < 1 << 20);
        Functor((name.atom_index() as u64) << 32 | Header::traced(Kind::Structure, arity).0)
    }

    #[inline(always)]
    pub fn name(self) -> Term {
        Term::atom((self.0 >> 32) as u32)
    }

    #[inline(always)]
    pub fn arity(self) -> usize {
        Header(self.0).fields()
    }

    #[inline(always)]
    pub fn bits(self) -> u64 {
        self.0
    }
}

/// A term taken apart, for the code that is not hot.
#[derive(Clone, Copy)]
pub enum Shape<'a> {
    Variable,
    Atom,
    Small(i64),
    Big,
    Float(f64),
    String(&'a str),
    /// A Rust value's number, or 0 for one of the runtime's own objects.
    Handle(u64),
    /// A list cell too, as `'.'/2`.
    Compound(Term, &'a [Term]),
}

impl Term {
    pub const NIL: Term = Term::atom(0);
    /// The name of a list cell.
    pub const DOT: Term = Term::atom(1);
    /// Stands where there is no term yet.
    pub const HOLE: Term = Chain::special(Chain::HOLE, 0).0;

    #[inline(always)]
    pub const fn int(value: i64) -> Term {
        Term((value << 1) as u64)
    }

    #[inline(always)]
    pub const fn atom(index: u32) -> Term {
        Term((index as u64) << 4 | ATOM)
    }

    #[inline]
    pub fn try_int(value: i64) -> Option<Term> {
        (i64::MIN >> 1..=i64::MAX >> 1).contains(&value).then(|| Term::int(value))
    }

    /// Stands in a template for the operand with this number.
    pub fn operand(number: u32) -> Term {
        Chain::special(Chain::OPERAND, number as usize).0
    }

    #[inline(always)]
    pub fn operand_number(self) -> Option<usize> {
        Chain::of(self).map(|mark| mark.address().0 >> 3)
    }

    #[inline(always)]
    pub const fn bits(self) -> u64 {
        self.0
    }

    /// # Safety
    ///
    /// The bits are those of a live term, or else the result is only stored where no term is expected.
    #[inline(always)]
    pub const unsafe fn from_bits(bits: u64) -> Term {
        Term(bits)
    }

    /// # Safety
    ///
    /// `cell` has a head and a tail.
    #[inline(always)]
    pub unsafe fn list_at(cell: Ptr) -> Term {
        Term(cell.0 as u64 + LIST)
    }

    /// # Safety
    ///
    /// `object` has a header, and what that calls for.
    #[inline(always)]
    pub unsafe fn boxed_at(object: Ptr) -> Term {
        Term(object.0 as u64 + BOXED)
    }

    /// # Safety
    ///
    /// `cell` holds a term, a chain, or this very variable.
    #[inline(always)]
    pub unsafe fn variable_at(cell: Ptr) -> Term {
        Term(cell.0 as u64 + VARIABLE)
    }

    #[inline(always)]
    fn has_tag(self, tag: u64) -> bool {
        self.0 & 7 == tag
    }

    /// Subtracting a known tag folds into the address of the load that follows.
    #[inline(always)]
    pub(super) fn untag(self, tag: u64) -> Ptr {
        Ptr(self.0.wrapping_sub(tag) as usize)
    }

    #[inline(always)]
    pub fn address(self) -> Ptr {
        Ptr((self.0 & !7) as usize)
    }

    #[inline(always)]
    pub fn is_pointer(self) -> bool {
        self.0 & 1 == 1 && !self.has_tag(ATOM)
    }

    #[inline(always)]
    pub fn is_mark(self) -> bool {
        self.0 & 15 == MARK
    }

    #[inline(always)]
    pub fn is_small(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline(always)]
    pub fn is_boxed(self) -> bool {
        self.has_tag(BOXED)
    }

    #[inline(always)]
    pub fn is_cons(self) -> bool {
        self.has_tag(LIST)
    }

    /// After [`Term::resolve`], this means unbound.
    #[inline(always)]
    pub fn is_var(self) -> bool {
        self.has_tag(VARIABLE)
    }

    /// The tag's four bits, above the word's top byte.
    #[inline(always)]
    fn both_ends(self) -> u64 {
        self.0.rotate_left(8) & 0xFFF
    }

    #[inline(always)]
    pub fn is_atom(self) -> bool {
        self.both_ends() == ATOM << 8
    }

    #[inline(always)]
    pub fn is_kind(self, kind: Kind) -> bool {
        self.header().is_some_and(|header| header.is(kind))
    }

    #[inline(always)]
    pub fn is_integer(self) -> bool {
        self.is_small() || self.is_kind(Kind::Big)
    }

    #[inline]
    pub fn is_number(self) -> bool {
        self.is_integer() || self.is_float()
    }

    #[inline]
    pub fn is_compound(self) -> bool {
        self.is_cons() || self.is_kind(Kind::Structure)
    }

    #[inline]
    pub fn is_atomic(self) -> bool {
        !self.is_var() && !self.is_compound()
    }

    #[inline]
    pub fn is_callable(self) -> bool {
        self.is_atom() || self.is_compound()
    }

    #[inline]
    pub fn is_list(self) -> bool {
        self.is_cons() || self == Term::NIL
    }

    /// Follows bound variables, to a value or to a variable that is unbound now.
    #[inline(always)]
    pub fn resolve(mut self) -> Term {
        while self.is_var() {
            std::hint::cold_path();
            // SAFETY: a variable points to a live word, which others write only atomically.
            let content = unsafe { self.cell().load() };
            // In a heap that one thread has to itself, an unbound variable may hold itself.
            if content.is_mark() || content == self {
                break;
            }
            self = content;
        }
        self
    }

    /// What a variable is bound to, one step on.
    #[inline]
    pub fn binding(self) -> Option<Term> {
        // SAFETY: as in `resolve`.
        let content = self.is_var().then(|| unsafe { self.cell().load() })?;
        (!content.is_mark() && content != self).then_some(content)
    }

    /// The word that a variable points to.
    #[inline(always)]
    pub fn cell(self) -> Ptr {
        self.untag(VARIABLE)
    }

    /// Where a compound term's arguments start.
    #[inline(always)]
    pub fn first_field(self) -> Ptr {
        self.address().at(usize::from(!self.is_cons()))
    }

    /// The same for a term that is known to be a list cell. The subtraction folds into the load that follows.
    #[inline(always)]
    pub fn cons_fields(self) -> Ptr {
        self.untag(LIST)
    }

    /// The same for a term that is known to be a structure.
    #[inline(always)]
    pub fn structure_fields(self) -> Ptr {
        self.untag(BOXED).at(1)
    }

    #[inline(always)]
    pub fn header(self) -> Option<Header> {
        // SAFETY: a boxed term points to a header. Only a goal's changes, and no program holds a goal that can run.
        if self.is_boxed() { Some(Header(unsafe { self.untag(BOXED).get() }.0)) } else { None }
    }

    /// Equal to no structure's functor unless this is such a structure.
    #[inline(always)]
    pub fn functor(self) -> Functor {
        // SAFETY: as in `header`.
        Functor(if self.is_boxed() { unsafe { self.untag(BOXED).get() }.0 } else { u64::MAX })
    }

    /// Of a compound term.
    #[inline]
    pub fn name(self) -> Term {
        if self.is_cons() { Term::DOT } else { self.functor().name() }
    }

    /// Panics unless this is a list cell. Where the caller has tested that, the check costs nothing.
    #[inline(always)]
    pub fn head(self) -> Term {
        if !self.is_cons() {
            wrong_shape()
        }
        // SAFETY: a list cell has two fields.
        unsafe { self.untag(LIST).get() }
    }

    /// Panics unless this is a list cell.
    #[inline(always)]
    pub fn tail(self) -> Term {
        if !self.is_cons() {
            wrong_shape()
        }
        // SAFETY: a list cell has two fields.
        unsafe { self.untag(LIST).at(1).get() }
    }

    /// A structure's argument, counted from 0. Panics if there is none such.
    #[inline(always)]
    pub fn arg(self, index: usize) -> Term {
        let header = Header(self.functor().0);
        if !header.is(Kind::Structure) || index >= header.fields() {
            wrong_shape()
        }
        // SAFETY: the header counts the fields.
        unsafe { self.untag(BOXED).at(1 + index).get() }
    }

    /// The arguments of a compound term, or none. They are lent, since a collection moves them.
    #[inline]
    pub fn args(&self) -> &[Term] {
        match self.header() {
            // SAFETY: a list cell has two fields.
            _ if self.is_cons() => unsafe { self.untag(LIST).terms(2) },
            // SAFETY: the header counts the fields.
            Some(header) if header.is(Kind::Structure) => unsafe { self.untag(BOXED).at(1).terms(header.fields()) },
            _ => &[],
        }
    }

    /// What a [`Kind::Cell`] holds now, resolved.
    #[inline]
    pub fn content(self) -> Option<Term> {
        // SAFETY: a cell has this field, which others write only atomically.
        self.is_kind(Kind::Cell).then(|| unsafe { self.untag(BOXED).at(1).load() }.resolve())
    }

    /// The field of a [`Kind::Cell`] that never changes.
    #[inline]
    pub fn parent(self) -> Option<Term> {
        // SAFETY: a cell has this field.
        self.is_kind(Kind::Cell).then(|| unsafe { self.untag(BOXED).at(2).get() })
    }

    #[inline(always)]
    pub fn small_value(self) -> i64 {
        self.0 as i64 >> 1
    }

    #[inline(always)]
    pub const fn atom_index(self) -> u32 {
        (self.0 >> 4) as u32
    }

    /// The value of a boxed float or string, a big integer or a handle. It leaves out a string's index.
    #[inline]
    pub fn raw_words(&self) -> Option<&[u64]> {
        self.text_and_index().map(|(text, _)| text).or_else(|| self.body_words())
    }

    /// All that follows the header of such an object, which is what a copy needs.
    #[inline]
    pub fn body_words(&self) -> Option<&[u64]> {
        let header = self.header().filter(|header| header.is_raw())?;
        // SAFETY: the header counts the words, and they never change.
        Some(unsafe { std::slice::from_raw_parts(self.untag(BOXED).at(1).0 as *const u64, header.words() - 1) })
    }

    /// Whether an integer of any size is below zero.
    #[inline]
    pub fn is_negative(self) -> bool {
        self.header().map_or(self.small_value() < 0, Header::is_negative)
    }

    /// The value of an integer of any size.
    #[inline]
    pub fn big_value(self) -> IBig {
        let Some(digits) = self.raw_words() else { return self.small_value().into() };
        IBig::from_sign_words(if self.is_negative() { Sign::Negative } else { Sign::Positive }, digits)
    }

    /// The shape of a resolved term.
    #[inline]
    pub fn shape(&self) -> Shape<'_> {
        match self.0 & 7 {
            LIST => Shape::Compound(Term::DOT, self.args()),
            VARIABLE => Shape::Variable,
            ATOM if self.is_atom() => Shape::Atom,
            ATOM if let Some(text) = self.as_str() => Shape::String(text),
            ATOM => self.as_float().map_or(Shape::Atom, Shape::Float),
            BOXED if self.is_kind(Kind::Structure) => Shape::Compound(self.functor().name(), self.args()),
            BOXED if let Some(value) = self.as_float() => Shape::Float(value),
            BOXED if self.is_kind(Kind::Big) => Shape::Big,
            BOXED if let Some(text) = self.as_str() => Shape::String(text),
            BOXED => Shape::Handle(self.raw_words().map_or(0, |number| number[0] + 1)),
            _ => Shape::Small(self.small_value()),
        }
    }
}
