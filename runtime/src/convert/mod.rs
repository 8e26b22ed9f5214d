//! Rust values to terms, and back.
//!
//! The traits' hidden methods are a shorter way to the same result, with no [`Term`] between.

mod collections;
mod numbers;
#[cfg(feature = "serde")]
mod serde;
mod structures;
mod text;

#[cfg(feature = "serde")]
pub use self::serde::Serde;
pub use collections::Array;
pub use text::{Atom, Codes};

use crate::packet::{Numbers, Reader, Record, Scalar, Writer};
use crate::{ConversionError, Term};

/// A value that can be given to a program.
///
/// | Rust | Parlog |
/// | --- | --- |
/// | integers, `f32`, `f64` | numbers |
/// | `bool` | `true`, `false` |
/// | `char` | an atom of one character |
/// | `String`, `&str`, `Arc<str>` and the like, paths | a string |
/// | [`Atom`], [`Codes`] | an atom, a list of character codes |
/// | `Duration` | seconds |
/// | `Vec`, slices, arrays, sets | a list |
/// | [`Array`] | an array, packed if it holds bytes or floats |
/// | maps | a list of `Key-Value` |
/// | `()`, `(A, B, ...)` | `[]`, `(A, B, ...)` |
/// | `Option`, `Result` | `none`, `some(X)`, `ok(X)`, `error(E)` |
/// | [`Handle`](crate::Handle), [`Stream`](crate::Stream) | an opaque value, a lazy list |
/// | a derived struct or variant | its name in snake case, with its fields in order |
///
/// ```
/// use parlog::{FromTerm, IntoTerm};
///
/// #[derive(IntoTerm, FromTerm, Debug, PartialEq)]
/// enum Shape {
///     UnitSquare,
///     #[parlog(name = "rect")]
///     Rectangle { width: u32, height: u32 },
/// }
///
/// let term = vec![Shape::UnitSquare, Shape::Rectangle { width: 2, height: 3 }].into_term();
/// assert_eq!(term.to_string(), "[unit_square,rect(2,3)]");
/// assert_eq!(Vec::<Shape>::from_term(term)?[0], Shape::UnitSquare);
/// # Ok::<(), parlog::ConversionError>(())
/// ```
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be given to Parlog",
    note = "derive `parlog::IntoTerm`, or wrap it in a `parlog::Handle`"
)]
pub trait IntoTerm {
    /// The value as a term.
    fn into_term(self) -> Term;

    #[doc(hidden)]
    #[inline]
    fn __scalar(&self) -> Option<Scalar<'_>> {
        None
    }

    #[doc(hidden)]
    #[inline]
    fn __encode(&self, out: &mut Writer) {
        match self.__scalar() {
            Some(scalar) => out.scalar(scalar),
            None => out.give_up(),
        }
    }

    /// Gives `make` the name and the arguments, if those are all scalars.
    #[doc(hidden)]
    #[inline]
    fn __record<M: Record>(&self, _make: M) -> Option<M::Made>
    where
        Self: Sized,
    {
        None
    }

    #[doc(hidden)]
    fn __pack(_: &[Self]) -> Option<Numbers>
    where
        Self: Sized,
    {
        None
    }
}

/// A value that can be taken from a program, in the form that [`IntoTerm`] gives it.
///
/// A float also takes an integer, a `String` an atom, a `char` a character code, and a `Vec` or a set an array.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be taken from Parlog",
    note = "derive `parlog::FromTerm`, or wrap it in a `parlog::Handle`"
)]
pub trait FromTerm: Sized {
    /// The value that the term stands for.
    fn from_term(term: Term) -> Result<Self, ConversionError>;

    #[doc(hidden)]
    #[inline]
    fn __from_scalar(_: Scalar) -> Option<Self> {
        None
    }

    #[doc(hidden)]
    #[inline]
    fn __decode(input: &mut Reader) -> Option<Self> {
        input.scalar(Self::__from_scalar).or_else(|| Self::from_term(input.term()?).ok())
    }
}

type Converted<T> = Result<T, ConversionError>;

/// Whether the term has this name and arity.
pub fn has_functor(term: &Term, name: &str, arity: usize) -> bool {
    match term {
        Term::Atom(own) => arity == 0 && own == name,
        Term::List(items) => arity == 0 && items.is_empty() && name == "[]",
        Term::Compound(own, args) => args.len() == arity && own == name,
        _ => false,
    }
}

/// A compound term's arguments.
pub fn fields(term: Term) -> std::vec::IntoIter<Term> {
    if let Term::Compound(_, args) = term { args.into_iter() } else { Default::default() }
}

/// The next of those.
pub fn field<T: FromTerm>(fields: &mut std::vec::IntoIter<Term>) -> Converted<T> {
    T::from_term(fields.next().expect("the arity was checked"))
}

fn pair(term: Term, name: &str, what: &str) -> Converted<[Term; 2]> {
    match term {
        Term::Compound(own, args) if own == name && args.len() == 2 => Ok(args.try_into().expect("there are two")),
        other => Err(ConversionError::expected(what, &other)),
    }
}

impl IntoTerm for Term {
    fn into_term(self) -> Term {
        self
    }

    fn __encode(&self, out: &mut Writer) {
        out.term(self);
    }
}

impl FromTerm for Term {
    fn from_term(term: Term) -> Converted<Term> {
        Ok(term)
    }
}

/// Writes what a reference leads to, which is not for the writer to drop.
fn encode_borrowed(out: &mut Writer, encode: impl FnOnce(&mut Writer)) {
    let owns_deep_term = out.owns_deep_term;
    encode(out);
    out.owns_deep_term = owns_deep_term;
}

impl<T: IntoTerm + Clone> IntoTerm for &T {
    fn into_term(self) -> Term {
        self.clone().into_term()
    }

    fn __scalar(&self) -> Option<Scalar<'_>> {
        T::__scalar(self)
    }

    fn __encode(&self, out: &mut Writer) {
        encode_borrowed(out, |out| T::__encode(self, out));
    }
}

impl<T: IntoTerm> IntoTerm for Box<T> {
    fn into_term(self) -> Term {
        (*self).into_term()
    }

    fn __encode(&self, out: &mut Writer) {
        T::__encode(self, out);
    }
}

impl<T: FromTerm> FromTerm for Box<T> {
    fn from_term(term: Term) -> Converted<Self> {
        T::from_term(term).map(Box::new)
    }

    fn __decode(input: &mut Reader) -> Option<Self> {
        T::__decode(input).map(Box::new)
    }
}
