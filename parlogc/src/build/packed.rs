//! The runtime's sources, which `parlogc` carries.

use crate::error::{Context, Result};
use std::path::Path;

include!(concat!(env!("OUT_DIR"), "/packed.rs"));

/// The crates' own manifests lean on their workspace, so the copies get these.
const MANIFESTS: &[(&str, &str)] =
    &[("frontend/Cargo.toml", include_str!("frontend.toml")), ("runtime/Cargo.toml", include_str!("runtime.toml"))];

pub fn identity<'a>() -> impl Iterator<Item = &'a str> {
    MANIFESTS.iter().map(|(_, text)| *text).chain([SOURCES_HASH])
}

/// Writes `runtime/`, `frontend/` and a lock file into `directory`.
pub fn unpack(directory: &Path) -> Result<()> {
    for (name, text) in SOURCES.iter().chain(MANIFESTS) {
        let path = directory.join(name);
        std::fs::create_dir_all(path.parent().unwrap_or(directory))
            .and_then(|()| std::fs::write(&path, text))
            .cannot("write", &path)?;
    }
    Ok(())
}
