//! Hover and completion.

use super::Server;
use lsp_types::{self as types, CompletionItem, CompletionItemKind, MarkupContent, MarkupKind};
use parlog_frontend::outline::Description;
use parlog_syntax::{Lexer, TokenKind};
use std::collections::BTreeSet;

fn markdown(Description { title, types, determinism, comment }: Description) -> String {
    let facts = [("types", types), ("determinism", determinism)];
    let code: String = facts
        .into_iter()
        .filter_map(|(name, text)| Some(format!("\n% {name}: {}", text?)))
        .fold(title, |all, line| all + &line);
    // No run of back quotes in a name may end the block.
    let fence = "`".repeat(3 + code.matches('`').count());
    format!("{fence}parlog\n{code}\n{fence}\n\n{comment}").trim_end().into()
}

impl Server {
    pub(super) fn hover(&mut self, asked: types::HoverParams) -> Option<types::Hover> {
        let (project, word) = self.word(&asked.text_document_position_params)?;
        let parts: Vec<_> =
            project.symbols_of(&word).into_iter().map(|symbol| markdown(project.outline.describe(symbol))).collect();
        let contents = types::HoverContents::Markup(MarkupContent {
            kind: MarkupKind::Markdown,
            value: parts.join("\n\n---\n\n"),
        });
        (!parts.is_empty()).then(|| types::Hover { contents, range: Some(project.range(word.span)) })
    }

    /// Predicates, then the clause's variables, then the file's other names, which are mostly its messages.
    pub(super) fn completions(&mut self, asked: types::CompletionParams) -> Option<types::CompletionResponse> {
        let project = self.project(&asked.text_document_position.text_document.uri)?;
        let (outline, offset) = (&project.outline, project.offset(asked.text_document_position.position));
        let text = &outline.sources.file(project.file).text;
        let before = text.get(..offset as usize)?;
        let typed = &before[before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_').len()..];
        let is_wanted =
            |name: &str| name.starts_with(typed) && name.starts_with(|c: char| c.is_alphabetic() || c == '_');
        let predicates =
            outline.visible(project.dialect).into_iter().filter(|&symbol| is_wanted(outline.key(symbol).0));
        let predicate = |symbol| CompletionItem {
            label: outline.indicator(symbol).rsplit_once('/').map(|(name, _)| name.into()).unwrap_or_default(),
            kind: Some(CompletionItemKind::FUNCTION),
            detail: Some(outline.title(symbol)),
            documentation: Some(outline.comment(symbol))
                .filter(|text| !text.is_empty())
                .map(types::Documentation::String),
            ..Default::default()
        };
        let mut items: Vec<_> = predicates.map(predicate).collect();
        let mut known: BTreeSet<_> = items.iter().map(|item| item.label.clone()).collect();
        let variables =
            project.tokens_round(offset).into_iter().filter(|token| matches!(token.kind, TokenKind::Variable(_)));
        let all = Lexer::new(text, project.file).of(project.dialect).flat_map(|sentence| sentence.tokens);
        for token in variables.chain(all.filter(|token| matches!(token.kind, TokenKind::Name(_)))) {
            let (name, is_typed) = (&text[token.span.range()], (token.span.start..=token.span.end).contains(&offset));
            if !is_typed && name != "_" && is_wanted(name) && known.insert(name.into()) {
                let kind = if matches!(token.kind, TokenKind::Name(_)) {
                    CompletionItemKind::CONSTANT
                } else {
                    CompletionItemKind::VARIABLE
                };
                items.push(CompletionItem { label: name.into(), kind: Some(kind), ..Default::default() });
            }
        }
        Some(types::CompletionResponse::Array(items))
    }
}
