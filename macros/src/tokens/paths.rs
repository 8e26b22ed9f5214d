//! A path among the clauses, such as `i64::MAX` or `Colour::Red`, is a Rust constant. A variable takes its place.

use super::{Class, Leaf};
use crate::input::Constant;
use parlog_frontend::Text;
use proc_macro2::{Ident, Spacing};
use quote::quote;

/// Whether `::` and then a word come at this place.
fn is_step(leaves: &[Leaf]) -> bool {
    let [one, other, word, ..] = leaves else { return false };
    one.text == ":" && one.class == Class::Mark(Spacing::Joint) && other.text == ":" && word.class == Class::Word
}

/// Whether the program may have made `::` an operator of its own.
fn declares_operator(leaves: &[Leaf], others: &[Text]) -> bool {
    let own: String = leaves.iter().map(|leaf| &*leaf.text).collect();
    let mut texts = others.iter().map(|other| &other.text).chain([&own]);
    texts.any(|text| {
        text.split("op(").skip(1).any(|rest| {
            rest.split(").")
                .next()
                .is_some_and(|args| args.starts_with(|c: char| c.is_ascii_digit()) && args.contains("::"))
        })
    })
}

pub fn replace(leaves: &mut Vec<Leaf>, constants: &mut Vec<Constant>, others: &[Text]) {
    if declares_operator(leaves, others) {
        return;
    }
    let mut at = 0;
    while at < leaves.len() {
        let mut end = at + 1;
        while leaves[at].class == Class::Word && is_step(&leaves[end..]) {
            end += 3;
        }
        let is_called = leaves.get(end).is_some_and(|next| next.text == "(" || next.text == "{");
        if end == at + 1 || is_called || !leaves[end - 1].text.starts_with(char::is_uppercase) {
            at = end;
            continue;
        }
        let words: Vec<_> = leaves[at..end].iter().step_by(3).map(|word| Ident::new(&word.text, word.span)).collect();
        // Two underscores keep it apart from the clause's own variables.
        let name = format!("Rust__{}", words.iter().map(Ident::to_string).collect::<Vec<_>>().join("__"));
        if constants.iter().all(|known| known.name != name) {
            constants.push(Constant { name: name.clone(), path: quote!(#(#words)::*), ty: None });
        }
        (leaves[at].text, leaves[at].end) = (name, leaves[end - 1].end);
        leaves.drain(at + 1..end);
        at += 1;
    }
}
