//! Reading source files, for the command and the macro. The stages themselves do no I/O.

use crate::compile::{Loader, Text};
use crate::diagnostic::reason;
use crate::source::{Sources, decode};
use std::io;
use std::path::Path;

pub fn read(path: &Path) -> io::Result<Text> {
    let text = decode(&std::fs::read(path)?);
    if text.len() > Sources::MAX_BYTES {
        return Err(io::Error::other("it is larger than 4 GB"));
    }
    let identity = path.canonicalize().unwrap_or_else(|_| path.to_owned());
    Ok(Text { name: path.to_string_lossy().into_owned(), identity: identity.to_string_lossy().into_owned(), text })
}

/// Finds a named file beside the one that names it.
pub struct Disk;

impl Loader for Disk {
    fn load(&mut self, from: &str, name: &str) -> Result<Text, String> {
        let directory = Path::new(from).parent().unwrap_or(Path::new(""));
        let candidates = [directory.join(format!("{name}.par")), directory.join(name)];
        let path =
            candidates.iter().find(|path| path.is_file()).unwrap_or(&candidates[usize::from(name.ends_with(".par"))]);
        read(path).map_err(|error| format!("`{}`: {}", path.display(), reason(&error)))
    }
}
