//! The user's Rust toolchain.

use crate::error::{Error, Result, reason};
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const MINIMUM: &str = env!("CARGO_PKG_RUST_VERSION");

/// Settings meant for the user's own crates, which would make the runtime differ from its key.
const FOREIGN: &[&str] = &["RUSTFLAGS", "CARGO_ENCODED_RUSTFLAGS", "CARGO_BUILD_TARGET", "RUSTC_WORKSPACE_WRAPPER"];

pub struct Toolchain {
    /// What `rustc -vV` says.
    pub version: String,
    /// Where the tools run, since rustup picks a toolchain by the folder.
    directory: PathBuf,
}

fn install_hint() -> String {
    format!("parlogc compiles through Rust: install Rust {MINIMUM} or later, with cargo, from https://rustup.rs")
}

pub fn missing(tool: &str, error: &std::io::Error) -> Error {
    Error::with_hint(format!("cannot run `{tool}`: {}", reason(error)), install_hint())
}

/// A failure of the tools that is the machine's fault, and has a known cure.
pub fn known_trouble(log: &str) -> Option<Error> {
    let has_no_linker = log.lines().any(|line| line.starts_with("error: linker `") && line.ends_with("not found"));
    has_no_linker.then(|| {
        let hint = "install a C toolchain: `build-essential` on Debian or Ubuntu, `xcode-select --install` on macOS";
        Error::with_hint("rustc cannot find a linker", hint)
    })
}

fn release(text: &str) -> Option<(u32, u32)> {
    let mut numbers = text.split('.').map(|number| number.parse().ok());
    numbers.next()?.zip(numbers.next()?)
}

impl Toolchain {
    pub fn find(directory: &Path) -> Result<Toolchain> {
        let mut toolchain = Toolchain { version: String::new(), directory: directory.to_owned() };
        let output = toolchain.rustc().arg("-vV").output().map_err(|error| missing("rustc", &error))?;
        toolchain.version = String::from_utf8_lossy(&output.stdout).into_owned();
        let Some(found) = toolchain.version.lines().find_map(|line| line.strip_prefix("release: ")) else {
            let said = String::from_utf8_lossy(&output.stderr);
            return Err(Error::with_hint(
                format!("`rustc` does not work: {}", said.lines().next().unwrap_or("it printed nothing")),
                install_hint(),
            ));
        };
        if release(found) < release(MINIMUM) {
            return Err(Error::with_hint(
                format!("Rust {found} is too old"),
                format!("run `rustup update`: parlogc needs {MINIMUM} or later"),
            ));
        }
        Ok(toolchain)
    }

    fn command(&self, program: OsString) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.directory).stdin(Stdio::null());
        FOREIGN.iter().for_each(|name| _ = command.env_remove(name));
        command
    }

    pub fn rustc(&self) -> Command {
        self.command(std::env::var_os("RUSTC").unwrap_or("rustc".into()))
    }

    pub fn cargo(&self) -> Command {
        self.command("cargo".into())
    }
}
