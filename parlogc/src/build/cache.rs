//! The build cache. Anything in it may be deleted at any time, and is built again.
//!
//! | path | holds |
//! | --- | --- |
//! | `runtime/KEY/` | the compiled runtime, for one version of its sources and of rustc |
//! | `programs/KEY`, `KEY.rs` | a program's binary and its Rust |
//! | `programs/KEY.json` | which binary some sources gave, and the other files that they named |
//! | `history` | the queries typed into `repl` |
//! | `scratch/` | builds under way |
//!
//! Everything is built in `scratch/` and renamed into place, so a killed build leaves nothing half done.

use crate::error::{Context, Error, Result, reason};
use sha2::{Digest, Sha256};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use tempfile::TempDir;

pub const VARIABLE: &str = "PARLOG_CACHE";

/// A binary is about a megabyte, and a runtime about twenty.
const MAX_PROGRAM_FILES: usize = 600;
const MAX_RUNTIMES: usize = 3;
/// Anything newer may be in use by another `parlogc`.
const GRACE: Duration = Duration::from_secs(3600);

pub fn key<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update((part.len() as u64).to_le_bytes());
        hasher.update(part);
    }
    hasher.finalize()[..16].iter().map(|byte| format!("{byte:02x}")).collect()
}

pub struct Cache {
    root: PathBuf,
}

impl Cache {
    pub fn open() -> Result<Cache> {
        let hint = format!("set {VARIABLE} to a folder that you can write to");
        let chosen = std::env::var_os(VARIABLE).filter(|path| !path.is_empty()).map(PathBuf::from);
        let root = chosen.or_else(|| Some(dirs::cache_dir()?.join("parlog")));
        let root = root.ok_or_else(|| Error::with_hint("cannot find a folder for the build cache", &hint))?;
        let mut builder = fs::DirBuilder::new();
        // Binaries are run from here, so nobody else may write to it.
        #[cfg(unix)]
        std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
        builder.recursive(true);
        let made = ["programs", "runtime", "scratch"].iter().try_for_each(|part| builder.create(root.join(part)));
        match made.and_then(|()| std::path::absolute(&root)) {
            Ok(root) => Ok(Cache { root }),
            Err(error) => Err(Error::with_hint(
                format!("cannot use the build cache `{}`: {}", root.display(), reason(&error)),
                hint,
            )),
        }
    }

    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn program(&self, key: &str) -> PathBuf {
        self.root.join("programs").join(key).with_extension(std::env::consts::EXE_EXTENSION)
    }

    pub fn runtime(&self, key: &str) -> PathBuf {
        self.root.join("runtime").join(key)
    }

    /// Whether the entry is there. If so, it counts as recently used.
    pub fn reuse(&self, entry: &Path) -> bool {
        File::open(entry).map(|file| _ = file.set_modified(SystemTime::now())).is_ok() || entry.is_dir()
    }

    pub fn scratch(&self) -> Result<TempDir> {
        TempDir::new_in(self.root.join("scratch")).map_err(|error| {
            let message = format!("cannot write to the build cache `{}`: {}", self.root.display(), error.kind());
            Error::with_hint(message, format!("set {VARIABLE} to a folder that you can write to"))
        })
    }

    /// Held until the file is dropped. `on_wait` is called if another process has it.
    pub fn lock(&self, on_wait: impl FnOnce()) -> Result<File> {
        let path = self.root.join("lock");
        let file = File::create(&path).cannot("create", &path)?;
        if file.try_lock().is_err() {
            on_wait();
            file.lock().cannot("lock", &path)?;
        }
        Ok(file)
    }

    pub fn keep(&self, built: &Path, source: &Path, binary: &Path) -> Result<()> {
        fs::rename(source, binary.with_extension("rs"))
            .and_then(|()| fs::rename(built, binary))
            .cannot("write", binary)?;
        for (part, most) in [("programs", MAX_PROGRAM_FILES), ("runtime", MAX_RUNTIMES), ("scratch", 0)] {
            prune(&self.root.join(part), most);
        }
        Ok(())
    }
}

/// Removes the least recently used entries. Failing to is no reason to stop a build.
fn prune(directory: &Path, most: usize) {
    let entries = fs::read_dir(directory).into_iter().flatten().flatten();
    let mut aged: Vec<_> = entries
        .filter_map(|entry| Some((entry.metadata().ok()?.modified().ok()?.elapsed().ok()?, entry.path())))
        .collect();
    aged.sort();
    for (_, path) in aged.into_iter().skip(most).filter(|(age, _)| *age > GRACE) {
        _ = if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
    }
}
