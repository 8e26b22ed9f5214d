//! Asks cargo which packages the runtime needs, and has it fetch them.

use super::failure;
use crate::build::toolchain::{self, Toolchain};
use crate::error::Result;
use serde_json::Value;
use std::ffi::OsStr;
use std::path::{Path, PathBuf};
use std::process::Command;

/// A library. None of the runtime's is a procedural macro or has build dependencies, so neither is supported.
pub struct Package {
    pub name: String,
    pub version: String,
    pub edition: String,
    pub folder: PathBuf,
    pub crate_name: String,
    /// The library's root module.
    pub source: PathBuf,
    pub build_script: Option<PathBuf>,
    pub features: Vec<String>,
    /// The name by which it knows each dependency, and that one's index among the packages.
    pub dependencies: Vec<(String, usize)>,
}

pub fn packages(toolchain: &Toolchain, workspace: &Path) -> Result<Vec<Package>> {
    let metadata = |options: &[&str]| {
        let mut cargo = toolchain.cargo("metadata", workspace);
        cargo.args(["--format-version=1", "--filter-platform", toolchain.host()]).args(options);
        cargo.output().map_err(|error| toolchain::missing("cargo", &error))
    };
    // Whoever built parlogc here has the dependencies already, and need not be online.
    let mut output = metadata(&["--offline"])?;
    if !output.status.success() {
        output = metadata(&[])?;
    }
    let log = String::from_utf8_lossy(&output.stderr);
    if !output.status.success() {
        return Err(failure("the first build needs cargo to reach its registry, for a few small crates", &log));
    }
    let packages = serde_json::from_slice(&output.stdout).ok().as_ref().and_then(read);
    packages.ok_or_else(|| failure("`cargo metadata` did not describe the runtime's dependencies", &log))
}

fn text(value: &Value) -> Option<String> {
    value.as_str().map(String::from)
}

fn read(metadata: &Value) -> Option<Vec<Package>> {
    let (descriptions, nodes) = (metadata["packages"].as_array()?, metadata["resolve"]["nodes"].as_array()?);
    let dependency = |edge: &Value| {
        let index = nodes.iter().position(|node| node["id"] == edge["pkg"])?;
        Some((text(&edge["name"])?, index))
    };
    let package = |node: &Value| {
        let description = descriptions.iter().find(|description| description["id"] == node["id"])?;
        let targets = description["targets"].as_array()?;
        let target = |kind: &str| {
            targets.iter().find(|target| target["kind"].as_array().is_some_and(|kinds| kinds.contains(&kind.into())))
        };
        let library = target("lib").or(target("rlib"))?;
        Some(Package {
            name: text(&description["name"])?,
            version: text(&description["version"])?,
            edition: text(&description["edition"])?,
            folder: Path::new(description["manifest_path"].as_str()?).parent()?.into(),
            crate_name: text(&library["name"])?.replace('-', "_"),
            source: text(&library["src_path"])?.into(),
            build_script: target("custom-build").and_then(|script| text(&script["src_path"])).map(PathBuf::from),
            features: node["features"].as_array()?.iter().map(text).collect::<Option<_>>()?,
            dependencies: node["deps"].as_array()?.iter().map(dependency).collect::<Option<_>>()?,
        })
    };
    nodes.iter().map(package).collect()
}

impl Package {
    /// Tells it from another version of the same package.
    pub fn id(&self) -> String {
        format!("{}-{}", self.name, self.version)
    }

    /// Those of cargo's variables that both its code and its build script may read.
    pub fn variables(&self) -> [(&str, &OsStr); 3] {
        [
            ("CARGO_PKG_NAME", self.name.as_ref()),
            ("CARGO_PKG_VERSION", self.version.as_ref()),
            ("CARGO_MANIFEST_DIR", self.folder.as_ref()),
        ]
    }

    /// A command that compiles one of its source files, with its edition and features.
    pub fn rustc(&self, toolchain: &Toolchain, source: &Path) -> Command {
        let mut rustc = toolchain.rustc();
        rustc.arg(source).args(["--edition", &self.edition, "--cap-lints=allow"]).envs(self.variables());
        rustc.args(self.features.iter().map(|feature| format!("--cfg=feature=\"{feature}\"")));
        rustc
    }
}
