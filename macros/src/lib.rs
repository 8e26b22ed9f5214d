//! The macros of the `parlog` crate, which documents them.
//!
//! | module | job |
//! | --- | --- |
//! | `conditions` | has rustc decide each `#[cfg]` |
//! | `input`, `types` | sort a block into its lines, and read their types |
//! | `tokens` | rebuilds the clauses' text |
//! | `habits` | finds what a Rust programmer may have meant otherwise |
//! | `flow` | follows a parameter through the program |
//! | `export`, `process`, `function` | the Rust for each kind of line |
//! | `report` | the compiler's diagnostics, as rustc's |
//! | `expand` | runs all that |
//! | `derive` | the derives |

#![forbid(unsafe_code)]

mod conditions;
mod derive;
mod expand;
mod export;
mod flow;
mod function;
mod habits;
mod input;
mod process;
mod report;
mod tokens;
mod types;

use proc_macro::TokenStream;

#[proc_macro]
pub fn parlog(input: TokenStream) -> TokenStream {
    // Tokens cannot leave this thread, so the compiler gets its large stack here.
    stacker::grow(parlog_syntax::STACK_BYTES, || expand::block(input.into()).into())
}

/// Derives `IntoTerm`. `#[parlog(name = "...")]` renames a struct or a variant.
#[proc_macro_derive(IntoTerm, attributes(parlog))]
pub fn into_term(input: TokenStream) -> TokenStream {
    syn::parse(input).and_then(derive::into_term).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Derives `FromTerm`. `#[parlog(name = "...")]` renames a struct or a variant.
#[proc_macro_derive(FromTerm, attributes(parlog))]
pub fn from_term(input: TokenStream) -> TokenStream {
    syn::parse(input).and_then(derive::from_term).unwrap_or_else(syn::Error::into_compile_error).into()
}
