//! Options, results and tuples.

use super::{Converted, FromTerm, IntoTerm, field, fields, has_functor, pair};
use crate::packet::{Reader, Scalar, Writer};
use crate::{ConversionError, Term};

impl<T: IntoTerm> IntoTerm for Option<T> {
    fn into_term(self) -> Term {
        self.map_or_else(|| Term::atom("none"), |value| Term::compound("some", [value.into_term()]))
    }

    fn __encode(&self, out: &mut Writer) {
        match self {
            Some(value) => out.compound("some", 1, |out| value.__encode(out)),
            None => out.atom("none"),
        }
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

    fn __decode(input: &mut Reader) -> Option<Self> {
        if input.enter("some", 1) { T::__decode(input).map(Some) } else { input.enter("none", 0).then_some(None) }
    }
}

impl<T: IntoTerm, E: IntoTerm> IntoTerm for Result<T, E> {
    fn into_term(self) -> Term {
        match self {
            Ok(value) => Term::compound("ok", [value.into_term()]),
            Err(cause) => Term::compound("error", [cause.into_term()]),
        }
    }

    fn __encode(&self, out: &mut Writer) {
        match self {
            Ok(value) => out.compound("ok", 1, |out| value.__encode(out)),
            Err(cause) => out.compound("error", 1, |out| cause.__encode(out)),
        }
    }
}

impl<T: FromTerm, E: FromTerm> FromTerm for Result<T, E> {
    fn from_term(term: Term) -> Converted<Self> {
        match term {
            _ if has_functor(&term, "ok", 1) => field(&mut fields(term)).map(Ok),
            _ if has_functor(&term, "error", 1) => field(&mut fields(term)).map(Err),
            _ => Err(ConversionError::expected("ok(X) or error(E)", &term)),
        }
    }

    fn __decode(input: &mut Reader) -> Option<Self> {
        match () {
            () if input.enter("ok", 1) => T::__decode(input).map(Ok),
            () if input.enter("error", 1) => E::__decode(input).map(Err),
            () => None,
        }
    }
}

impl IntoTerm for () {
    fn into_term(self) -> Term {
        Term::atom("[]")
    }

    fn __encode(&self, out: &mut Writer) {
        out.atom("[]");
    }
}

impl FromTerm for () {
    fn from_term(term: Term) -> Converted<()> {
        if has_functor(&term, "[]", 0) { Ok(()) } else { Err(ConversionError::expected("[]", &term)) }
    }
}

impl<T: IntoTerm> IntoTerm for (T,) {
    fn into_term(self) -> Term {
        self.0.into_term()
    }

    fn __scalar(&self) -> Option<Scalar<'_>> {
        self.0.__scalar()
    }

    fn __encode(&self, out: &mut Writer) {
        self.0.__encode(out);
    }
}

impl<T: FromTerm> FromTerm for (T,) {
    fn from_term(term: Term) -> Converted<Self> {
        Ok((T::from_term(term)?,))
    }

    fn __decode(input: &mut Reader) -> Option<Self> {
        Some((T::__decode(input)?,))
    }
}

macro_rules! encode_all {
    ($out:ident $last:ident) => { $last.__encode($out) };
    ($out:ident $first:ident $($rest:ident)+) => {
        $out.compound(",", 2, |$out| {
            $first.__encode($out);
            encode_all!($out $($rest)+)
        })
    };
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

            fn __encode(&self, out: &mut Writer) {
                let ($value, $($others),+) = self;
                encode_all!(out $value $($others)+)
            }
        }

        impl<$first: FromTerm, $($rest: FromTerm),+> FromTerm for ($first, $($rest),+) {
            fn from_term(term: Term) -> Converted<Self> {
                let [first, rest] = pair(term, ",", "(A, B)")?;
                let ($value, ($($others,)+)) = ($first::from_term(first)?, FromTerm::from_term(rest)?);
                Ok(($value, $($others),+))
            }

            fn __decode(input: &mut Reader) -> Option<Self> {
                input.enter(",", 2).then_some(())?;
                let ($value, ($($others,)+)) = ($first::__decode(input)?, FromTerm::__decode(input)?);
                Some(($value, $($others),+))
            }
        }

        tuples!($($rest $others)+);
    };
}

tuples!(A a B b C c D d E e F f G g H h I i J j K k L l);
