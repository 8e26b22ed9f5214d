//! Rust names for the program's names. They are ASCII, and never a keyword or a name that the generator uses itself.

mod locals;
mod predicates;

pub use locals::Locals;
pub use predicates::{argument_names, functions, prolog_argument_names, reading_order};

use proc_macro2::{Ident, Span};
use rustc_hash::{FxHashMap, FxHashSet};
use std::fmt::Write;
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

const MAX_LENGTH: usize = 32;

#[rustfmt::skip]
pub const KEYWORDS: &[&str] = &[
    "abstract", "as", "async", "await", "become", "box", "break", "const", "continue", "crate", "do", "dyn", "else",
    "enum", "extern", "false", "final", "fn", "for", "gen", "if", "impl", "in", "let", "loop", "macro", "match", "mod",
    "move", "mut", "override", "priv", "pub", "ref", "return", "self", "static", "struct", "super", "trait", "true",
    "try", "type", "typeof", "unsafe", "unsized", "use", "virtual", "where", "while", "yield",
];

pub fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

/// Snake case, without accents, and with a word for each other character.
pub fn spell(name: &str) -> String {
    let mut text = String::new();
    let mut after_lower = false;
    for c in name.nfd().filter(|&c| !is_combining_mark(c)).take(MAX_LENGTH) {
        if c.is_ascii_alphanumeric() {
            if after_lower && c.is_ascii_uppercase() {
                text.push('_');
            }
            text.push(c.to_ascii_lowercase());
        } else {
            let symbols = "+plus -minus *star /slash =equals <less >greater ,comma .dot :colon ^caret &and \\backslash";
            match symbols.split(' ').find_map(|entry| entry.strip_prefix(c)) {
                Some(word) => _ = write!(text, "_{word}_"),
                None if c.is_ascii() => text.push('_'),
                None => _ = write!(text, "_u{:x}_", u32::from(c)),
            }
        }
        after_lower = c.is_ascii_lowercase();
    }
    let text = text.split('_').filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_");
    if text.starts_with(|c: char| c.is_ascii_alphabetic()) { text } else { format!("x{text}") }
}

/// The spelling for the `count`th thing that wants `name`: `rest`, `rest2`, or after a digit `s1_v2`.
fn numbered(name: &str, count: usize) -> String {
    match count {
        1 => name.to_owned(),
        _ if name.ends_with(|c: char| c.is_ascii_digit()) => format!("{name}_v{count}"),
        _ => format!("{name}{count}"),
    }
}

/// Hands out the names of the items in one module, each once.
#[derive(Default)]
pub struct Unique {
    taken: FxHashSet<String>,
    /// How often each name has been asked for, so that the search for a free number need not start again.
    requests: FxHashMap<String, usize>,
}

impl Unique {
    pub fn has(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    pub fn take(&mut self, name: &str) -> String {
        self.take_with(name, &[])
    }

    /// Also takes the names that the `suffixes` make of it.
    pub fn take_with(&mut self, name: &str, suffixes: &[&str]) -> String {
        let requests = self.requests.entry(name.to_owned()).or_default();
        loop {
            *requests += 1;
            let candidate = numbered(name, *requests);
            let family: Vec<_> = [""].iter().chain(suffixes).map(|suffix| format!("{candidate}{suffix}")).collect();
            if !family.iter().any(|member| self.taken.contains(member)) {
                self.taken.extend(family);
                return candidate;
            }
        }
    }
}
