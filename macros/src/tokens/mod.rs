//! Rebuilds Parlog text from Rust's tokens, each at its own line and column.

mod comments;
mod literals;
mod paths;

use crate::input::Constant;
use parlog_frontend::Text;
use parlog_syntax::Ops;
use proc_macro2::{Delimiter, LineColumn, Spacing, Span, TokenTree};
use syn::ext::IdentExt;

#[derive(Clone)]
struct Leaf {
    text: String,
    /// Of its first token, if it stands for several.
    span: Span,
    end: LineColumn,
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

/// In a `macro_rules!` fragment, rustc has found an expression, so a `%` there is a remainder.
fn flatten(tokens: impl IntoIterator<Item = TokenTree>, in_fragment: bool, leaves: &mut Vec<Leaf>) {
    let leaf = |text: &str, span: Span, class| Leaf { text: text.into(), span, end: span.end(), class };
    let mut tokens = tokens.into_iter().peekable();
    while let Some(token) = tokens.next() {
        let (text, class) = match &token {
            TokenTree::Ident(ident) => (ident.unraw().to_string(), Class::Word),
            TokenTree::Literal(literal) => (literals::text(literal), Class::End),
            TokenTree::Punct(mark) if mark.as_char() == '%' && in_fragment => {
                (" rem ".into(), Class::Mark(Spacing::Alone))
            }
            TokenTree::Punct(mark) => {
                let is_doc =
                    |next: &TokenTree| matches!(next, TokenTree::Group(group) if group.to_string().starts_with("[doc"));
                if mark.as_char() == '#' && tokens.next_if(is_doc).is_some() {
                    continue;
                }
                (mark.to_string(), Class::Mark(mark.spacing()))
            }
            TokenTree::Group(group) => {
                let is_fragment = group.delimiter() == Delimiter::None;
                let has_operator = || group.stream().into_iter().any(|token| matches!(token, TokenTree::Punct(_)));
                let (open, close) = match group.delimiter() {
                    Delimiter::Bracket => ("[", "]"),
                    Delimiter::Brace => ("{", "}"),
                    _ if is_fragment && !has_operator() => {
                        flatten(group.stream(), true, leaves);
                        continue;
                    }
                    _ => ("(", ")"),
                };
                leaves.push(leaf(open, group.span_open(), Class::Open));
                flatten(group.stream(), in_fragment || is_fragment, leaves);
                leaves.push(leaf(close, group.span_close(), Class::End));
                continue;
            }
        };
        leaves.push(leaf(&text, token.span(), class));
    }
}

pub fn is_function(name: &str) -> bool {
    parlog_syntax::vocabulary::Function::ALL.iter().any(|(_, own, _)| *own == name)
}

pub fn is_operator(word: &str) -> bool {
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

/// Adds the constants that the clauses name by their paths. `others` are the rest of the block's texts.
pub fn rebuild(tokens: Vec<TokenTree>, constants: &mut Vec<Constant>, others: &[Text]) -> syn::Result<Rebuilt> {
    let (mut leaves, mut rebuilt) = (Vec::new(), Rebuilt::default());
    flatten(tokens, false, &mut leaves);
    let mut leaves = comments::strip(&leaves, constants)?;
    comments::check_divisions(&leaves)?;
    paths::replace(&mut leaves, constants, others);
    respell(&mut leaves);

    let mut line = 1;
    for (at, leaf) in leaves.iter().enumerate() {
        let (start, previous) = (leaf.span.start(), at.checked_sub(1).map(|at| &leaves[at]));
        match previous.map(|previous| (previous, previous.end)) {
            // Both marks of a lifetime, as in `0'a`, have its whole span.
            Some((previous, _)) if previous.text == "'" => {}
            Some((_, end)) if end.line == start.line && end.column <= start.column && start != leaf.end => {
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
