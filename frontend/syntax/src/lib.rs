//! Text to terms and back: the one reader and the one writer, for the compiler and the runtime alike.
//!
//! This crate is an implementation detail of `parlog` and `parlogc`, and has no stable API.
//!
//! A *sentence* is the tokens up to a full stop. [`Lexer`] cuts a text into sentences,
//! [`parse`] makes a term of a run of tokens, and [`write`] prints any kind of term.
//!
//! The public modules hold the rest of what the two sides must agree on.

#![forbid(unsafe_code)]

mod case;
pub mod dcg;
pub mod diagnostic;
mod dialect;
pub mod encoding;
pub mod format;
mod grammar;
mod habits;
mod klic;
mod lambda;
mod lexer;
pub mod logix;
mod ops;
pub mod options;
mod parser;
mod query;
pub mod source;
mod term;
pub mod translate;
pub mod vector;
pub mod vocabulary;
mod write;

pub use case::snake_case;
pub use dialect::Dialect;
pub use habits::Habits;
pub use klic::{name_of_bytes, quoted_bytes};
pub use lambda::Lambda;
pub use lexer::{Lexer, Sentence, Token, TokenKind, top_level};
pub use ops::{Fixity, Op, OpError, Ops, Quotes};
pub use parser::{MAX_DEPTH, MAX_NESTING, STACK_BYTES, parse};
pub use query::{Query, Show};
pub use term::{Kind, MADE, Name, Term};
pub use write::{Style, Terms, View, float_text, write};
