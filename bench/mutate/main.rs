//! Makes slips in correct programs, and prints the share of the harmful ones that `parlogc check` reports.
//!
//! A mutant is harmful if it does not compile, or prints something else, or ends otherwise or not at all. It is caught if
//! `check` says something that it does not say of the original.

mod mutants;
mod subject;

use clap::Parser;
use mutants::{Edit, Slip};
use std::collections::BTreeMap;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use subject::Subject;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Parser)]
struct Arguments {
    /// Each is a file, or a folder with the files of one program
    #[arg(required = true)]
    programs: Vec<PathBuf>,
    /// The compiler whose `check` is measured
    #[arg(long, value_name = "PATH", default_value = "target/release/parlogc")]
    parlogc: PathBuf,
    /// How many mutants of each kind to make of each program
    #[arg(long, default_value_t = 2)]
    count: usize,
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// The shell command that runs a program, in a folder that holds a copy of it
    #[arg(long, value_name = "COMMAND", default_value = "$PARLOGC run $FILES --no-optimise --workers 1 --max-heap 2G")]
    run: String,
    /// Keeps which mutants are harmful, so that none has to run twice
    #[arg(long, value_name = "FILE", default_value = "target/mutants.txt")]
    verdicts: PathBuf,
    /// List the harmful mutants that are not caught
    #[arg(long)]
    misses: bool,
}

#[derive(Clone, Copy, Default)]
struct Tally {
    harmless: usize,
    errors: usize,
    warnings: usize,
    missed: usize,
}

fn main() -> Result<()> {
    let mut arguments = Arguments::parse();
    arguments.parlogc = arguments.parlogc.canonicalize()?;
    let mut tallies = BTreeMap::new();
    for program in &arguments.programs {
        measure(&arguments, program, &mut tallies).map_err(|error| format!("{}: {error}", program.display()))?;
    }
    println!("| slip | harmless | errors | warnings | missed | caught |\n| --- | ---: | ---: | ---: | ---: | ---: |");
    let sum = |part: fn(&Tally) -> usize| tallies.values().map(part).sum();
    let all = Tally {
        harmless: sum(|tally| tally.harmless),
        errors: sum(|tally| tally.errors),
        warnings: sum(|tally| tally.warnings),
        missed: sum(|tally| tally.missed),
    };
    let rows = tallies.iter().map(|(slip, tally)| (format!("{slip:?}"), *tally));
    for (name, Tally { harmless, errors, warnings, missed }) in rows.chain([("all".into(), all)]) {
        let share = 100.0 * (errors + warnings) as f64 / (errors + warnings + missed) as f64;
        println!("| {name} | {harmless} | {errors} | {warnings} | {missed} | {share:.0}% |");
    }
    Ok(())
}

/// So many edits of each kind, each with the number of its file.
fn sample(arguments: &Arguments, subject: &Subject) -> Vec<(usize, Edit)> {
    let (mut random, mut edits) = (fastrand::Rng::with_seed(arguments.seed), Vec::new());
    for (file, source) in subject.sources.iter().enumerate() {
        edits.extend(mutants::edits(&source.text, source.dialect, &mut random).into_iter().map(|edit| (file, edit)));
    }
    random.shuffle(&mut edits);
    let mut left = [arguments.count; Slip::ALL.len()];
    edits.retain(|(_, edit)| {
        left[edit.slip as usize].checked_sub(1).map(|now| left[edit.slip as usize] = now).is_some()
    });
    edits
}

fn measure(arguments: &Arguments, program: &Path, tallies: &mut BTreeMap<Slip, Tally>) -> Result<()> {
    let (subject, parlogc) = (Subject::copy(program)?, &arguments.parlogc);
    let (original, mut expected) = (subject.check(parlogc)?, None);
    if original.has_error {
        return Err("it does not compile".into());
    }
    let known = std::fs::read_to_string(&arguments.verdicts).unwrap_or_default();
    let mut verdicts = std::fs::File::options().create(true).append(true).open(&arguments.verdicts)?;
    for (file, edit) in sample(arguments, &subject) {
        let source = &subject.sources[file];
        let mutant = edit.apply(&source.text);
        subject.write(&source.name, &mutant)?;
        let found = subject.check(parlogc)?;
        let key = format!("{:016x} ", BuildHasherDefault::<DefaultHasher>::new().hash_one((&mutant, &arguments.run)));
        let is_harmful = match known.lines().find_map(|line| line.strip_prefix(&key)) {
            _ if found.has_error => true,
            Some(verdict) => verdict == "true",
            None => {
                if expected.is_none() {
                    subject.write(&source.name, &source.text)?;
                    let start = Instant::now();
                    let outcome = subject.run(parlogc, &arguments.run, Duration::from_secs(600))?;
                    expected = Some((outcome, start.elapsed() * 2 + Duration::from_secs(5)));
                    subject.write(&source.name, &mutant)?;
                }
                let (outcome, limit) = expected.as_ref().ok_or("the original has not run")?;
                let is_harmful = subject.run(parlogc, &arguments.run, *limit)? != *outcome;
                verdicts.write_all(format!("{key}{is_harmful}\n").as_bytes())?;
                is_harmful
            }
        };
        subject.write(&source.name, &source.text)?;
        let tally = tallies.entry(edit.slip).or_default();
        if !is_harmful {
            tally.harmless += 1;
        } else if found.has_error {
            tally.errors += 1;
        } else if !found.all.is_subset(&original.all) {
            tally.warnings += 1;
        } else {
            tally.missed += 1;
            if arguments.misses {
                let line = source.text[..edit.range.start].matches('\n').count() + 1;
                let (old, new) = (source.text[edit.range.clone()].trim(), mutant.lines().nth(line - 1).unwrap_or(""));
                println!("{}:{line}: {:?} of {old:?} gives {:?}", source.name, edit.slip, new.trim());
            }
        }
    }
    Ok(())
}
