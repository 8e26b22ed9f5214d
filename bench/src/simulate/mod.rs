//! Predicts how the scheduler's way of sharing work would do on more cores than there are.

mod graph;
mod machine;
// The runtime's own rules, so that the prediction follows them.
#[allow(dead_code, reason = "only sharing is simulated")]
#[path = "../../../runtime/machine/src/scheduler/payoff.rs"]
mod payoff;
#[path = "../../../runtime/machine/src/scheduler/split.rs"]
mod split;
#[allow(dead_code, reason = "only sharing is simulated")]
#[path = "../../../runtime/machine/src/scheduler/tuning.rs"]
mod tuning;

use crate::benchmark::Benchmark;
use crate::contender::{Contender, Peers};
use crate::{Result, measure};
use graph::Graph;
use machine::{Costs, simulate};
use parlog_syntax::options::TASKS;

/// Prints a table of how many times as fast as one worker each benchmark would run.
pub fn print(peers: &Peers, benchmarks: &[Benchmark]) -> Result<()> {
    println!("| | tasks | the graph allows | 2 | 8 | 64 | 64, free collections | 64, free thefts | 64, free wakes |");
    println!("| --- |{}", " ---: |".repeat(8));
    for benchmark in benchmarks {
        peers.build(benchmark)?;
        let run = |commands| measure::run(commands, &benchmark.answer);
        let seconds = run(peers.commands(benchmark, Contender::OneWorker))?.seconds;
        let (file, mut recorded) = (tempfile::NamedTempFile::new()?, peers.commands(benchmark, Contender::OneWorker));
        recorded[0].env(TASKS, file.path());
        run(recorded)?;
        let graph = Graph::read(&std::fs::read(file.path())?);
        let usual = Costs::with_step(1e9 * seconds / graph.steps() as f64);
        let alone = simulate(&graph, 1, usual);
        let machines = [
            (2, usual),
            (8, usual),
            (64, usual),
            (64, Costs { collection: 0.0, arrival: 0.0, ..usual }),
            (64, Costs { theft: 0.0, rousing: 0.0, ..usual }),
            (64, Costs { remote_wake: 0.0, ..usual }),
        ];
        let cells = machines.map(|(workers, costs)| format!(" {:.1} |", alone / simulate(&graph, workers, costs)));
        println!("| {} | {} | {:.0} |{}", benchmark.name, graph.tasks.len(), graph.parallelism(), cells.concat());
    }
    Ok(())
}
