//! The runtime's sources, which `parlogc` carries.

use crate::error::{Context, Result};
use std::path::Path;

include!(concat!(env!("OUT_DIR"), "/packed.rs"));

/// The crates' own manifests lean on their workspace, so the copies get these.
const MANIFESTS: &[(&str, &str)] = &[
    ("syntax/Cargo.toml", include_str!("syntax.toml")),
    ("machine/Cargo.toml", include_str!("machine.toml")),
    ("prolog/Cargo.toml", include_str!("prolog.toml")),
    ("runtime/Cargo.toml", include_str!("runtime.toml")),
];

pub fn identity<'a>() -> impl Iterator<Item = &'a str> {
    MANIFESTS.iter().map(|(_, text)| *text).chain([SOURCES_HASH])
}

/// The paths and texts of the files in these crates' folders.
pub fn files(folders: &[&str]) -> impl Iterator<Item = (&'static str, &'static str)> {
    SOURCES
        .iter()
        .chain(MANIFESTS)
        .copied()
        .filter(|(name, _)| name.split_once('/').is_some_and(|(folder, _)| folders.contains(&folder)))
}

/// The versions of the dependencies that `parlogc` was built with.
pub fn lock_file() -> Option<(&'static str, &'static str)> {
    SOURCES.iter().copied().find(|(name, _)| *name == "Cargo.lock")
}

pub fn write(path: &Path, text: &str) -> Result<()> {
    std::fs::create_dir_all(path.parent().unwrap_or(path))
        .and_then(|()| std::fs::write(path, text))
        .cannot("write", path)
}
