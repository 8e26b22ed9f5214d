//! Rebuilds Parlog text from Rust's tokens, each at its own line and column.

use parlog_syntax::source::{FileId, Span as Place};
use parlog_syntax::{Kind, Lexer, Ops, Term, TokenKind};
use proc_macro2::{Delimiter, LineColumn, Spacing, Span, TokenTree};
use syn::Lit;

struct Leaf {
    text: String,
    span: Span,
    class: Class,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Word,
    /// A literal, or a closing bracket.
    End,
    Open,
    Mark(Spacing),
}

#[derive(Default)]
pub struct Rebuilt {
    pub text: String,
    /// Where each token starts in the text.
    spans: Vec<(usize, Span)>,
}

impl Rebuilt {
    /// The token at this offset, or else the one before.
    pub fn span(&self, offset: usize) -> Option<Span> {
        Some(self.spans.get(self.spans.partition_point(|(start, _)| *start <= offset).saturating_sub(1))?.1)
    }
}

/// A Rust literal as Parlog text. The escapes in strings and characters mean what they do in Rust.
fn literal_text(literal: &proc_macro2::Literal) -> String {
    let written = |kind| Term { kind, span: Place::default() }.to_string();
    match Lit::new(literal.clone()) {
        Lit::Str(text) if text.suffix().is_empty() => written(Kind::String(text.value().into())),
        Lit::Char(character) if character.value() > '\x7f' || character.value().is_control() => {
            format!("'\\x{:x}\\'", u32::from(character.value()))
        }
        _ => literal.to_string(),
    }
}

fn flatten(tokens: impl IntoIterator<Item = TokenTree>, leaves: &mut Vec<Leaf>) {
    let mut tokens = tokens.into_iter().peekable();
    while let Some(token) = tokens.next() {
        let (text, class) = match &token {
            TokenTree::Ident(ident) => (ident.to_string(), Class::Word),
            TokenTree::Literal(literal) => (literal_text(literal), Class::End),
            TokenTree::Punct(mark) => {
                let is_doc =
                    |next: &TokenTree| matches!(next, TokenTree::Group(group) if group.to_string().starts_with("[doc"));
                if mark.as_char() == '#' && tokens.next_if(is_doc).is_some() {
                    continue;
                }
                (mark.to_string(), Class::Mark(mark.spacing()))
            }
            TokenTree::Group(group) => {
                let (open, close) = match group.delimiter() {
                    Delimiter::Parenthesis => ("(", ")"),
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Brace => ("{", "}"),
                    Delimiter::None => {
                        flatten(group.stream(), leaves);
                        continue;
                    }
                };
                leaves.push(Leaf { text: open.into(), span: group.span_open(), class: Class::Open });
                flatten(group.stream(), leaves);
                leaves.push(Leaf { text: close.into(), span: group.span_close(), class: Class::End });
                continue;
            }
        };
        leaves.push(Leaf { text, span: token.span(), class });
    }
}

fn is_operator(word: &str) -> bool {
    static OPS: std::sync::LazyLock<Ops> = std::sync::LazyLock::new(Ops::default);
    word == "quot" || OPS.contains(word)
}

impl Leaf {
    /// Whether an infix operator could follow.
    fn ends_operand(&self) -> bool {
        match self.class {
            Class::Word => !is_operator(&self.text),
            Class::End => !self.text.ends_with('.'),
            _ => false,
        }
    }

    /// Whether to leave no space before `next`. This is for tokens that another macro made, whose places say nothing.
    fn would_touch(&self, next: &Leaf) -> bool {
        let is_sign = self.text == "-" && next.text.starts_with(|c: char| c.is_ascii_digit());
        is_sign
            || self.class == Class::Mark(Spacing::Joint)
            || (self.class == Class::Word && next.text == "(" && !is_operator(&self.text))
    }
}

fn respell(leaves: &mut [Leaf]) {
    for at in 1..leaves.len() {
        let is = |offset: usize, text: &str| leaves.get(at + offset).is_some_and(|leaf| leaf.text == text);
        let is_joint = |offset: usize| leaves[at + offset].class == Class::Mark(Spacing::Joint);
        leaves[at].text = match () {
            () if is(0, "!") && is_joint(0) && is(1, "=") => {
                if is_joint(1) && is(2, "=") {
                    "\\"
                } else {
                    "=\\"
                }
            }
            () if is(0, "quot") && leaves[at - 1].ends_operand() => " // ",
            () => continue,
        }
        .into();
    }
}

/// The source between two places.
fn between(lines: &[String], from: LineColumn, to: LineColumn) -> Option<String> {
    let mut text = String::new();
    for number in from.line..=to.line {
        let characters =
            lines.get(number.checked_sub(1)?)?.chars().take(if number == to.line { to.column } else { usize::MAX });
        text.extend(characters.skip(if number == from.line { from.column } else { 0 }).chain(['\n']));
    }
    Some(text)
}

/// Whether the gap after an operand holds a `//` comment that might have been meant as a division.
fn hides_division(mut gap: &str) -> bool {
    while let Some(at) = gap.find('/') {
        let Some(rest) = gap[at..].strip_prefix("//") else {
            gap = gap[at..].split_once("*/").map_or("", |(_, rest)| rest);
            continue;
        };
        let (comment, rest) = rest.split_once('\n').unwrap_or((rest, ""));
        // No expression starts with two words that are not operators.
        let tokens = Lexer::new(comment, FileId::default()).next().map(|sentence| sentence.tokens).unwrap_or_default();
        let is_prose = |token: &&parlog_syntax::Token| match &token.kind {
            TokenKind::Name(word) | TokenKind::Variable(word) => {
                word.starts_with(char::is_alphabetic) && !is_operator(word)
            }
            _ => false,
        };
        if tokens.iter().take(2).filter(is_prose).count() < 2 {
            return true;
        }
        gap = rest;
    }
    false
}

fn check_comments(leaves: &[Leaf]) -> syn::Result<()> {
    let (mut path, mut lines) = (None, Vec::new());
    let mut comment_line = None;
    for (leaf, next) in leaves.iter().zip(&leaves[1..]) {
        let (end, start) = (leaf.span.end(), next.span.start());
        if leaf.text == "%" {
            comment_line = Some(end.line);
        }
        if start.line <= end.line || comment_line == Some(end.line) || !leaf.ends_operand() {
            continue;
        }
        let file = leaf.span.local_file();
        if file != path {
            let text = file.as_ref().and_then(|file| std::fs::read_to_string(file).ok()).unwrap_or_default();
            (path, lines) = (file, text.lines().map(String::from).collect());
        }
        let gap = between(&lines, end, start).unwrap_or_default();
        // Between tokens from different places there is code, not a gap.
        if gap.trim_start().starts_with('/') && hides_division(&gap) {
            let message = "Rust takes the `//` after this for a comment\n\
                help: to divide, write `div` (rounds down) or `quot` (truncates); for a comment, write `/* ... */`";
            return Err(syn::Error::new(leaf.span, message));
        }
    }
    Ok(())
}

pub fn rebuild(tokens: Vec<TokenTree>) -> syn::Result<Rebuilt> {
    let (mut leaves, mut rebuilt) = (Vec::new(), Rebuilt::default());
    flatten(tokens, &mut leaves);
    if leaves.is_empty() {
        return Ok(rebuilt);
    }
    check_comments(&leaves)?;
    respell(&mut leaves);

    let mut line = 1;
    for (at, leaf) in leaves.iter().enumerate() {
        let (start, previous) = (leaf.span.start(), at.checked_sub(1).map(|at| &leaves[at]));
        match previous.map(|previous| (previous, previous.span.end())) {
            // Both marks of a lifetime, as in `0'a`, have its whole span.
            Some((previous, _)) if previous.text == "'" => {}
            Some((_, end)) if end.line == start.line && end.column <= start.column && start != leaf.span.end() => {
                rebuilt.text += &" ".repeat(start.column - end.column);
            }
            Some((previous, end)) if start.line <= end.line || start.line <= line => {
                rebuilt.text += if previous.would_touch(leaf) { "" } else { " " };
            }
            _ => {
                rebuilt.text += &("\n".repeat(start.line.saturating_sub(line)) + &" ".repeat(start.column));
                line = start.line;
            }
        }
        rebuilt.spans.push((rebuilt.text.len(), leaf.span));
        rebuilt.text += &leaf.text;
    }
    Ok(rebuilt)
}
