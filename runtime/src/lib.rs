//! Parlog inside Rust: goals run in parallel on every core, and wait for each other's variables.
//!
//! ```
//! mod numbers {
//!     parlog::parlog! {
//!         pub fn squares(max: u32) -> Stream<u64>;
//!         pub fn total(words: Vec<String>) -> f64;
//!         extern fn super::weight(word: &str) -> f64;
//!
//!         mode squares(?, ^), total(?, ^), square(?, ^).
//!         squares(Max, Squares) <- between(1, Max, Ns), maplist(square, Ns, Squares).
//!         square(N, S) <- S is N*N.
//!         total(Words, Total) <- maplist(weight, Words, Weights), sum_list(Weights, Total).
//!     }
//! }
//!
//! fn weight(word: &str) -> f64 {
//!     word.len() as f64 / 2.0
//! }
//!
//! fn main() -> Result<(), parlog::Error> {
//!     assert_eq!(numbers::total(vec!["one".into(), "three".into()])?, 4.0);
//!     let first: Result<Vec<_>, _> = numbers::squares(u32::MAX)?.take(3).collect();
//!     assert_eq!(first?, [1, 4, 9]);
//!     Ok(())
//! }
//! ```
//!
//! [`parlog!`] holds a program. Values cross by [`IntoTerm`] and [`FromTerm`], and [`Stream`]s cross while the
//! program runs. A [`Call`] is a future, and a [`Process`] answers requests. A [`Runtime`] sets the workers and the
//! limits.

#![deny(unsafe_code, missing_docs)]

mod bridge;
mod call;
mod cancel;
mod convert;
mod error;
mod handle;
mod host;
mod packet;
mod process;
mod runtime;
mod stream;
mod term;

pub use call::Call;
pub use cancel::Cancel;
#[cfg(feature = "serde")]
pub use convert::Serde;
pub use convert::{Array, Atom, Codes, FromTerm, IntoTerm};
pub use error::{ConversionError, Error};
pub use handle::{AnyHandle, Handle};
pub use process::Process;
pub use runtime::{Builder, Runtime};
pub use stream::Stream;
pub use term::{BigInteger, Term};

/// Compiles a Parlog program, and gives its predicates as Rust functions.
///
/// | line | meaning |
/// | --- | --- |
/// | `pub fn name(a: A) -> R;` | exports the predicate. The parameters are its `?` arguments and the result its `^` arguments, a tuple for several. The function returns `Result<R, Error>`. |
/// | `pub async fn name(a: A) -> R;` | the same as a [`Call`], which is a future |
/// | `extern fn path(a: A) -> R;` | makes a Rust function a predicate, which waits until its inputs are ground. `bool` makes it a test, and an `Err` throws `error(extern_error(E), Name/Arity)`. |
/// | `#[blocking] extern fn`, `extern async fn` | the same on a spare thread, or in the caller's executor |
/// | `pub process Name = name(a: A) { fn ...; }` | a type for a [`Process`], with a method for each request |
/// | `const path::NAME: T;` | makes `NAME` in the clauses a Rust constant |
/// | clauses | as Rust tokens, where `!=`, `!==`, `quot` and `not` stand for `=\=`, `\==`, `//` and `\+` |
/// | `r#"clauses"#` | any Parlog text |
/// | `prolog r#"clauses"#;` | any Prolog text |
/// | `include "file.par";` | a file in any dialect, named relative to this one |
///
/// Any line can have `#[cfg]`, and `#[allow]` with the code of a warning.
///
/// ```
/// fn is_round(n: i64) -> bool {
///     n % 10 == 0
/// }
///
/// parlog::parlog! {
///     /// The round numbers, and the others.
///     fn split(numbers: &[i64]) -> (Vec<i64>, Vec<i64>);
///     extern fn is_round(n: i64) -> bool;
///
///     mode split(?, ^, ^).
///     split([], [], []).
///     split([N|Ns], [N|Round], Rest) <- is_round(N) : split(Ns, Round, Rest) ;
///     split([N|Ns], Round, [N|Rest]) <- split(Ns, Round, Rest).
/// }
///
/// assert_eq!(split(&[10, 11, 20])?, (vec![10, 20], vec![11]));
/// # Ok::<(), parlog::Error>(())
/// ```
#[cfg(feature = "macros")]
pub use parlog_macros::parlog;
#[cfg(feature = "macros")]
pub use parlog_macros::{FromTerm, IntoTerm};

/// What generated code calls. It follows the compiler, and nothing here is for use by hand.
#[doc(hidden)]
pub mod __private {
    pub use crate::bridge::Block;
    pub use crate::bridge::arguments::{Arguments, AsTerm, AsText, Cause, Refusal};
    pub use crate::bridge::deferred::Parcel;
    pub use crate::bridge::function::{Body, Function};
    pub use crate::bridge::job::Export;
    pub use crate::call::{Inputs, Output, call};
    pub use crate::convert::{field, fields, has_functor};
    pub use crate::packet::{Reader, Record, Writer};
    pub use crate::process::{request, spawn};
    #[cfg(feature = "clpfd")]
    pub use parlog_clpfd as clpfd;
    pub use parlog_launch::generated;
    #[cfg(feature = "prolog")]
    pub use parlog_prolog as prolog;
}
