//! Errors that have no place in a source file.

pub use parlog_syntax::diagnostic::reason;
use std::io;
use std::path::Path;

#[derive(Debug)]
pub enum Error {
    /// The user has been told already.
    Reported,
    Message {
        text: String,
        hint: Option<String>,
    },
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub fn new(text: impl Into<String>) -> Error {
        Error::Message { text: text.into(), hint: None }
    }

    pub fn with_hint(text: impl Into<String>, hint: impl Into<String>) -> Error {
        Error::Message { text: text.into(), hint: Some(hint.into()) }
    }
}

pub trait Context<T> {
    /// Says what could not be done, and to which file.
    fn cannot(self, verb: &str, path: &Path) -> Result<T>;
}

impl<T> Context<T> for io::Result<T> {
    fn cannot(self, verb: &str, path: &Path) -> Result<T> {
        self.map_err(|error| Error::new(format!("cannot {verb} `{}`: {}", path.display(), reason(&error))))
    }
}
