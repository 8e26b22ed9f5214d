//! The ways to build and run a benchmark.

use crate::Result;
use crate::benchmark::{Benchmark, GoTwin};
use crate::shuffle::shuffled;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use tempfile::TempDir;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Contender {
    OneWorker,
    AllWorkers,
    /// A one-worker copy on each core: the most that the machine can do.
    SideBySide,
    /// The copy whose goals this seed has shuffled.
    ShuffledOne(u64),
    ShuffledAll(u64),
    Klic,
    ErlangOne,
    ErlangAll,
    GoOne,
    GoAll,
    SwiProlog,
    GnuProlog,
}

pub struct Peers {
    pub cores: usize,
    programs: PathBuf,
    scratch: TempDir,
    /// A built compiler, to use in place of the workspace's.
    parlogc: Option<PathBuf>,
    has_klic: bool,
    has_erlang: bool,
    has_go: bool,
    has_swi_prolog: bool,
    has_gnu_prolog: bool,
}

/// Looks for a peer's tool, and says so if it is missing.
fn find_tool(tool: &str) -> bool {
    let found = std::env::var_os("PATH")
        .is_some_and(|path| std::env::split_paths(&path).any(|directory| directory.join(tool).is_file()));
    if !found {
        eprintln!("`{tool}` is not on PATH, so that peer is left out");
    }
    found
}

fn build(command: &mut Command) -> Result<()> {
    let output = command.stdin(Stdio::null()).output().map_err(|error| format!("cannot run {command:?}: {error}"))?;
    if output.status.success() {
        Ok(())
    } else {
        Err(format!("{command:?} failed:\n{}", String::from_utf8_lossy(&output.stderr)).into())
    }
}

impl Peers {
    /// Finds the peers that can run any of the benchmarks.
    pub fn find(programs: &Path, benchmarks: &[Benchmark], parlogc: Option<PathBuf>, erlang: bool) -> Result<Peers> {
        let has = |tool, runs: fn(&Benchmark) -> bool| benchmarks.iter().any(runs) && find_tool(tool);
        let peers = Peers {
            cores: std::thread::available_parallelism()?.get(),
            programs: programs.to_owned(),
            scratch: TempDir::new()?,
            parlogc,
            has_klic: has("klic", |benchmark| benchmark.klic_heap.is_some()),
            has_erlang: erlang && has("erlc", |benchmark| benchmark.erlang.is_some()),
            has_go: has("go", |benchmark| benchmark.go.is_some()),
            has_swi_prolog: has("swipl", Benchmark::is_prolog),
            has_gnu_prolog: has("gplc", Benchmark::is_prolog),
        };
        if peers.has_erlang {
            build(Command::new("erlc").arg(programs.join("bench.erl")).current_dir(peers.scratch.path()))?;
        }
        Ok(peers)
    }

    fn binary(&self, name: &str, system: &str) -> PathBuf {
        self.scratch.path().join(format!("{name}-{system}"))
    }

    pub fn build(&self, benchmark: &Benchmark) -> Result<()> {
        build(self.parlogc().arg("build").arg(&benchmark.source).arg("-o").arg(self.binary(&benchmark.name, "parlog")))
    }

    /// Builds the benchmark, and if it is in Parlog, so many shuffled copies.
    pub fn prepare_shuffled(&self, benchmark: &Benchmark, copies: u64) -> Result<Vec<Contender>> {
        self.build(benchmark)?;
        let mut contenders = vec![Contender::OneWorker, Contender::AllWorkers];
        for seed in (0..copies).filter(|_| benchmark.source.extension().is_some_and(|extension| extension == "par")) {
            let binary = self.binary(&benchmark.name, &seed.to_string());
            fs::write(binary.with_extension("par"), shuffled(&fs::read_to_string(&benchmark.source)?, seed))?;
            build(self.parlogc().arg("build").arg(binary.with_extension("par")).arg("-o").arg(binary))?;
            contenders.extend([Contender::ShuffledOne(seed), Contender::ShuffledAll(seed)]);
        }
        Ok(contenders)
    }

    /// Builds the benchmark for everyone who can run it.
    pub fn prepare(&self, benchmark: &Benchmark) -> Result<Vec<Contender>> {
        self.build(benchmark)?;
        if benchmark.is_prolog() {
            return self.prepare_prolog(benchmark);
        }
        let mut contenders = vec![Contender::OneWorker, Contender::AllWorkers, Contender::SideBySide];
        if self.has_klic && benchmark.klic_heap.is_some() {
            self.build_klic(benchmark)?;
            contenders.push(Contender::Klic);
        }
        if self.has_erlang && benchmark.erlang.is_some() {
            contenders.extend([Contender::ErlangOne, Contender::ErlangAll]);
        }
        if let Some(twin) = &benchmark.go
            && self.has_go
        {
            self.build_go(twin)?;
            contenders.extend([Contender::GoOne, Contender::GoAll]);
        }
        Ok(contenders)
    }

    fn parlogc(&self) -> Command {
        if let Some(parlogc) = &self.parlogc {
            return Command::new(parlogc);
        }
        let mut cargo = Command::new(env!("CARGO"));
        cargo.current_dir(&self.programs).args(["run", "--quiet", "-p", "parlogc", "--"]);
        cargo
    }

    fn build_klic(&self, benchmark: &Benchmark) -> Result<()> {
        let (source, directory) = (format!("{}.kl1", benchmark.name), self.scratch.path().join(&benchmark.name));
        fs::create_dir(&directory)?;
        fs::copy(benchmark.source.with_extension("kl1"), directory.join(&source))?;
        // `-n` links KLIC's faster runtime, the one without the tracer.
        let binary = self.binary(&benchmark.name, "klic");
        build(Command::new("klic").args(["-O2", "-n", "-o"]).arg(binary).arg(source).current_dir(directory))
    }

    fn build_go(&self, twin: &GoTwin) -> Result<()> {
        let (binary, directory) = (self.binary(&twin.package, "go"), self.programs.join(&twin.package));
        if binary.exists() {
            return Ok(());
        }
        build(Command::new("go").args(["build", "-buildvcs=false", "-o"]).arg(binary).current_dir(directory))
    }

    fn prepare_prolog(&self, benchmark: &Benchmark) -> Result<Vec<Contender>> {
        let mut contenders = vec![Contender::OneWorker];
        contenders.extend(self.has_swi_prolog.then_some(Contender::SwiProlog));
        // It has no tabling, and indexes only the first argument.
        if self.has_gnu_prolog && !matches!(&*benchmark.suite, "tabling" | "database") {
            let binary = self.binary(&benchmark.name, "gnu");
            let mut gplc = Command::new("gplc");
            gplc.args(["--no-top-level", "--fast-math", "-o"]).arg(binary).arg(&benchmark.source);
            build(gplc.current_dir(benchmark.source.parent().unwrap_or(&self.programs)))?;
            contenders.push(Contender::GnuProlog);
        }
        Ok(contenders)
    }

    /// The processes to run at once, for a contender that `prepare` gave.
    pub fn commands(&self, benchmark: &Benchmark, contender: Contender) -> Vec<Command> {
        let copies = if contender == Contender::SideBySide { self.cores } else { 1 };
        (0..copies).map(|_| self.command(benchmark, contender)).collect()
    }

    fn command(&self, benchmark: &Benchmark, contender: Contender) -> Command {
        let on_all = matches!(
            contender,
            Contender::AllWorkers | Contender::ShuffledAll(_) | Contender::ErlangAll | Contender::GoAll
        );
        let threads = if on_all { self.cores } else { 1 }.to_string();
        match contender {
            Contender::OneWorker | Contender::AllWorkers | Contender::SideBySide => {
                let mut command = Command::new(self.binary(&benchmark.name, "parlog"));
                command.env("PARLOG_WORKERS", threads);
                command
            }
            Contender::ShuffledOne(seed) | Contender::ShuffledAll(seed) => {
                let mut command = Command::new(self.binary(&benchmark.name, &seed.to_string()));
                command.env("PARLOG_WORKERS", threads);
                command
            }
            Contender::Klic => {
                let mut command = Command::new(self.binary(&benchmark.name, "klic"));
                command.arg("-h").args(&benchmark.klic_heap);
                command
            }
            Contender::ErlangOne | Contender::ErlangAll => {
                let mut command = Command::new("erl");
                command.args(["-noshell", "+S", &threads, "-s", "bench", "main"]).args(&benchmark.erlang);
                command.current_dir(self.scratch.path());
                command
            }
            Contender::GoOne | Contender::GoAll => {
                let twin = benchmark.go.as_ref().expect("Go contends only where it has a twin");
                let mut command = Command::new(self.binary(&twin.package, "go"));
                command.arg(&twin.name).env("GOMAXPROCS", threads);
                command
            }
            Contender::SwiProlog => {
                let mut command = Command::new("swipl");
                command.arg("-O").arg(&benchmark.source);
                command
            }
            Contender::GnuProlog => Command::new(self.binary(&benchmark.name, "gnu")),
        }
    }
}
