//! The terms that only Logix writes: tuples in braces, and variables that have arguments.

use super::{Outcome, Parser, node, variable};
use crate::logix::TUPLE;
use crate::source::Span;
use crate::{Dialect, Fixity, Name, Token, TokenKind};

/// The name of the structure that a prefix operator makes. Logix's two that quote a variable have others.
pub(super) fn prefix_name(operator: &Name, dialect: Dialect) -> Name {
    match (dialect, &**operator) {
        (Dialect::Logix, "`") => "_var".into(),
        (Dialect::Logix, "?") => "_ro".into(),
        _ => operator.clone(),
    }
}

impl Parser<'_> {
    /// After `{`.
    pub(super) fn tuple(&mut self, open: &Token) -> Outcome {
        let parts = self.arguments()?;
        node(&TUPLE.into(), parts, 0, self.close(open, "}")?)
    }

    /// After a variable, which may be read-only, and may be the first of a tuple.
    pub(super) fn logix_variable(&mut self, name: &Name, span: Span) -> Outcome {
        let mut first = variable(name, span)?;
        if let Some(mark) = self.peek().filter(|next| next.is("?") && next.span.start == span.end)
            && (self.is_functor(self.at) || !self.is_operand(self.at + 1))
        {
            self.at += 1;
            first = node(&"?".into(), [first], 0, span.to(mark.span))?;
        }
        if !self.is_functor(self.at - 1) {
            return Ok(first);
        }
        let open = &self.tokens[self.at];
        self.at += 1;
        let rest = self.arguments()?;
        node(&TUPLE.into(), [first].into_iter().chain(rest), 0, span.to(self.close(open, ")")?))
    }

    /// A token that may be an infix or a postfix operator is taken for one.
    fn is_operand(&self, at: usize) -> bool {
        self.tokens.get(at).is_some_and(|token| match token.kind {
            TokenKind::Punctuation(mark) => matches!(mark, '(' | '[' | '{'),
            _ => [Fixity::Infix, Fixity::Postfix].into_iter().all(|fixity| self.operator(token, fixity).is_none()),
        })
    }
}
