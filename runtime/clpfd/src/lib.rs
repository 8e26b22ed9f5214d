//! The finite-domain constraint solver behind `library(clpfd)`.
//!
//! This crate is an implementation detail of `parlog` and `parlogc`, and has no stable API. Each module uses only
//! those above it here.
//!
//! | module | job |
//! | --- | --- |
//! | `int` | integers of any size, and the two infinities |
//! | `domain` | sets of them |
//! | `store` | the variables' domains, what each change wakes, and how to undo it |
//! | `propagators` | what each kind of constraint rules out |
//! | `search` | which variable and value `labeling/2` tries next |
//! | `solver` | runs propagators until nothing changes |
//! | `bridge` | between Prolog's terms and all that: the predicates that the library declares |

#![forbid(unsafe_code)]

#[macro_use]
extern crate parlog_builtins;

mod bridge;
mod domain;
mod int;
mod propagators;
mod search;
mod solver;
mod store;

pub use bridge::predicates::*;
