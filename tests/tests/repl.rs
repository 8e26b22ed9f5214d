//! `parlogc repl`, on a pipe and on a real pseudo-terminal.
#![cfg(unix)]

use parlog_tests::{parlogc, root, run_with_input};
use rexpect::session::{PtySession, spawn_command};
use std::fs;
use tempfile::TempDir;

fn terminal(files: &[&str]) -> PtySession {
    let mut command = parlogc();
    command.current_dir(root().join("tests/cases")).arg("repl").args(files).env("TERM", "xterm");
    let mut session = spawn_command(command, Some(400_000)).unwrap();
    session.exp_string("<- ").unwrap();
    session
}

/// Types the keys, and waits for each text in turn.
#[track_caller]
fn press(session: &mut PtySession, keys: &str, texts: &[&str]) {
    session.send(keys).and_then(|_| session.flush()).unwrap();
    texts.iter().for_each(|text| _ = session.exp_string(text).unwrap());
}

#[test]
fn a_terminal_has_editing_history_and_completion() {
    let mut session = terminal(&["search.par"]);
    press(&mut session, "X is 6*\r", &["|  "]);
    press(&mut session, "7.\r", &["X = 42", "succeeded", "<- "]);
    press(&mut session, "= 1.\x01Z \r", &["Z = 1", "<- "]);
    press(&mut session, "\x1b[A\x1b[D0\r", &["Z = 10", "<- "]);
    press(&mut session, "all_rou\t(Rs).\r", &["Rs = [[ash,", "<- "]);
    press(&mut session, "read(T).\r", &["|: "]);
    press(&mut session, "f(x).\r", &["T = f(x)", "<- "]);
    press(&mut session, "\x04", &[]);
    session.exp_eof().unwrap();
}

#[test]
fn ctrl_c_stops_a_query_and_shows_what_ran() {
    let mut session = terminal(&["search.par"]);
    press(&mut session, "X is 1+1 & writeln(go(X)) & (set(L, _, (repeat, fail)), first_three(L, _)).\r", &["go(2)"]);
    press(&mut session, "\x03", &["interrupted", "running:", "set(", "waiting:", "first_three(", "<- "]);
    press(&mut session, "read(_).\r", &["|: "]);
    press(&mut session, "\x03", &["interrupted", "<- "]);
    press(&mut session, "half typed\x03", &["<- "]);
    press(&mut session, "natural(N).\r", &["N = 0", "for more"]);
    press(&mut session, ";\r", &["N = 1", "for more"]);
    press(&mut session, "\r", &["succeeded", "<- "]);
}

#[test]
fn an_edited_file_is_compiled_again() {
    let folder = TempDir::new().unwrap();
    let (file, mut session) = (folder.path().join("edited.par"), terminal(&[]));
    fs::write(&file, "version(V) <- V = first.\n").unwrap();
    press(&mut session, &format!("load('{}').\r", file.display()), &["succeeded", "<- "]);
    press(&mut session, "version(V).\r", &["V = first", "<- "]);
    fs::write(&file, "version(V) <- V = .\n").unwrap();
    press(&mut session, "version(V).\r", &["missing term", "<- "]);
    fs::write(&file, "version(V) <- V = second.\n").unwrap();
    press(&mut session, "version(V).\r", &["V = second", "<- "]);
}

#[test]
fn a_pipe_gets_answers_and_survives_mistakes() {
    let queries =
        "X = 1. Y =\n 2.\nnowhere(1).\nX is 1/0.\ndata(_).\nfail.\nread(T).\nline.\nL ::: L = [a].\nhalt(5).\nX = 3.\n";
    let outcome = run_with_input(
        parlogc().current_dir(root().join("tests/cases")).args(["repl", "search.par"]),
        queries.as_bytes(),
    );
    outcome
        .expect(5, "X = 1\nsucceeded\nY = 2\nsucceeded\ndeadlocked\nfailed\nT = line\nsucceeded\nL = [a]\nsucceeded\n");
    outcome.complains("unknown predicate `nowhere/1`").complains("division by zero").complains("deadlock: 1 goal");
}

#[test]
fn prolog_keeps_its_state_and_gives_more_solutions_on_request() {
    let queries = "remember(a).\nop(700, xfx, is_in).\nmember(X, [1,2,3]).\n;\nknown(K), T = (K is_in Xs), Ys = Xs.\nroutes:road(cedar, To).\n;\n;\nnatural(-1, _).\n";
    let outcome = run_with_input(
        parlogc().current_dir(root().join("tests/cases")).args(["repl", "routes.pl"]),
        queries.as_bytes(),
    );
    outcome.expect(0, "succeeded\nsucceeded\nX = 1\nX = 2\nsucceeded\nK = a\nT = a is_in Xs\nYs = Xs\nsucceeded\nTo = elm\nTo = ash\nsucceeded\n");
    outcome.complains("unknown predicate natural/2");
}
