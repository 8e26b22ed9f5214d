//! What each command does.

use crate::args::{Arguments, Command, Input, MessageFormat, RunOptions, Views};
use crate::error::{Context, Error, Result};
use crate::files::Files;
use crate::{build, emit, packed, render, views};
use parlog_codegen::RustFile;
use parlog_frontend::{Analysed, Compilation, Extras};
use parlog_syntax::Dialect;
use parlog_syntax::options;
use parlog_syntax::source::{File, Sources};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{self, ExitCode};

pub fn execute(command: Command) -> Result<ExitCode> {
    match command {
        Command::Run { input, query, options, views, arguments } => {
            return run(&input, query.as_deref(), &options, &views, &arguments);
        }
        #[cfg(unix)]
        Command::Repl { files, dialect, options } => {
            return crate::repl::run(Input { files, dialect, no_optimise: false, deny_warnings: false }, &options);
        }
        #[cfg(not(unix))]
        Command::Repl { .. } => return Err(Error::with_hint("`repl` needs a Unix system", "use `run --query`")),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut <Arguments as clap::CommandFactory>::command(), "parlogc", &mut script);
            render::say(String::from_utf8_lossy(&script).trim_end());
        }
        Command::Lsp { .. } => return crate::lsp::serve(),
        Command::Clean => render::say(&build::clean()?),
        Command::Build { input, output } => build(&input, output)?,
        Command::Emit { input, output, lib } => {
            let program = analyse(&input, Extras::default(), MessageFormat::Human)?;
            if !lib {
                require_start(&input, &program.analysed)?;
            }
            emit::write(input.first(), program, &output, lib)?;
        }
        Command::Check { input, explain, message_format } => {
            let Checked { analysed, sources, .. } =
                analyse(&input, Extras { skips_plans: !explain, ..Extras::default() }, message_format)?;
            if explain {
                render::explanation(&parlog_frontend::explain::explain(&analysed, &sources), message_format);
            }
            // Freeing the program would take a seventh of the command's time, and the process is about to end.
            std::mem::forget(analysed);
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// A program that has no error.
pub struct Checked {
    pub analysed: Analysed,
    pub sources: Sources,
    pub rust: Vec<RustFile>,
}

impl Checked {
    /// Tells apart the programs that need binaries of their own.
    pub fn identity(&self, input: &Input, profiles: bool) -> String {
        let Checked { analysed, sources, rust } = self;
        let is_query = |file: &&File| file.name == parlog_frontend::QUERY && file.identity.is_empty();
        build::key(
            sources.files().iter().filter(|file| !is_query(file)),
            rust,
            &format!("{:?} {profiles} {} {}", input.dialect, analysed.prolog.is_some(), analysed.is_optimised),
        )
    }

    pub fn binary(&self, input: &Input, profiles: bool) -> Result<PathBuf> {
        let Checked { analysed, sources, rust } = self;
        build::binary(input.first(), &self.identity(input, profiles), packed::for_search(analysed), rust, || {
            parlog_codegen::binary(analysed, sources, rust, profiles)
        })
    }
}

/// Reports the diagnostics, and stops if one is an error.
fn analyse(input: &Input, extras: Extras, format: MessageFormat) -> Result<Checked> {
    let extras = Extras { skips_optimiser: extras.skips_optimiser || input.no_optimise, ..extras };
    let (compilation, rust) = Files::read(input, format)?.compile(extras, &mut parlog_frontend::files::Disk);
    report(input, compilation, rust, format)
}

fn report(input: &Input, compilation: Compilation, rust: Vec<RustFile>, format: MessageFormat) -> Result<Checked> {
    render::diagnostics(&compilation.diagnostics, &compilation.sources, format);
    let analysed = compilation.analysed.ok_or(Error::Reported)?;
    match compilation.diagnostics.len() {
        count @ 1.. if input.deny_warnings => Err(Error::with_hint(
            format!("{count} warning{}, with `--deny-warnings`", if count == 1 { "" } else { "s" }),
            "`:- allow(code).` silences one that is meant",
        )),
        _ => Ok(Checked { analysed, sources: compilation.sources, rust }),
    }
}

fn require_start(input: &Input, analysed: &Analysed) -> Result<()> {
    let starts_prolog =
        analysed.prolog.as_ref().is_some_and(|prolog| prolog.main.is_some() || !prolog.directives.is_empty());
    if analysed.program.directives.is_empty() && analysed.program.main.is_none() && !starts_prolog {
        let message = format!("`{}` has nothing to start from", input.first().display());
        let directive =
            if analysed.program.ops.dialect == Dialect::Prolog { ":- initialization(Goal)" } else { "<- Goal" };
        return Err(Error::with_hint(
            message,
            format!("define `main/0` or `main/1`, add a directive `{directive}.`, or run it with `--query GOAL`"),
        ));
    }
    Ok(())
}

/// The ordinary binary of a program that starts by itself.
fn plain_binary(input: &Input, format: MessageFormat) -> Result<PathBuf> {
    let files = Files::read(input, format)?;
    let mut shortcut = build::Shortcut::new(&files, input.no_optimise);
    if let Some(binary) = shortcut.follow() {
        return Ok(binary);
    }
    let extras = Extras { skips_optimiser: input.no_optimise, ..Extras::default() };
    let (compilation, rust) = files.compile(extras, &mut shortcut);
    // A program with warnings gets no shortcut, so that they are shown every time.
    let is_clean = compilation.diagnostics.is_empty();
    let program = report(input, compilation, rust, format)?;
    require_start(input, &program.analysed)?;
    let binary = program.binary(input, false)?;
    if is_clean {
        shortcut.record(&binary);
    }
    Ok(binary)
}

fn run(
    input: &Input,
    query: Option<&str>,
    run_options: &RunOptions,
    views: &Views,
    arguments: &[OsString],
) -> Result<ExitCode> {
    let binary = if query.is_none()
        && run_options.trace.is_none()
        && !views.profile
        && views.graph.is_none()
        && views.timeline.is_none()
    {
        plain_binary(input, MessageFormat::Brief)?
    } else {
        // A profile counts the predicates as they are written, and not their copies.
        let program = analyse(
            input,
            Extras { query, skips_optimiser: views.profile, ..Extras::default() },
            MessageFormat::Brief,
        )?;
        if query.is_none() {
            require_start(input, &program.analysed)?;
        }
        views::check(views, run_options.trace.as_deref(), &program.analysed)?;
        program.binary(input, views.profile)?
    };
    let mut command = process::Command::new(&binary);
    command.args(arguments).envs(run_options.variables()).env(options::QUERY, query.unwrap_or_default());
    command.envs(views.profile.then_some((options::PROFILE, "1")));
    match views.explore {
        Some(seeds) => views::explore(command, seeds),
        None if views.graph.is_some() || views.timeline.is_some() => views::record(command, views),
        None => become_process(command).cannot("run", &binary),
    }
}

/// Replaces this process by the program, so that signals and the exit status are the program's own.
#[cfg(unix)]
fn become_process(mut command: process::Command) -> std::io::Result<ExitCode> {
    Err(std::os::unix::process::CommandExt::exec(&mut command))
}

#[cfg(not(unix))]
fn become_process(mut command: process::Command) -> std::io::Result<ExitCode> {
    Ok(ExitCode::from(command.status()?.code().unwrap_or(4) as u8))
}

fn build(input: &Input, output: Option<PathBuf>) -> Result<()> {
    let stem = input.first().file_stem().unwrap_or_default().to_string_lossy();
    let default_name = PathBuf::from(format!("{stem}{}", std::env::consts::EXE_SUFFIX));
    let output = match output {
        Some(directory) if directory.is_dir() => directory.join(default_name),
        output => output.unwrap_or(default_name),
    };
    let target = output.canonicalize().ok();
    let is_source = |path: &Path| Dialect::of_path(path).is_some() || path.extension().is_some_and(|own| own == "rs");
    if target.is_some() && (is_source(&output) || input.files.iter().any(|file| file.canonicalize().ok() == target)) {
        return Err(Error::with_hint(
            format!("the binary would overwrite the source `{}`", output.display()),
            "choose another name with `-o`",
        ));
    }
    install(&plain_binary(input, MessageFormat::Human)?, &output).cannot("write", &output)
}

/// Replaces a file in one step, which works even while the old binary is running.
fn install(binary: &Path, output: &Path) -> std::io::Result<()> {
    if output.metadata().is_ok_and(|existing| !existing.is_file()) {
        return std::fs::read(binary).and_then(|bytes| std::fs::write(output, bytes));
    }
    let directory = output.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let copy = tempfile::NamedTempFile::new_in(directory)
        .map_err(|error| std::io::Error::from(error.kind()))?
        .into_temp_path();
    std::fs::copy(binary, &copy)?;
    Ok(copy.persist(output)?)
}
