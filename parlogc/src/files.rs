//! The files named on the command line.

use crate::args::{Input, MessageFormat};
use crate::error::{Context, Error, Result};
use crate::{render, rust};
use parlog_codegen::{KEYWORDS, RustFile, RustFunction, spell};
use parlog_frontend::files::read;
use parlog_frontend::{Compilation, Extras, Loader, Text};
use parlog_syntax::Dialect;
use parlog_syntax::source::Sources;
use std::path::Path;

pub struct Files {
    pub texts: Vec<Text>,
    pub rust: Vec<RustFile>,
    pub expects_swi: bool,
}

impl Input {
    /// Those that are Rust, or else the others. `--dialect` alone makes a program of files named `.rs`.
    fn paths(&self, are_rust: bool) -> impl Iterator<Item = &Path> {
        let looks_rust = |path: &Path| path.extension().is_some_and(|extension| extension == "rs");
        let has_rust = self.dialect.is_none() || !self.files.iter().all(|path| looks_rust(path));
        self.files.iter().map(|path| &**path).filter(move |path| (has_rust && looks_rust(path)) == are_rust)
    }

    /// The file after which the program is named.
    pub fn first(&self) -> &Path {
        self.paths(false).chain(self.paths(true)).next().unwrap_or(Path::new("the library"))
    }
}

impl Files {
    /// Reports the mistakes in Rust files.
    pub fn read(input: &Input, format: MessageFormat) -> Result<Files> {
        let one = |path: &Path| {
            let text = read(path, Dialect::Parlog).cannot("read", path).map_err(|error| match error {
                Error::Message { text, .. } if path != input.first() && Dialect::of_path(path).is_none() => {
                    Error::with_hint(
                        text,
                        format!(
                            "arguments for the program go after `--`, as in `parlogc run {} -- {}`",
                            input.first().display(),
                            path.display()
                        ),
                    )
                }
                error => error,
            })?;
            let dialect = input.dialect_of(path).ok_or_else(|| {
                let extensions = Dialect::ALL.map(|dialect| format!("`.{}`", dialect.extension())).join(", ");
                let hint = format!(
                    "end its name in one of {extensions}, or pass `--dialect`; arguments for the program go after `--`"
                );
                Error::with_hint(format!("cannot tell the language of `{}`", path.display()), hint)
            })?;
            Ok(Text { dialect, ..text })
        };
        let texts = input.paths(false).map(one).collect::<Result<_>>()?;
        Ok(Files { texts, rust: read_rust(input, format)?, expects_swi: input.expects_swi() })
    }

    pub fn compile(self, extras: Extras, loader: &mut dyn Loader) -> (Compilation, Vec<RustFile>) {
        let externs: Vec<_> = self.rust.iter().flat_map(|file| &file.functions).map(RustFunction::describe).collect();
        (
            parlog_frontend::compile(
                self.texts,
                Extras { externs: &externs, expects_swi: self.expects_swi, ..extras },
                loader,
            ),
            self.rust,
        )
    }
}

fn read_rust(input: &Input, format: MessageFormat) -> Result<Vec<RustFile>> {
    let (mut files, mut sources, mut diagnostics) = (Vec::<RustFile>::new(), Sources::default(), Vec::new());
    for path in input.paths(true) {
        let Text { name, text, .. } = read(path, Dialect::Parlog).cannot("read", path)?;
        let mut module = spell(&path.file_stem().unwrap_or_default().to_string_lossy());
        while KEYWORDS.contains(&&*module) || files.iter().any(|file| file.module.eq_ignore_ascii_case(&module)) {
            module.push('_');
        }
        let functions = rust::functions(&text, sources.add(name.as_str(), text.as_str()), &mut diagnostics);
        files.push(RustFile { name, module, text, functions });
    }
    render::diagnostics(&diagnostics, &sources, format);
    if diagnostics.is_empty() { Ok(files) } else { Err(Error::Reported) }
}
