//! Runs the build scripts of the runtime's dependencies, which only choose `cfg`s for the target and for rustc.

use super::failure;
use super::resolve::Package;
use crate::build::toolchain::Toolchain;
use crate::error::{Context, Result};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::Command;

/// The variables that cargo would give every build script.
pub struct Environment(BTreeMap<String, String>);

/// Runs a command to its end, and gives its standard output.
fn output(command: &mut Command, hint: &str) -> Result<String> {
    let output = command.output().cannot("run", command.get_program().as_ref())?;
    if !output.status.success() {
        return Err(failure(hint, &String::from_utf8_lossy(&output.stderr)));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}

fn variable_name(prefix: &str, name: &str) -> String {
    format!("{prefix}{}", name.to_uppercase().replace('-', "_"))
}

impl Environment {
    pub fn new(toolchain: &Toolchain) -> Result<Environment> {
        let mut rustc = toolchain.rustc();
        rustc.args(super::compile::OPTIONS).args(["--print=sysroot", "--print=cfg"]);
        let printed = output(&mut rustc, "rustc did not describe its target")?;
        let mut lines = printed.lines();
        // A script runs in its package's folder, where rustup might pick another toolchain.
        let executable = format!("bin/rustc{}", std::env::consts::EXE_SUFFIX);
        let exact = lines.next().map(|sysroot| Path::new(sysroot).join(executable)).filter(|path| path.is_file());
        let rustc = exact.unwrap_or_else(|| PathBuf::from(rustc.get_program())).display().to_string();

        let host = toolchain.host();
        let fixed = [("RUSTC", &*rustc), ("HOST", host), ("TARGET", host), ("PROFILE", "release"), ("OPT_LEVEL", "3")];
        let mut variables = BTreeMap::from(fixed.map(|(name, value)| (name.to_owned(), value.to_owned())));
        for line in lines {
            let (name, value) = line.split_once('=').unwrap_or((line, ""));
            let values = variables.entry(variable_name("CARGO_CFG_", name)).or_default();
            if !values.is_empty() {
                values.push(',');
            }
            values.push_str(value.trim_matches('"'));
        }
        Ok(Environment(variables))
    }

    /// Compiles and runs a package's script, if it has one, and adds what that asks for to the library's command.
    pub fn configure(&self, toolchain: &Toolchain, package: &Package, out: &Path, library: &mut Command) -> Result<()> {
        let Some(source) = &package.build_script else { return Ok(()) };
        let hint = format!("the build script of `{}` failed", package.name);
        std::fs::create_dir_all(out).cannot("create", out)?;
        let binary = out.join("build-script").with_extension(std::env::consts::EXE_EXTENSION);
        let mut rustc = package.rustc(toolchain, source);
        rustc.args(["--crate-name=build_script", "-Ccodegen-units=1", "-Cstrip=debuginfo", "-o"]).arg(&binary);
        output(&mut rustc, &hint)?;

        let mut script = toolchain.isolated(binary.as_ref());
        script.current_dir(&package.folder).envs(&self.0).envs(package.variables()).env("OUT_DIR", out);
        script.envs(package.features.iter().map(|feature| (variable_name("CARGO_FEATURE_", feature), "1")));
        library.env("OUT_DIR", out);
        for line in output(&mut script, &hint)?.lines() {
            let instruction = line.strip_prefix("cargo::").or(line.strip_prefix("cargo:"));
            match instruction.and_then(|instruction| instruction.split_once('=')) {
                Some(("rustc-cfg", cfg)) => library.args(["--cfg", cfg]),
                Some(("rustc-env", setting)) => library.envs(setting.split_once('=')),
                _ => continue,
            };
        }
        Ok(())
    }
}
