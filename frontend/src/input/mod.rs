//! What a compilation starts from: source texts, a way to load those that they name, and Rust's predicates.

pub mod decode;
pub mod files;
pub mod library;

use parlog_syntax::Dialect;

/// A source file, decoded.
#[derive(Clone, Debug)]
pub struct Text {
    /// The name that messages show.
    pub name: String,
    /// The same for every spelling of one file's name.
    pub identity: String,
    pub text: String,
    pub dialect: Dialect,
}

/// Finds the files that a program names.
pub trait Loader {
    /// The file that `name` means in the file called `from`, which is in `dialect`, or why it cannot be read.
    fn load(&mut self, from: &str, name: &str, dialect: Dialect) -> Result<Text, String>;
}

/// For a program that is all in one text.
pub struct NoFiles;

impl Loader for NoFiles {
    fn load(&mut self, _: &str, _: &str, _: Dialect) -> Result<Text, String> {
        Err("no file can be loaded here".into())
    }
}

/// A predicate that a Rust function defines. Its inputs come before its outputs.
#[derive(Clone, Debug)]
pub struct Extern {
    pub name: String,
    pub inputs: usize,
    pub outputs: usize,
}

/// The name of the text that describes each [`Extern`] in a line, so that messages have a place to point to.
pub const EXTERNS: &str = "extern fn";
