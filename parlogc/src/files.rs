//! The files named on the command line.

use crate::args::Input;
use crate::error::{Context, Error, Result};
use parlog_frontend::Text;
use parlog_frontend::files::read;
use std::path::Path;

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
