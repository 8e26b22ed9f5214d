//! Compiles the runtime, once for each version of it and of rustc.
//!
//! Cargo only resolves and fetches the dependencies, and rustc is run from here. So the user's registry settings apply,
//! but their profiles, flags, targets and wrappers cannot make the runtime differ from what its key says.

mod compile;
mod resolve;
mod script;

use super::cache::{self, Cache};
use super::progress::Progress;
use super::toolchain::{self, Toolchain, joined};
use crate::error::{Context, Error, Result};
use crate::packed;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The folder of the libraries that are added after the checksum is taken.
const OPTIONAL: &str = "prolog";
const WAITING: &str = "(waiting for another parlogc)";

/// A folder with the libraries of the runtime's crates and of their dependencies.
pub struct Runtime(PathBuf);

impl Runtime {
    /// Lets the code that rustc compiles name any of the libraries. Only those that it does name are linked.
    pub fn link(&self, rustc: &mut Command) {
        let folders = [self.0.clone(), self.0.join(OPTIONAL)];
        rustc.args(folders.iter().map(|folder| joined("-Ldependency=", folder)));
        for library in folders.iter().flat_map(|folder| cache::children(folder)) {
            let name = library.file_stem().and_then(|stem| stem.to_str()?.strip_prefix("lib")?.split('-').next());
            if let Some(name) = name
                && library.extension().is_some_and(|extension| extension == "rlib")
                && library.is_file()
            {
                rustc.arg(joined(&format!("--extern={name}="), &library));
            }
        }
    }

    /// Compiles a crate that only the programs that use it have to wait for.
    pub fn add(&self, vendor: &str, cache: &Cache, toolchain: &Toolchain) -> Result<()> {
        let name = packed::package_name(vendor).replace('-', "_");
        let library = self.0.join(OPTIONAL).join(format!("lib{name}.rlib"));
        if cache.reuse(&library) {
            return Ok(());
        }
        let title = if vendor == "clpfd" { "the constraint solver" } else { "the Prolog runtime" };
        let progress = Progress::spinner(format!("Compiling {title}, once"));
        let _lock = cache.lock(|| progress.say(WAITING.into()))?;
        if cache.reuse(&library) {
            return Ok(());
        }
        let scratch = cache.scratch()?;
        packed::unpack(vendor, scratch.path())?;
        let source = scratch.path().join(vendor).join("src/lib.rs");
        let built = scratch.path().join(format!("lib{name}.rlib"));
        let options = [&format!("--crate-name={name}"), "--crate-type=rlib", "-Cembed-bitcode=no"];
        super::compile(toolchain, &source, &options, self, &built)?.map_err(|log| super::explain(&log, &source))?;
        fs::create_dir_all(self.0.join(OPTIONAL)).cannot("create", &library)?;
        cache.keep(&built, &library)
    }
}

pub fn prepare(cache: &Cache, toolchain: &Toolchain) -> Result<Runtime> {
    let key = cache::key(packed::identity().chain(compile::OPTIONS).chain([&*toolchain.version]));
    let directory = cache.runtime(&key);
    if !cache.reuse(&directory) {
        let progress = Progress::spinner("Compiling the Parlog runtime, once".into());
        let _lock = cache.lock(|| progress.say(WAITING.into()))?;
        if !cache.reuse(&directory) {
            build(cache, toolchain, &directory, &progress)?;
        }
    }
    Ok(Runtime(directory))
}

fn build(cache: &Cache, toolchain: &Toolchain, directory: &Path, progress: &Progress) -> Result<()> {
    let scratch = cache.scratch()?;
    let workspace = scratch.path();
    let crates = packed::with_dependencies(&[packed::FOR_BINARY]);
    // Cargo needs only these files, so its errors do not wait for the library to be generated.
    for vendor in &crates {
        packed::write(&workspace.join(vendor).join("Cargo.toml"), packed::manifest(vendor))?;
        packed::write(&workspace.join(vendor).join("src/lib.rs"), "")?;
    }
    let manifest = format!("[workspace]\nmembers = [\"{}\"]\nresolver = \"3\"\n", packed::FOR_BINARY);
    packed::write(&workspace.join("Cargo.toml"), &manifest)?;
    packed::write(&workspace.join("Cargo.lock"), packed::LOCK_FILE)?;
    let packages = resolve::packages(toolchain, workspace)?;
    for vendor in crates {
        packed::unpack(vendor, workspace)?;
    }
    let libraries = compile::libraries(toolchain, workspace, &packages, progress)?;
    cache.keep(&libraries, directory)
}

/// The error for a tool that failed, with the start of what it said.
fn failure(hint: &str, log: &str) -> Error {
    toolchain::known_trouble(log).unwrap_or_else(|| {
        let start = log.lines().position(|line| line.starts_with("error")).unwrap_or(0);
        let lines: Vec<_> = log.lines().skip(start).take(30).collect();
        Error::with_hint("cannot compile the Parlog runtime", format!("{hint}\n{}", lines.join("\n")))
    })
}
