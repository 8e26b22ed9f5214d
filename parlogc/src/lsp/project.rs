//! The program that a text belongs to, and its places as the protocol names them.

use super::documents::{Document, Documents, uri_of};
use super::positions::{Encoding, Lines};
use crate::{build, rust};
use lsp_types::{Location, Position, Range, Uri};
use parlog_frontend::outline::{Outline, Symbol};
use parlog_frontend::{Extern, Extras, Text};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::{FileId, Span};
use parlog_syntax::{Dialect, Lexer, Name, Token, TokenKind};
use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

pub struct Project {
    pub outline: Outline,
    pub diagnostics: Vec<Diagnostic>,
    /// The text's own.
    pub file: FileId,
    pub dialect: Dialect,
    /// For each file that the editor has open, its name there and its lines. Other files get theirs when they are needed.
    places: Vec<OnceCell<(Option<Uri>, Lines)>>,
    encoding: Encoding,
}

/// The other files in a file's folder, in order.
pub fn siblings(path: &Path) -> Vec<PathBuf> {
    let entries = path.parent().and_then(|folder| std::fs::read_dir(folder).ok()).into_iter().flatten().flatten();
    let mut paths: Vec<_> =
        entries.map(|entry| entry.path()).filter(|other| other != path && other.is_file()).collect();
    paths.sort();
    paths
}

/// The modules that a KL1 text declares, and those that it names.
fn modules(text: &Text) -> [BTreeSet<Name>; 2] {
    let [mut declared, mut named] = [BTreeSet::new(), BTreeSet::new()];
    for sentence in Lexer::new(&text.text, FileId::default()).of(text.dialect) {
        for [one, other] in sentence.tokens.array_windows() {
            match (&one.kind, &other.kind) {
                (_, TokenKind::Name(name)) if one.is("module") && sentence.tokens[0].is(":-") => {
                    _ = declared.insert(name.clone())
                }
                (TokenKind::Name(name), _) if other.is(":") => _ = named.insert(name.clone()),
                _ => {}
            }
        }
    }
    [declared, named]
}

/// KL1 has no imports, so the modules that a file needs are looked for beside it.
fn with_modules(first: Text, documents: &Documents) -> Vec<Text> {
    let ([mut declared, mut named], path) = (modules(&first), PathBuf::from(&first.name));
    let is_candidate = |other: &PathBuf| !named.is_subset(&declared) && Dialect::of_path(other) == Some(first.dialect);
    let others = siblings(&path).into_iter().filter(is_candidate).filter_map(|other| documents.read(&other));
    let (mut others, mut texts): (Vec<_>, _) = (others.map(|text| (modules(&text), text)).collect(), vec![first]);
    while let Some(at) = others.iter().position(|([own, _], _)| own.is_disjoint(&declared) && !own.is_disjoint(&named))
    {
        let ([own, needed], text) = others.remove(at);
        declared.extend(own);
        named.extend(needed);
        texts.push(text);
    }
    texts
}

/// The functions in the Rust files beside a file that have the names of predicates which the program lacks.
fn externs(path: &Path, diagnostics: &[Diagnostic]) -> Vec<Extern> {
    let unknown: BTreeSet<_> =
        diagnostics.iter().filter_map(|found| found.message.strip_prefix("unknown predicate ")).collect();
    let files = siblings(path)
        .into_iter()
        .filter(|other| !unknown.is_empty() && other.extension().is_some_and(|own| own == "rs"));
    let functions = files
        .filter_map(|file| std::fs::read_to_string(file).ok())
        .flat_map(|text| rust::functions(&text, FileId::default(), &mut Vec::new()));
    let is_missing = |own: &Extern| unknown.contains(&*format!("`{}/{}`", own.name, own.inputs + own.outputs));
    functions.map(|function| function.describe()).filter(is_missing).collect()
}

impl Project {
    pub fn of(document: &Document, documents: &Documents, encoding: Encoding) -> Project {
        let source = document.source();
        if !document.path.as_deref().is_some_and(build::is_in_cache) {
            return Project::of_text(source, documents, encoding);
        }
        // A copy of one of the library's files, which every program has already.
        let mut project = Project::of_text(Text { text: String::new(), ..source }, documents, encoding);
        let mut files = project.outline.sources.files().iter();
        let shipped =
            files.find(|file| file.text == document.text).and_then(|file| project.outline.sources.find(&file.identity));
        project.file = shipped.unwrap_or(project.file);
        project
    }

    pub fn of_text(text: Text, mut documents: &Documents, encoding: Encoding) -> Project {
        let (identity, dialect, path) = (text.identity.clone(), text.dialect, PathBuf::from(&text.name));
        let texts = if dialect.infers_modes() { with_modules(text, documents) } else { vec![text] };
        let mut read = |externs: &[Extern]| {
            parlog_frontend::outline(texts.clone(), Extras { externs, ..Extras::default() }, &mut documents)
        };
        let (mut outline, mut diagnostics) = read(&[]);
        if let externs @ [_, ..] = &externs(&path, &diagnostics)[..] {
            (outline, diagnostics) = read(externs);
        }
        let open = outline.sources.files().iter().map(|file| documents.with_identity(&file.identity));
        let place = |open: &Document| OnceCell::from((Some(open.uri.clone()), Lines::new(&open.text, encoding)));
        let places = open.map(|open| open.map(place).unwrap_or_default()).collect();
        Project {
            file: outline.sources.find(&identity).unwrap_or_default(),
            outline,
            diagnostics,
            dialect,
            places,
            encoding,
        }
    }

    fn place(&self, id: FileId) -> &(Option<Uri>, Lines) {
        self.places[id.index()].get_or_init(|| {
            let file = self.outline.sources.file(id);
            let path = match file.is_shipped() {
                true => build::library_copy(&file.name, &file.text),
                false => (!file.identity.is_empty()).then(|| file.name.clone().into()),
            };
            (path.as_deref().and_then(uri_of), Lines::new(&file.text, self.encoding))
        })
    }

    pub fn range(&self, span: Span) -> Range {
        self.place(span.file).1.range(span.range())
    }

    pub fn location(&self, span: Span) -> Option<Location> {
        Some(Location::new(self.place(span.file).0.clone()?, self.range(span)))
    }

    pub fn offset(&self, position: Position) -> u32 {
        self.place(self.file).1.offset(position) as u32
    }

    /// The tokens of the clause round an offset in the text's own file. If that cannot be read, those of the sentence.
    pub fn tokens_round(&self, offset: u32) -> Vec<Token> {
        let mut sentences = Lexer::new(&self.outline.sources.file(self.file).text, self.file).of(self.dialect);
        let mut tokens =
            sentences.find(|sentence| offset <= sentence.end.start).map(|sentence| sentence.tokens).unwrap_or_default();
        if let Some(clause) = self.outline.clause_at(self.file, offset) {
            tokens.retain(|token| clause.contains(token.span));
        }
        tokens
    }

    /// The name or variable that the cursor is on or just behind.
    pub fn word_at(&self, offset: u32) -> Option<Token> {
        let is_word =
            |token: &Token| matches!(token.kind, TokenKind::Name(_) | TokenKind::Quoted(_) | TokenKind::Variable(_));
        let near = self
            .tokens_round(offset)
            .into_iter()
            .filter(|token| is_word(token) && (token.span.start..=token.span.end).contains(&offset));
        near.last()
    }

    /// What a name means. One in a clause that could not be read, or in data, may mean any predicate of that name.
    pub fn symbols_of(&self, word: &Token) -> Vec<Symbol> {
        let (TokenKind::Name(name) | TokenKind::Quoted(name)) = &word.kind else { return Vec::new() };
        match self.outline.mentions().iter().find(|mention| mention.span == word.span) {
            Some(mention) => vec![mention.symbol],
            None => self
                .outline
                .visible(self.dialect)
                .into_iter()
                .filter(|&symbol| self.outline.key(symbol).0 == &**name)
                .collect(),
        }
    }
}
