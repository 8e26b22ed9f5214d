//! Which files in a folder are ours to replace.
//!
//! The ledger has a line for each file that was written: the hash of its text, a space and its path. Any other file,
//! and any that has changed since, is the user's. Users keep ledgers with their crates, so every later
//! version must read this format.

use crate::error::{Context, Error, Result};
use crate::packed;
use sha2::{Digest, Sha256};
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Component, Path};

const NAME: &str = ".parlogc-emit";
const HEADING: &str = "# The files that `parlogc emit` wrote, with their SHA-256 hashes.\n";

/// Carriage returns are left out, since git may have changed the line ends.
fn hash(bytes: &[u8]) -> String {
    let plain: Vec<_> = bytes.iter().copied().filter(|&byte| byte != b'\r').collect();
    Sha256::digest(plain).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// `None` if nothing is there. Anything but a readable plain file gives the empty string, which matches no entry.
fn hash_of(path: &Path) -> Option<String> {
    let is_file = path.symlink_metadata().ok()?.is_file();
    Some(is_file.then(|| fs::read(path).ok()).flatten().map(|bytes| hash(&bytes)).unwrap_or_default())
}

fn text(entries: &BTreeSet<(&str, &str)>) -> String {
    entries.iter().fold(HEADING.to_owned(), |text, (name, hash)| text + hash + " " + name + "\n")
}

/// Removes the folders that a removed file leaves empty, but not `directory` itself.
fn remove_empty_folders(directory: &Path, file: &str) {
    for folder in Path::new(file).ancestors().skip(1).filter(|folder| !folder.as_os_str().is_empty()) {
        if fs::remove_dir(directory.join(folder)).is_err() {
            break;
        }
    }
}

/// Writes all the files, or none if one would replace a file of the user's. Removes ours that are no longer among them.
pub fn write(directory: &Path, files: &BTreeMap<String, String>) -> Result<()> {
    let ledger = directory.join(NAME);
    let before = fs::read_to_string(&ledger).unwrap_or_default();
    let is_inside = |name: &str| Path::new(name).components().all(|part| matches!(part, Component::Normal(_)));
    let old = before.lines().skip(1).filter_map(|line| line.split_once(' ')).map(|(hash, name)| (name, hash));
    let old: BTreeSet<_> = old.filter(|(name, hash)| is_inside(name) && !hash.is_empty()).collect();
    let hashes: Vec<_> = files.iter().map(|(name, text)| (name, hash(text.as_bytes()))).collect();
    let new: BTreeSet<_> = hashes.iter().map(|(name, hash)| (name.as_str(), hash.as_str())).collect();
    let ours = &old | &new;

    let is_foreign = |name: &&str| hash_of(&directory.join(name)).is_some_and(|found| !ours.contains(&(name, &found)));
    let is_another_file = ledger.symlink_metadata().is_ok() && !before.starts_with(HEADING.trim_end());
    let foreign: Vec<_> =
        files.keys().map(String::as_str).filter(is_foreign).chain(is_another_file.then_some(NAME)).collect();
    if let Some(first) = foreign.first() {
        let others = if foreign.len() > 1 { format!(" and {} more", foreign.len() - 1) } else { String::new() };
        let message = format!(
            "will not overwrite `{}`{others}, which parlogc did not write, or which has changed since",
            directory.join(first).display()
        );
        return Err(Error::with_hint(message, "move that away, or choose another folder with `-o`"));
    }

    // If this is cut short, both versions of each file are known to be ours.
    packed::write(&ledger, &text(&ours))?;
    for (name, text) in files {
        let path = directory.join(name);
        if !fs::read(&path).is_ok_and(|there| there == text.as_bytes()) {
            packed::write(&path, text)?;
        }
    }
    for (name, hash) in old.iter().filter(|(name, _)| !files.contains_key(*name)) {
        let path = directory.join(name);
        if hash_of(&path).is_some_and(|found| found == *hash) {
            fs::remove_file(&path).cannot("remove", &path)?;
            remove_empty_folders(directory, name);
        }
    }
    packed::write(&ledger, &text(&new))
}
