//! Packs the runtime's sources into `parlogc`, so that it needs no checkout to build programs.

#[expect(dead_code, reason = "only the folders are needed here")]
#[path = "src/packed/crates.rs"]
mod crates;

use quote::quote;
use std::fmt::Write;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// The folders of the repository, besides the packed ones, that decide what Rust is generated.
const GENERATOR: [&str; 3] = ["frontend/src", "frontend/library", "codegen/src"];

/// The files under a folder, in order, each with its path from there. A change to any runs this script again.
fn watched_files(root: &Path) -> io::Result<Vec<(String, PathBuf)>> {
    println!("cargo::rerun-if-changed={}", root.display());
    let (mut files, mut folders) = (Vec::new(), vec![(String::new(), root.to_owned())]);
    while let Some((prefix, folder)) = folders.pop() {
        let named = |error| io::Error::other(format!("cannot read `{}`: {error}", folder.display()));
        for entry in fs::read_dir(&folder).map_err(named)? {
            let entry = entry?;
            let (name, path) = (format!("{prefix}{}", entry.file_name().display()), entry.path());
            if path.is_dir() { folders.push((name + "/", path)) } else { files.push((name, path)) }
        }
    }
    files.sort();
    Ok(files)
}

fn hash_folder(folder: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    for (name, path) in watched_files(folder)? {
        (name, fs::read(path)?).hash(hasher);
    }
    Ok(())
}

/// Writes what pest's derive makes of the grammar, so that building the runtime needs no macro crates.
fn expand_grammar(grammar: &Path, output: &Path) -> io::Result<()> {
    let grammar = fs::read_to_string(grammar)?;
    let parser = pest_generator::derive_parser(quote! { #[grammar_inline = #grammar] pub struct Grammar; }, false);
    let file = syn::parse2(quote! { #![allow(dead_code)] pub struct Grammar; #parser }).map_err(io::Error::other)?;
    fs::write(output, prettyplease::unparse(&file))
}

fn main() -> io::Result<()> {
    let variable = |name: &str| PathBuf::from(env::var_os(name).unwrap_or_else(|| panic!("cargo sets {name}")));
    let (own, output) = (variable("CARGO_MANIFEST_DIR"), variable("OUT_DIR"));
    // A package has a lock file of its own, and copies of the sources. A checkout has both in the parent folder, and
    // its symlinks are not followed, since git does not make them on every system.
    let repository = own.parent().filter(|_| !own.join("Cargo.lock").exists());
    let mut hasher = DefaultHasher::new();

    let lock = repository.unwrap_or(&own).join("Cargo.lock");
    println!("cargo::rerun-if-changed={}", lock.display());
    fs::read(&lock)?.hash(&mut hasher);

    let mut sources = String::new();
    for crates::Crate { source, vendor, .. } in crates::CRATES {
        let folder = repository.map_or(own.join("sources").join(vendor), |root| root.join(source).join("src"));
        for (name, mut path) in watched_files(&folder)? {
            let grammar = path.with_extension("pest");
            if name == "grammar.rs" && grammar.exists() {
                path = output.join("grammar.rs");
                expand_grammar(&grammar, &path)?;
            }
            _ = writeln!(sources, "({vendor:?}, {name:?}, include_str!({path:?})),");
            (vendor, name, fs::read(path)?).hash(&mut hasher);
        }
    }
    // A package depends on exact versions of these crates, which its lock file has.
    if let Some(root) = repository {
        for folder in GENERATOR {
            hash_folder(&root.join(folder), &mut hasher)?;
        }
    }
    let runtime_hash = hasher.finish();
    hash_folder(&own.join("src"), &mut hasher)?;
    let compiler_hash = hasher.finish();

    let constants = format!(
        "/// Each file's crate, its path in that crate's `src`, and its text.
        const SOURCES: &[(&str, &str, &str)] = &[{sources}];
        /// The versions of the dependencies that `parlogc` was built with.
        pub const LOCK_FILE: &str = include_str!({lock:?});
        /// Changes whenever the runtime's sources may change, the generated ones included.
        const RUNTIME_HASH: &str = \"{runtime_hash:x}\";
        /// Changes whenever the code that a program compiles to may change.
        pub const COMPILER_HASH: &str = \"{compiler_hash:x}\";"
    );
    fs::write(output.join("packed.rs"), constants)
}
