//! `--explore`: one run for each seed, sorted by what came of it.

use super::exit_code;
use crate::error::{Context, Result};
use crate::render;
use parlog_syntax::options;
use std::io::{IsTerminal, Read, Seek, Write};
use std::path::Path;
use std::process::{ChildStdin, Command, ExitCode, Stdio};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;
use wait_timeout::ChildExt;

/// A run that takes longer may never end, which is an outcome too.
const TIME_LIMIT: Duration = Duration::from_secs(20);
const MAX_LISTED: usize = 20;
const MAX_LINES: usize = 20;

struct Outcome {
    /// `None` if it did not end.
    status: Option<u8>,
    output: String,
    report: String,
    seed: u64,
    runs: u64,
}

impl Outcome {
    /// What went wrong and where. How far the arguments were bound, and how many goals were stuck, is chance.
    fn cause(&self) -> Vec<&str> {
        let lines = self
            .report
            .lines()
            .filter(|line| ["failure:", "error:", "  -->"].iter().any(|start| line.starts_with(start)));
        lines.map(|line| line.split('(').next().unwrap_or(line)).collect()
    }
}

/// What has come on standard input so far. Every run gets the same.
struct Input {
    bytes: Vec<u8>,
    is_whole: bool,
}

/// Sends a run the input as it comes, since standard input may never end.
fn feed(mut to: ChildStdin, input: &Mutex<Input>, has_ended: impl Fn() -> bool) {
    let mut sent = 0;
    while !has_ended() {
        let (bytes, is_whole) = {
            let input = input.lock().unwrap_or_else(PoisonError::into_inner);
            (input.bytes[sent..].to_vec(), input.is_whole)
        };
        if to.write_all(&bytes).is_err() || is_whole {
            return;
        }
        sent += bytes.len();
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Without the numbers of unbound variables, which differ between runs that are the same.
fn without_addresses(text: &str) -> String {
    let mut plain = String::new();
    for (index, part) in text.split('_').enumerate() {
        let is_variable = index > 0 && !plain.ends_with(char::is_alphanumeric);
        if index > 0 {
            plain.push('_');
        }
        plain += if is_variable { part.trim_start_matches(|c: char| c.is_ascii_digit()) } else { part };
    }
    plain
}

fn run(command: &mut Command, seed: u64, input: &Mutex<Input>) -> std::io::Result<Outcome> {
    let mut files = [tempfile::tempfile()?, tempfile::tempfile()?];
    command
        .env(options::SEED, seed.to_string())
        .stdin(Stdio::piped())
        .stdout(files[0].try_clone()?)
        .stderr(files[1].try_clone()?);
    let (mut child, ended) = (command.spawn()?, std::sync::OnceLock::new());
    let status = std::thread::scope(|scope| {
        if let Some(to) = child.stdin.take() {
            scope.spawn(|| feed(to, input, || ended.get().is_some()));
        }
        let status = child.wait_timeout(TIME_LIMIT);
        _ = child.kill();
        _ = child.wait();
        _ = ended.set(());
        status
    })?;
    let [output, report] = files.each_mut().map(|file| {
        let mut bytes = Vec::new();
        // How much a run has printed when it is killed is chance.
        if status.is_some() {
            _ = file.rewind().and_then(|()| file.read_to_end(&mut bytes));
        }
        without_addresses(&String::from_utf8_lossy(&bytes))
    });
    Ok(Outcome { status: status.map(exit_code), output, report, seed, runs: 1 })
}

fn counted(count: u64, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The exit status is that of the first run that does not succeed.
pub fn explore(mut command: Command, seeds: u64) -> Result<ExitCode> {
    let input = Arc::new(Mutex::new(Input { bytes: Vec::new(), is_whole: std::io::stdin().is_terminal() }));
    let (shared, mut chunk) = (Arc::clone(&input), [0; 8192]);
    std::thread::spawn(move || {
        while !std::io::stdin().is_terminal() {
            let count = std::io::stdin().read(&mut chunk).unwrap_or(0);
            let input = &mut *shared.lock().unwrap_or_else(PoisonError::into_inner);
            input.bytes.extend(&chunk[..count]);
            input.is_whole = count == 0;
            if input.is_whole {
                return;
            }
        }
    });
    let mut outcomes: Vec<Outcome> = Vec::new();
    for seed in 1..=seeds {
        let outcome = run(&mut command, seed, &input).cannot("run", Path::new(command.get_program()))?;
        let is_same = |known: &&mut Outcome| {
            (known.status, &known.output, known.cause()) == (outcome.status, &outcome.output, outcome.cause())
        };
        match outcomes.iter_mut().find(is_same) {
            Some(known) => known.runs += 1,
            None => outcomes.push(outcome),
        }
    }
    let status = outcomes.iter().map(|outcome| outcome.status.unwrap_or(4)).find(|&status| status != 0).unwrap_or(0);
    render::say(&format!("{} gave {}", counted(seeds, "seed"), counted(outcomes.len() as u64, "outcome")));
    // Failures come first, so that they are among those listed.
    outcomes.sort_by_key(|outcome| outcome.status == Some(0));
    for Outcome { status, output, report, seed, runs } in outcomes.iter().take(MAX_LISTED) {
        let ending = match status {
            Some(status @ (0 | 1 | 3 | 4)) => {
                ["succeeded", "failed", "", "deadlocked", "ended in an error"][usize::from(*status)].into()
            }
            Some(status) => format!("ended with status {status}"),
            None => format!("did not end in {} seconds", TIME_LIMIT.as_secs()),
        };
        render::say(&format!("\n--seed {seed} ({}): {ending}", counted(*runs, "run")));
        for text in [output, report] {
            let ellipsis = text.lines().nth(MAX_LINES).map(|_| "...");
            for line in text.lines().take(MAX_LINES).chain(ellipsis) {
                render::say(&format!("  {line}"));
            }
        }
    }
    if outcomes.len() > MAX_LISTED {
        let seeds: Vec<_> = outcomes[MAX_LISTED..].iter().map(|outcome| outcome.seed.to_string()).collect();
        render::say(&format!("\nthe others have the seeds {}", seeds.join(", ")));
    }
    Ok(status.into())
}
