//! Diagnostics, and the fixes that come with them.

use super::Server;
use super::project::Project;
use lsp_types::{self as types, CodeActionOrCommand, DiagnosticSeverity, Uri};
use parlog_syntax::Lexer;
use parlog_syntax::diagnostic::{Diagnostic, Fix};
use parlog_syntax::source::Span;

/// The diagnostic, if it points into the project's own file. One about a message does so at either end.
fn converted(project: &Project, found: &Diagnostic) -> Option<types::Diagnostic> {
    let own = found.labels.iter().find(|label| label.span.file == project.file)?;
    let related = found.labels.iter().filter(|label| !std::ptr::eq(*label, own)).filter_map(|label| {
        Some(types::DiagnosticRelatedInformation {
            location: project.location(label.span)?,
            message: label.text.clone(),
        })
    });
    let lines =
        [Some(found.message.clone()), Some(own.text.clone()), found.hint.as_ref().map(|hint| format!("help: {hint}"))];
    Some(types::Diagnostic {
        range: project.range(own.span),
        severity: Some(if found.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING }),
        code: Some(types::NumberOrString::String(found.code.into())),
        source: Some("parlogc".into()),
        message: lines.into_iter().flatten().collect::<Vec<_>>().join("\n"),
        related_information: Some(related.collect()),
        ..Default::default()
    })
}

/// The text that a fix replaces.
fn replaced(project: &Project, fix: &Fix) -> Option<Span> {
    let Some(word) = &fix.word else { return Some(fix.span) };
    let text = project.outline.sources.text(fix.span);
    let mut tokens = Lexer::new(text, fix.span.file).of(project.dialect).flat_map(|sentence| sentence.tokens);
    let own = tokens.find(|token| text[token.span.range()] == **word)?.span;
    Some(Span { start: fix.span.start + own.start, end: fix.span.start + own.end, ..own })
}

impl Server {
    pub(super) fn publish(&mut self, uri: &Uri) {
        let Some(project) = self.project(uri) else { return };
        let diagnostics = project.diagnostics.iter().filter_map(|found| converted(&project, found)).collect();
        let version = self.documents.get(uri).map(|document| document.version);
        self.tell(types::PublishDiagnosticsParams::new(uri.clone(), diagnostics, version));
    }

    pub(super) fn fixes(&mut self, asked: types::CodeActionParams) -> Option<Vec<CodeActionOrCommand>> {
        let project = self.project(&asked.text_document.uri)?;
        let action = |found: &Diagnostic| {
            let (fix, shown) = (found.fix.as_ref()?, converted(&project, found)?);
            // Some editors ask about a whole line, and some about the cursor alone.
            let is_near =
                shown.range.start.line <= asked.range.end.line && asked.range.start.line <= shown.range.end.line;
            let span = replaced(&project, fix).filter(|_| is_near)?;
            let types::Location { uri, range } = project.location(span)?;
            Some(CodeActionOrCommand::CodeAction(types::CodeAction {
                title: format!("Change `{}` to `{}`", project.outline.sources.text(span), fix.text),
                kind: Some(types::CodeActionKind::QUICKFIX),
                diagnostics: Some(vec![shown]),
                edit: Some(types::WorkspaceEdit::new(
                    [(uri, vec![types::TextEdit::new(range, fix.text.clone())])].into(),
                )),
                ..Default::default()
            }))
        };
        Some(project.diagnostics.iter().filter_map(action).collect())
    }
}
