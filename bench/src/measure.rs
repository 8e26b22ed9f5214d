//! Running processes, and checking what they print.

use crate::Result;
use std::fs::File;
use std::io::{self, BufReader, Read, Seek};
use std::process::{Command, Stdio};
use std::time::Instant;
use wait4::Wait4;

/// Output of more bytes than this is checked by its length and hash.
const LONGEST_ANSWER: u64 = 4096;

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
    // A file, unlike a pipe, never makes the program wait for us.
    let output = tempfile::tempfile()?;
    command.stdin(Stdio::null()).stdout(output.try_clone()?);
    let start = Instant::now();
    let usage = command.spawn()?.wait4()?;
    let elapsed = start.elapsed().as_secs_f64();
    let printed = summary(output)?;
    let mut lines = printed.lines();
    if !usage.status.success() || lines.next() != Some(answer) {
        return Err(format!("expected {answer}, but it printed {printed:?} and ended with {}", usage.status).into());
    }
    // Erlang adds its own time, which leaves its start-up out.
    let seconds = lines.next().and_then(|line| line.parse().ok()).unwrap_or(elapsed);
    Ok(Sample { seconds, peak_bytes: usage.rusage.maxrss })
}

/// The text of a short output, or the length and FNV-1a hash of a long one. That is never held whole, since our
/// own peak memory would count towards that of each later child.
fn summary(mut output: File) -> io::Result<String> {
    output.rewind()?;
    let length = output.metadata()?.len();
    if length <= LONGEST_ANSWER {
        return io::read_to_string(output);
    }
    let mut hash: u64 = 0xcbf2_9ce4_8422_2325;
    for byte in BufReader::new(output).bytes() {
        hash = (hash ^ u64::from(byte?)).wrapping_mul(0x100_0000_01b3);
    }
    Ok(format!("{length} bytes, hash {hash:016x}"))
}
