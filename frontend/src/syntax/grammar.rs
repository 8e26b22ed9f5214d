//! `parlogc` packs this file expanded, so that building the runtime needs no macro crates and no C compiler.

#[derive(pest_derive::Parser)]
#[grammar = "syntax/grammar.pest"]
pub struct Grammar;
