//! Tells `parlogc`'s build script where this crate's sources are, wherever cargo has put them.

fn main() {
    println!("cargo::metadata=root={}", env!("CARGO_MANIFEST_DIR"));
    println!("cargo::rerun-if-changed=build.rs");
}
