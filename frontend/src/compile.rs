//! The pipeline from texts to an analysed program.

use crate::analyse::{self, Analysed};
use crate::input::{Extern, Loader, Text};
use crate::kernel::{Program, Step};
use crate::outline::Outline;
use crate::{lint, lower, optimise, read};
use parlog_syntax::Dialect;
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::Sources;
use parlog_syntax::vocabulary::MAX_SITES;

#[derive(Debug)]
pub struct Compilation {
    pub sources: Sources,
    /// In the order of their places.
    pub diagnostics: Vec<Diagnostic>,
    /// Present unless there is an error.
    pub analysed: Option<Analysed>,
    allowed: Vec<read::Allowance>,
}

impl Compilation {
    /// For warnings that somebody else has found: drops those that the program's directives allow.
    pub fn silence(&self, warnings: &mut Vec<Diagnostic>) {
        if let Some(Analysed { program, prolog, .. }) = &self.analysed {
            lint::silence(program, prolog.as_ref(), &self.allowed, warnings);
        }
    }
}

/// What belongs to a program besides its texts.
#[derive(Clone, Copy, Default)]
pub struct Extras<'a> {
    /// It is checked for errors, but not compiled.
    pub query: Option<&'a str>,
    pub externs: &'a [Extern],
    /// The variables that stand for the host's constants, in each text whose identity starts with `<`.
    pub constants: &'a [String],
    /// Its Prolog is written for SWI-Prolog.
    pub expects_swi: bool,
    /// Only the diagnostics are wanted.
    pub skips_plans: bool,
    /// The program is compiled as it is written, with no use of its types.
    pub skips_optimiser: bool,
}

/// The name of the query's text, which has no identity.
pub const QUERY: &str = "query";

/// Each predicate, and each built-in goal in a body, becomes a site.
fn too_large(program: &Program) -> Option<Diagnostic> {
    let mut sites = program.predicates.iter().flat_map(|predicate| {
        let goals = predicate.clauses.iter().flat_map(|clause| Step::goals(&clause.body));
        goals.filter(|goal| goal.predicate().is_none()).map(|goal| goal.span).chain([predicate.span])
    });
    let message = format!("a program can have at most {MAX_SITES} predicates and built-in goals");
    sites.nth(MAX_SITES).map(|span| Diagnostic::error("limit", message, span, "one too many"))
}

/// A program that has been read and checked, and may have errors.
struct Checked {
    sources: Sources,
    diagnostics: Vec<Diagnostic>,
    program: Program,
    prolog: Option<crate::kernel::prolog::Program>,
    allowed: Vec<read::Allowance>,
}

fn check(
    texts: Vec<Text>,
    Extras { query, externs, constants, expects_swi, .. }: Extras,
    loader: &mut dyn Loader,
) -> Checked {
    let mut sources = Sources::default();
    let mut diagnostics = Vec::new();
    let mut definitions = read::program(texts, externs, query, loader, &mut sources, &mut diagnostics);
    read::define_constants(&mut definitions, constants, &sources);
    let mut allowed = std::mem::take(&mut definitions.allowed);
    let mut read_prolog = |roots, sources: &mut Sources, diagnostics: &mut Vec<Diagnostic>| {
        let mut found = Vec::new();
        let mut written = read::prolog::program(roots, expects_swi, loader, sources, &mut found);
        allowed.append(&mut written.allowed);
        lint::prolog::variables(&written, diagnostics);
        lint::swi::expectations(&written, sources, diagnostics);
        diagnostics.append(&mut found);
        lower::prolog::program(written, diagnostics)
    };
    let roots = std::mem::take(&mut definitions.prolog);
    let prolog = (!roots.is_empty()).then(|| read_prolog(roots, &mut sources, &mut diagnostics));
    if let Some(prolog) = prolog.as_ref().filter(|_| definitions.ops.dialect == Dialect::Prolog) {
        definitions.declared_ops.clone_from(&prolog.declared_ops);
        definitions.ops = prolog.ops();
    }
    let query = query.map(|text| (sources.add(QUERY, text), text));
    let mut program = lower::program(definitions, prolog.as_ref(), query, &mut diagnostics);
    let prolog = prolog.or_else(|| program.searches.then(|| read_prolog(Vec::new(), &mut sources, &mut diagnostics)));
    lint::program(&program, &mut diagnostics);
    // Only now, since those warnings would rest on a guess.
    lower::inference::infer_modes(&mut program);
    if !diagnostics.iter().any(Diagnostic::is_error) {
        lint::values(&program, &sources, &mut diagnostics);
    }
    lint::silence(&program, prolog.as_ref(), &allowed, &mut diagnostics);
    diagnostics.sort_by_key(Diagnostic::span);
    diagnostics.dedup();
    Checked { sources, diagnostics, program, prolog, allowed }
}

/// Reads `texts` as one program, for an editor.
pub fn outline(texts: Vec<Text>, extras: Extras, loader: &mut dyn Loader) -> (Outline, Vec<Diagnostic>) {
    let Checked { sources, diagnostics, program, prolog, .. } = check(texts, extras, loader);
    (Outline::new(sources, program, prolog), diagnostics)
}

/// Compiles `texts` as one program.
pub fn compile(texts: Vec<Text>, extras: Extras, loader: &mut dyn Loader) -> Compilation {
    let Checked { sources, mut diagnostics, program, prolog, allowed } = check(texts, extras, loader);
    let Extras { skips_plans, skips_optimiser, .. } = extras;
    let compiled = match () {
        () if skips_plans || diagnostics.iter().any(Diagnostic::is_error) => Program::default(),
        () if skips_optimiser => program.clone(),
        () => optimise::program(program.clone()),
    };
    diagnostics.extend(too_large(&compiled));
    let analysed = (!diagnostics.iter().any(Diagnostic::is_error)).then(|| {
        let plans = analyse::plan(&compiled, !skips_optimiser);
        Analysed { program, compiled, plans, is_optimised: !skips_optimiser, prolog }
    });
    Compilation { sources, diagnostics, analysed, allowed }
}
