//! Rust names for the program's names. They are ASCII, and never a keyword or one of ours.

use parlog_frontend::kernel::{Origin, Program};
use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use rustc_hash::FxHashMap;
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
/// The names that generated code has for itself.
const RESERVED: &[&str] = &["w", "args", "doubt", "held", "order", "rivals", "value"];
/// With a digit after them, these name places and temporaries.
const NUMBERED: &[&str] = &["a", "p", "hole", "mark", "out", "term"];

pub fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

/// Snake case, without accents, and with a word for each other character.
pub fn spell(name: &str) -> String {
    let mut text = String::new();
    let mut after_lower = false;
    for c in name.nfd().filter(|&c| !is_combining_mark(c)).take(MAX_LENGTH) {
        if c.is_ascii_alphanumeric() {
            text.extend((after_lower && c.is_ascii_uppercase()).then_some('_'));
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

/// Hands out each name once. A repeat gets `__2` and so on, which [`spell`] never makes.
#[derive(Default)]
pub struct Unique(FxHashMap<String, usize>);

impl Unique {
    pub fn take(&mut self, name: String) -> String {
        let count = self.0.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
        if *count == 1 { name } else { format!("{name}__{count}") }
    }

    /// For a public function.
    pub fn function(&mut self, mut name: String) -> Ident {
        name.extend(KEYWORDS.contains(&&*name).then_some('_'));
        ident(&self.take(name))
    }

    /// Every function's name has `_` before a digit, so a variable's that has gets a mark.
    pub fn variable(&mut self, name: &str) -> Ident {
        let mut name = spell(name);
        let before_digit = |at: usize| name[at..].starts_with(|c: char| c.is_ascii_digit());
        if KEYWORDS.contains(&&*name)
            || RESERVED.contains(&&*name)
            || NUMBERED.iter().any(|prefix| name.starts_with(prefix) && before_digit(prefix.len()))
            || name.match_indices('_').any(|(at, _)| before_digit(at + 1))
        {
            name.push('_');
        }
        ident(&self.take(name))
    }
}

pub fn functions(program: &Program) -> Vec<String> {
    let mut unique = [Unique::default(), Unique::default()];
    let mut name = |id| {
        let predicate: &parlog_frontend::kernel::Predicate = &program[id];
        let (owner, suffix) = match predicate.origin {
            Origin::Auxiliary(role, owner) => (owner, format!("_{}", role.word())),
            _ => (id, String::new()),
        };
        let name = format!("{}_{}{suffix}", spell(&predicate.name), program[owner].modes.len());
        unique[usize::from(predicate.is_library())].take(name)
    };
    program.ids().map(&mut name).collect()
}

/// Source text on one line, cut to `length` characters, with nothing that could end a comment.
pub fn excerpt(text: &str, length: usize) -> String {
    let is_plain = |c: char| !c.is_control() && !matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    let spaced = text
        .split_whitespace()
        .enumerate()
        .flat_map(|(index, word)| (index > 0).then_some(' ').into_iter().chain(word.chars()));
    let mut characters = spaced.map(|c| if is_plain(c) { c } else { '?' });
    let mut line: String = characters.by_ref().take(length).collect();
    if characters.next().is_some() {
        line.push_str("...");
    }
    line
}

/// A doc comment that shows source text.
pub fn comment(text: &str) -> TokenStream {
    const MAX_LINES: usize = 12;
    let lines = text.lines().take(MAX_LINES).enumerate().map(|(index, line)| {
        let line = format!(
            "{}{}",
            if index == 0 { " " } else { "   " },
            excerpt(line, 120).replace("```", "'''").replace("~~~", "~ ~ ~")
        );
        quote! { #[doc = #line] }
    });
    lines.collect()
}

/// An unsuffixed integer.
pub fn number(value: impl TryInto<i64>) -> proc_macro2::Literal {
    proc_macro2::Literal::i64_unsuffixed(value.try_into().unwrap_or(i64::MAX))
}

/// Nothing, a value, or a tuple.
pub fn tuple<T: quote::ToTokens>(items: &[T]) -> TokenStream {
    match items {
        [only] => quote! { #only },
        _ => quote! { (#(#items),*) },
    }
}
