//! Any type that serde knows, by way of a [`Term`].

mod de;
mod ser;

use super::{Converted, FromTerm, IntoTerm};
use crate::packet::Unfit;
use crate::{ConversionError, Term};
use serde::Serialize;
use serde::de::DeserializeOwned;

/// Stands for a field that `skip_serializing_if` has left out, so that the others keep their places.
const SKIPPED: &str = "$skipped";

/// Lets a value cross through its `Serialize` or `Deserialize`. It needs the feature `serde`.
///
/// The forms are those that [`IntoTerm`] and its derive give, with serde's names in snake case. But a map is
/// `map([Key-Value, ...])` and `()` is `null`, so that a type such as `serde_json::Value` can tell them from lists. A
/// value nests at most 1,000 levels.
///
/// ```
/// use parlog::Serde;
/// use std::net::IpAddr;
///
/// parlog::parlog! {
///     fn loopback() -> Serde<IpAddr>;
///     loopback(Address) <- Address = "127.0.0.1".
/// }
///
/// assert!(loopback()?.0.is_loopback());
/// # Ok::<(), parlog::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Serde<T>(pub T);

impl<T: Serialize> IntoTerm for Serde<T> {
    fn into_term(self) -> Term {
        match self.0.serialize(ser::Serializer { depth: 0 }) {
            Ok(term) => term,
            Err(Mistake(error)) => {
                // Dropping it would recurse as deeply.
                if error == ConversionError::too_deep() {
                    std::mem::forget(self);
                }
                Unfit::term(error)
            }
        }
    }
}

impl<T: DeserializeOwned> FromTerm for Serde<T> {
    fn from_term(term: Term) -> Converted<Self> {
        T::deserialize(de::Deserializer(term)).map(Serde).map_err(|Mistake(error)| error)
    }
}

/// Keeps serde's traits out of the public error's.
#[derive(Debug)]
pub struct Mistake(ConversionError);

impl std::fmt::Display for Mistake {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.fmt(f)
    }
}

impl std::error::Error for Mistake {}

impl serde::ser::Error for Mistake {
    fn custom<T: std::fmt::Display>(message: T) -> Mistake {
        Mistake(ConversionError::new(message.to_string()))
    }
}

impl serde::de::Error for Mistake {
    fn custom<T: std::fmt::Display>(message: T) -> Mistake {
        Mistake(ConversionError::new(message.to_string()))
    }
}

/// Serde's frames are large in a debug build.
fn with_stack<T>(code: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(64 << 10, 1 << 20, code)
}
