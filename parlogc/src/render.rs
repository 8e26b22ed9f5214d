//! Diagnostics and errors: for people on standard error, and as JSON on standard output.

use crate::args::MessageFormat;
use crate::error::Error;
use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use parlog_syntax::diagnostic::{Diagnostic, Label};
use parlog_syntax::source::Sources;
use serde_json::{Value, json};
use std::collections::{BTreeMap, HashMap};
use std::io::Write;

/// After this many, more errors help nobody.
const MAX_SHOWN: usize = 100;
/// More of one kind than this are a flood.
const FLOOD: usize = 10;
/// How many of a flood are shown, and how many of its files are named.
const FIRST_FEW: usize = 5;
/// The lines that warnings may take before a program runs. Errors may take twice as many, since nothing follows them.
const SCREEN: usize = 24;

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
        MessageFormat::Human | MessageFormat::Brief => say(text.trim_end()),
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
    match format {
        MessageFormat::Json => diagnostics.iter().for_each(|diagnostic| say(&json(diagnostic, sources).to_string())),
        MessageFormat::Human => in_full(diagnostics, sources),
        MessageFormat::Brief => briefly(diagnostics, sources),
    }
}

fn rendered(group: Group) -> String {
    format!("{}\n", Renderer::styled().render(&[group]))
}

/// Warnings of one code are of one kind. Errors are so only if they say the same.
fn kind(diagnostic: &Diagnostic) -> (&str, &str) {
    (diagnostic.code, if diagnostic.is_error() { &diagnostic.message } else { "" })
}

/// The diagnostics that are worth showing, and the rest of each flood.
fn without_floods(diagnostics: &[Diagnostic]) -> (Vec<&Diagnostic>, Vec<Vec<&Diagnostic>>) {
    let mut totals = HashMap::<_, usize>::new();
    for diagnostic in diagnostics {
        *totals.entry(kind(diagnostic)).or_default() += 1;
    }
    let (mut seen, mut shown, mut floods) = (HashMap::<_, usize>::new(), Vec::new(), BTreeMap::<_, Vec<_>>::new());
    for diagnostic in diagnostics {
        let count = *seen.entry(kind(diagnostic)).and_modify(|count| *count += 1).or_insert(1);
        match totals[&kind(diagnostic)] > FLOOD && count > FIRST_FEW {
            true => floods.entry(kind(diagnostic)).or_default().push(diagnostic),
            false => shown.push(diagnostic),
        }
    }
    (shown, floods.into_values().collect())
}

fn sum_up(flood: &[&Diagnostic], sources: &Sources) -> String {
    let (first, count) = (flood[0], flood.len());
    let files: Vec<_> = flood.chunk_by(|a, b| a.span().file == b.span().file).collect();
    let name = |own: &&[&Diagnostic]| format!("{} in {}", own.len(), sources.file(own[0].span().file).name);
    let mut places: Vec<_> = files.iter().take(FIRST_FEW).map(name).collect();
    places.extend((files.len() > FIRST_FEW).then(|| "and the rest in other files".to_owned()));
    let all = "`parlogc check --message-format json` lists them all";
    let (title, hint) = match first.is_error() {
        true => (format!("{}, {count} more times", first.message), all.to_owned()),
        false => {
            (format!("{count} more of this kind"), format!("{all}; `:- allow({}).` silences a file's", first.code))
        }
    };
    let title = Group::with_title(level(first).primary_title(title).id(first.code));
    rendered(title.element(Level::NOTE.message(places.join(", "))).element(Level::HELP.message(hint)))
}

fn in_full(diagnostics: &[Diagnostic], sources: &Sources) {
    let (mut shown, floods) = without_floods(diagnostics);
    let total = shown.len();
    // Warnings must not crowd an error out.
    if total > MAX_SHOWN && diagnostics.iter().any(Diagnostic::is_error) {
        shown.retain(|diagnostic| diagnostic.is_error());
    }
    shown.truncate(MAX_SHOWN);
    for diagnostic in &shown {
        complain(&rendered(group(diagnostic, sources)));
    }
    for flood in floods.iter().take(MAX_SHOWN) {
        complain(&sum_up(flood, sources));
    }
    if shown.len() < total {
        complain(&format!("and {} more", total - shown.len()));
    }
}

/// Errors come first. At least one diagnostic is shown.
fn briefly(diagnostics: &[Diagnostic], sources: &Sources) {
    let (errors, warnings): (Vec<_>, Vec<_>) = diagnostics.iter().partition(|diagnostic| diagnostic.is_error());
    let (room, mut lines) = (if errors.is_empty() { SCREEN } else { 2 * SCREEN }, 0);
    for (shown, diagnostic) in errors.into_iter().chain(warnings).enumerate() {
        let text = rendered(group(diagnostic, sources));
        lines += text.lines().count() + 1;
        if shown > 0 && lines >= room {
            return complain(&format!("and {} more, which `parlogc check` shows", diagnostics.len() - shown));
        }
        complain(&text);
    }
}

fn level(diagnostic: &Diagnostic) -> Level<'static> {
    if diagnostic.is_error() { Level::ERROR } else { Level::WARNING }
}

fn group<'a>(diagnostic: &'a Diagnostic, sources: &'a Sources) -> Group<'a> {
    let mut group = Group::with_title(level(diagnostic).primary_title(&diagnostic.message).id(diagnostic.code));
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
