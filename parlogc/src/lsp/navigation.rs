//! Definitions, references and symbols.

use super::Server;
use super::project::{Project, siblings};
use lsp_types::{self as types, Location, SymbolKind, TextDocumentPositionParams};
use parlog_frontend::outline::Symbol;
use parlog_syntax::source::Span;
use parlog_syntax::{Dialect, Token, TokenKind};
use std::collections::HashSet;
use std::rc::Rc;

/// Where a variable stands in its clause.
fn occurrences(project: &Project, word: &Token) -> Option<Vec<Location>> {
    let TokenKind::Variable(name) = &word.kind else { return None };
    let is_same = |token: &Token| token.kind == word.kind && (&**name != "_" || token.span == word.span);
    Some(
        project
            .tokens_round(word.span.start)
            .into_iter()
            .filter(is_same)
            .filter_map(|token| project.location(token.span))
            .collect(),
    )
}

/// The name in a predicate's first head.
fn name_span(project: &Project, symbol: Symbol) -> Option<Span> {
    let (head, mentions) = (project.outline.definition(symbol)?, project.outline.mentions());
    let first = mentions
        .get(mentions.partition_point(|mention| (mention.span.file, mention.span.start) < (head.file, head.start)));
    Some(first.map(|mention| mention.span).filter(|&name| head.contains(name)).unwrap_or(head))
}

/// Tells a predicate apart among programs that share its file.
fn identity(project: &Project, symbol: Symbol) -> (Option<&str>, (&str, usize)) {
    let file = project.outline.definition(symbol).map(|span| &*project.outline.sources.file(span.file).identity);
    (file, project.outline.key(symbol))
}

impl Server {
    pub(super) fn word(&mut self, place: &TextDocumentPositionParams) -> Option<(Rc<Project>, Token)> {
        let project = self.project(&place.text_document.uri)?;
        project.word_at(project.offset(place.position)).map(|word| (project, word))
    }

    pub(super) fn definition(&mut self, asked: types::GotoDefinitionParams) -> Option<types::GotoDefinitionResponse> {
        let (project, word) = self.word(&asked.text_document_position_params)?;
        let first = occurrences(&project, &word).map(|all| all.into_iter().take(1).collect());
        let heads = || {
            project.symbols_of(&word).into_iter().filter_map(|symbol| project.location(name_span(&project, symbol)?))
        };
        Some(types::GotoDefinitionResponse::Array(first.unwrap_or_else(|| heads().collect())))
    }

    pub(super) fn references(&mut self, asked: types::ReferenceParams) -> Option<Vec<Location>> {
        let (project, word) = self.word(&asked.text_document_position)?;
        if let Some(all) = occurrences(&project, &word) {
            return Some(all);
        }
        let wanted = identity(&project, *project.symbols_of(&word).first()?);
        // A file does not know who uses it, so those beside it and those that are open are asked.
        let own = self.documents.get(&asked.text_document_position.text_document.uri)?.path.clone();
        let open = self.documents.uris().into_iter().filter_map(|uri| Some(self.documents.get(&uri)?.source()));
        let beside = own.iter().flat_map(|path| siblings(path)).filter(|path| Dialect::of_path(path).is_some());
        let is_own = wanted.0.is_some_and(|identity| !identity.starts_with('<'));
        let texts = open
            .chain(beside.filter_map(|path| self.documents.read(&path)))
            .filter(|text| is_own && text.text.contains(wanted.1.0));
        let mut projects = vec![Rc::clone(&project)];
        for text in texts {
            if projects.iter().all(|known| known.outline.sources.find(&text.identity).is_none()) {
                projects.push(Rc::new(Project::of_text(text, &self.documents, self.encoding)));
            }
        }
        let (mut found, mut seen) = (Vec::new(), HashSet::new());
        for other in &projects {
            for mention in other.outline.mentions().iter().filter(|mention| identity(other, mention.symbol) == wanted) {
                let file = other.outline.sources.file(mention.span.file);
                let is_wanted = if mention.defines {
                    asked.context.include_declaration
                } else {
                    !file.is_shipped() || mention.span.file == project.file
                };
                found.extend(
                    (is_wanted && seen.insert((&file.identity, mention.span.start)))
                        .then(|| other.location(mention.span))
                        .flatten(),
                );
            }
        }
        Some(found)
    }

    #[expect(deprecated, reason = "the protocol's structure still has the field")]
    pub(super) fn symbols(&mut self, asked: types::DocumentSymbolParams) -> Option<types::DocumentSymbolResponse> {
        let project = self.project(&asked.text_document.uri)?;
        let symbol = |symbol: Symbol| {
            let extent = project.outline.extent(symbol).filter(|extent| extent.file == project.file)?;
            Some(types::DocumentSymbol {
                name: project.outline.indicator(symbol),
                detail: Some(project.outline.title(symbol)),
                kind: SymbolKind::FUNCTION,
                range: project.range(extent),
                selection_range: project.range(name_span(&project, symbol)?),
                tags: None,
                deprecated: None,
                children: None,
            })
        };
        let mut symbols: Vec<_> = project.outline.symbols().filter_map(symbol).collect();
        symbols.sort_by_key(|symbol| symbol.range.start);
        Some(types::DocumentSymbolResponse::Nested(symbols))
    }

    /// Those of the open documents' programs whose names hold the query.
    pub(super) fn all_symbols(
        &mut self,
        asked: types::WorkspaceSymbolParams,
    ) -> Option<types::WorkspaceSymbolResponse> {
        let projects: Vec<_> = self.documents.uris().iter().filter_map(|uri| self.project(uri)).collect();
        let (query, mut seen, mut found) = (asked.query.to_lowercase(), HashSet::new(), Vec::new());
        for project in &projects {
            for symbol in project.outline.symbols() {
                let (name, own) = (project.outline.indicator(symbol), identity(project, symbol));
                if name.to_lowercase().contains(&query)
                    && own.0.is_some_and(|identity| !identity.starts_with('<'))
                    && seen.insert(own)
                    && let Some(location) = name_span(project, symbol).and_then(|span| project.location(span))
                {
                    let location = types::OneOf::Left(location);
                    found.push(types::WorkspaceSymbol {
                        name,
                        kind: SymbolKind::FUNCTION,
                        location,
                        tags: None,
                        container_name: None,
                        data: None,
                    });
                }
            }
        }
        Some(types::WorkspaceSymbolResponse::Nested(found))
    }
}
