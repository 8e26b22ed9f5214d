//! What the standard asks of a name that is no functor. It leaves the reader nothing to guess.

use super::{Outcome, Parser, leaf, node};
use crate::diagnostic::Diagnostic;
use crate::{Fixity, Kind, Name, Token, TokenKind};

impl Parser<'_> {
    /// Whether the token at `at` is one of these marks, or one that separates arguments, or is beyond the term.
    fn is_boundary(&self, at: Option<usize>, marks: &str) -> bool {
        at.and_then(|at| self.tokens.get(at)).is_none_or(|token| match token.kind {
            TokenKind::Punctuation(',' | '|') => self.in_arguments,
            TokenKind::Punctuation(mark) => marks.contains(mark),
            _ => false,
        })
    }

    /// An operator is an atom only where it stands alone.
    pub(super) fn iso_name(&mut self, token: &Token, name: &Name, limit: u16) -> Outcome {
        let is_last = self.is_boundary(Some(self.at), ")]}");
        let is_alone = is_last && self.is_boundary(self.at.checked_sub(2), "([{");
        if is_alone || !self.ops.contains(name) || matches!(&**name, "," | "|") {
            return leaf(Kind::Atom(name.clone()), token.span);
        }
        match self.ops.get(name, Fixity::Prefix).filter(|_| !is_last) {
            Some(op) if op.priority <= limit => {
                let operand = self.nested(op.right, self.in_arguments)?;
                let span = token.span.to(operand.term.span);
                node(name, [operand], op.priority, span)
            }
            Some(_) => Err(Diagnostic::syntax(
                format!("operator `{name}` cannot stand here"),
                token.span,
                "it binds too loosely",
            )
            .hint("put brackets round it and its operand")),
            None => {
                Err(Diagnostic::syntax(format!("operator `{name}` as an operand"), token.span, "ISO asks for brackets")
                    .hint(format!("write `({name})`")))
            }
        }
    }
}
