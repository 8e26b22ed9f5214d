//! The predicates that are written in Rust. The library declares each, and finds it by its name and arity.

mod at_once;
mod attributes;
mod call;
mod clauses;
mod exceptions;
mod globals;
mod io;
mod lambdas;
mod procedures;
mod settings;
mod solutions;
mod streams;
mod terms;

pub use crate::tabling::{abolish_all_tables_0, add_answer_0, complete_1, next_answer_3, tabled_3};
pub use attributes::*;
pub use call::*;
pub use clauses::*;
pub use exceptions::*;
pub use globals::*;
pub use io::*;
pub use procedures::*;
pub use settings::*;
pub use solutions::*;
pub use streams::*;
pub use terms::*;
