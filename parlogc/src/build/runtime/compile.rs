//! Runs rustc on the runtime's packages, several at once.
//!
//! A package starts as soon as rustc has written the metadata of its dependencies, which is long before it has
//! optimised them.

use super::failure;
use super::resolve::Package;
use super::script::Environment;
use crate::build::progress::Progress;
use crate::build::toolchain::{self, Toolchain, joined};
use crate::error::{Context, Error, Result};
use serde_json::Value;
use std::fs;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc::{Sender, channel};

/// One codegen unit gives the fastest code, for the least processor time.
pub const OPTIONS: [&str; 4] = ["-Copt-level=3", "-Cpanic=abort", "-Ccodegen-units=1", "-Cembed-bitcode=no"];

/// With spare jobs, the crates that take longest start while their dependencies are still being optimised.
const SPARE_JOBS: usize = 2;

/// What a job reports about the package with this index.
enum Event {
    WroteMetadata(usize),
    Finished(usize, Result<()>),
}

struct Build<'a> {
    toolchain: &'a Toolchain,
    workspace: &'a Path,
    packages: &'a [Package],
    environment: Environment,
    /// Where the libraries and their metadata go.
    output: PathBuf,
}

/// Gives a folder in the workspace that holds the libraries, each named `libCRATE-VERSION.rlib`.
pub fn libraries(
    toolchain: &Toolchain,
    workspace: &Path,
    packages: &[Package],
    progress: &Progress,
) -> Result<PathBuf> {
    let (environment, output) = (Environment::new(toolchain)?, workspace.join("libraries"));
    fs::create_dir(&output).cannot("create", &output)?;
    let build = Build { toolchain, workspace, packages, environment, output };
    build.run_all(progress)?;
    for package in packages {
        // The library holds a copy.
        _ = fs::remove_file(build.metadata(package));
    }
    Ok(build.output)
}

impl Build<'_> {
    fn metadata(&self, package: &Package) -> PathBuf {
        self.output.join(format!("lib{}-{}.rmeta", package.crate_name, package.version))
    }

    /// After a failure no more jobs start, and those that are running are waited for.
    fn run_all(&self, progress: &Progress) -> Result<()> {
        let jobs = std::thread::available_parallelism().map_or(1, usize::from) + SPARE_JOBS;
        let total = self.packages.len();
        let (mut waiting, mut has_metadata) = (Vec::from_iter(0..total), vec![false; total]);
        let (mut running, mut finished) = (0, 0);
        let (sender, events) = channel();
        std::thread::scope(|scope| {
            while finished < total {
                let is_ready = |index: &mut usize| {
                    self.packages[*index].dependencies.iter().all(|&(_, dependency)| has_metadata[dependency])
                };
                for index in waiting.extract_if(.., is_ready).take(jobs - running) {
                    let sender = sender.clone();
                    let job = move || _ = sender.send(Event::Finished(index, self.compile(index, &sender)));
                    let started = std::thread::Builder::new().spawn_scoped(scope, job);
                    started.map_err(|error| Error::new(format!("cannot start a thread: {error}")))?;
                    running += 1;
                }
                match events.recv().expect("a sender is kept here") {
                    Event::WroteMetadata(index) => has_metadata[index] = true,
                    Event::Finished(index, result) => {
                        result?;
                        has_metadata[index] = true;
                        running -= 1;
                        finished += 1;
                        progress.say(format!("({finished} of {total} crates done)"));
                    }
                }
            }
            Ok(())
        })
    }

    fn command(&self, package: &Package) -> Result<Command> {
        let mut rustc = package.rustc(self.toolchain, &package.source);
        rustc.args(["--crate-name", &package.crate_name, "--crate-type=rlib"]).args(OPTIONS);
        rustc.args(["--emit=metadata,link", "--error-format=json", "--json=artifacts"]);
        rustc.args([format!("-Cmetadata={}", package.id()), format!("-Cextra-filename=-{}", package.version)]);
        rustc.arg(joined("--out-dir=", &self.output)).arg(joined("-Ldependency=", &self.output));
        // The same sources give the same bytes, wherever they and the cache are.
        for (folder, name) in [(self.toolchain.directory(), String::new()), (&package.folder, package.id())] {
            let mut option = joined("--remap-path-prefix=", folder);
            option.push(format!("={name}"));
            rustc.arg(option);
        }
        for (name, index) in &package.dependencies {
            rustc.arg(joined(&format!("--extern={name}="), &self.metadata(&self.packages[*index])));
        }
        let out = self.workspace.join("scripts").join(package.id());
        self.environment.configure(self.toolchain, package, &out, &mut rustc)?;
        Ok(rustc)
    }

    fn compile(&self, index: usize, events: &Sender<Event>) -> Result<()> {
        let package = &self.packages[index];
        let spawned = self.command(package)?.stdout(Stdio::null()).stderr(Stdio::piped()).spawn();
        let mut child = spawned.map_err(|error| toolchain::missing("rustc", &error))?;
        let mut log = String::new();
        let stderr = BufReader::new(child.stderr.take().expect("it is piped"));
        for line in stderr.split(b'\n').map_while(std::io::Result::ok) {
            match serde_json::from_slice::<Value>(&line) {
                Ok(message) if message["emit"] == "metadata" => _ = events.send(Event::WroteMetadata(index)),
                Ok(message) => log += message["rendered"].as_str().unwrap_or_default(),
                Err(_) => log += &format!("{}\n", String::from_utf8_lossy(&line)),
            }
        }
        if child.wait().is_ok_and(|status| status.success()) {
            return Ok(());
        }
        let hint = format!(
            "rustc failed on `{}`; unless the machine is out of memory or disk, this is a bug in parlogc",
            package.name
        );
        Err(failure(&hint, &log))
    }
}
