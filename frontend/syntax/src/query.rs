//! A query as typed after `--query`: `Goal`, `X, Y : Goal` or `X ::: Goal`.

use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Span};
use crate::{Lexer, Name, Ops, Term, TokenKind, parse, top_level};
use std::collections::HashSet;

/// Which bindings a query prints, and when.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Show {
    /// No variables were listed, so these are all that have a name.
    All(Vec<Name>),
    AtEnd(Vec<Name>),
    AsItGrows(Vec<Name>),
}

#[derive(Clone, Debug)]
pub struct Query {
    pub goal: Term,
    pub show: Show,
}

impl Query {
    /// The leading `<-` and the full stop are optional.
    pub fn read(text: &str, file: FileId, ops: &Ops) -> Result<Query, Diagnostic> {
        let mut sentences = Lexer::new(text, file).with(ops);
        let Some(sentence) = sentences.next() else {
            return Err(Diagnostic::syntax("empty query", Span { file, start: 0, end: 0 }, "expected a goal"));
        };
        if let Some(error) = sentence.error {
            return Err(error);
        }
        if sentences.next().is_some() {
            return Err(Diagnostic::syntax("text after the query", sentence.end, "the query ends here")
                .hint("join goals with `,` or `&`"));
        }
        let prompt = sentence.tokens.first().is_some_and(|first| first.is("<-") || first.is("?-") || first.is(":-"));
        let tokens = &sentence.tokens[usize::from(prompt)..];
        Query::from_tokens(tokens, sentence.end, ops)
    }

    pub fn from_tokens(tokens: &[super::Token], end: Span, ops: &Ops) -> Result<Query, Diagnostic> {
        let is_listed = |token: &super::Token| token.is(",") || matches!(token.kind, TokenKind::Variable(_));
        let colon = top_level(tokens).find(|(_, token)| token.is(":") || token.is(":::"));
        let Some((at, colon)) = colon.filter(|&(at, _)| at > 0 && tokens[..at].iter().all(is_listed)) else {
            let goal = parse(tokens, end, ops)?;
            let mut seen = HashSet::new();
            let names = goal.variables().filter(|name| !name.starts_with('_') && seen.insert(*name)).cloned().collect();
            return Ok(Query { goal, show: Show::All(names) });
        };
        let listed = parse(&tokens[..at], colon.span, ops)?;
        let goal = parse(&tokens[at + 1..], end, ops)?;
        if let Some((name, span)) = listed.occurrences().find(|(name, _)| !goal.variables().any(|other| other == *name))
        {
            let name = Term::written_name(name);
            return Err(Diagnostic::syntax(
                format!("`{name}` does not occur in the goal"),
                span,
                "nothing can bind it",
            ));
        }
        let names = listed.variables().cloned().collect();
        Ok(Query { goal, show: if colon.is(":") { Show::AtEnd(names) } else { Show::AsItGrows(names) } })
    }
}
