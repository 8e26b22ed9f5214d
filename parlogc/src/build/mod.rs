//! From generated Rust to a binary in the cache.

mod cache;
mod linker;
mod progress;
mod runtime;
mod shortcut;
mod toolchain;

pub use shortcut::Shortcut;

use crate::error::{Context, Error, Result};
use crate::packed;
use cache::Cache;
use parlog_syntax::source::File;
use progress::Progress;
use std::path::{Path, PathBuf};
use toolchain::Toolchain;

/// The key of a program's binary in the cache.
pub fn key<'a>(files: impl Iterator<Item = &'a File>, settings: &'a str) -> String {
    cache::key(files.flat_map(|file| [&*file.name, &*file.text]).chain([settings, packed::COMPILER_HASH]))
}

/// Where `repl` keeps its history.
pub fn history() -> Option<PathBuf> {
    Some(Cache::open().ok()?.root().join("history"))
}

/// Empties the cache, and says what that did.
pub fn clean() -> Result<String> {
    let cache = Cache::open()?;
    Ok(format!("Removed {:.1} MB from {}", cache.clean()? as f64 / 1e6, cache.root().display()))
}

/// The path of a program's binary. `generate` is called only if the cache lacks it.
pub fn binary(name: &Path, key: &str, has_prolog: bool, generate: impl FnOnce() -> String) -> Result<PathBuf> {
    let cache = Cache::open()?;
    let binary = cache.program(key);
    if cache.reuse(&binary) {
        return Ok(binary);
    }
    let toolchain = Toolchain::find(&cache)?;
    let scratch = cache.scratch()?;
    let source = scratch.path().join("program.rs");
    std::fs::write(&source, generate()).cannot("write", &source)?;
    let runtime = runtime::prepare(&cache, &toolchain)?;
    if has_prolog {
        runtime.add_prolog(&cache, &toolchain)?;
    }
    let progress = Progress::spinner(format!("Compiling {}", name.display()));
    let built = scratch.path().join("program.bin");
    if let Err(log) = compile(&toolchain, &source, &["--crate-name=program"], &runtime, &built)? {
        drop(progress);
        return Err(explain(&log, &scratch.keep().join("program.rs")));
    }
    cache.keep(&built, &binary)?;
    _ = std::fs::rename(&source, binary.with_extension("rs"));
    cache.prune();
    Ok(binary)
}

/// Compiles a crate against the runtime. The inner error is what rustc said.
fn compile(
    toolchain: &Toolchain,
    source: &Path,
    options: &[&str],
    runtime: &runtime::Runtime,
    binary: &Path,
) -> Result<std::result::Result<(), String>> {
    let mut rustc = toolchain.rustc();
    rustc.arg(source).args(options).args(["--edition=2024", "--cap-lints=allow"]);
    rustc.args(["-Copt-level=3", "-Cpanic=abort", "-Cstrip=debuginfo", "-o"]).arg(binary);
    runtime.link(&mut rustc);
    let output = rustc.output().map_err(|error| toolchain::missing("rustc", &error))?;
    Ok(if output.status.success() { Ok(()) } else { Err(String::from_utf8_lossy(&output.stderr).into_owned()) })
}

/// The error for generated code that rustc refused.
fn explain(log: &str, source: &Path) -> Error {
    toolchain::known_trouble(log).unwrap_or_else(|| {
        let excerpt: Vec<_> = log.lines().take(30).collect();
        let hint = format!(
            "unless the machine is out of memory or disk, this is a bug in parlogc; the generated code is in `{}`",
            source.display()
        );
        Error::with_hint("rustc could not compile the generated code", format!("{hint}\n{}", excerpt.join("\n")))
    })
}
