//! What each command does.

use crate::args::{Command, Input, MessageFormat, RunOptions};
use crate::error::{Context, Error, Result};
use crate::{build, emit, files, render};
use parlog_frontend::source::{File, Sources};
use parlog_frontend::syntax::Dialect;
use parlog_frontend::{Analysed, Extras, options};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{self, ExitCode};

pub fn execute(command: Command) -> Result<ExitCode> {
    match command {
        Command::Run { input, query, options, arguments } => {
            return run(&input, query.as_deref(), &options, &arguments);
        }
        Command::Build { input, output } => build(&input, output)?,
        Command::Emit { input, output, lib } => {
            let (analysed, mut sources) = analyse(&input, None, MessageFormat::Human)?;
            if !lib {
                require_start(&input, &analysed)?;
            }
            emit::write(&input.files[0], &analysed, &mut sources, &output, lib)?;
        }
        Command::Check { input, explain, message_format } => {
            let (analysed, sources) = analyse(&input, None, message_format)?;
            if explain {
                render::explanation(&parlog_frontend::explain::explain(&analysed, &sources), message_format);
            }
        }
    }
    Ok(ExitCode::SUCCESS)
}

/// Reports every diagnostic, and stops if one is an error.
fn analyse(input: &Input, query: Option<&str>, format: MessageFormat) -> Result<(Analysed, Sources)> {
    let compilation = parlog_frontend::compile(
        files::read_all(input)?,
        Extras { query, ..Extras::default() },
        &mut parlog_frontend::files::Disk,
    );
    render::diagnostics(&compilation.diagnostics, &compilation.sources, format);
    Ok((compilation.analysed.ok_or(Error::Reported)?, compilation.sources))
}

fn require_start(input: &Input, analysed: &Analysed) -> Result<()> {
    let starts_prolog =
        analysed.prolog.as_ref().is_some_and(|prolog| prolog.main.is_some() || !prolog.directives.is_empty());
    if analysed.program.directives.is_empty() && analysed.program.main.is_none() && !starts_prolog {
        let message = format!("`{}` has nothing to start from", input.files[0].display());
        let directive =
            if analysed.program.ops.dialect == Dialect::Prolog { ":- initialization(Goal)" } else { "<- Goal" };
        return Err(Error::with_hint(
            message,
            format!("define `main/0` or `main/1`, add a directive `{directive}.`, or run it with `--query GOAL`"),
        ));
    }
    Ok(())
}

fn binary(input: &Input, query: Option<&str>) -> Result<PathBuf> {
    let (analysed, sources) = analyse(input, query, MessageFormat::Human)?;
    if query.is_none() {
        require_start(input, &analysed)?;
    }
    let is_query = |file: &&File| file.name == parlog_frontend::QUERY && file.identity.is_empty();
    let program: Vec<_> = sources.files().iter().filter(|file| !is_query(file)).collect();
    build::binary(&input.files[0], &program, &format!("{:?}", input.dialect), analysed.prolog.is_some(), || {
        parlog_codegen::binary(&analysed, &sources)
    })
}

fn run(input: &Input, query: Option<&str>, run_options: &RunOptions, arguments: &[OsString]) -> Result<ExitCode> {
    let binary = binary(input, query)?;
    let mut command = process::Command::new(&binary);
    command.args(arguments).envs(run_options.variables()).env(options::QUERY, query.unwrap_or_default());
    become_process(command).cannot("run", &binary)
}

/// So that signals, and the exit status, are the program's own.
#[cfg(unix)]
fn become_process(mut command: process::Command) -> std::io::Result<ExitCode> {
    Err(std::os::unix::process::CommandExt::exec(&mut command))
}

#[cfg(not(unix))]
fn become_process(mut command: process::Command) -> std::io::Result<ExitCode> {
    Ok(ExitCode::from(command.status()?.code().unwrap_or(4) as u8))
}

fn build(input: &Input, output: Option<PathBuf>) -> Result<()> {
    let stem = input.files[0].file_stem().unwrap_or_default().to_string_lossy();
    let default_name = PathBuf::from(format!("{stem}{}", std::env::consts::EXE_SUFFIX));
    let output = match output {
        Some(directory) if directory.is_dir() => directory.join(default_name),
        output => output.unwrap_or(default_name),
    };
    let target = output.canonicalize().ok();
    let is_source = |path: &Path| Dialect::of_path(path).is_some();
    if target.is_some() && (is_source(&output) || input.files.iter().any(|file| file.canonicalize().ok() == target)) {
        return Err(Error::with_hint(
            format!("the binary would overwrite the source `{}`", output.display()),
            "choose another name with `-o`",
        ));
    }
    install(&binary(input, None)?, &output).cannot("write", &output)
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
