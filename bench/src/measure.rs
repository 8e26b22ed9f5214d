//! Running processes, and checking what they print.

use crate::Result;
use std::io::Read;
use std::process::{Command, Stdio};
use std::time::Instant;
use wait4::Wait4;

#[derive(Clone, Copy, Debug)]
pub struct Sample {
    /// For several processes, the time for one run at their joint throughput.
    pub seconds: f64,
    pub peak_bytes: u64,
}

/// Runs the commands side by side. Each must print `answer` on its first line.
pub fn run(commands: Vec<Command>, answer: &str) -> Result<Sample> {
    let samples: std::result::Result<Vec<_>, String> = std::thread::scope(|scope| {
        let spawn = |command| scope.spawn(move || run_one(command, answer).map_err(|error| error.to_string()));
        let threads: Vec<_> = commands.into_iter().map(spawn).collect();
        threads.into_iter().map(|thread| thread.join().expect("a measurement does not panic")).collect()
    });
    let samples = samples?;
    let throughput: f64 = samples.iter().map(|sample| sample.seconds.recip()).sum();
    Ok(Sample { seconds: throughput.recip(), peak_bytes: samples.iter().map(|sample| sample.peak_bytes).sum() })
}

fn run_one(mut command: Command, answer: &str) -> Result<Sample> {
    let start = Instant::now();
    let mut child = command.stdin(Stdio::null()).stdout(Stdio::piped()).spawn()?;
    let mut printed = String::new();
    child.stdout.take().ok_or("no output")?.read_to_string(&mut printed)?;
    let usage = child.wait4()?;
    let elapsed = start.elapsed().as_secs_f64();
    let mut lines = printed.lines();
    if !usage.status.success() || lines.next() != Some(answer) {
        return Err(format!("expected {answer}, but it printed {printed:?} and ended with {}", usage.status).into());
    }
    // Erlang adds its own time, which leaves its start-up out.
    let seconds = lines.next().and_then(|line| line.parse().ok()).unwrap_or(elapsed);
    Ok(Sample { seconds, peak_bytes: usage.rusage.maxrss })
}
