//! The crates of the runtime. The build script reads this table too.

pub struct Crate {
    /// Its folder in the repository.
    pub source: &'static str,
    /// Its folder under an emitted crate's `vendor/`. A symlink of this name in `parlogc/sources/` must lead to its
    /// `src`, so that `cargo package` copies the files.
    pub vendor: &'static str,
    /// The copy's manifest, since the crate's own inherits from the workspace. It names the other crates of this
    /// table as `path = "../VENDOR"`.
    pub manifest: &'static str,
    /// The library whose generated code replaces its `src/library/compiled.rs`.
    pub library: Option<Library>,
}

pub enum Library {
    Parlog,
    Prolog,
}

pub const CRATES: &[Crate] = &[
    Crate { source: "frontend/syntax", vendor: "syntax", manifest: include_str!("syntax.toml"), library: None },
    Crate { source: "runtime/heap", vendor: "heap", manifest: include_str!("heap.toml"), library: None },
    Crate { source: "runtime/machine", vendor: "machine", manifest: include_str!("machine.toml"), library: None },
    Crate {
        source: "runtime/builtins",
        vendor: "builtins",
        manifest: include_str!("builtins.toml"),
        library: Some(Library::Parlog),
    },
    Crate {
        source: "runtime/prolog",
        vendor: "prolog",
        manifest: include_str!("prolog.toml"),
        library: Some(Library::Prolog),
    },
    Crate { source: "runtime/clpfd", vendor: "clpfd", manifest: include_str!("clpfd.toml"), library: None },
    Crate { source: "runtime/launch", vendor: "launch", manifest: include_str!("launch.toml"), library: None },
    Crate { source: "runtime", vendor: "runtime", manifest: include_str!("runtime.toml"), library: None },
];

/// The vendor folder of the crate that a binary's generated code names.
pub const FOR_BINARY: &str = "launch";
/// The vendor folder of the crate that an emitted library's generated code names.
pub const FOR_LIBRARY: &str = "runtime";
