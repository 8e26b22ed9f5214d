//! Diagnostics and errors: for people on standard error, and as JSON on standard output.

use crate::args::MessageFormat;
use crate::error::Error;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use parlog_syntax::diagnostic::{Diagnostic, Label, Severity};
use parlog_syntax::source::Sources;
use serde_json::{Value, json};
use std::io::Write;

/// After this many, more errors help nobody.
const MAX_SHOWN: usize = 100;

/// Prints a line on standard error. Colours are dropped unless that is a terminal that wants them.
pub fn complain(text: &str) {
    _ = writeln!(anstream::stderr(), "{text}");
}

pub fn error(error: &Error) {
    if let Error::Message { text, hint } = error {
        let group = Group::with_title(Level::ERROR.primary_title(text))
            .elements(hint.iter().map(|hint| Level::HELP.message(hint)));
        complain(&Renderer::styled().render(&[group]));
    }
}

/// Prints a line on standard output. A closed pipe is no error.
pub fn say(text: &str) {
    _ = writeln!(std::io::stdout(), "{text}");
}

pub fn explanation(text: &str, format: MessageFormat) {
    match format {
        MessageFormat::Human => say(text.trim_end()),
        MessageFormat::Json => say(&json!({ "severity": "note", "code": "explain", "message": text }).to_string()),
    }
}

fn label_json(label: &Label, sources: &Sources) -> Value {
    let file = sources.file(label.span.file);
    let (start, end) = (file.position(label.span.start), file.position(label.span.end));
    json!({ "file": file.name, "line": start.line, "column": start.column, "end_line": end.line, "end_column": end.column, "label": label.text })
}

fn json(diagnostic: &Diagnostic, sources: &Sources) -> Value {
    let mut object = label_json(&diagnostic.labels[0], sources);
    object["severity"] = if diagnostic.is_error() { "error" } else { "warning" }.into();
    object["code"] = diagnostic.code.into();
    object["message"] = diagnostic.message.as_str().into();
    object["hint"] = diagnostic.hint.as_deref().into();
    object["related"] = diagnostic.labels[1..].iter().map(|label| label_json(label, sources)).collect();
    object["rendered"] = Renderer::plain().render(&[group(diagnostic, sources)]).into();
    object
}

pub fn diagnostics(diagnostics: &[Diagnostic], sources: &Sources, format: MessageFormat) {
    if format == MessageFormat::Json {
        for diagnostic in diagnostics {
            say(&json(diagnostic, sources).to_string());
        }
        return;
    }
    // Warnings must not crowd an error out.
    let has_room = diagnostics.len() <= MAX_SHOWN || !diagnostics.iter().any(Diagnostic::is_error);
    let shown: Vec<_> =
        diagnostics.iter().filter(|diagnostic| has_room || diagnostic.is_error()).take(MAX_SHOWN).collect();
    for diagnostic in &shown {
        complain(&format!("{}\n", Renderer::styled().render(&[group(diagnostic, sources)])));
    }
    if shown.len() < diagnostics.len() {
        complain(&format!("and {} more", diagnostics.len() - shown.len()));
    }
}

fn group<'a>(diagnostic: &'a Diagnostic, sources: &'a Sources) -> Group<'a> {
    let level = if diagnostic.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
    let mut group = Group::with_title(level.primary_title(&diagnostic.message).id(diagnostic.code));
    for (index, labels) in diagnostic.labels.chunk_by(|a, b| a.span.file == b.span.file).enumerate() {
        let file = sources.file(labels[0].span.file);
        // Only the lines in question, so that the time does not grow with the file.
        let start = labels.iter().map(|label| label.span.range().start).min().unwrap_or(0);
        let end = labels.iter().map(|label| label.span.range().end).max().unwrap_or(0);
        let start = file.text[..start].rfind('\n').map_or(0, |at| at + 1);
        let end = file.text[end..].find('\n').map_or(file.text.len(), |at| end + at);
        let annotations = labels.iter().enumerate().map(|(position, label)| {
            let kind = if (index, position) == (0, 0) { AnnotationKind::Primary } else { AnnotationKind::Context };
            kind.span(label.span.start as usize - start..label.span.end as usize - start).label(&label.text)
        });
        let snippet =
            Snippet::source(&file.text[start..end]).line_start(file.line(start as u32) as usize).path(&file.name);
        group = group.element(snippet.annotations(annotations));
    }
    group.elements(diagnostic.hint.iter().map(|hint| Level::HELP.message(hint)))
}
