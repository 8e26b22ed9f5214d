//! The compiler's diagnostics, as rustc's.

use crate::input::Input;
use crate::tokens::Rebuilt;
use parlog_frontend::EXTERNS;
use parlog_syntax::diagnostic::{Diagnostic, Label};
use parlog_syntax::source::{FileId, Sources};
use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;
use std::fmt::Write;

/// Where a text came from.
pub enum Origin {
    Tokens(Rebuilt),
    /// A string, or the name of a file.
    Literal(Span),
}

pub struct Reporter<'a> {
    pub sources: &'a Sources,
    /// By the identity of each text.
    pub origins: &'a [(String, Origin)],
    pub input: &'a Input,
}

impl Reporter<'_> {
    fn origin(&self, file: FileId) -> Option<&Origin> {
        self.origins
            .iter()
            .find(|(identity, _)| *identity == self.sources.file(file).identity)
            .map(|(_, origin)| origin)
    }

    /// The token that a label is about, if it is about one.
    fn token(&self, Label { span, .. }: &Label) -> Option<Span> {
        let file = self.sources.file(span.file);
        match self.origin(span.file) {
            Some(Origin::Tokens(rebuilt)) => {
                rebuilt.span(span.range().start.saturating_sub(usize::from(span.range().is_empty())))
            }
            None if file.name == EXTERNS => {
                self.input.imports.get(file.line(span.start) as usize - 1).map(|line| line.signature.ident.span())
            }
            _ => None,
        }
    }

    fn excerpt(&self, Label { span, text }: &Label) -> String {
        /// Characters on each side of the place.
        const REACH: usize = 60;
        let file = self.sources.file(span.file);
        let position = file.position(span.start);
        let line = file.text.split('\n').nth(position.line as usize - 1).unwrap_or_default();
        let column = position.column as usize - 1;
        let skipped =
            line.chars().take_while(|c| c.is_whitespace()).count().min(column).max(column.saturating_sub(REACH));
        let shown: String =
            line.chars().skip(skipped).take(2 * REACH).map(|c| if c == '\t' { ' ' } else { c }).collect();
        let width = self.sources.text(*span).chars().take_while(|&c| c != '\n').count().clamp(1, REACH);
        let (indent, marks) = (" ".repeat(column - skipped), "^".repeat(width));
        format!("\n--> {}:{}:{}\n | {shown}\n | {indent}{marks} {text}", file.name, position.line, position.column)
    }

    pub fn report(&self, diagnostic: &Diagnostic) -> TokenStream {
        let first = &diagnostic.labels[0];
        let token = self.token(first);
        let mut message = diagnostic.message.clone();
        if token.is_some() {
            _ = write!(message, ": {}", first.text);
        }
        message.extend(diagnostic.labels[usize::from(token.is_some())..].iter().map(|label| self.excerpt(label)));
        if let Some(hint) = &diagnostic.hint {
            _ = write!(message, "\nhelp: {hint}");
        }
        let literal = |origin: &Origin| if let Origin::Literal(span) = origin { Some(*span) } else { None };
        let whole = || {
            self.origin(first.span.file)
                .and_then(literal)
                .or_else(|| self.origins.iter().find_map(|(_, origin)| literal(origin)))
        };
        let span = token.or_else(whole).unwrap_or_else(Span::call_site);
        if diagnostic.is_error() {
            return syn::Error::new(span, message).into_compile_error();
        }
        _ = write!(message, "\nhelp: `:- allow({}).` silences this", diagnostic.code);
        if self.input.allows(diagnostic.code, span) {
            TokenStream::new()
        } else {
            warning(diagnostic.code, span, &message)
        }
    }
}

/// On stable Rust, a macro can warn in no other way.
pub fn warning(code: &str, span: Span, message: &str) -> TokenStream {
    let name = syn::Ident::new(code, span);
    quote_spanned! {span=> const _: () = { #[deprecated(note = #message)] const fn #name() {} #name() }; }
}
