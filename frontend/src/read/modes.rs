//! Mode declarations: `mode merge(left?, right?, merged^), size(?, ^).`
//!
//! They are read from tokens, so that `?` and `^` need not be postfix operators everywhere.

use super::{Declaration, Item};
use crate::kernel::Mode;
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::Span;
use parlog_syntax::{Name, Token, TokenKind, top_level};

const EXAMPLE: &str = "write it as `mode name(input?, output^).`";

/// The comma-separated parts of `tokens`, each with the place of what follows it.
fn parts(tokens: &[Token], end: Span) -> Vec<(&[Token], Span)> {
    let commas = top_level(tokens).filter(|(_, token)| token.is(",")).map(|(at, token)| (at, token.span));
    let mut start = 0;
    commas
        .chain([(tokens.len(), end)])
        .map(|(at, span)| (&tokens[std::mem::replace(&mut start, at + 1)..at], span))
        .collect()
}

fn error(span: Span, label: &str) -> Diagnostic {
    Diagnostic::error("mode", "bad mode declaration", span, label).hint(EXAMPLE)
}

pub(super) fn declarations(tokens: &[Token], end: Span, diagnostics: &mut Vec<Diagnostic>) -> Vec<Item> {
    let mut items = Vec::new();
    for (part, end) in parts(tokens, end) {
        match declaration(part, end) {
            Ok(declaration) => items.push(Item::Mode(declaration)),
            Err(error) => {
                diagnostics.push(error);
                items.extend(super::sentence::broken(part));
            }
        }
    }
    items
}

fn declaration(tokens: &[Token], end: Span) -> Result<Declaration, Diagnostic> {
    let Some((Token { kind: TokenKind::Name(name) | TokenKind::Quoted(name), span, .. }, rest)) = tokens.split_first()
    else {
        return Err(error(tokens.first().map_or(end, |token| token.span), "expected a predicate's name"));
    };
    if let Some((at, _)) = top_level(tokens).nth(1) {
        let label = if tokens[at].starts_line { "expected `.` here" } else { "expected `,` or `.` here" };
        return Err(error(tokens[at - 1].span.after(), label));
    }
    let (arguments, last) = match rest {
        [] => (Vec::new(), *span),
        [open, inner @ .., close] if open.is("(") && close.is(")") => (parts(inner, close.span), close.span),
        [.., last] => return Err(error(last.span.after(), "expected `)` here")),
    };
    let modes = arguments.iter().map(|&(part, end)| mode(part, end)).collect::<Result<_, _>>()?;
    let argument_names = arguments.iter().map(|(part, _)| argument_name(part)).collect();
    Ok(Declaration { name: name.clone(), modes, argument_names, span: span.to(last) })
}

/// The first word in the declaration of an argument, as in `numbers?`, `?Numbers` or `[item|items]?`.
fn argument_name(tokens: &[Token]) -> Option<Name> {
    tokens.iter().find_map(|token| match &token.kind {
        TokenKind::Name(name) | TokenKind::Quoted(name) | TokenKind::Variable(name) => {
            name.contains(char::is_alphabetic).then(|| name.clone())
        }
        _ => None,
    })
}

fn mode(tokens: &[Token], end: Span) -> Result<Mode, Diagnostic> {
    let mark = |token: &Token| [("?", Mode::Input), ("^", Mode::Output)].into_iter().find(|(text, _)| token.is(text));
    let mut marks = top_level(tokens).filter_map(|(at, token)| Some((at, mark(token)?.1)));
    match (marks.next(), marks.next(), tokens) {
        (Some((at, mode)), None, _) if at == 0 || at + 1 == tokens.len() => Ok(mode),
        (Some((at, _)), ..) => Err(error(tokens[at].span.after(), "expected `,` here")),
        (None, _, []) => Err(error(end, "expected `?` or `^` before this")),
        (None, _, [first, ..]) => {
            Err(error(first.span.to(tokens[tokens.len() - 1].span), "expected `?` for an input or `^` for an output"))
        }
    }
}
