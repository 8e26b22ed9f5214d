//! Rust values to terms, and back.

use crate::{ConversionError, Term};
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasher, Hash};

/// A value that can be given to a program.
///
/// | Rust | Parlog |
/// | --- | --- |
/// | integers, `f32`, `f64` | numbers |
/// | `bool` | `true`, `false` |
/// | `char` | an atom of one character |
/// | `String`, `&str` | a string |
/// | `Vec`, slices, arrays, sets | a list |
/// | maps | a list of `Key-Value` |
/// | `()`, `(A, B, ...)` | `[]`, `(A, B, ...)` |
/// | `Option` | `none`, `some(X)` |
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
}

/// A value that can be taken from a program, in the form that [`IntoTerm`] gives it.
///
/// A float also takes an integer, a `String` an atom, and a `char` a character code.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be taken from Parlog",
    note = "derive `parlog::FromTerm`, or wrap it in a `parlog::Handle`"
)]
pub trait FromTerm: Sized {
    /// The value that the term stands for.
    fn from_term(term: Term) -> Result<Self, ConversionError>;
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

fn items(term: Term) -> Converted<std::vec::IntoIter<Term>> {
    match term {
        Term::List(items) => Ok(items.into_iter()),
        other => Err(ConversionError::expected("a list", &other)),
    }
}

/// Implements both traits. The second body gives `None` for a term that does not fit.
macro_rules! simple {
    ($($type:ty, $what:expr, |$value:ident| $into:expr, |$term:ident| $from:expr;)*) => {$(
        impl IntoTerm for $type {
            fn into_term(self) -> Term {
                let $value = self;
                $into
            }
        }

        impl FromTerm for $type {
            fn from_term(term: Term) -> Converted<Self> {
                let $term = &term;
                $from.ok_or_else(|| ConversionError::expected($what, &term))
            }
        }
    )*};
}

fn integer<T: TryFrom<i64> + for<'a> TryFrom<&'a dashu_int::IBig>>(term: &Term) -> Option<T> {
    match term {
        Term::Integer(value) => T::try_from(*value).ok(),
        Term::BigInteger(value) => T::try_from(&value.0).ok(),
        _ => None,
    }
}

fn float(term: &Term) -> Option<f64> {
    match term {
        Term::Float(value) => Some(*value),
        Term::Integer(value) => Some(*value as f64),
        Term::BigInteger(value) => Some(value.0.to_f64().value()).filter(|value| value.is_finite()),
        _ => None,
    }
}

fn character(term: &Term) -> Option<char> {
    match term {
        Term::Atom(text) | Term::String(text) => text.parse().ok(),
        _ => char::from_u32(integer(term)?),
    }
}

macro_rules! integers {
    ($($type:ident)*) => {
        simple! {$(
            $type, concat!("an integer that fits ", stringify!($type)),
            |value| TryInto::<i64>::try_into(value).map_or_else(|_| Term::integer(value.into()), Term::Integer),
            |term| integer(term);
        )*}
    };
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

simple! {
    f64, "a number", |value| Term::Float(value), |term| float(term);
    f32, "a number that fits f32", |value| Term::Float(value.into()),
        |term| float(term).map(|value| value as f32).filter(|value| value.is_finite());
    bool, "true or false", |value| Term::atom(value.to_string()),
        |term| if let Term::Atom(name) = term { name.parse().ok() } else { None };
    char, "a character", |value| Term::atom(value), |term| character(term);
    (), "[]", |_value| Term::atom("[]"), |term| has_functor(term, "[]", 0).then_some(());
}

impl IntoTerm for Term {
    fn into_term(self) -> Term {
        self
    }
}

impl FromTerm for Term {
    fn from_term(term: Term) -> Converted<Term> {
        Ok(term)
    }
}

impl IntoTerm for String {
    fn into_term(self) -> Term {
        Term::String(self)
    }
}

impl IntoTerm for &str {
    fn into_term(self) -> Term {
        Term::String(self.into())
    }
}

impl FromTerm for String {
    fn from_term(term: Term) -> Converted<String> {
        match term {
            Term::String(text) | Term::Atom(text) => Ok(text),
            other => Err(ConversionError::expected("a string or an atom", &other)),
        }
    }
}

impl<T: IntoTerm + Clone> IntoTerm for &T {
    fn into_term(self) -> Term {
        self.clone().into_term()
    }
}

impl<T: IntoTerm> IntoTerm for Box<T> {
    fn into_term(self) -> Term {
        (*self).into_term()
    }
}

impl<T: FromTerm> FromTerm for Box<T> {
    fn from_term(term: Term) -> Converted<Self> {
        T::from_term(term).map(Box::new)
    }
}

impl<T: IntoTerm> IntoTerm for Option<T> {
    fn into_term(self) -> Term {
        self.map_or_else(|| Term::atom("none"), |value| Term::compound("some", [value.into_term()]))
    }
}

impl<T: FromTerm> FromTerm for Option<T> {
    fn from_term(term: Term) -> Converted<Self> {
        match term {
            _ if has_functor(&term, "none", 0) => Ok(None),
            _ if has_functor(&term, "some", 1) => field(&mut fields(term)).map(Some),
            _ => Err(ConversionError::expected("none or some(X)", &term)),
        }
    }
}

impl<T: IntoTerm + Clone> IntoTerm for &[T] {
    fn into_term(self) -> Term {
        Term::List(self.iter().map(IntoTerm::into_term).collect())
    }
}

impl<T: IntoTerm, const N: usize> IntoTerm for [T; N] {
    fn into_term(self) -> Term {
        Vec::from(self).into_term()
    }
}

impl<T: FromTerm, const N: usize> FromTerm for [T; N] {
    fn from_term(term: Term) -> Converted<Self> {
        let wrong = |items: Vec<T>| ConversionError::new(format!("expected {N} items, found {}", items.len()));
        Vec::from_term(term)?.try_into().map_err(wrong)
    }
}

macro_rules! lists {
    ($($name:ident<T $(, $hasher:ident)?> $(: $($bound:ident)*)?;)*) => {$(
        impl<T: IntoTerm $(, $hasher)?> IntoTerm for $name<T $(, $hasher)?> {
            fn into_term(self) -> Term {
                Term::List(self.into_iter().map(T::into_term).collect())
            }
        }

        impl<T: FromTerm $($(+ $bound)*)? $(, $hasher: BuildHasher + Default)?> FromTerm for $name<T $(, $hasher)?> {
            fn from_term(term: Term) -> Converted<Self> {
                let mut all = Self::default();
                for item in items(term)? {
                    all.extend([T::from_term(item)?]);
                }
                Ok(all)
            }
        }
    )*};
}

lists! { Vec<T>; VecDeque<T>; BTreeSet<T>: Ord; HashSet<T, S>: Eq Hash; }

macro_rules! maps {
    ($($name:ident<K, V $(, $hasher:ident)?>: $($bound:ident)*;)*) => {$(
        impl<K: IntoTerm, V: IntoTerm $(, $hasher)?> IntoTerm for $name<K, V $(, $hasher)?> {
            fn into_term(self) -> Term {
                let entry = |(key, value): (K, V)| Term::compound("-", [key.into_term(), value.into_term()]);
                Term::List(self.into_iter().map(entry).collect())
            }
        }

        impl<K: FromTerm $(+ $bound)*, V: FromTerm $(, $hasher: BuildHasher + Default)?> FromTerm
            for $name<K, V $(, $hasher)?>
        {
            fn from_term(term: Term) -> Converted<Self> {
                let entry = |item| {
                    let [key, value] = pair(item, "-", "Key-Value")?;
                    Ok((K::from_term(key)?, V::from_term(value)?))
                };
                items(term)?.map(entry).collect()
            }
        }
    )*};
}

maps! { BTreeMap<K, V>: Ord; HashMap<K, V, S>: Eq Hash; }

impl<T: IntoTerm> IntoTerm for (T,) {
    fn into_term(self) -> Term {
        self.0.into_term()
    }
}

impl<T: FromTerm> FromTerm for (T,) {
    fn from_term(term: Term) -> Converted<Self> {
        Ok((T::from_term(term)?,))
    }
}

/// Each tuple is its first item and a shorter tuple.
macro_rules! tuples {
    ($last:ident $value:ident) => {};
    ($first:ident $value:ident $($rest:ident $others:ident)+) => {
        impl<$first: IntoTerm, $($rest: IntoTerm),+> IntoTerm for ($first, $($rest),+) {
            fn into_term(self) -> Term {
                let ($value, $($others),+) = self;
                Term::compound(",", [$value.into_term(), ($($others,)+).into_term()])
            }
        }

        impl<$first: FromTerm, $($rest: FromTerm),+> FromTerm for ($first, $($rest),+) {
            fn from_term(term: Term) -> Converted<Self> {
                let [first, rest] = pair(term, ",", "(A, B)")?;
                let ($value, ($($others,)+)) = ($first::from_term(first)?, FromTerm::from_term(rest)?);
                Ok(($value, $($others),+))
            }
        }

        tuples!($($rest $others)+);
    };
}

tuples!(A a B b C c D d E e F f G g H h I i J j K k L l);
