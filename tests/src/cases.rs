//! Cases written in a program's comments, so that one compilation answers many queries.
//!
//! | line | means |
//! | --- | --- |
//! | `%? GOAL` | a query |
//! | `%run ARGS` | the program's own start |
//! | `%check` | `parlogc check` |
//! | `%= LINE` | the next line of standard output |
//! | `%in LINE` | the next line of standard input |
//! | `%err TEXT` | standard error contains TEXT |
//! | `%exit N` | the exit status, where the last line of output doesn't imply it |
//! | `%with FLAGS` | more options |

use crate::{parlogc, run_with_input};
use std::path::Path;

/// The last is more than most machines that run the tests have cores.
const WORKERS: [&str; 3] = ["1", "2", "8"];

#[derive(Default)]
struct Case {
    line: usize,
    command: &'static str,
    flags: Vec<String>,
    last: Vec<String>,
    input: String,
    output: Vec<String>,
    errors: Vec<String>,
    status: Option<i32>,
}

fn words(text: &str) -> Vec<String> {
    shlex::split(text).expect("the quotes are closed")
}

fn read(text: &str) -> Vec<Case> {
    let mut cases: Vec<Case> = Vec::new();
    for (line, text) in (1..).zip(text.lines()) {
        let (mark, rest) = text.split_once(' ').unwrap_or((text, ""));
        let start = |command, last| Case { line, command, last, ..Case::default() };
        match (mark, cases.last_mut()) {
            ("%?", _) => cases.push(start("run", vec!["--query".into(), rest.into()])),
            ("%run", _) => cases.push(start("run", words(&format!("-- {rest}")))),
            ("%check", _) => cases.push(start("check", Vec::new())),
            ("%=", Some(case)) => case.output.push(rest.into()),
            ("%in", Some(case)) => case.input.extend([rest, "\n"]),
            ("%err", Some(case)) => case.errors.push(rest.into()),
            ("%exit", Some(case)) => case.status = Some(rest.parse().expect("a number")),
            ("%with", Some(case)) => case.flags.extend(words(rest)),
            _ => {}
        }
    }
    cases
}

impl Case {
    fn fault(&self, program: &Path, workers: Option<&str>) -> Option<String> {
        let mut command = parlogc();
        command.current_dir(program.parent()?).arg(self.command).arg(program.file_name()?).args(&self.flags);
        command.args(workers.iter().flat_map(|workers| ["--workers", workers])).args(&self.last);
        let outcome = run_with_input(&mut command, self.input.as_bytes());
        let status = self.status.unwrap_or(match self.output.last().map(String::as_str) {
            Some("failed") => 1,
            Some("deadlocked") => 3,
            _ => 0,
        });
        // Stress makes goals wait that need not.
        let is_stressed = std::env::var_os(parlog_syntax::options::STRESS).is_some();
        let is_right = outcome.status == Some(status)
            && outcome.stdout.lines().eq(&self.output)
            && self
                .errors
                .iter()
                .all(|text| outcome.stderr.contains(text) || (is_stressed && text.starts_with("suspensions")));
        (!is_right).then(|| {
            let (line, words, workers) = (self.line, self.last.join(" "), workers.unwrap_or("-"));
            let expected = format!("exit {status}, {:?}, and {:?} on stderr", self.output, self.errors);
            format!(
                "{}:{line}: {words} (workers: {workers})\n  expected {expected}\n  got {outcome:?}",
                program.display()
            )
        })
    }
}

/// Whether the file has cases of its own, rather than being loaded by one that has.
pub fn has_cases(file: &Path) -> bool {
    std::fs::read_to_string(file).is_ok_and(|text| !read(&text).is_empty())
}

/// Runs the cases in `file` on `program`, and describes those that go wrong.
pub fn faults(file: &Path, program: &Path, optimises: bool) -> Vec<String> {
    let mut cases = read(&std::fs::read_to_string(file).expect("the cases are readable"));
    for case in cases.iter_mut().filter(|_| !optimises) {
        case.flags.push("--no-optimise".into());
    }
    let fault = |case: &Case| match case.command == "check" || case.flags.iter().any(|flag| flag == "--workers") {
        true => case.fault(program, None),
        // One search uses one worker.
        false if program.extension().is_some_and(|extension| extension == "pl") => case.fault(program, Some("2")),
        false if !optimises => case.fault(program, Some("2")),
        false => WORKERS.iter().find_map(|workers| case.fault(program, Some(workers))),
    };
    cases.iter().filter_map(fault).collect()
}
