//! Checks each benchmark's answer, and prints its speed against each peer that is installed.
//!
//! Every round runs all contenders back to back, and a ratio is the median of the rounds' ratios, so
//! that a machine whose speed drifts still gives fair figures.

mod contender;
mod measure;
mod table;

use clap::Parser;
use contender::{Benchmark, Contender, Peers};
use measure::Sample;
use std::path::Path;
use std::process::ExitCode;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Parser)]
#[command(about)]
struct Arguments {
    /// The benchmarks to run [default: all]
    names: Vec<String>,
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Leave Erlang out, even if it is installed
    #[arg(long)]
    no_erlang: bool,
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
    let mut benchmarks = Benchmark::all(&programs)?;
    if let Some(unknown) = arguments.names.iter().find(|name| !benchmarks.iter().any(|known| known.name == **name)) {
        return Err(format!("there is no benchmark `{unknown}`").into());
    }
    benchmarks.retain(|benchmark| arguments.names.is_empty() || arguments.names.contains(&benchmark.name));
    let peers = Peers::find(&programs, !arguments.no_erlang)?;
    let mut results = Vec::new();
    for benchmark in &benchmarks {
        eprintln!("{}", benchmark.name);
        let contenders = peers.prepare(benchmark)?;
        let mut samples = Samples::new();
        for _ in 0..arguments.rounds {
            for &contender in &contenders {
                let sample = measure::run(peers.commands(benchmark, contender), &benchmark.answer);
                samples
                    .entry(contender)
                    .or_default()
                    .push(sample.map_err(|error| format!("{}, {contender:?}: {error}", benchmark.name))?);
            }
        }
        results.push((benchmark.name.as_str(), samples));
    }
    table::print(&results, peers.cores);
    Ok(())
}
