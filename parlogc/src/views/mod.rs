//! The options that look at a run. The program writes what it has seen as lines of fields, and this module formats them.

mod explore;
mod graph;
mod layout;
mod svg;
mod timeline;

pub use explore::explore;

use crate::args::Views;
use crate::error::{Context, Error, Result};
use parlog_frontend::Analysed;
use parlog_syntax::options;
use std::path::Path;
use std::process::{Command, ExitCode, ExitStatus};

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// Checks the output files and the traced predicates, so that a mistake is found before the program runs.
pub fn check(views: &Views, trace: Option<&str>, analysed: &Analysed) -> Result<()> {
    for (path, extensions) in [(&views.graph, &["svg", "dot"][..]), (&views.timeline, &["json"])] {
        let Some(path) = path else { continue };
        if !extensions.iter().any(|extension| has_extension(path, extension)) {
            return Err(Error::with_hint(
                format!("cannot tell what to write to `{}`", path.display()),
                format!("end its name in `.{}`", extensions.join("` or `.")),
            ));
        }
        std::fs::File::options().append(true).create(true).open(path).cannot("write", path)?;
    }
    for wanted in trace.iter().flat_map(|names| names.split(',')).map(str::trim).filter(|name| *name != "*") {
        let is_named = |name: &str, arity: usize| wanted == name || wanted == format!("{name}/{arity}");
        if !analysed.program.predicates.iter().any(|predicate| is_named(&predicate.name, predicate.modes.len())) {
            let is_prolog = analysed
                .prolog
                .iter()
                .flat_map(|prolog| &prolog.procedures)
                .any(|procedure| is_named(&procedure.name, procedure.arity));
            let hint = if is_prolog {
                "`--trace` does not see inside Prolog"
            } else {
                "write `name` or `name/arity`, with commas between"
            };
            return Err(Error::with_hint(format!("there is no predicate `{wanted}` to trace"), hint));
        }
    }
    Ok(())
}

/// The exit status as a shell would give it: 128 and the signal's number, if one ended the program.
pub fn exit_code(status: ExitStatus) -> u8 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + signal as u8;
    }
    status.code().unwrap_or(4) as u8
}

/// Runs the program, and writes the graph and the timeline however it ends.
pub fn record(mut command: Command, views: &Views) -> Result<ExitCode> {
    let folder = tempfile::tempdir().cannot("write to", &std::env::temp_dir())?;
    let wanted = [(options::GRAPH, &views.graph), (options::TIMELINE, &views.timeline)];
    let wanted: Vec<_> = wanted
        .into_iter()
        .filter_map(|(variable, path)| Some((variable, folder.path().join(variable), path.as_ref()?)))
        .collect();
    // This process must outlive Ctrl-C, on which the program writes its records and ends.
    crate::interrupt::catch(std::sync::Arc::default(), false);
    let status = command
        .envs(wanted.iter().map(|(variable, record, _)| (variable, record)))
        .status()
        .cannot("run", command.get_program().as_ref())?;
    for (variable, record, path) in wanted {
        let Ok(text) = std::fs::read_to_string(record) else { continue };
        let rows: Vec<Vec<_>> = text.lines().map(|line| line.split('\t').collect()).collect();
        let text = match variable {
            options::TIMELINE => timeline::json(&rows),
            _ if has_extension(path, "dot") => graph::Graph::folded(&rows).dot(),
            _ => svg::draw(&graph::Graph::folded(&rows)),
        };
        std::fs::write(path, text).cannot("write", path)?;
    }
    Ok(exit_code(status).into())
}
