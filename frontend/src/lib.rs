//! The Parlog compiler's frontend: text to an analysed kernel program.
//!
//! This crate is an implementation detail of `parlog` and `parlogc`, and has no stable API.
//!
//! The stages, in order: [`syntax`] reads terms, `read` gathers a program's definitions,
//! `lower` turns them into the [`kernel`] language, `lint` looks for mistakes in that, and
//! [`analysis`] plans its code.

#![forbid(unsafe_code)]

pub mod diagnostic;
pub mod encoding;
pub mod options;
pub mod source;
pub mod syntax;
pub mod translate;
pub mod vocabulary;

#[cfg(feature = "compiler")]
pub mod analysis;
#[cfg(feature = "compiler")]
mod compile;
#[cfg(feature = "compiler")]
pub mod explain;
#[cfg(feature = "compiler")]
pub mod files;
#[cfg(feature = "compiler")]
pub mod kernel;
#[cfg(feature = "compiler")]
pub mod library;
#[cfg(feature = "compiler")]
mod lint;
#[cfg(feature = "compiler")]
mod lower;
#[cfg(feature = "compiler")]
pub mod prolog;
#[cfg(feature = "compiler")]
mod read;

#[cfg(feature = "compiler")]
pub use compile::{Analysed, Compilation, EXTERNS, Extern, Extras, Loader, NoFiles, QUERY, Text, compile};
