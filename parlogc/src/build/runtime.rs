//! Compiles the runtime, once for each version of it and of rustc.

use super::cache::{self, Cache};
use super::progress::Progress;
use super::toolchain::{self, Toolchain};
use crate::error::{Context, Error, Result};
use crate::packed;
use serde_json::Value;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const WORKSPACE: &str = r#"
[workspace]
members = ["machine"]
resolver = "3"

[profile.release]
opt-level = 3
panic = "abort"
lto = false
debug = false
strip = "none"

[profile.release.package.parlog-machine]
codegen-units = 1
"#;

const LIBRARY: &str = "libparlog_machine.rlib";
/// In a folder of its own, since it is added after the checksum is taken.
const PROLOG: &str = "prolog/libparlog_prolog.rlib";

/// A folder with the runtime's library and those that it needs.
pub struct Runtime(PathBuf);

impl Runtime {
    pub fn link(&self, rustc: &mut Command) {
        let joined = |prefix: &str, path: &Path| OsString::from_iter([prefix.as_ref(), path.as_os_str()]);
        rustc
            .arg("--extern")
            .arg(joined("parlog_machine=", &self.0.join(LIBRARY)))
            .arg("-L")
            .arg(joined("dependency=", &self.0));
        if self.0.join(PROLOG).is_file() {
            rustc.arg("--extern").arg(joined("parlog_prolog=", &self.0.join(PROLOG)));
        }
    }

    /// Compiles the Prolog crate, which only the programs that use it have to wait for.
    pub fn add_prolog(&self, cache: &Cache, toolchain: &Toolchain) -> Result<()> {
        let library = self.0.join(PROLOG);
        if cache.reuse(&library) {
            return Ok(());
        }
        let progress = Progress::spinner("Compiling the Prolog runtime, once".into());
        let (_lock, scratch) = (cache.lock(|| progress.say("(waiting for another parlogc)".into()))?, cache.scratch()?);
        if cache.reuse(&library) {
            return Ok(());
        }
        packed::files(&["prolog"]).try_for_each(|(name, text)| packed::write(&scratch.path().join(name), text))?;
        let (source, built) = (scratch.path().join("prolog/src/lib.rs"), scratch.path().join(PROLOG));
        super::compile(toolchain, &source, &["--crate-name=parlog_prolog", "--crate-type=rlib"], self, &built)?
            .map_err(|log| super::explain(&log, &source))?;
        fs::create_dir_all(self.0.join("prolog")).cannot("create", &library)?;
        cache.keep(&built, &library)
    }
}

pub fn prepare(cache: &Cache, toolchain: &Toolchain) -> Result<Runtime> {
    let directory = cache.runtime(&cache::key(packed::identity().chain([WORKSPACE, &toolchain.version])));
    let is_ready = || cache.reuse(&directory);
    if !is_ready() {
        let progress = Progress::spinner("Compiling the Parlog runtime, once".into());
        let _lock = cache.lock(|| progress.say("(waiting for another parlogc)".into()))?;
        if !is_ready() {
            build(cache, toolchain, &directory, &progress)?;
        }
    }
    Ok(Runtime(directory))
}

fn build(cache: &Cache, toolchain: &Toolchain, directory: &Path, progress: &Progress) -> Result<()> {
    let scratch = cache.scratch()?;
    let (workspace, libraries) = (scratch.path(), scratch.path().join("libraries"));
    for (name, text) in packed::files(&["syntax", "machine"]).chain(packed::lock_file()) {
        packed::write(&workspace.join(name), text)?;
    }
    fs::write(workspace.join("Cargo.toml"), WORKSPACE)
        .and_then(|()| fs::create_dir(&libraries))
        .cannot("write to", workspace)?;
    // Whoever built parlogc here has the dependencies already, and need not be online.
    let built = match cargo(toolchain, workspace, true, progress)? {
        Ok(built) => built,
        Err(_) => cargo(toolchain, workspace, false, progress)?.map_err(|log| {
            toolchain::known_trouble(&log).unwrap_or_else(|| {
                let hint = "the first build needs cargo to reach its registry, for a few small crates";
                let lines: Vec<_> = log.lines().skip_while(|line| !line.starts_with("error")).take(30).collect();
                Error::with_hint("cannot compile the Parlog runtime", format!("{hint}\n{}", lines.join("\n")))
            })
        })?,
    };
    for file in built {
        fs::copy(&file, libraries.join(file.file_name().unwrap_or_default())).cannot("copy", &file)?;
    }
    cache.keep(&libraries, directory)
}

/// The libraries that a program links, or what cargo said.
fn cargo(
    toolchain: &Toolchain,
    workspace: &Path,
    offline: bool,
    progress: &Progress,
) -> Result<std::result::Result<Vec<PathBuf>, String>> {
    let log = workspace.join("log");
    let mut command = toolchain.cargo();
    command
        .args(["build", "--release", "--message-format=json-render-diagnostics", "--color=never"])
        .args(offline.then_some("--offline"));
    command.arg("--manifest-path").arg(workspace.join("Cargo.toml")).arg("--target-dir").arg(workspace.join("target"));
    // With spare jobs the machine, which takes longest, starts while its dependencies are still being optimised.
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    command.arg(format!("--jobs={}", cores + 2));
    command.stdout(Stdio::piped()).stderr(File::create(&log).cannot("create", &log)?);
    let mut child = command.spawn().map_err(|error| toolchain::missing("cargo", &error))?;
    let mut built = Vec::new();
    let lines = child
        .stdout
        .take()
        .into_iter()
        .flat_map(|stdout| BufReader::new(stdout).lines().map_while(std::io::Result::ok));
    let artifacts = lines
        .filter_map(|line| serde_json::from_str::<Value>(&line).ok())
        .filter(|message| message["reason"] == "compiler-artifact");
    for (count, artifact) in artifacts.filter(|artifact| artifact["target"]["kind"][0] != "custom-build").enumerate() {
        progress.say(format!("({} crates done)", count + 1));
        if artifact["profile"]["opt_level"] != "0" || artifact["target"]["kind"][0] == "proc-macro" {
            built.extend(
                artifact["filenames"].as_array().into_iter().flatten().filter_map(Value::as_str).map(PathBuf::from),
            );
        }
    }
    built.retain(|file| file.extension().is_some_and(|extension| extension != "rmeta"));
    let succeeded = child.wait().is_ok_and(|status| status.success());
    Ok(if succeeded { Ok(built) } else { Err(fs::read_to_string(&log).unwrap_or_default()) })
}
