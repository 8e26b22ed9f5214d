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
use parlog_codegen::RustFile;
use parlog_syntax::source::File;
use progress::Progress;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use toolchain::Toolchain;

/// The key of a program's binary in the cache.
pub fn key<'a>(files: impl Iterator<Item = &'a File>, rust: &'a [RustFile], settings: &'a str) -> String {
    let texts = files.flat_map(|file| [&*file.name, &*file.text]).chain(rust_parts(rust));
    cache::key(texts.chain([settings, packed::COMPILER_HASH]))
}

fn rust_parts(files: &[RustFile]) -> impl Iterator<Item = &str> {
    files.iter().flat_map(|file| [&*file.name, &*file.text])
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

/// The path of a program's binary. `generate` is called only if the cache lacks it. `optional` has the crates that not every program needs.
pub fn binary(
    name: &Path,
    key: &str,
    optional: &[&str],
    rust: &[RustFile],
    generate: impl FnOnce() -> String,
) -> Result<PathBuf> {
    let cache = Cache::open()?;
    let binary = cache.program(key);
    if cache.reuse(&binary) {
        return Ok(binary);
    }
    // rustc takes about as long to tell its version as a small program takes to generate.
    let (code, toolchain) = std::thread::scope(|scope| {
        let finding = std::thread::Builder::new().spawn_scoped(scope, || Toolchain::find(&cache));
        (generate(), finding.ok().and_then(|thread| thread.join().ok()).unwrap_or_else(|| Toolchain::find(&cache)))
    });
    let (toolchain, scratch) = (toolchain?, cache.scratch()?);
    let source = scratch.path().join("program.rs");
    std::fs::write(&source, code).cannot("write", &source)?;
    let mut options = vec!["--crate-name=program".to_owned()];
    for file in rust {
        // A copy, so that what is compiled is what the key stands for.
        let copy = scratch.path().join(file.path());
        packed::write(&copy, &file.text)?;
        // rustc splits the option at its last `=`.
        options.push(format!("--remap-path-prefix={}={}", copy.display(), file.name.replace('=', "_")));
    }
    let runtime = runtime::prepare(&cache, &toolchain)?;
    for vendor in optional {
        runtime.add(vendor, &cache, &toolchain)?;
    }
    let progress = Progress::spinner(format!("Compiling {}", name.display()));
    let built = scratch.path().join("program.bin");
    if let Err(log) = compile(&toolchain, &source, &options, &runtime, &built)? {
        drop(progress);
        if let Some(file) = rust.iter().find(|file| log.contains(&format!("--> {}:", file.name.replace('=', "_")))) {
            crate::render::complain(log.trim_end());
            return Err(Error::new(format!("rustc could not compile `{}`", file.name)));
        }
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
    options: &[impl AsRef<OsStr>],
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

/// A file that holds one of the library's texts, for an editor to open.
pub fn library_copy(name: &str, text: &str) -> Option<PathBuf> {
    let folder = Cache::open().ok()?.root().join("programs").join(cache::key([name, text]));
    let path = folder.join(Path::new(name).file_name()?);
    if std::fs::read_to_string(&path).ok().as_deref() != Some(text) {
        std::fs::create_dir_all(&folder).and_then(|()| std::fs::write(&path, text)).ok()?;
    }
    Some(path)
}

pub fn is_in_cache(path: &Path) -> bool {
    let is_entry = path.parent().and_then(Path::file_name).is_some_and(|name| cache::is_key(&name.to_string_lossy()));
    is_entry && Cache::open().is_ok_and(|cache| path.starts_with(cache.root()))
}
