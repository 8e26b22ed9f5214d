//! Clauses that are written as Rust tokens invite Rust's habits.
//!
//! | file | finds |
//! | --- | --- |
//! | `spelling` | Rust that is no Parlog. It only explains an error, so a program that compiles is left alone. |
//! | `meaning` | Rust that is Parlog too, and means something else. That is a warning. |

mod meaning;
mod spelling;

use crate::input::Input;
use parlog_frontend::Compilation;
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::{Lexer, Sentence, Token, TokenKind};

fn is_variable(token: &Token) -> bool {
    matches!(token.kind, TokenKind::Variable(_))
}

fn is_word(token: &Token) -> bool {
    matches!(&token.kind, TokenKind::Name(name) if name.starts_with(char::is_alphabetic))
}

fn is_number(token: &Token) -> bool {
    matches!(token.kind, TokenKind::Integer(_) | TokenKind::Float(_))
}

fn is_any(token: &Token, texts: &[&str]) -> bool {
    texts.iter().any(|text| token.is(text))
}

/// The compiler's diagnostics, with the habits in the text of this identity explained or added.
pub fn review(compilation: &Compilation, identity: Option<&str>, input: &Input) -> Vec<Diagnostic> {
    let mut diagnostics = compilation.diagnostics.clone();
    let Some(file) = identity.and_then(|identity| compilation.sources.find(identity)) else { return diagnostics };
    let sentences: Vec<Sentence> =
        Lexer::new(&compilation.sources.file(file).text, file).filter(|sentence| !sentence.tokens.is_empty()).collect();
    let mut warnings = meaning::warnings(&sentences, input);
    for sentence in &sentences {
        let whole = sentence.tokens[0].span.to(sentence.end);
        let is_inside = |found: &Diagnostic| whole.contains(found.span());
        let errors: Vec<_> = diagnostics.iter().filter(|found| found.is_error() && is_inside(found)).collect();
        let explains = |habit: &Diagnostic| {
            errors.iter().any(|error| error.code == "syntax" || error.span().contains(habit.span()))
        };
        if let Some(habit) = spelling::errors(sentence).into_iter().find(explains) {
            diagnostics.retain(|found| !is_inside(found));
            warnings.retain(|found| !is_inside(found));
            diagnostics.push(habit);
        } else if errors.is_empty() && compilation.analysed.is_none() {
            // Whether the program allows them is not known.
            warnings.retain(|found| !is_inside(found));
        }
    }
    for found in diagnostics
        .iter_mut()
        .filter(|found| found.span().file == file && ["singleton", "no_producer"].contains(&found.code))
    {
        let name = compilation.sources.text(found.span());
        if name.chars().filter(char::is_ascii_uppercase).count() > 2
            && !name.contains(|c: char| c.is_lowercase() || c == '(')
        {
            found.hint =
                Some(format!("for Rust's constant, add the line `const {name}: Type;`, or write `self::{name}`"));
        }
    }
    // A habit in the clause explains these better, and allowing it allows them.
    let is_explained = |found: &Diagnostic| {
        let mut clauses = sentences.iter().map(|sentence| sentence.tokens[0].span.to(sentence.end));
        let clause = clauses.find(|clause| clause.contains(found.span()));
        clause.is_some_and(|clause| warnings.iter().any(|habit| clause.contains(habit.span())))
    };
    diagnostics
        .retain(|found| !["match_as_comparison", "unknown_function"].contains(&found.code) || !is_explained(found));
    compilation.silence(&mut warnings);
    diagnostics.append(&mut warnings);
    diagnostics.sort_by_key(Diagnostic::span);
    diagnostics
}
