//! How a call can go wrong.

use crate::Term;
use crate::term::MAX_DEPTH;
use std::fmt;

/// Why a call gave no result. Each `message` is the report that `parlogc run` would print.
///
/// ```
/// parlog::parlog! {
///     fn inverse(x: f64) -> f64;
///
///     mode inverse(?, ^).
///     inverse(X, Y) <- X >= 0 : Y is 1/X.
/// }
///
/// assert!(matches!(inverse(-1.0), Err(parlog::Error::Failure { .. })));
/// assert!(matches!(inverse(0.0), Err(parlog::Error::Exception { .. })));
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Error {
    /// A goal failed.
    #[non_exhaustive]
    Failure {
        /// Which goal, and where.
        message: String,
    },
    /// Every goal that is left waits for another.
    #[non_exhaustive]
    Deadlock {
        /// The goals, root causes first.
        message: String,
    },
    /// A goal threw, and nothing caught it. Past the heap limit, the ball is `error(resource_error(memory), _)`.
    #[non_exhaustive]
    Exception {
        /// What was thrown.
        ball: Term,
        /// The same in words, with the goal.
        message: String,
    },
    /// An argument or a result has no form on the other side.
    Conversion(ConversionError),
    /// The timeout passed, and the call was stopped.
    Timeout,
    /// The program called `halt` with this status.
    Halted(u8),
    /// A [`Cancel`](crate::Cancel) stopped the call.
    Cancelled,
    /// The [`Process`](crate::Process) has ended or is closed, and has not answered.
    Ended,
    /// The call was not made, since it might have waited for ever.
    #[non_exhaustive]
    WouldHang {
        /// Why, and what to do.
        message: String,
    },
}

impl Error {
    pub(crate) fn exhausted(resource: &str, message: &str) -> Error {
        let ball =
            Term::compound("error", [Term::compound("resource_error", [Term::atom(resource)]), Term::atom("[]")]);
        Error::Exception { ball, message: message.into() }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Failure { message }
            | Error::Deadlock { message }
            | Error::Exception { message, .. }
            | Error::WouldHang { message } => f.write_str(message),
            Error::Conversion(error) => error.fmt(f),
            Error::Timeout => f.write_str("the call ran past its timeout"),
            Error::Cancelled => f.write_str("the call was cancelled"),
            Error::Ended => f.write_str("the process has ended"),
            Error::Halted(status) => write!(f, "the program halted with status {status}"),
        }
    }
}

impl std::error::Error for Error {}

impl From<ConversionError> for Error {
    fn from(error: ConversionError) -> Error {
        Error::Conversion(error)
    }
}

/// A value that has no form in Rust, or none in Parlog.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ConversionError(Box<str>);

impl ConversionError {
    /// An error with this message.
    pub fn new(message: impl Into<String>) -> ConversionError {
        ConversionError(message.into().into())
    }

    /// The error for finding a term that is not `what` was expected, such as "a colour".
    #[cold]
    pub fn expected(what: &str, found: &Term) -> ConversionError {
        ConversionError::new(format!("expected {what}, found {found:#}"))
    }

    pub(crate) fn too_deep() -> ConversionError {
        ConversionError::new(format!("the term is cyclic, or nests more than {MAX_DEPTH} levels deep"))
    }
}

impl fmt::Display for ConversionError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for ConversionError {}
