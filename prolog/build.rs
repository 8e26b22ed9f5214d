//! Compiles the library.

use std::path::PathBuf;

fn main() -> std::io::Result<()> {
    let library = PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")).join("library.rs");
    std::fs::write(library, parlog_codegen::prolog_library())?;
    println!("cargo::rerun-if-changed=build.rs");
    Ok(())
}
