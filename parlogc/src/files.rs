//! Reading source files.

use crate::args::Input;
use crate::error::{Context, Error, Result, reason};
use parlog_frontend::source::{Sources, decode};
use parlog_frontend::{Loader, Text};
use std::io;
use std::path::Path;

fn read(path: &Path) -> io::Result<Text> {
    let text = decode(&std::fs::read(path)?);
    if text.len() > Sources::MAX_BYTES {
        return Err(io::Error::other("it is larger than 4 GB"));
    }
    let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    Ok(Text { name: path.to_string_lossy().into_owned(), identity: identity.to_string_lossy().into_owned(), text })
}

pub fn read_all(input: &Input) -> Result<Vec<Text>> {
    let one = |path: &Path| {
        let text = read(path).cannot("read", path)?;
        if input.dialect.is_none() && !path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("par")) {
            let message = format!("cannot tell the language of `{}`", path.display());
            return Err(Error::with_hint(
                message,
                "name it `.par`, or pass `--dialect parlog`; arguments for the program go after `--`",
            ));
        }
        Ok(text)
    };
    input.files.iter().map(|path| one(path)).collect()
}

/// Finds a named file beside the one that names it.
pub struct Disk;

impl Loader for Disk {
    fn load(&mut self, from: &str, name: &str) -> std::result::Result<Text, String> {
        let directory = Path::new(from).parent().unwrap_or(Path::new(""));
        let candidates = [directory.join(format!("{name}.par")), directory.join(name)];
        let path =
            candidates.iter().find(|path| path.is_file()).unwrap_or(&candidates[usize::from(name.ends_with(".par"))]);
        read(path).map_err(|error| format!("`{}`: {}", path.display(), reason(&error)))
    }
}
