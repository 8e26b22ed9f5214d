//! `parlogc emit`: a crate that holds the program and the runtime's sources, so that it needs no `parlogc`.

mod ledger;

use crate::error::Result;
use crate::packed;
use parlog_frontend::Analysed;
use parlog_syntax::source::Sources;
use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

/// Besides Rust's keywords: cargo refuses these for a package or a binary, or the crate would hide one that it needs.
const TAKEN: &str = "alloc build core deps examples incremental parlog parlog_frontend parlog_syntax parlog_machine parlog_prolog \
    proc_macro std test";

fn package_name(file: &Path) -> String {
    let name = parlog_codegen::spell(&file.file_stem().unwrap_or_default().to_string_lossy());
    let mut taken = TAKEN.split_whitespace().chain(parlog_codegen::KEYWORDS.iter().copied());
    if taken.any(|taken| taken == name) { name + "_program" } else { name }
}

fn manifest(name: &str, is_library: bool, has_prolog: bool) -> String {
    let version = env!("CARGO_PKG_RUST_VERSION");
    let dependencies = match (is_library, has_prolog) {
        (true, false) => r#"parlog = { path = "vendor/runtime" }"#,
        (true, true) => r#"parlog = { path = "vendor/runtime", features = ["prolog"] }"#,
        (false, false) => r#"parlog-machine = { path = "vendor/machine" }"#,
        (false, true) => "parlog-machine = { path = \"vendor/machine\" }\nparlog-prolog = { path = \"vendor/prolog\" }",
    };
    let rest = if is_library {
        r#"

[features]
futures = ["parlog/futures"]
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

/// As the runtime's sources have it.
const FORMAT: &str = "max_width = 120\nuse_small_heuristics = \"Max\"\n";

pub fn write(
    first: &Path,
    analysed: &Analysed,
    sources: &mut Sources,
    directory: &Path,
    is_library: bool,
) -> Result<()> {
    // Reports name the files, but the crate must not tell where they were.
    for file in sources.files_mut().iter_mut().filter(|file| Path::new(&file.identity).is_absolute()) {
        let path = Path::new(&file.name);
        let inside = path.strip_prefix(first.parent().unwrap_or(first)).ok().filter(|rest| rest.is_relative());
        file.name = inside.map_or(path.file_name().unwrap_or_default(), Path::as_os_str).to_string_lossy().into_owned();
    }
    let generate = if is_library { parlog_codegen::library_crate } else { parlog_codegen::binary_crate };
    let own = generate(analysed, sources).map(|(name, text)| (format!("src/{name}"), formatted(text)));
    let has_prolog = analysed.prolog.is_some();
    // Cargo reads the manifest of an optional dependency too.
    let folders = ["syntax", "machine", "prolog", "runtime"];
    let vendored = packed::files(&folders[..if is_library { 4 } else { 2 + usize::from(has_prolog) }])
        .map(|(name, text)| (format!("vendor/{name}"), text.into()));
    let settings = [
        ("Cargo.toml".into(), manifest(&package_name(first), is_library, has_prolog)),
        ("rustfmt.toml".into(), FORMAT.into()),
    ];
    ledger::write(directory, &own.into_iter().chain(vendored).chain(settings).collect())?;

    // Cargo takes this over, and trims it.
    let lock = packed::lock_file().map(|(name, text)| (directory.join(name), text));
    lock.filter(|(path, _)| path.symlink_metadata().is_err()).map_or(Ok(()), |(path, text)| packed::write(&path, text))
}
