//! The runtime's sources, which `parlogc` carries. Crates are named here by their vendor folders.

#[expect(dead_code, reason = "only the build script reads `source`")]
mod crates;

pub use crates::{FOR_BINARY, FOR_LIBRARY};

use crate::error::{Context, Result};
use crates::{CRATES, Crate, Library};
use parlog_frontend::Analysed;
use std::collections::BTreeSet;
use std::path::Path;

include!(concat!(env!("OUT_DIR"), "/packed.rs"));

/// The texts that tell one version of the runtime from another.
pub fn identity<'a>() -> impl Iterator<Item = &'a str> {
    CRATES.iter().map(|packed| packed.manifest).chain([RUNTIME_HASH])
}

/// The crates that only some programs need, each before those that depend on it. Each is also a feature of `parlog`.
pub fn for_search(analysed: &Analysed) -> &'static [&'static str] {
    match &analysed.prolog {
        Some(prolog) if prolog.has_constraints => &["prolog", "clpfd"],
        Some(_) => &["prolog"],
        None => &[],
    }
}

fn find(vendor: &str) -> &'static Crate {
    CRATES.iter().find(|packed| packed.vendor == vendor).expect("the table has the crate")
}

pub fn manifest(vendor: &str) -> &'static str {
    find(vendor).manifest
}

pub fn package_name(vendor: &str) -> &'static str {
    let name = manifest(vendor).lines().find_map(|line| line.strip_prefix("name = "));
    name.expect("the manifest has a name").trim_matches('"')
}

/// The names by which Rust code knows the packed crates.
pub fn crate_names() -> impl Iterator<Item = String> {
    CRATES.iter().map(|packed| package_name(packed.vendor).replace('-', "_"))
}

/// These crates and the packed ones that they depend on. Optional dependencies count, since cargo reads their
/// manifests too.
pub fn with_dependencies(roots: &[&'static str]) -> BTreeSet<&'static str> {
    let (mut found, mut pending) = (BTreeSet::new(), roots.to_vec());
    while let Some(vendor) = pending.pop() {
        if found.insert(vendor) {
            let paths = manifest(vendor).split("path = \"../").skip(1);
            pending.extend(paths.filter_map(|rest| rest.split('"').next()));
        }
    }
    found
}

/// The path and the text of each file of a crate. Each path starts with the crate's folder.
pub fn files(vendor: &str) -> Vec<(String, String)> {
    let packed = find(vendor);
    let mut files = vec![(format!("{vendor}/Cargo.toml"), packed.manifest.to_owned())];
    for &(_, name, text) in SOURCES.iter().filter(|(owner, ..)| *owner == vendor) {
        let text = match (name, &packed.library) {
            ("library/compiled.rs", Some(Library::Parlog)) => parlog_codegen::library(),
            ("library/compiled.rs", Some(Library::Prolog)) => parlog_codegen::prolog_library(),
            _ => text.to_owned(),
        };
        files.push((format!("{vendor}/src/{name}"), text));
    }
    files
}

/// Writes a crate's folder into `directory`.
pub fn unpack(vendor: &str, directory: &Path) -> Result<()> {
    files(vendor).iter().try_for_each(|(name, text)| write(&directory.join(name), text))
}

/// Writes a file, and makes its folder if need be.
pub fn write(path: &Path, text: &str) -> Result<()> {
    std::fs::create_dir_all(path.parent().unwrap_or(path))
        .and_then(|()| std::fs::write(path, text))
        .cannot("write", path)
}
