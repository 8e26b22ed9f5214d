//! The pipeline from texts to an analysed program.

use crate::analysis::{self, Plan};
use crate::kernel::Program;
use crate::{lint, lower, prolog, read};
use parlog_syntax::Dialect;
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::Sources;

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

/// A correct program, with all that codegen needs to know about it.
#[derive(Debug)]
pub struct Analysed {
    pub program: Program,
    /// One for each predicate, unless they were skipped.
    pub plans: Vec<Plan>,
    /// Present only if the program uses it.
    pub prolog: Option<prolog::Program>,
}

#[derive(Debug)]
pub struct Compilation {
    pub sources: Sources,
    /// In the order of their places.
    pub diagnostics: Vec<Diagnostic>,
    /// Present unless there is an error.
    pub analysed: Option<Analysed>,
}

/// A predicate that a Rust function defines. Its inputs come before its outputs.
#[derive(Clone, Debug)]
pub struct Extern {
    pub name: String,
    pub inputs: usize,
    pub outputs: usize,
}

/// What belongs to a program besides its texts.
#[derive(Clone, Copy, Default)]
pub struct Extras<'a> {
    /// Only checked.
    pub query: Option<&'a str>,
    /// Each is described by its own line of a text called [`EXTERNS`].
    pub externs: &'a [Extern],
    /// Only the diagnostics are wanted.
    pub skips_plans: bool,
}

pub const EXTERNS: &str = "extern fn";
/// The name of the query's text, which has no identity.
pub const QUERY: &str = "query";

/// Compiles `texts` as one program.
pub fn compile(
    texts: Vec<Text>,
    Extras { query, externs, skips_plans }: Extras,
    loader: &mut dyn Loader,
) -> Compilation {
    let mut sources = Sources::default();
    let mut diagnostics = Vec::new();
    let mut definitions = read::program(texts, externs, loader, &mut sources, &mut diagnostics);
    let mut allowed = std::mem::take(&mut definitions.allowed);
    let mut read_prolog = |roots, sources: &mut Sources, diagnostics: &mut Vec<Diagnostic>| {
        let mut written = prolog::read(roots, loader, sources, diagnostics);
        allowed.append(&mut written.allowed);
        written.lower(diagnostics)
    };
    let roots = std::mem::take(&mut definitions.prolog);
    let prolog = (!roots.is_empty()).then(|| read_prolog(roots, &mut sources, &mut diagnostics));
    if let Some(prolog) = prolog.as_ref().filter(|_| definitions.ops.dialect == Dialect::Prolog) {
        definitions.declared_ops.clone_from(&prolog.declared_ops);
        definitions.ops = prolog.ops();
    }
    let query = query.map(|text| (sources.add(QUERY, text), text));
    let program = lower::program(definitions, prolog.as_ref(), query, &mut diagnostics);
    let prolog = prolog.or_else(|| program.searches.then(|| read_prolog(Vec::new(), &mut sources, &mut diagnostics)));
    lint::program(&program, &mut diagnostics);
    lint::silence(&program, prolog.as_ref(), &allowed, &mut diagnostics);
    diagnostics.sort_by_key(Diagnostic::span);
    diagnostics.dedup();
    let analysed = (!diagnostics.iter().any(Diagnostic::is_error)).then(|| Analysed {
        plans: if skips_plans { Vec::new() } else { analysis::plan(&program) },
        program,
        prolog,
    });
    Compilation { sources, diagnostics, analysed }
}
