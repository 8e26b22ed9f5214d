//! The build cache. Anything in it may be deleted or damaged at any time, and is built again.
//!
//! | path | holds |
//! | --- | --- |
//! | `runtime/KEY/` | the compiled runtime, for one version of its sources and of rustc |
//! | `programs/KEY`, `KEY.rs` | a program's binary and its Rust |
//! | `programs/KEY.json` | which binary some sources gave, and the other files that they named |
//! | `programs/KEY/` | one of the library's files, for an editor to show |
//! | `history` | the queries typed into `repl` |
//! | `scratch/` | builds under way |
//!
//! Everything is built in `scratch/` and renamed into place, so a killed build leaves nothing half done. `KEY.sum`
//! has the checksum of the entry `KEY`.

use crate::error::{Context, Error, Result, reason};
use sha2::{Digest, Sha256};
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use tempfile::TempDir;

pub const VARIABLE: &str = "PARLOG_CACHE";

const KEY_BYTES: usize = 16;
const SCRATCH_PREFIX: &str = "parlog-build-";

/// Each folder, the bytes that it may hold, and for how long an entry may be in use by another `parlogc`.
const PARTS: [(&str, u64, Duration); 3] = [
    ("programs", 500 << 20, Duration::from_secs(10)),
    ("runtime", 200 << 20, Duration::from_secs(600)),
    ("scratch", 0, Duration::from_secs(3600)),
];

pub fn key<'a>(parts: impl IntoIterator<Item = &'a str>) -> String {
    let mut hasher = Sha256::new();
    for part in parts {
        hasher.update((part.len() as u64).to_le_bytes());
        hasher.update(part);
    }
    hasher.finalize()[..KEY_BYTES].iter().map(|byte| format!("{byte:02x}")).collect()
}

pub fn is_key(text: &str) -> bool {
    text.len() == 2 * KEY_BYTES && text.bytes().all(|byte| byte.is_ascii_hexdigit())
}

pub struct Cache {
    root: PathBuf,
}

fn unusable(path: &Path, why: &str) -> Error {
    let hint = format!("set {VARIABLE} to a folder of your own that you can write to");
    Error::with_hint(format!("cannot use the build cache `{}`: {why}", path.display()), hint)
}

/// Binaries are run from here, so nobody else may write to it.
#[cfg(unix)]
fn make_private(folder: &Path) -> io::Result<()> {
    use std::os::unix::fs::{DirBuilderExt, MetadataExt};
    fs::DirBuilder::new().recursive(true).mode(0o700).create(folder)?;
    let is_trusted = |found: &fs::Metadata| [0, rustix::process::geteuid().as_raw()].contains(&found.uid());
    let (link, found) = (folder.symlink_metadata()?, folder.metadata()?);
    if !is_trusted(&link) || !is_trusted(&found) {
        return Err(io::Error::other("it belongs to another user"));
    }
    if found.mode() & 0o022 != 0 {
        fs::set_permissions(folder, std::os::unix::fs::PermissionsExt::from_mode(0o700))?;
    }
    Ok(())
}

#[cfg(not(unix))]
fn make_private(folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)
}

impl Cache {
    pub fn open() -> Result<Cache> {
        let chosen = std::env::var_os(VARIABLE).filter(|path| !path.is_empty()).map(PathBuf::from);
        let root = chosen.or_else(|| Some(dirs::cache_dir()?.join("parlog")));
        let root = root.ok_or_else(|| unusable(Path::new("parlog"), "there is no cache folder for it"))?;
        let made = PARTS.iter().try_for_each(|(part, ..)| make_private(&root.join(part)));
        let absolute = made.and_then(|()| std::path::absolute(&root));
        Ok(Cache { root: absolute.map_err(|error| unusable(&root, &reason(&error)))? })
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

    /// Whether the entry is there, just as it was built. If so, it counts as recently used.
    pub fn reuse(&self, entry: &Path) -> bool {
        let sum_file = entry.with_extension("sum");
        let is_intact = checksum(entry).is_ok_and(|sum| fs::read(&sum_file).is_ok_and(|kept| kept == sum.as_bytes()));
        if is_intact {
            for path in [entry, &sum_file] {
                _ = File::open(path).and_then(|file| file.set_modified(SystemTime::now()));
            }
        }
        is_intact
    }

    pub fn scratch(&self) -> Result<TempDir> {
        TempDir::with_prefix_in(SCRATCH_PREFIX, self.root.join("scratch"))
            .map_err(|error| unusable(&self.root, &error.kind().to_string()))
    }

    /// Takes the lock on the runtimes, until the file is dropped. `on_wait` is called if another process has it.
    pub fn lock(&self, on_wait: impl FnOnce()) -> Result<File> {
        let path = self.root.join("runtime/lock");
        let file = File::options()
            .create(true)
            .append(true)
            .open(&path)
            .map_err(|error| unusable(&self.root, &reason(&error)))?;
        if file.try_lock().is_err() {
            on_wait();
            file.lock().cannot("lock", &path)?;
        }
        Ok(file)
    }

    /// Moves a file or a folder into place.
    pub fn keep(&self, built: &Path, entry: &Path) -> Result<()> {
        if built.is_dir() || entry.is_dir() {
            _ = remove(entry);
        }
        checksum(built)
            .and_then(|sum| fs::write(entry.with_extension("sum"), sum))
            .and_then(|()| fs::rename(built, entry))
            .cannot("write", entry)
    }

    /// Removes the least recently used entries. Failing to is no reason to stop a build.
    pub fn prune(&self) {
        for (part, most, grace) in PARTS {
            let age =
                |path: PathBuf| Some((path.metadata().ok()?.modified().ok()?.elapsed().unwrap_or_default(), path));
            let mut aged: Vec<_> = self.entries(part).filter_map(age).collect();
            aged.sort();
            let mut total = 0;
            for (age, path) in aged {
                total += size(&path);
                if total >= most && age > grace {
                    _ = remove(&path);
                }
            }
        }
    }

    /// Removes every entry, and gives the bytes that were freed.
    pub fn clean(&self) -> Result<u64> {
        let _lock = self.lock(|| {})?;
        let mut freed = 0;
        for path in PARTS.iter().flat_map(|(part, ..)| self.entries(part)) {
            freed += size(&path);
            remove(&path).cannot("remove", &path)?;
        }
        Ok(freed)
    }

    /// Only the entries that `parlogc` named, since the user may have chosen a folder with other things in it.
    fn entries(&self, part: &str) -> impl Iterator<Item = PathBuf> {
        let is_ours = |name: &str| is_key(name) || name.starts_with(SCRATCH_PREFIX);
        children(&self.root.join(part))
            .into_iter()
            .filter(move |path| path.file_stem().and_then(|stem| stem.to_str()).is_some_and(is_ours))
    }
}

/// A folder's entries in order, or none if it cannot be read.
pub fn children(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    paths.sort();
    paths
}

fn size(path: &Path) -> u64 {
    match path.symlink_metadata() {
        Ok(found) if found.is_dir() => children(path).iter().map(|child| size(child)).sum(),
        found => found.map_or(0, |found| found.len()),
    }
}

fn remove(path: &Path) -> io::Result<()> {
    let removed = if path.is_dir() { fs::remove_dir_all(path) } else { fs::remove_file(path) };
    removed.or_else(|error| if error.kind() == io::ErrorKind::NotFound { Ok(()) } else { Err(error) })
}

/// The checksum of a file, or of the files directly in a folder. It covers whether they are executable.
fn checksum(entry: &Path) -> io::Result<String> {
    let mut hasher = crc32fast::Hasher::new();
    let files = if entry.is_dir() { children(entry) } else { vec![entry.to_owned()] };
    for file in files.iter().filter(|file| !file.is_dir()) {
        hasher.update(&fs::read(file)?);
        #[cfg(unix)]
        hasher.update(&(std::os::unix::fs::MetadataExt::mode(&file.metadata()?) & 0o100).to_le_bytes());
    }
    Ok(format!("{:08x}", hasher.finalize()))
}
