//! The backtracking half of Parlog for Rust.
//!
//! This crate is an implementation detail of `parlog` and `parlogc`, and has no stable API.
//!
//! | module | job |
//! | --- | --- |
//! | `search` | the concurrent goals that drive an engine: `set`, `subset`, and a query |
//! | `engine` | one search: its heap, trail and choice points, and what generated code calls |
//! | `database` | what all the searches of a program share |
//! | `table` | the clauses that are data, and their indexes |
//! | `tabling` | the answers of tabled predicates |
//! | `arithmetic` | the functions that only Prolog has |
//! | `builtins` | the predicates that are written in Rust |
//! | `library` | those that are written in Prolog, and compiled |
//! | `autoload` | those that are read when they are first called |

#![deny(unsafe_code)]

#[macro_use]
extern crate parlog_builtins;

mod arithmetic;
mod autoload;
mod builtins;
mod database;
mod engine;
mod library;
mod program;
mod search;
mod table;
mod tabling;

/// What generated code and the constraint solver call.
pub mod generated {
    pub use crate::engine::{Engine, FAIL, FRESH, THROW, Value};
    pub use crate::library::{ATOMS, LITERALS};
    pub use crate::program::{Definitions, Next, Role, Step, Stored};
    pub use crate::search::run;
    pub use parlog_syntax::{Habits, Quotes};
}
