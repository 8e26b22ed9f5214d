//! Generated code as text, and the comments in it.
//!
//! Tokens have no plain comments. So each is written as a doc comment, which [`print`] turns into a plain one.

use proc_macro2::TokenStream;
use quote::quote;

/// The statement that carries a comment inside a function, and is not printed.
const CARRIER: &str = "let () = ();";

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

/// A doc comment that shows source text, to stand before an item.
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

/// The same, to stand among statements.
pub fn statement_comment(text: &str) -> TokenStream {
    let comment = comment(text);
    quote! { #comment let () = (); }
}

pub fn print(tokens: TokenStream) -> String {
    let printed = prettyplease::unparse(&syn::parse2(tokens).expect("generated code parses"));
    let mut lines = printed.lines().filter(|line| line.trim_start() != CARRIER).peekable();
    let (mut text, mut in_module) = (String::new(), false);
    while let Some(line) = lines.next() {
        let is_indented = line.starts_with(' ');
        if !is_indented {
            in_module = line.starts_with("mod ");
        }
        if is_indented && line.trim_start().starts_with("///") {
            text += &line.replacen("///", "//", 1);
        } else {
            text += line;
        }
        text.push('\n');
        // prettyplease leaves no line between items.
        let ends_item = line == "}" || (in_module && line == "    }");
        let precedes_title =
            !is_indented && line.ends_with(';') && lines.peek().is_some_and(|next| next.starts_with("///"));
        if (ends_item || precedes_title) && lines.peek().is_some_and(|next| *next != "}") {
            text.push('\n');
        }
    }
    text
}
