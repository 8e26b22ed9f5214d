//! Input and output on real pipes and files.

use parlog_tests::{parlogc, root, run};
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use tempfile::TempDir;

fn query(goal: &str) -> Command {
    let mut command = parlogc();
    command.arg("run").arg(root().join("tests/cases/input.par")).args(["--workers", "1", "--query", goal]);
    command
}

fn converse(goal: &str) -> (Child, impl FnMut() -> String + use<>) {
    let mut child = query(goal).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
    (child, move || lines.next().unwrap().unwrap())
}

#[test]
fn other_goals_run_and_collect_while_one_waits_for_input() {
    let (mut child, mut next_line) = converse("read(X), (between(1, 3000000, _L), length(_L, _N) & writeln(_N))");
    assert_eq!(next_line(), "3000000");
    child.stdin.as_mut().unwrap().write_all(b"late.\n").unwrap();
    assert_eq!([next_line(), next_line()], ["X = late", "succeeded"]);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_lazy_stream_answers_line_by_line_and_needs_no_end() {
    let (mut child, mut next_line) = converse("read_lines(user_input, _Lines), echo_until_quit(_Lines)");
    let mut stdin = child.stdin.take().unwrap();
    for (line, answer) in [("one", "one"), ("two", "two"), ("quit", "succeeded")] {
        writeln!(stdin, "{line}").unwrap();
        assert_eq!(next_line(), answer);
    }
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let (child, mut next_line) = converse("between(1, inf, _L), foreach(writeln, _L)");
    assert_eq!(next_line(), "1");
    drop(next_line);
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(0), &b""[..]));
}

#[test]
fn files_are_written_appended_to_and_read_back() {
    let folder = TempDir::new().unwrap();
    let ask = |goal| run(query(goal).current_dir(&folder));
    ask("open(f, write, _S), (writeq(_S, 'a b') & format(_S, \".~n\", []) & close(_S)) & read_file(f, T)")
        .expect(0, "T = \"'a b'.\\n\"\nsucceeded\n");
    // This one is never closed.
    ask("open(f, append, _S), writeln(_S, 'c.')").expect(0, "succeeded\n");
    ask("read_terms(f, Ts)").expect(0, "Ts = ['a b',c]\nsucceeded\n");
    ask("open(f, append, _S) & close(_S) & nl(_S)").expect(4, "").complains("cannot write \"f\": it is closed");
    fs::write(folder.path().join("old"), b"ok\ncaf\xE9\n").unwrap();
    ask("read_lines(old, _L), length(_L, _)").expect(4, "").complains("line 2 has bytes that are not UTF-8");
    ask("open(old, read, _S, [encoding(latin1)]), read_lines(_S, L)").expect(0, "L = [\"ok\",\"café\"]\nsucceeded\n");
    fs::write(folder.path().join("high"), b"% coding: latin-1\n'\x80\x9F'.\n").unwrap();
    ask("read_terms(high, [_A]), atom_codes(_A, Cs)").expect(0, "Cs = [128,159]\nsucceeded\n");
}

#[test]
fn a_long_file_is_read_in_little_memory() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("f"), (0..2_000_000).map(|n| format!("line {n}\n")).collect::<String>()).unwrap();
    run(query("read_lines(f, _L), length(_L, N)").current_dir(&folder).args(["--max-heap", "8M"]))
        .expect(0, "N = 2000000\nsucceeded\n");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error_that_names_the_file() {
    run(&mut query("open('/dev/full', write, _S), nl(_S)"))
        .expect(4, "succeeded\n")
        .complains("cannot write `/dev/full`: No space");
}
