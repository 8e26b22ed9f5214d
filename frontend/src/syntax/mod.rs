//! Text to terms and back: the one reader and the one writer.
//!
//! A *sentence* is the tokens up to a full stop. [`Lexer`] cuts a text into sentences,
//! [`parse`] makes a term of a run of tokens, and [`write`] prints any kind of term.

pub mod dcg;
mod dialect;
mod grammar;
mod klic;
mod lambda;
mod lexer;
mod ops;
mod parser;
mod query;
mod term;
pub mod vector;
mod write;

pub use dialect::Dialect;
pub use klic::quoted_bytes;
pub use lambda::Lambda;
pub use lexer::{Lexer, Sentence, Token, TokenKind, top_level};
pub use ops::{Fixity, OpError, Ops, Quotes};
pub use parser::{MAX_DEPTH, MAX_NESTING, STACK_BYTES, parse};
pub use query::{Query, Show};
pub use term::{Kind, Name, Term};
pub use write::{Notation, Style, Terms, View, float_text, write};
