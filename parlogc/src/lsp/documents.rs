//! The texts that the editor has open, which may not have been saved.

use super::positions::{Encoding, Lines};
use lsp_types::{DidChangeTextDocumentParams, DidOpenTextDocumentParams, Uri};
use parlog_frontend::{Loader, Text, files};
use parlog_syntax::Dialect;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub struct Document {
    pub uri: Uri,
    /// Nothing for one that is not a file.
    pub path: Option<PathBuf>,
    /// As [`Text::identity`].
    pub identity: String,
    pub dialect: Dialect,
    pub text: String,
    pub version: i32,
}

impl Document {
    /// What the compiler reads. Every byte keeps its offset.
    pub fn source(&self) -> Text {
        let mut text = self.text.replace("\r\n", " \n").replace('\r', "\n");
        if text.starts_with('\u{FEFF}') {
            text.replace_range(..3, "   ");
        }
        let name = self.path.as_ref().map_or_else(|| self.uri.to_string(), |path| path.to_string_lossy().into_owned());
        Text { name, identity: self.identity.clone(), text, dialect: self.dialect }
    }
}

fn path_of(uri: &Uri) -> Option<PathBuf> {
    let path = uri.path().as_estr().decode().into_string_lossy();
    // On Windows the drive follows a slash.
    let path = if cfg!(windows) { path.trim_start_matches('/') } else { &path };
    uri.scheme().is_some_and(|scheme| scheme.eq_lowercase("file")).then(|| path.into())
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    let path = std::path::absolute(path).ok()?.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/");
    let escape = |byte: u8| match byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
        true => char::from(byte).to_string(),
        false => format!("%{byte:02X}"),
    };
    format!("file:///{}", path.trim_start_matches('/').bytes().map(escape).collect::<String>()).parse().ok()
}

#[derive(Default)]
pub struct Documents(BTreeMap<String, Document>);

impl Documents {
    pub fn get(&self, uri: &Uri) -> Option<&Document> {
        self.0.get(uri.as_str())
    }

    pub fn uris(&self) -> Vec<Uri> {
        self.0.values().map(|document| document.uri.clone()).collect()
    }

    pub fn with_identity(&self, identity: &str) -> Option<&Document> {
        self.0.values().find(|document| document.identity == identity)
    }

    /// The extension gives the dialect, or else the editor's name for the language does.
    pub fn open(&mut self, DidOpenTextDocumentParams { text_document: opened }: DidOpenTextDocumentParams) {
        let path = path_of(&opened.uri);
        let named = Dialect::ALL.into_iter().find(|own| format!("{own:?}").eq_ignore_ascii_case(&opened.language_id));
        let dialect = path.as_deref().and_then(Dialect::of_path).or(named).unwrap_or_default();
        let identity = path.as_ref().map_or_else(|| opened.uri.to_string(), |path| files::identity(path));
        let document =
            Document { uri: opened.uri, path, identity, dialect, text: opened.text, version: opened.version };
        self.0.insert(document.uri.to_string(), document);
    }

    pub fn change(&mut self, changed: DidChangeTextDocumentParams, encoding: Encoding) {
        let Some(document) = self.0.get_mut(changed.text_document.uri.as_str()) else { return };
        document.version = changed.text_document.version;
        for change in changed.content_changes {
            let lines = Lines::new(&document.text, encoding);
            let (start, end) = change
                .range
                .map_or((0, document.text.len()), |range| (lines.offset(range.start), lines.offset(range.end)));
            document.text.replace_range(start..end.max(start), &change.text);
        }
    }

    pub fn close(&mut self, uri: &Uri) {
        self.0.remove(uri.as_str());
    }

    /// A file as the editor has it, or else as it was saved.
    pub fn read(&self, path: &Path) -> Option<Text> {
        let open = self.with_identity(&files::identity(path));
        open.map(Document::source).or_else(|| files::read(path, Dialect::Parlog).ok())
    }
}

impl Loader for &Documents {
    fn load(&mut self, from: &str, name: &str, dialect: Dialect) -> Result<Text, String> {
        let saved = files::Disk.load(from, name, dialect)?;
        Ok(self.with_identity(&saved.identity).map_or(saved, Document::source))
    }
}
