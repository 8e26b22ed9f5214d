//! A copy of one program, in a folder where it can be edited, checked and run.

use crate::Result;
use parlog_syntax::Dialect;
use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;
use tempfile::TempDir;

pub struct Source {
    pub name: String,
    pub text: String,
    pub dialect: Dialect,
}

pub struct Subject {
    folder: TempDir,
    /// The names of all its files, the Rust ones too.
    files: Vec<String>,
    pub sources: Vec<Source>,
}

/// What `check` says of a program, each with its file and line.
pub struct Findings {
    pub all: BTreeSet<String>,
    pub has_error: bool,
}

impl Subject {
    /// `program` is one file, or a folder of them.
    pub fn copy(program: &Path) -> Result<Subject> {
        let mut paths: Vec<PathBuf> = match fs::read_dir(program) {
            Ok(entries) => entries.map(|entry| Ok(entry?.path())).collect::<Result<_>>()?,
            Err(_) => vec![program.to_owned()],
        };
        paths.retain(|path| Dialect::of_path(path).is_some() || path.extension().is_some_and(|own| own == "rs"));
        paths.sort();
        let mut subject = Subject { folder: TempDir::new()?, files: Vec::new(), sources: Vec::new() };
        for path in paths {
            let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
            let text = String::from_utf8_lossy(&fs::read(&path)?).into_owned();
            subject.write(&name, &text)?;
            subject.files.push(name.clone());
            subject.sources.extend(Dialect::of_path(&path).map(|dialect| Source { name, text, dialect }));
        }
        Ok(subject)
    }

    pub fn write(&self, name: &str, text: &str) -> Result<()> {
        Ok(fs::write(self.folder.path().join(name), text)?)
    }

    pub fn check(&self, parlogc: &Path) -> Result<Findings> {
        let mut command = Command::new(parlogc);
        command.current_dir(&self.folder).args(["check", "--message-format", "json"]).args(&self.files);
        let output = command.output()?;
        let found = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<serde_json::Value>();
        let line = |found: serde_json::Value| format!("{}:{} {}", found["file"], found["line"], found["message"]);
        let all = found.map(|found| Ok(line(found?))).collect::<Result<_>>()?;
        Ok(Findings { all, has_error: !output.status.success() })
    }

    /// A checksum of what the script prints and of its exit status. Nothing, if it has to be killed.
    pub fn run(&self, parlogc: &Path, script: &str, limit: Duration) -> Result<String> {
        let mut command = Command::new("timeout");
        command.args(["-s", "KILL", &limit.as_secs_f64().to_string(), "sh", "-c"]);
        command.arg(format!("( {script}; echo $? ) | cksum")).current_dir(&self.folder).stdin(Stdio::null());
        command.env("PARLOGC", parlogc).env("FILES", self.files.join(" ")).stderr(Stdio::null());
        Ok(String::from_utf8_lossy(&command.output()?.stdout).into_owned())
    }
}
