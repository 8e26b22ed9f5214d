//! Compiles the library.

use std::path::PathBuf;

fn main() -> std::io::Result<()> {
    let library = PathBuf::from(std::env::var_os("OUT_DIR").expect("cargo sets OUT_DIR")).join("library.rs");
    println!("cargo::rerun-if-changed=build.rs");
    std::fs::write(library, parlog_codegen::prolog_library())
}
