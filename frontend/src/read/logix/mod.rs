//! Logix's files, each of which is a module.
//!
//! | file | job |
//! | --- | --- |
//! | `macros` | `Name => Term`, of the language `evaluate` |
//! | `compound` | from a sentence to clauses, with no shorthand left |
//! | `guard` | from a clause's annotations to its ask and its tell |
//! | `otherwise` | the clauses that need the earlier ones to fail |
//! | `remote` | `Module # Goal` |

mod compound;
mod guard;
mod macros;
mod otherwise;
mod remote;

use super::directive::one_or_more;
use super::{Item, Reader, sentence};
use crate::input::Text;
use macros::Macros;
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::Span;
use parlog_syntax::translate::out_of_scope;
use parlog_syntax::{Dialect, Lexer, Sentence, Term, Token, logix, parse, top_level};
use std::path::Path;

/// The text, in Logix's dialect if it is Concurrent Prolog with the marks of that.
pub(super) fn recognised(text: Text) -> Text {
    let is_logix = text.dialect == Dialect::Cp && logix::has_marks(&text.text);
    if is_logix { Text { dialect: Dialect::Logix, ..text } } else { text }
}

/// What a file's attributes say of its clauses.
#[derive(Clone, Copy, Default)]
struct Language {
    /// All its heads only match.
    matches: bool,
    /// A tell is only the start of the body, and a read-only mark in an ask means nothing.
    is_directed: bool,
}

/// A file, and those that it includes.
#[derive(Default)]
struct Source {
    language: Language,
    macros: Macros,
    sentences: Vec<Term>,
    included: Vec<String>,
}

/// Cuts a sentence at each `;` that stands between whole clauses.
fn whole_clauses(tokens: &[Token], end: Span) -> Vec<(&[Token], Span)> {
    let cuts = top_level(tokens).filter(|(_, token)| token.is(";")).map(|(at, token)| (at, token.span));
    let (mut pieces, mut start) = (Vec::new(), 0);
    for (at, span) in cuts.chain([(tokens.len(), end)]) {
        pieces.push((start..at, span));
        start = at + 1;
    }
    let has_neck = |piece: &[Token]| top_level(piece).any(|(_, token)| token.is(":-"));
    let is_macro = top_level(tokens).any(|(_, token)| token.is("=>"));
    // With one head, the pieces are that head's alternatives.
    if is_macro || pieces.iter().skip(1).all(|piece| !has_neck(&tokens[piece.0.clone()])) && has_neck(tokens) {
        return vec![(tokens, end)];
    }
    pieces.into_iter().map(|(range, end)| (&tokens[range], end)).collect()
}

impl Reader<'_> {
    pub(super) fn logix_file(&mut self, text: Text) {
        self.begin_logix_module(&text);
        let mut source = Source::default();
        self.logix_sentences(text, &mut source);
        let sentences: Vec<_> =
            source.sentences.iter().map(|term| source.macros.expand(term, self.diagnostics)).collect();
        for procedure in compound::procedures(&sentences, self.diagnostics) {
            let matches = source.language.matches || procedure.iter().any(|clause| clause.tell.is_some());
            let language = Language { matches, ..source.language };
            let clauses = procedure.into_iter().map(|clause| guard::clause(clause, language)).collect();
            for mut clause in otherwise::ordered(clauses) {
                clause.body = clause.body.map(|body| self.with_modules(&body));
                self.clause(clause, None);
            }
        }
    }

    /// A directory's own module is in `self.cp`. A name that is taken gets a number.
    fn begin_logix_module(&mut self, text: &Text) {
        let path = Path::new(&text.identity);
        let stem = path.file_stem().filter(|&stem| stem != "self").or_else(|| path.parent()?.file_name());
        let stem = stem.unwrap_or_default().to_string_lossy();
        let mut names = [stem.to_string()].into_iter().chain((2..).map(|number| format!("{stem}_{number}")));
        let name = names.find(|name| self.found.modules.iter().all(|module| *module.name != **name));
        self.module = self.add_module(name.unwrap_or_default().into());
        self.read.insert(text.identity.clone(), self.module);
        self.links.open.push(self.module);
    }

    fn logix_sentences(&mut self, text: Text, source: &mut Source) {
        let file = self.sources.add_identified(text.name, text.identity, text.text.as_str());
        for sentence in Lexer::new(&text.text, file).of(Dialect::Logix) {
            match self.logix_terms(&sentence) {
                Ok(terms) => terms.into_iter().for_each(|term| self.logix_sentence(term, source)),
                Err(error) => {
                    self.diagnostics.push(error);
                    let names = sentence::broken(&sentence.tokens).into_iter();
                    self.found.broken.extend(names.filter_map(|item| match item {
                        Item::Broken(name) => Some(name),
                        _ => None,
                    }));
                }
            }
        }
    }

    fn logix_terms(&self, sentence: &Sentence) -> Result<Vec<Term>, Diagnostic> {
        match &sentence.error {
            Some(error) => Err(error.clone()),
            None if !sentence.is_complete() => {
                Err(Diagnostic::syntax("missing full stop", sentence.end, "expected `.` here"))
            }
            None if logix::is_declaration(&sentence.tokens) => Ok(Vec::new()),
            None => {
                let clauses = whole_clauses(&sentence.tokens, sentence.end).into_iter();
                clauses.map(|(tokens, end)| parse(tokens, end, &self.found.ops)).collect()
            }
        }
    }

    fn logix_sentence(&mut self, term: Term, source: &mut Source) {
        match term.as_callable() {
            Some(("-", [attribute])) => self.attribute(attribute, source),
            Some(("=>", [form, value])) if source.macros.define(form, value) => {}
            _ => source.sentences.push(term),
        }
    }

    fn attribute(&mut self, attribute: &Term, source: &mut Source) {
        match attribute.as_callable() {
            Some(("language", [names])) => {
                for name in one_or_more(names) {
                    match name.as_atom().map(|name| &**name) {
                        Some("compound" | "colon") => source.language.matches = true,
                        Some("dfcp" | "d") => source.language = Language { matches: true, is_directed: true },
                        Some("fcp" | "nil" | "typed" | "evaluate") => {}
                        _ => self.leave_out(&format!("the translator for the language `{name:#}`"), name.span),
                    }
                }
            }
            Some(("include", [names])) => {
                for name in one_or_more(names) {
                    match self.find_source(&name.operands(&["#"])) {
                        Some(text) if source.included.contains(&text.identity) => {}
                        Some(text) => {
                            source.included.push(text.identity.clone());
                            let language = source.language;
                            self.logix_sentences(text, source);
                            source.language = language;
                        }
                        None => self.report_missing(name),
                    }
                }
            }
            Some(("monitor", [_])) => self.leave_out("a monitor", attribute.span),
            Some(("syntax", [_])) => self.leave_out("a syntax of a module's own", attribute.span),
            // The others matter only to Logix's own tools.
            _ => {}
        }
    }

    /// What follows may not mean what it seems to, so no goal is reported as unknown.
    fn leave_out(&mut self, what: &str, span: Span) {
        self.found.is_incomplete = true;
        self.diagnostics.push(out_of_scope(what, span));
    }
}
