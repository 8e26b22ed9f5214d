//! From the reader's terms to the heap's.

use crate::context::Context;
use parlog_heap::Term;
use parlog_syntax::{self as syntax, Kind, Name};
use std::collections::HashMap;

/// The variables of one text, by name. One that is here beforehand is used as it is.
pub type Variables = HashMap<Name, Term>;

/// Recurses no deeper than the reader allows a term to be.
pub fn import<C: Context>(cx: &mut C, term: &syntax::Term, variables: &mut Variables) -> Term {
    let mut all = |cx: &mut C, terms: &[syntax::Term]| -> Vec<Term> {
        terms.iter().map(|term| import(cx, term, variables)).collect()
    };
    match &term.kind {
        Kind::Atom(name) => cx.symbols().intern(name),
        Kind::Integer(value) => cx.new_big(value),
        Kind::Float(bits) => cx.new_float(f64::from_bits(*bits)),
        Kind::String(text) => cx.new_string(text),
        Kind::Compound(name, args) => {
            let args = all(cx, args);
            cx.new_compound(cx.symbols().intern(name), &args)
        }
        Kind::List(items, tail) => {
            let items = all(cx, items);
            let tail = import(cx, tail, variables);
            cx.new_list(&items, tail)
        }
        Kind::Variable(name) => *variables.entry(name.clone()).or_insert_with(|| cx.new_variable()),
    }
}
