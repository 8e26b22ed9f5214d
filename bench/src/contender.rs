//! The benchmarks, and the ways to build and run them.

use crate::Result;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use tempfile::TempDir;

pub struct Benchmark {
    pub name: String,
    pub answer: String,
    /// KLIC's best heap size. Only the benchmarks that the peers have too give one.
    klic_heap: Option<String>,
}

impl Benchmark {
    pub fn all(programs: &Path) -> Result<Vec<Benchmark>> {
        let table = fs::read_to_string(programs.join("answers.tsv"))?;
        let row = |line: &str| {
            let mut cells = line.split('\t').map(str::to_owned);
            Some(Benchmark {
                name: cells.next()?,
                answer: cells.next()?,
                klic_heap: cells.next().filter(|heap| heap != "-"),
            })
        };
        table
            .lines()
            .skip(1)
            .map(|line| row(line).ok_or_else(|| format!("bad row in answers.tsv: {line}").into()))
            .collect()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Contender {
    OneWorker,
    AllWorkers,
    /// A one-worker copy on each core: the most that the machine can do.
    SideBySide,
    Klic,
    ErlangOne,
    ErlangAll,
    SwiProlog,
    GnuProlog,
}

pub struct Peers {
    pub cores: usize,
    programs: PathBuf,
    scratch: TempDir,
    has_klic: bool,
    has_erlang: bool,
}

fn is_installed(tool: &str) -> bool {
    std::env::var_os("PATH")
        .is_some_and(|path| std::env::split_paths(&path).any(|directory| directory.join(tool).is_file()))
}

fn build(command: &mut Command) -> Result<()> {
    let output = command.stdin(Stdio::null()).output()?;
    if output.status.success() {
        Ok(())
    } else {
        Err(format!("{command:?} failed:\n{}", String::from_utf8_lossy(&output.stderr)).into())
    }
}

impl Peers {
    pub fn find(programs: &Path, erlang: bool) -> Result<Peers> {
        let peers = Peers {
            cores: std::thread::available_parallelism()?.get(),
            programs: programs.to_owned(),
            scratch: TempDir::new()?,
            has_klic: is_installed("klic"),
            has_erlang: erlang && is_installed("erlc"),
        };
        for (name, _) in
            [("klic", peers.has_klic), ("erlc", peers.has_erlang || !erlang)].iter().filter(|(_, found)| !found)
        {
            eprintln!("`{name}` is not on PATH, so that peer is left out");
        }
        if peers.has_erlang {
            build(Command::new("erlc").arg(programs.join("bench.erl")).current_dir(peers.scratch.path()))?;
        }
        Ok(peers)
    }

    fn binary(&self, benchmark: &Benchmark, system: &str) -> PathBuf {
        self.scratch.path().join(format!("{}-{system}", benchmark.name))
    }

    /// Builds the benchmark for everyone who can run it.
    pub fn prepare(&self, benchmark: &Benchmark) -> Result<Vec<Contender>> {
        let mut parlogc = Command::new(env!("CARGO"));
        parlogc.current_dir(&self.programs).args(["run", "--quiet", "-p", "parlogc", "--", "build"]);
        let is_prolog = self.prolog(benchmark).is_file();
        let source = format!("{}.{}", benchmark.name, if is_prolog { "pl" } else { "par" });
        build(parlogc.arg(source).arg("-o").arg(self.binary(benchmark, "parlog")))?;
        if is_prolog {
            return self.prepare_prolog(benchmark);
        }
        let mut contenders = vec![Contender::OneWorker, Contender::AllWorkers, Contender::SideBySide];
        if self.has_klic && benchmark.klic_heap.is_some() {
            let (source, directory) = (format!("{}.kl1", benchmark.name), self.scratch.path().join(&benchmark.name));
            fs::create_dir(&directory)?;
            fs::copy(self.programs.join(&source), directory.join(&source))?;
            // `-n` links KLIC's faster runtime, the one without the tracer.
            build(
                Command::new("klic")
                    .args(["-O2", "-n", "-o"])
                    .arg(self.binary(benchmark, "klic"))
                    .arg(source)
                    .current_dir(directory),
            )?;
            contenders.push(Contender::Klic);
        }
        if self.has_erlang && benchmark.klic_heap.is_some() {
            contenders.extend([Contender::ErlangOne, Contender::ErlangAll]);
        }
        Ok(contenders)
    }

    fn prolog(&self, benchmark: &Benchmark) -> PathBuf {
        self.programs.join(format!("{}.pl", benchmark.name))
    }

    fn prepare_prolog(&self, benchmark: &Benchmark) -> Result<Vec<Contender>> {
        let mut contenders = vec![Contender::OneWorker];
        contenders.extend(is_installed("swipl").then_some(Contender::SwiProlog));
        if is_installed("gplc") {
            build(
                Command::new("gplc")
                    .args(["--no-top-level", "--fast-math", "-o"])
                    .arg(self.binary(benchmark, "gnu"))
                    .arg(self.prolog(benchmark)),
            )?;
            contenders.push(Contender::GnuProlog);
        }
        Ok(contenders)
    }

    /// The processes to run at once.
    pub fn commands(&self, benchmark: &Benchmark, contender: Contender) -> Vec<Command> {
        let threads =
            if matches!(contender, Contender::AllWorkers | Contender::ErlangAll) { self.cores } else { 1 }.to_string();
        let command = |_| match contender {
            Contender::Klic => {
                let mut command = Command::new(self.binary(benchmark, "klic"));
                command.arg("-h").args(&benchmark.klic_heap);
                command
            }
            Contender::SwiProlog => {
                let mut command = Command::new("swipl");
                command.arg("-O").arg(self.prolog(benchmark));
                command
            }
            Contender::GnuProlog => Command::new(self.binary(benchmark, "gnu")),
            Contender::ErlangOne | Contender::ErlangAll => {
                let mut command = Command::new("erl");
                command
                    .args(["-noshell", "+S", &threads, "-s", "bench", "main", &benchmark.name])
                    .current_dir(self.scratch.path());
                command
            }
            _ => {
                let mut command = Command::new(self.binary(benchmark, "parlog"));
                command.env("PARLOG_WORKERS", &threads);
                command
            }
        };
        (0..if contender == Contender::SideBySide { self.cores } else { 1 }).map(command).collect()
    }
}
