//! Arithmetic: small integers inline, and everything else through one evaluator.

mod evaluate;
mod functions;
mod number;
mod small;

pub use small::Small;

pub use evaluate::Evaluator;
pub use number::Number;
