//! Checks each benchmark's answer, and prints its speed against each peer that is installed.
//!
//! Every round runs all contenders back to back, and a ratio is the median of the rounds' ratios, so
//! that a machine whose speed drifts still gives fair figures.

mod benchmark;
mod contender;
mod measure;
mod shuffle;
mod simulate;
mod table;

use benchmark::Benchmark;
use clap::Parser;
use contender::{Contender, Peers};
use measure::Sample;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Parser)]
#[command(about)]
struct Arguments {
    /// The benchmarks or suites to run [default: all]
    names: Vec<String>,
    /// How many times to run each
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Leave Erlang out, even if it is installed
    #[arg(long)]
    no_erlang: bool,
    /// Race each program against so many copies with the goals of each body shuffled, and against no peer
    #[arg(long, value_name = "COPIES", default_value_t = 0)]
    shuffle: u64,
    /// Record each program's tasks, and predict its speed on 8 and 64 cores
    #[arg(long, conflicts_with = "shuffle")]
    simulate: bool,
    /// Use this compiler, and do not build the workspace's
    #[arg(long, value_name = "PATH")]
    parlogc: Option<PathBuf>,
}

/// Each contender's samples, one for each round.
type Samples = std::collections::BTreeMap<Contender, Vec<Sample>>;

fn main() -> ExitCode {
    run(&Arguments::parse()).map_or_else(
        |error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}

fn run(arguments: &Arguments) -> Result<()> {
    let programs = Path::new(env!("CARGO_MANIFEST_DIR")).join("programs");
    let benchmarks = Benchmark::select(&programs, &arguments.names)?;
    let with_peers = if arguments.shuffle > 0 || arguments.simulate { &[][..] } else { &benchmarks };
    let peers = Peers::find(&programs, with_peers, arguments.parlogc.clone(), !arguments.no_erlang)?;
    if arguments.simulate {
        return simulate::print(&peers, &benchmarks);
    }
    let mut failed = Vec::new();
    for suite in benchmarks.chunk_by(|a, b| a.suite == b.suite) {
        let mut results = Vec::new();
        for benchmark in suite {
            let name = benchmark.name.as_str();
            eprintln!("{name}");
            match race(&peers, benchmark, arguments) {
                Ok(samples) => results.push((name, samples)),
                Err(error) => {
                    eprintln!("error: {name}: {error}");
                    failed.push(name);
                }
            }
        }
        table::print(&suite[0].suite, &results, peers.cores);
    }
    if failed.is_empty() {
        Ok(())
    } else {
        Err(format!("these failed, and are not in the tables: {}", failed.join(", ")).into())
    }
}

fn race(peers: &Peers, benchmark: &Benchmark, arguments: &Arguments) -> Result<Samples> {
    let contenders = match arguments.shuffle {
        0 => peers.prepare(benchmark)?,
        copies => peers.prepare_shuffled(benchmark, copies)?,
    };
    let mut samples = Samples::new();
    for _ in 0..arguments.rounds {
        for &contender in &contenders {
            let sample = measure::run(peers.commands(benchmark, contender), &benchmark.answer)
                .map_err(|error| format!("{contender:?}: {error}"))?;
            samples.entry(contender).or_default().push(sample);
        }
    }
    Ok(samples)
}
