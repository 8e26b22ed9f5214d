//! `parlogc emit`: a crate that holds the program and the runtime's sources, so that it needs no `parlogc`.

mod ledger;

use crate::commands::Checked;
use crate::error::Result;
use crate::packed;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

/// Names that cargo refuses for a package or a binary, besides Rust's keywords.
const RESERVED: [&str; 9] = ["alloc", "build", "core", "deps", "examples", "incremental", "proc_macro", "std", "test"];

/// The file's stem, unless that is reserved or would hide one of the runtime's crates.
fn package_name(file: &Path) -> String {
    let name = parlog_codegen::spell(&file.file_stem().unwrap_or_default().to_string_lossy());
    let is_taken = RESERVED.contains(&&*name)
        || parlog_codegen::KEYWORDS.contains(&&*name)
        || packed::crate_names().any(|taken| taken == name);
    if is_taken { name + "_program" } else { name }
}

/// The packed crates that the generated code names.
fn direct_dependencies(is_library: bool, optional: &[&'static str]) -> Vec<&'static str> {
    if is_library { vec![packed::FOR_LIBRARY] } else { [&[packed::FOR_BINARY], optional].concat() }
}

fn manifest(name: &str, is_library: bool, optional: &[&'static str]) -> String {
    let version = env!("CARGO_PKG_RUST_VERSION");
    let features =
        if is_library && !optional.is_empty() { format!(", features = {optional:?}") } else { String::new() };
    let line =
        |vendor: &&str| format!(r#"{} = {{ path = "vendor/{vendor}"{features} }}"#, packed::package_name(vendor));
    let dependencies = Vec::from_iter(direct_dependencies(is_library, optional).iter().map(line)).join("\n");
    let rest = if is_library {
        r#"

[features]
futures = ["parlog/futures"]
serde = ["parlog/serde"]
"#
    } else {
        r#"

# It belongs to no workspace round it.
[workspace]
exclude = ["vendor"]

[profile.release]
codegen-units = 1
panic = "abort"
"#
    };
    format!(
        "[package]\nname = \"{name}\"\nversion = \"0.1.0\"\nedition = \"2024\"\nrust-version = \"{version}\"\n\n[dependencies]\n{dependencies}{rest}"
    )
}

/// A manifest of a library or of its runtime, with the runtime's packages named after the library. Cargo refuses two
/// packages of one name in a lock file or a workspace, and a project may have several such libraries.
fn with_own_packages(manifest: &str, library: &str) -> String {
    let is_packed = |name: &str| packed::crate_names().any(|packed| packed == name.replace('-', "_"));
    let line = |line: &str| match line.split_once(" = ") {
        Some(("name", name)) if is_packed(name.trim_matches('"')) => format!("name = \"{library}-{}\n", &name[1..]),
        Some((name, rest)) if is_packed(name) => format!("{name} = {{ package = \"{library}-{name}\",{}\n", &rest[1..]),
        _ => format!("{line}\n"),
    };
    manifest.lines().map(line).collect()
}

/// The text is readable as it is, so a missing rustfmt is no error.
fn formatted(text: String) -> String {
    let run = || {
        let mut command = Command::new("rustfmt");
        command.args([
            "--edition=2024",
            &format!("--config={}", FORMAT.trim().replace([' ', '"'], "").replace('\n', ",")),
        ]);
        let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().ok()?;
        child.stdin.take()?.write_all(text.as_bytes()).ok()?;
        String::from_utf8(child.wait_with_output().ok().filter(|output| output.status.success())?.stdout).ok()
    };
    run().unwrap_or(text)
}

/// The rustfmt settings that the runtime's sources follow.
const FORMAT: &str = "max_width = 120\nuse_small_heuristics = \"Max\"\n";

pub fn write(
    first: &Path,
    Checked { analysed, mut sources, rust }: Checked,
    directory: &Path,
    is_library: bool,
) -> Result<()> {
    // Run-time reports name the source files, but the crate must not reveal their absolute paths.
    for file in sources.files_mut().iter_mut().filter(|file| Path::new(&file.identity).is_absolute()) {
        let path = Path::new(&file.name);
        let inside = path.strip_prefix(first.parent().unwrap_or(first)).ok().filter(|rest| rest.is_relative());
        file.name = inside.map_or(path.file_name().unwrap_or_default(), Path::as_os_str).to_string_lossy().into_owned();
    }
    let generate = if is_library { parlog_codegen::library_crate } else { parlog_codegen::binary_crate };
    let own = generate(&analysed, &sources, &rust).map(|(name, text)| (format!("src/{name}"), formatted(text)));
    let own = own.into_iter().chain(rust.into_iter().map(|file| (format!("src/{}", file.path()), file.text)));
    let optional = packed::for_search(&analysed);
    let vendored = packed::with_dependencies(&direct_dependencies(is_library, optional))
        .into_iter()
        .flat_map(packed::files)
        .map(|(name, text)| (format!("vendor/{name}"), text));
    let settings = [
        ("Cargo.toml".into(), manifest(&package_name(first), is_library, optional)),
        ("rustfmt.toml".into(), FORMAT.into()),
    ];
    let renamed = |(name, text): (String, String)| match is_library && name.ends_with("Cargo.toml") {
        true => (name, with_own_packages(&text, &package_name(first))),
        false => (name, text),
    };
    ledger::write(directory, &own.chain(vendored).chain(settings).map(renamed).collect())?;

    // Cargo rewrites the lock file, so it is written only once and is not in the ledger.
    let lock = directory.join("Cargo.lock");
    if lock.symlink_metadata().is_err() {
        packed::write(&lock, packed::LOCK_FILE)?;
    }
    Ok(())
}
