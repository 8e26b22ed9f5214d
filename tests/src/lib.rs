//! What the end-to-end tests share: the `parlogc` binary, and a way to run it.

pub mod cases;

use std::fs::File;
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;
use std::time::Duration;
use wait_timeout::ChildExt;

/// Only there to turn a hang into a failure. It covers the first build of the runtime.
const PATIENCE: Duration = Duration::from_secs(400);

pub static PARLOGC: LazyLock<PathBuf> = LazyLock::new(|| {
    let mut cargo = Command::new(env!("CARGO"));
    // `--examples` brings in the features that the tests' dependencies ask for, so nothing is compiled a second time.
    cargo.current_dir(root()).args([
        "build",
        "--workspace",
        "--bin",
        "parlogc",
        "--examples",
        "--profile=test",
        "--message-format=json",
    ]);
    // Cargo sets these for the test, and build scripts that watch them would run again.
    for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("CARGO_PKG_")) {
        cargo.env_remove(name);
    }
    let output = cargo.output().expect("cargo runs");
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let messages = serde_json::Deserializer::from_slice(&output.stdout).into_iter::<serde_json::Value>();
    messages.flatten().find_map(|message| message["executable"].as_str().map(PathBuf::from)).expect("a binary")
});

/// The top of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("the tests are a member of the workspace")
}

/// A folder beside the build's output, which lasts from one run of the tests to the next.
pub fn scratch(name: &str) -> PathBuf {
    let directory = PARLOGC.with_file_name("test-scratch").join(name);
    std::fs::create_dir_all(&directory).expect("the build folder is writable");
    directory
}

/// The command, with a build cache that all the tests share.
pub fn parlogc() -> Command {
    let mut command = Command::new(&*PARLOGC);
    for (name, _) in std::env::vars().filter(|(name, _)| name.starts_with("PARLOG_")) {
        command.env_remove(name);
    }
    command.env("PARLOG_CACHE", scratch("cache")).env("NO_COLOR", "1");
    command
}

/// The files in a folder of the repository, in order.
pub fn files(folder: &str) -> Vec<PathBuf> {
    let entries = std::fs::read_dir(root().join(folder)).expect("the folder exists");
    let mut paths: Vec<_> = entries.flatten().map(|entry| entry.path()).filter(|path| path.is_file()).collect();
    paths.sort();
    paths
}

/// A temporary folder to run things in.
pub struct Folder(tempfile::TempDir);

impl AsRef<Path> for Folder {
    fn as_ref(&self) -> &Path {
        self.0.path()
    }
}

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::TempDir::new().expect("a temporary folder"));
        files.iter().for_each(|(name, text)| folder.put(name, text));
        folder
    }

    pub fn join(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn put(&self, name: &str, bytes: impl AsRef<[u8]>) {
        std::fs::write(self.join(name), bytes).expect("the folder is writable");
    }

    /// Reads a file, and removes it.
    pub fn take(&self, name: &str) -> String {
        let text = std::fs::read_to_string(self.join(name)).expect("the file is there");
        std::fs::remove_file(self.join(name)).expect("the folder is writable");
        text
    }

    pub fn parlogc(&self, words: &[&str]) -> Command {
        let mut command = parlogc();
        command.current_dir(self).args(words);
        command
    }

    /// Asks a built binary, which spares a large program being read again.
    pub fn query(&self, binary: &str, query: &str) -> Command {
        let mut command = Command::new(self.join(binary));
        command.current_dir(self).env(parlog_syntax::options::QUERY, query);
        command
    }
}

#[derive(Debug)]
pub struct Outcome {
    /// `None` after a signal, or a hang.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Outcome {
    /// One of the figures that `--stats` prints.
    pub fn stat(&self, name: &str) -> u64 {
        let value = self.stderr.lines().find_map(|line| line.strip_prefix(name)?.strip_prefix(": ")?.parse().ok());
        value.unwrap_or_else(|| panic!("no `{name}` in {self:?}"))
    }

    #[track_caller]
    pub fn expect(&self, status: i32, stdout: &str) -> &Self {
        assert_eq!((self.status, &*self.stdout), (Some(status), stdout), "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn complains(&self, text: &str) -> &Self {
        assert!(self.stderr.contains(text), "no `{text}` in:\n{}", self.stderr);
        self
    }
}

pub fn run(command: &mut Command) -> Outcome {
    run_with_input(command, b"")
}

pub fn run_with_input(command: &mut Command, input: &[u8]) -> Outcome {
    let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().expect("a temporary file"));
    stdin.write_all(input).and_then(|()| stdin.rewind()).expect("the input is stored");
    let shared = |file: &File| file.try_clone().expect("a second handle");
    let mut child = command.stdin(stdin).stdout(shared(&stdout)).stderr(shared(&stderr)).spawn().expect("it starts");
    let status = child.wait_timeout(PATIENCE).expect("it can be waited for");
    if status.is_none() {
        _ = child.kill().and_then(|()| child.wait());
    }
    let [stdout, stderr] = [stdout, stderr].map(|mut file| {
        let mut bytes = Vec::new();
        file.rewind().and_then(|()| file.read_to_end(&mut bytes)).expect("the output is readable");
        String::from_utf8_lossy(&bytes).into_owned()
    });
    Outcome { status: status.and_then(|status| status.code()), stdout, stderr }
}
