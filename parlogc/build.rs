//! Packs the runtime's sources into `parlogc`, so that it needs no checkout to build programs.

use quote::quote;
use std::fmt::Write;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

fn files(directory: &Path, found: &mut Vec<PathBuf>) -> io::Result<()> {
    for entry in fs::read_dir(directory)? {
        let path = entry?.path();
        if path.is_dir() { files(&path, found)? } else { found.push(path) }
    }
    found.sort();
    Ok(())
}

/// What pest's derive makes of the grammar.
fn expand_grammar(grammar: &Path, output: &Path) -> io::Result<()> {
    let grammar = fs::read_to_string(grammar)?;
    let parser = pest_generator::derive_parser(quote! { #[grammar_inline = #grammar] pub struct Grammar; }, false);
    let file = syn::parse2(quote! { #![allow(dead_code)] pub struct Grammar; #parser }).map_err(io::Error::other)?;
    fs::write(output, prettyplease::unparse(&file))
}

fn main() -> io::Result<()> {
    let variable = |name: &str| PathBuf::from(env::var_os(name).unwrap_or_else(|| panic!("cargo sets {name}")));
    let own = variable("CARGO_MANIFEST_DIR");
    let mut table = String::new();
    let (mut runtime_hash, mut compiler_hash) = (DefaultHasher::new(), DefaultHasher::new());
    let mut pack = |name: String, path: &Path| {
        _ = writeln!(table, "({name:?}, include_str!({path:?})),");
        fs::read(path).map(|bytes| (name, bytes).hash(&mut runtime_hash))
    };
    // A packaged crate has its own lock file, and a workspace member has its parent's.
    if let Some(lock) = own.ancestors().take(2).map(|directory| directory.join("Cargo.lock")).find(|lock| lock.exists())
    {
        println!("cargo::rerun-if-changed={}", lock.display());
        pack("Cargo.lock".into(), &lock)?;
    }
    let roots = [
        (Some("runtime"), variable("DEP_PARLOG_ROOT")),
        (Some("machine"), variable("DEP_PARLOG_MACHINE_ROOT")),
        (Some("prolog"), variable("DEP_PARLOG_PROLOG_ROOT")),
        (Some("syntax"), variable("DEP_PARLOG_SYNTAX_ROOT")),
        (None, variable("DEP_PARLOG_FRONTEND_ROOT")),
        (None, variable("DEP_PARLOG_CODEGEN_ROOT")),
        (None, own.clone()),
    ];
    for (packed_as, root) in roots {
        let (sources, mut found) = (root.join("src"), Vec::new());
        println!("cargo::rerun-if-changed={}", sources.display());
        files(&sources, &mut found)?;
        for path in found {
            let relative = path.strip_prefix(&root).unwrap_or(&path).to_string_lossy().replace('\\', "/");
            match packed_as {
                Some(directory) if relative == "src/library/compiled.rs" => pack(
                    format!("{directory}/{relative}"),
                    &variable(&format!("DEP_PARLOG_{}_LIBRARY", directory.to_uppercase())),
                )?,
                Some(directory) if relative == "src/grammar.rs" => {
                    let expanded = variable("OUT_DIR").join("grammar.rs");
                    expand_grammar(&path.with_extension("pest"), &expanded)?;
                    pack(format!("{directory}/{relative}"), &expanded)?
                }
                Some(directory) => pack(format!("{directory}/{relative}"), &path)?,
                None => fs::read(&path)?.hash(&mut compiler_hash),
            }
        }
    }
    let (runtime_hash, compiler_hash) = (runtime_hash.finish(), compiler_hash.finish());
    fs::write(
        variable("OUT_DIR").join("packed.rs"),
        format!(
            "const SOURCES: &[(&str, &str)] = &[{table}];
            const SOURCES_HASH: &str = \"{runtime_hash:x}\";
            /// Changes whenever the code that a program compiles to may change.
            pub const COMPILER_HASH: &str = \"{runtime_hash:x}{compiler_hash:x}\";"
        ),
    )
}
