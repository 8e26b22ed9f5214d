//! The Parlog compiler's frontend: text to an analysed kernel program.
//!
//! This crate is an implementation detail of `parlog` and `parlogc`, and has no stable API.
//!
//! Each module uses only those above it. Where the Prolog half needs a stage of its own, that is the module's `prolog`.
//!
//! | module | job |
//! | --- | --- |
//! | `input` | source texts, the ways to load them, and the library's |
//! | [`kernel`] | the language that every dialect is lowered to |
//! | `read` | texts to definitions, whose clauses are still plain terms |
//! | `lower` | definitions to the kernel language |
//! | `optimise` | the kernel language to itself, with copies of predicates for their calls |
//! | [`analyse`] | the decisions that shape each predicate's code |
//! | `lint` | likely mistakes |
//! | [`explain`] | what the analysis has concluded, in words |
//! | [`outline`](mod@outline) | what an editor asks of a program |
//! | `compile` | runs the stages in order |

#![forbid(unsafe_code)]

pub mod analyse;
mod compile;
pub mod explain;
mod input;
pub mod kernel;
mod lint;
mod lower;
mod optimise;
pub mod outline;
mod read;

pub use analyse::Analysed;
pub use compile::{Compilation, Extras, QUERY, compile, outline};
pub use input::{EXTERNS, Extern, Loader, NoFiles, Text, decode, files, library};
pub use read::prolog::AUTOLOADED;
