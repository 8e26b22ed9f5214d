//! The Parlog compiler's frontend: text to an analysed kernel program.
//!
//! This crate is an implementation detail of `parlog` and `parlogc`, and has no stable API.
//!
//! The stages, in order: `parlog-syntax` reads terms, `read` gathers a program's definitions,
//! `lower` turns them into the [`kernel`] language, `lint` looks for mistakes in that, and
//! [`analysis`] plans its code.

#![forbid(unsafe_code)]

pub mod analysis;
mod compile;
pub mod decode;
pub mod explain;
pub mod files;
pub mod kernel;
pub mod library;
mod lint;
mod lower;
pub mod prolog;
mod read;

pub use compile::{Analysed, Compilation, EXTERNS, Extern, Extras, Loader, NoFiles, QUERY, Text, compile};
