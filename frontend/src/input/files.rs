//! Reading source files, for the command and the macro. The stages themselves do no I/O.

use super::decode::decode;
use super::{Loader, Text};
use parlog_syntax::Dialect;
use parlog_syntax::diagnostic::reason;
use parlog_syntax::source::Sources;
use std::io;
use std::path::Path;

/// The same for every spelling of one file's name.
pub fn identity(path: &Path) -> String {
    path.canonicalize().unwrap_or_else(|_| path.to_owned()).to_string_lossy().into_owned()
}

/// The extension gives the dialect, or else it is the `default`.
pub fn read(path: &Path, default: Dialect) -> io::Result<Text> {
    let text = decode(&std::fs::read(path)?).map_err(io::Error::other)?;
    if text.len() > Sources::MAX_BYTES {
        return Err(io::Error::other("it is larger than 4 GB"));
    }
    Ok(Text {
        name: path.to_string_lossy().into_owned(),
        identity: identity(path),
        text,
        dialect: Dialect::of_path(path).unwrap_or(default),
    })
}

/// Finds a named file beside the one that names it.
pub struct Disk;

impl Loader for Disk {
    fn load(&mut self, from: &str, name: &str, dialect: Dialect) -> Result<Text, String> {
        let directory = Path::new(from).parent().unwrap_or(Path::new(""));
        let with = |extension| directory.join(format!("{name}.{extension}"));
        let as_named = directory.join(name);
        // `search.par` may use `search.pl`.
        let mut candidates = [dialect]
            .into_iter()
            .chain(Dialect::ALL)
            .flat_map(Dialect::extensions)
            .map(with)
            .filter(|path| path != Path::new(from))
            .chain([as_named.clone()]);
        let likeliest = if Dialect::of_path(&as_named).is_some() { as_named } else { with(dialect.extension()) };
        let path = candidates.find(|path| path.is_file()).unwrap_or(likeliest);
        read(&path, dialect).map_err(|error| format!("`{}`: {}", path.display(), reason(&error)))
    }
}
