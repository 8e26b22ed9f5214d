//! Finds a linker on a machine that lacks rustc's default one.

use super::cache::Cache;
use super::toolchain::Toolchain;
use crate::packed;
use serde_json::Value;

/// Stable cargo cannot print its configuration, but it tells a build script the linker.
const PROBE: [(&str, &str); 3] = [
    ("Cargo.toml", "[package]\nname = \"probe\"\nedition = \"2024\"\n\n[workspace]\n"),
    ("build.rs", r#"fn main() { println!("cargo::rustc-env=LINKER={}", std::env::var("RUSTC_LINKER").unwrap()) }"#),
    ("src/lib.rs", ""),
];

/// The linker in the user's cargo configuration, if there is one and there is no `cc`.
pub fn substitute(toolchain: &Toolchain, cache: &Cache) -> Option<String> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    if !cfg!(unix) || std::env::split_paths(&path).any(|folder| folder.join("cc").is_file()) {
        return None;
    }
    let scratch = cache.scratch().ok()?;
    for (name, text) in PROBE {
        packed::write(&scratch.path().join(name), text).ok()?;
    }
    let mut cargo = toolchain.cargo("check", scratch.path());
    let output = cargo.args(["--offline", "--message-format=json", "--target", toolchain.host()]).output().ok()?;
    let mut messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<Value>().map_while(Result::ok);
    messages.find_map(|message| message["env"][0][1].as_str().map(String::from))
}
