//! Arithmetic: small integers inline, floats by a short recursion, and everything else through one evaluator.

mod evaluate;
mod functions;
mod number;
mod real;
mod small;

pub use small::{Sides, Small};

pub use evaluate::Evaluator;
pub use number::Number;
