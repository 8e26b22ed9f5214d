//! The user's Rust toolchain.

use super::cache::Cache;
use super::linker;
use crate::error::{Error, Result, reason};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const MINIMUM: &str = env!("CARGO_PKG_RUST_VERSION");

/// How the names of the variables start that configure builds of the user's own crates.
const BUILD_SETTINGS: [&str; 4] = ["CARGO_", "RUSTC_", "RUSTFLAGS", "RUST_LIBC_"];

pub struct Toolchain {
    /// What `rustc -vV` says.
    pub version: String,
    /// Where the tools run, since rustup picks a toolchain by the folder.
    directory: PathBuf,
    /// `None` leaves the choice to rustc.
    linker: Option<String>,
}

/// An option with a path at its end.
pub fn joined(prefix: &str, path: &Path) -> OsString {
    OsString::from_iter([prefix.as_ref(), path.as_os_str()])
}

fn rustc_program() -> OsString {
    std::env::var_os("RUSTC").unwrap_or("rustc".into())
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

/// The major and minor numbers of a version.
fn release(text: &str) -> Option<(u32, u32)> {
    let mut numbers = text.split('.').map(|number| number.parse().ok());
    numbers.next()?.zip(numbers.next()?)
}

impl Toolchain {
    pub fn find(cache: &Cache) -> Result<Toolchain> {
        let mut toolchain = Toolchain { version: String::new(), directory: cache.root().to_owned(), linker: None };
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
        toolchain.linker = linker::substitute(&toolchain, cache);
        Ok(toolchain)
    }

    /// The target triple of this machine.
    pub fn host(&self) -> &str {
        self.version.lines().find_map(|line| line.strip_prefix("host: ")).unwrap_or_default()
    }

    pub fn directory(&self) -> &Path {
        &self.directory
    }

    fn command(&self, program: &OsStr) -> Command {
        let mut command = Command::new(program);
        command.current_dir(&self.directory).stdin(Stdio::null());
        command
    }

    /// A command that does not see the user's build settings, which are in no key of the cache.
    pub fn isolated(&self, program: &OsStr) -> Command {
        let mut command = self.command(program);
        for (name, _) in std::env::vars_os() {
            let is_setting = BUILD_SETTINGS.iter().any(|start| name.to_string_lossy().starts_with(start));
            // rustup reads `CARGO_HOME`.
            if is_setting && name != "CARGO_HOME" {
                command.env_remove(name);
            }
        }
        command
    }

    pub fn rustc(&self) -> Command {
        let mut rustc = self.isolated(&rustc_program());
        rustc.args(self.linker.as_ref().map(|linker| format!("-Clinker={linker}")));
        rustc
    }

    /// Cargo, with the user's configuration, except for the settings that change which rustc it asks about the target,
    /// what that answers, and where files are written.
    pub fn cargo(&self, subcommand: &str, workspace: &Path) -> Command {
        let mut cargo = self.command("cargo".as_ref());
        cargo.args([subcommand, "--color=never", "--manifest-path"]).arg(workspace.join("Cargo.toml"));
        cargo.env("RUSTC", rustc_program());
        // An empty value overrides the configuration files, and an unset one does not.
        cargo.envs(["RUSTC_WRAPPER", "RUSTC_WORKSPACE_WRAPPER", "CARGO_ENCODED_RUSTFLAGS"].map(|name| (name, "")));
        cargo.env("CARGO_TARGET_DIR", workspace.join("target")).env("CARGO_BUILD_BUILD_DIR", "{workspace-root}/target");
        cargo
    }
}
