//! What the compiler tells the user. Rendering is the caller's job.

use crate::source::Span;

/// The codes that `allow` can silence.
pub const WARNINGS: &[&str] = &[
    "singleton",
    "no_producer",
    "two_producers",
    "unbound_output",
    "circular_wait",
    "consumer_first",
    "no_match",
    "missing_clause",
    "lone_name",
    "stray_clause",
    "swapped_arguments",
    "unreachable_clause",
    "missing_commit",
    "stuck_guard",
    "not_a_number",
    "unknown_function",
    "match_as_comparison",
    "bad_format",
    "early_write",
    "unknown_goal",
    "lambda_variable",
    "discontiguous",
    "expansion",
    "swi_dialect",
    "skipped_clause",
    "rust_habit",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    pub span: Span,
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub severity: Severity,
    /// Names the kind of problem, for editors and for `allow`.
    pub code: &'static str,
    pub message: String,
    /// The first label is the place of the problem; the rest give context.
    pub labels: Vec<Label>,
    pub hint: Option<String>,
    pub fix: Option<Box<Fix>>,
}

/// An edit that an editor can offer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fix {
    pub span: Span,
    /// If given, only the first word in the span that reads so is replaced.
    pub word: Option<String>,
    pub text: String,
}

impl Diagnostic {
    pub fn error(code: &'static str, message: impl Into<String>, span: Span, label: impl Into<String>) -> Self {
        let labels = vec![Label { span, text: label.into() }];
        Diagnostic { severity: Severity::Error, code, message: message.into(), labels, hint: None, fix: None }
    }

    pub fn warning(code: &'static str, message: impl Into<String>, span: Span, label: impl Into<String>) -> Self {
        debug_assert!(WARNINGS.contains(&code));
        Diagnostic { severity: Severity::Warning, ..Self::error(code, message, span, label) }
    }

    pub fn syntax(message: impl Into<String>, span: Span, label: impl Into<String>) -> Self {
        Self::error("syntax", message, span, label)
    }

    pub fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push(Label { span, text: text.into() });
        self
    }

    pub fn hint(mut self, hint: impl Into<String>) -> Self {
        self.hint = Some(hint.into());
        self
    }

    pub fn fix(self, span: Span, text: String) -> Self {
        Diagnostic { fix: Some(Box::new(Fix { span, word: None, text })), ..self }
    }

    /// Offers `new` for the name `old`, which stands in `span`.
    pub fn renaming(self, span: Span, old: &str, new: &str) -> Self {
        let fix = (old != new).then(|| Box::new(Fix { span, word: Some(old.into()), text: new.into() }));
        Diagnostic { fix, ..self }
    }

    pub fn span(&self) -> Span {
        self.labels[0].span
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }
}

/// An I/O error without its number, which tells a user nothing.
pub fn reason(error: &std::io::Error) -> String {
    let text = error.to_string();
    text.split(" (os error").next().unwrap_or(&text).to_owned()
}
