//! Numbers, and lengths of time.

use super::{Converted, FromTerm, IntoTerm};
use crate::packet::{Numbers, Scalar, Writer};
use crate::{ConversionError, Term};
use std::time::Duration;

pub(super) fn integer<T: TryFrom<i64> + for<'a> TryFrom<&'a dashu_int::IBig>>(term: &Term) -> Option<T> {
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

fn pack_integers<T: Copy + TryInto<i64>>(items: &[T]) -> Option<Numbers> {
    items.iter().map(|&item| item.try_into().ok()).collect::<Option<_>>().map(Numbers::Integers)
}

fn pack_bytes(items: &[u8]) -> Option<Numbers> {
    Some(Numbers::Bytes(items.to_vec()))
}

macro_rules! integers {
    ($pack:ident: $($type:ident)*) => {$(
        impl IntoTerm for $type {
            fn into_term(self) -> Term {
                self.__scalar().map_or_else(|| Term::integer(self.into()), Scalar::term)
            }

            #[inline]
            fn __scalar(&self) -> Option<Scalar<'_>> {
                TryInto::<i64>::try_into(*self).ok().map(Scalar::Integer)
            }

            #[inline]
            fn __encode(&self, out: &mut Writer) {
                match self.__scalar() {
                    Some(scalar) => out.scalar(scalar),
                    None => out.term(&self.into_term()),
                }
            }

            fn __pack(items: &[$type]) -> Option<Numbers> {
                $pack(items)
            }
        }

        impl FromTerm for $type {
            fn from_term(term: Term) -> Converted<Self> {
                let what = concat!("an integer that fits ", stringify!($type));
                integer(&term).ok_or_else(|| ConversionError::expected(what, &term))
            }

            #[inline]
            fn __from_scalar(scalar: Scalar) -> Option<Self> {
                if let Scalar::Integer(value) = scalar { TryInto::<$type>::try_into(value).ok() } else { None }
            }
        }
    )*};
}

integers!(pack_bytes: u8);
integers!(pack_integers: i8 i16 i32 i64 i128 isize u16 u32 u64 u128 usize);

macro_rules! floats {
    ($($type:ident $what:literal)*) => {$(
        impl IntoTerm for $type {
            fn into_term(self) -> Term {
                Term::Float(self.into())
            }

            #[inline]
            fn __scalar(&self) -> Option<Scalar<'_>> {
                Some(Scalar::Float((*self).into()))
            }

            fn __pack(items: &[$type]) -> Option<Numbers> {
                Some(Numbers::Floats(items.iter().map(|&item| item.into()).collect()))
            }
        }

        impl FromTerm for $type {
            fn from_term(term: Term) -> Converted<Self> {
                let value = float(&term).and_then(|value| Self::__from_scalar(Scalar::Float(value)));
                value.ok_or_else(|| ConversionError::expected($what, &term))
            }

            #[inline]
            fn __from_scalar(scalar: Scalar) -> Option<Self> {
                let value = match scalar {
                    Scalar::Float(value) => value as $type,
                    Scalar::Integer(value) => value as f64 as $type,
                    _ => return None,
                };
                // Only a narrower type can overflow.
                (size_of::<$type>() == size_of::<f64>() || value.is_finite()).then_some(value)
            }
        }
    )*};
}

floats!(f64 "a number" f32 "a number that fits f32");

impl IntoTerm for Duration {
    fn into_term(self) -> Term {
        if self.subsec_nanos() == 0 { self.as_secs().into_term() } else { Term::Float(self.as_secs_f64()) }
    }

    fn __encode(&self, out: &mut Writer) {
        out.term(&self.into_term());
    }
}

impl FromTerm for Duration {
    fn from_term(term: Term) -> Converted<Duration> {
        let time = integer(&term).map(Duration::from_secs).or_else(|| Duration::try_from_secs_f64(float(&term)?).ok());
        time.ok_or_else(|| ConversionError::expected("a number of seconds that fits a Duration", &term))
    }
}
