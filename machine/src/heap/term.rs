//! A term is one tagged word.
//!
//! | low bits | meaning |
//! | --- | --- |
//! | `0` | a 63-bit integer |
//! | `001` | points to a list cell: head and tail, no header |
//! | `011` | points to a boxed object, which starts with a [`Header`] |
//! | `101` | points to a variable: one word, its value or a mark |
//! | `0111` | an atom |
//! | `1111` | a mark, which is not a term: see [`Chain`] |

use super::{Chain, Header, Hole, Kind, Ptr};
use dashu_int::{IBig, Sign};
use parlog_syntax::vocabulary::{SMALL_MAX, SMALL_MIN};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Term(pub u64);

/// A structure's name and arity, which is also its header word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Functor(pub u64);

pub(super) const LIST: u64 = 1;
pub(super) const BOXED: u64 = 3;
pub(super) const VARIABLE: u64 = 5;
const ATOM: u64 = 7;
pub(super) const MARK: u64 = 15;

impl Functor {
    pub const fn new(name: Term, arity: usize) -> Functor {
        Functor((name.atom_index() as u64) << 32 | Header::traced(Kind::Structure, arity).0)
    }

    pub fn name(self) -> Term {
        Term::atom((self.0 >> 32) as u32)
    }
}

/// A term taken apart, for the code that is not hot.
#[derive(Clone, Copy)]
pub enum Shape {
    Variable,
    Atom,
    Small(i64),
    Big,
    Float(f64),
    String(&'static str),
    /// A Rust value's number, or 0 for one of the runtime's own objects.
    Handle(u64),
    /// A list cell too, as `'.'/2`.
    Compound(Term, &'static [Term]),
}

impl Term {
    pub const NIL: Term = atom!("[]");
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

    pub fn try_int(value: i64) -> Option<Term> {
        (SMALL_MIN..=SMALL_MAX).contains(&value).then(|| Term::int(value))
    }

    #[inline(always)]
    pub fn list_at(cell: Ptr) -> Term {
        Term(cell.0 as u64 + LIST)
    }

    #[inline(always)]
    pub fn boxed_at(object: Ptr) -> Term {
        Term(object.0 as u64 + BOXED)
    }

    #[inline(always)]
    pub fn variable_at(cell: Ptr) -> Term {
        Term(cell.0 as u64 + VARIABLE)
    }

    #[inline(always)]
    fn has_tag(self, tag: u64) -> bool {
        self.0 & 7 == tag
    }

    /// Subtracting a known tag folds into the address of the load that follows.
    #[inline(always)]
    pub(super) fn untag(self, tag: u64) -> Ptr {
        Ptr((self.0 - tag) as usize)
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

    #[inline(always)]
    pub fn is_atom(self) -> bool {
        self.0 & 15 == ATOM
    }

    #[inline(always)]
    pub fn is_kind(self, kind: Kind) -> bool {
        self.is_boxed() && self.header().is(kind)
    }

    #[inline(always)]
    pub fn is_integer(self) -> bool {
        self.is_small() || self.is_kind(Kind::Big)
    }

    #[inline(always)]
    pub fn is_float(self) -> bool {
        self.is_kind(Kind::Float)
    }

    #[inline]
    pub fn is_number(self) -> bool {
        self.is_integer() || self.is_float()
    }

    #[inline]
    pub fn is_string(self) -> bool {
        self.is_kind(Kind::String)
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
            let content = self.cell().load();
            // In a guest's heap, an unbound variable may hold itself.
            if content.is_mark() || content == self {
                break;
            }
            self = content;
        }
        self
    }

    #[inline(always)]
    pub fn cell(self) -> Ptr {
        self.untag(VARIABLE)
    }

    #[inline(always)]
    pub fn header(self) -> Header {
        Header(self.untag(BOXED).get().0)
    }

    /// Equal to no structure's functor unless this is such a structure.
    #[inline(always)]
    pub fn functor(self) -> Functor {
        Functor(if self.is_boxed() { self.header().0 } else { u64::MAX })
    }

    #[inline(always)]
    pub fn head(self) -> Term {
        self.untag(LIST).get()
    }

    #[inline(always)]
    pub fn tail(self) -> Term {
        self.untag(LIST).at(1).get()
    }

    /// What the first field of a [`Kind::Cell`] holds now, resolved.
    #[inline]
    pub fn content(self) -> Term {
        self.untag(BOXED).at(1).load().resolve()
    }

    /// A structure's argument, counted from 0.
    #[inline(always)]
    pub fn arg(self, index: usize) -> Term {
        self.untag(BOXED).at(1 + index).get()
    }

    #[inline(always)]
    pub fn cons_hole(self, index: usize) -> Hole {
        Hole(self.untag(LIST).at(index))
    }

    #[inline(always)]
    pub fn arg_hole(self, index: usize) -> Hole {
        Hole(self.untag(BOXED).at(1 + index))
    }

    #[inline(always)]
    pub fn small_value(self) -> i64 {
        self.0 as i64 >> 1
    }

    pub const fn atom_index(self) -> u32 {
        (self.0 >> 4) as u32
    }

    #[inline(always)]
    pub fn float_value(self) -> f64 {
        f64::from_bits(self.arg(0).0)
    }

    /// The words after a boxed object's header.
    #[inline]
    pub fn body(self) -> &'static [Term] {
        self.untag(BOXED).at(1).terms(self.header().words() - 1)
    }

    /// The arguments of a compound term, or none.
    #[inline]
    pub fn args(self) -> &'static [Term] {
        if self.is_cons() {
            self.untag(LIST).terms(2)
        } else if self.is_kind(Kind::Structure) {
            self.untag(BOXED).at(1).terms(self.header().fields())
        } else {
            &[]
        }
    }

    /// The value of any integer.
    pub fn big_value(self) -> IBig {
        if self.is_small() {
            return self.small_value().into();
        }
        let header = self.header();
        let sign = if header.is_negative() { Sign::Negative } else { Sign::Positive };
        IBig::from_sign_words(sign, self.untag(BOXED).at(1).digits(header.words() - 1))
    }

    /// The shape of a resolved term.
    #[inline]
    pub fn shape(self) -> Shape {
        match self.0 & 7 {
            LIST => Shape::Compound(atom!("."), self.args()),
            VARIABLE => Shape::Variable,
            ATOM => Shape::Atom,
            BOXED => match self.header() {
                header if header.is(Kind::Structure) => Shape::Compound(Functor(header.0).name(), self.args()),
                header if header.is(Kind::Float) => Shape::Float(self.float_value()),
                header if header.is(Kind::Big) => Shape::Big,
                header if header.is(Kind::String) => Shape::String(self.untag(BOXED).at(1).text(header.bytes())),
                header if header.is(Kind::Handle) => Shape::Handle(self.arg(0).0 + 1),
                _ => Shape::Handle(0),
            },
            _ => Shape::Small(self.small_value()),
        }
    }
}
