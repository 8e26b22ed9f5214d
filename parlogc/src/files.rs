//! The files named on the command line.

use crate::args::Input;
use crate::error::{Context, Error, Result};
use parlog_frontend::Text;
use parlog_frontend::files::read;
use parlog_syntax::Dialect;
use std::path::Path;

pub fn read_all(input: &Input) -> Result<Vec<Text>> {
    let one = |path: &Path| {
        let text = read(path, Dialect::Parlog).cannot("read", path)?;
        let dialect = input.dialect.or(Dialect::of_path(path)).ok_or_else(|| {
            let extensions = Dialect::ALL.map(|dialect| format!("`.{}`", dialect.extension())).join(", ");
            let hint = format!(
                "end its name in one of {extensions}, or pass `--dialect`; arguments for the program go after `--`"
            );
            Error::with_hint(format!("cannot tell the language of `{}`", path.display()), hint)
        })?;
        Ok(Text { dialect, ..text })
    };
    input.files.iter().map(|path| one(path)).collect()
}
