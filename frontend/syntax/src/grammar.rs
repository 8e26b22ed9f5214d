//! `parlogc` packs this file expanded, so that building the runtime needs no macro crates and no C compiler.

#[derive(pest_derive::Parser)]
#[grammar = "grammar.pest"]
pub struct Grammar;
