//! Strings, atoms, characters and paths.

use super::numbers::integer;
use super::{Converted, FromTerm, IntoTerm};
use crate::packet::{Scalar, Unfit};
use crate::{ConversionError, Term};
use std::borrow::Cow;
use std::fmt;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

/// Text that crosses as an atom, and so matches `bob` or `'Bob'` in a clause. A `String` matches only `"bob"`.
///
/// A program never frees an atom, so use strings for text that has no bound.
///
/// ```
/// use parlog::Atom;
///
/// parlog::parlog! {
///     fn role(user: Atom) -> Atom;
///
///     mode role(?, ^).
///     role(bob, admin) ;
///     role(_, guest).
/// }
///
/// assert_eq!(role("bob".into())?, "admin".into());
/// # Ok::<(), parlog::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Atom(pub String);

/// Text that crosses as a list of character codes, which is what `"bob"` means in Prolog.
///
/// It is taken from a string or an atom too.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Codes(pub String);

macro_rules! wrappers {
    ($($name:ident)*) => {$(
        impl From<&str> for $name {
            fn from(text: &str) -> $name {
                $name(text.into())
            }
        }

        impl From<String> for $name {
            fn from(text: String) -> $name {
                $name(text)
            }
        }

        impl std::ops::Deref for $name {
            type Target = str;

            fn deref(&self) -> &str {
                &self.0
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    )*};
}

wrappers!(Atom Codes);

impl IntoTerm for Atom {
    fn into_term(self) -> Term {
        Term::atom(self.0)
    }

    fn __scalar(&self) -> Option<Scalar<'_>> {
        Some(Scalar::Atom(&self.0))
    }
}

impl FromTerm for Atom {
    fn from_term(term: Term) -> Converted<Atom> {
        match term {
            Term::Atom(name) => Ok(Atom(name)),
            Term::List(items) if items.is_empty() => Ok("[]".into()),
            other => Err(ConversionError::expected("an atom", &other)),
        }
    }
}

impl IntoTerm for Codes {
    fn into_term(self) -> Term {
        Term::List(self.chars().map(|character| u32::from(character).into_term()).collect())
    }
}

impl FromTerm for Codes {
    fn from_term(term: Term) -> Converted<Codes> {
        match term {
            Term::List(items) => items.into_iter().map(char::from_term).collect::<Converted<_>>().map(Codes),
            Term::String(text) | Term::Atom(text) => Ok(Codes(text)),
            other => Err(ConversionError::expected("a list of character codes", &other)),
        }
    }
}

impl IntoTerm for bool {
    fn into_term(self) -> Term {
        Term::atom(self.to_string())
    }

    #[inline]
    fn __scalar(&self) -> Option<Scalar<'_>> {
        Some(Scalar::Atom(if *self { "true" } else { "false" }))
    }
}

impl FromTerm for bool {
    fn from_term(term: Term) -> Converted<bool> {
        let value = if let Term::Atom(name) = &term { name.parse().ok() } else { None };
        value.ok_or_else(|| ConversionError::expected("true or false", &term))
    }

    #[inline]
    fn __from_scalar(scalar: Scalar) -> Option<bool> {
        if let Scalar::Atom(name) = scalar { name.parse().ok() } else { None }
    }
}

impl IntoTerm for char {
    fn into_term(self) -> Term {
        Term::atom(self)
    }

    fn __encode(&self, out: &mut crate::packet::Writer) {
        out.scalar(Scalar::Atom(self.encode_utf8(&mut [0; 4])));
    }
}

impl FromTerm for char {
    fn from_term(term: Term) -> Converted<char> {
        let value = match &term {
            Term::Atom(text) | Term::String(text) => text.parse().ok(),
            _ => integer(&term).and_then(char::from_u32),
        };
        value.ok_or_else(|| ConversionError::expected("a character", &term))
    }

    fn __from_scalar(scalar: Scalar) -> Option<char> {
        if let Scalar::Atom(text) = scalar { text.parse().ok() } else { None }
    }
}

macro_rules! into_strings {
    ($($type:ty),*) => {$(
        impl IntoTerm for $type {
            fn into_term(self) -> Term {
                Term::String(self[..].into())
            }

            #[inline]
            fn __scalar(&self) -> Option<Scalar<'_>> {
                Some(Scalar::Text(self))
            }
        }
    )*};
}

into_strings!(String, &str, Box<str>, Rc<str>, Arc<str>, Cow<'_, str>);

macro_rules! from_strings {
    ($($type:ty),*) => {$(
        impl FromTerm for $type {
            fn from_term(term: Term) -> Converted<Self> {
                match term {
                    Term::String(text) | Term::Atom(text) => Ok(text.into()),
                    other => Err(ConversionError::expected("a string or an atom", &other)),
                }
            }

            #[inline]
            fn __from_scalar(scalar: Scalar) -> Option<Self> {
                if let Scalar::Text(text) | Scalar::Atom(text) = scalar { Some(text.to_owned().into()) } else { None }
            }
        }
    )*};
}

from_strings!(String, Box<str>, Rc<str>, Arc<str>, Cow<'_, str>, PathBuf);

macro_rules! paths {
    ($($type:ty),*) => {$(
        impl IntoTerm for $type {
            fn into_term(self) -> Term {
                let unfit = || Unfit::term(ConversionError::new(format!("the path {self:?} is not valid UTF-8")));
                self.to_str().map_or_else(unfit, IntoTerm::into_term)
            }

            fn __scalar(&self) -> Option<Scalar<'_>> {
                self.to_str().map(Scalar::Text)
            }
        }
    )*};
}

paths!(PathBuf, &Path);
