//! The predicates that are written in Rust. The library declares each, and finds it by its name and arity.

mod call;
mod clauses;
mod exceptions;
mod io;
mod procedures;
mod state;
mod streams;
mod terms;

pub use call::*;
pub use clauses::*;
pub use exceptions::*;
pub use io::*;
pub use procedures::*;
pub use state::*;
pub use streams::*;
pub use terms::*;
