//! Arithmetic: small integers inline, and everything else through one evaluator.

mod evaluate;
mod functions;
mod number;
mod small;

pub use small::Small;

pub(crate) use evaluate::Evaluator;
pub(crate) use number::Number;
