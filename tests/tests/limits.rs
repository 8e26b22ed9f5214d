//! Programs as large as people bring, and runs that meet a limit.

use parlog_syntax::options::{QUERY, STRESS};
use parlog_tests::{Folder, parlogc, root, run};
use std::process::Command;

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(line).collect()
}

#[test]
fn facts_in_a_table_match_wait_and_fail_as_compiled_ones_do() {
    let text = [
        "mode edge(?, ?, ^), rank(?, ^), pair(?, ?, ^), last(?, ?, ^).\n".into(),
        lines(50_000, |n| format!("edge(k{}, {}, v({n})).\n", n % 500, n / 500)),
        lines(300, |n| format!("rank(f(\"s{n}\", [{n}.5]), {n}) ;\n")) + "rank(_, none).\n",
        lines(300, |n| format!("pair({n}, same(X, X), g(X, Y, Y)).\npair({n}, other(_), {n}).\n")),
        lines(300, |n| format!("last(_, {n}, {n}) ;\nlast(a, _, early{n}) ;\n")) + "last(_, _, none).\n",
    ];
    let folder = Folder::with(&[("facts.par", &(text.concat() + "main.\n"))]);
    run(&mut folder.parlogc(&["build", "facts.par"])).expect(0, "");
    let ask = |query| run(&mut folder.query("facts", query));
    ask("edge(k7, 3, X), edge(k499, 99, Y)").expect(0, "X = v(1507)\nY = v(49999)\nsucceeded\n");
    ask("edge(_K, _N, X), (sleep(0.01) & _K = k1 & sleep(0.01) & _N = 2)").expect(0, "X = v(1001)\nsucceeded\n");
    ask("edge(k1, _, _)").expect(3, "deadlocked\n").complains("edge(k1, _, _)");
    ask("edge(_, 100, _)").expect(1, "failed\n");
    ask("edge(k1, 2, v(0))").expect(1, "failed\n");
    ask("rank(f(\"s9\", [9.5]), A), rank(f(\"s9\", [8.5]), B), rank(g(_), C)")
        .expect(0, "A = 9\nB = none\nC = none\nsucceeded\n");
    ask("rank(f(_, [9.5]), _)").expect(3, "deadlocked\n");
    ask("pair(5, same(a, a), g(A, 1, B)), pair(6, other(_), C)").expect(0, "A = a\nB = 1\nC = 6\nsucceeded\n");
    ask("pair(5, same(a, b), _)").expect(1, "failed\n");
    ask("pair(5, same(a, _), _)").expect(3, "deadlocked\n");
    ask("last(a, 0, A), last(a, 9, B), last(b, 9, C), last(b, x, D)")
        .expect(0, "A = 0\nB = early0\nC = 9\nD = none\nsucceeded\n");
    ask("last(_, 9, _)").expect(3, "deadlocked\n");
}

#[test]
fn a_predicate_that_is_cut_into_parts_loops_waits_and_fails_as_a_whole() {
    let clause = |n| format!("walk(s({n}), N, Sum) <- N >= 0 : M is N+{n}, walk(s({}), M, Sum).\n", n + 1);
    let text =
        format!("mode walk(?, ?, ^).\n{}walk(s(130), N, N) ;\nwalk(s(_), _, none).\nmain.\n", lines(130, clause));
    let folder = Folder::with(&[("wide.par", &text)]);
    run(&mut folder.parlogc(&["build", "wide.par"])).expect(0, "");
    let ask = |query| run(&mut folder.query("wide", query));
    ask("walk(s(0), 0, A), walk(s(129), 0.5, B), walk(s(7), -1, C)")
        .expect(0, "A = 8385\nB = 129.5\nC = none\nsucceeded\n");
    ask("walk(s(_K), _N, A), (sleep(0.01) & _K = 128 & sleep(0.01) & _N = 1)").expect(0, "A = 258\nsucceeded\n");
    ask("walk(s(100), _, _)").expect(3, "deadlocked\n");
    ask("walk(t, 0, _)").expect(1, "failed\n");
}

#[test]
fn the_other_dialects_have_tables_too() {
    let ghc = lines(300, |n| format!("f(k{n}, X) :- true | X = {n}.\n"));
    let folder = Folder::with(&[("f.ghc", &ghc), ("f.cp", &lines(300, |n| format!("f(k{n}, {n}).\n")))]);
    let ask = |file, query| run(&mut folder.parlogc(&["run", file, "--query", query]));
    ask("f.ghc", "f(k7, X)").expect(0, "X = 7\nsucceeded\n");
    ask("f.ghc", "f(_, 7)").expect(3, "deadlocked\n");
    ask("f.cp", "f(k7, X), f(K, 8)").expect(0, "X = 7\nK = k8\nsucceeded\n");
    ask("f.cp", "f(k7, 8)").expect(1, "failed\n");
    ask("f.cp", "f(_K?, 7)").expect(3, "deadlocked\n");
}

#[test]
fn long_bodies_lists_and_strings_run() {
    let step =
        |n: usize| if n.is_multiple_of(2) { format!("inc(X{n}, X{})", n + 1) } else { format!("X{} is X{n}+1", n + 1) };
    let text = [
        "mode inc(?, ^), wide(?, ^), long(?, ^), mixed(?, ^), list(^), text(^).\ninc(X, Y) <- Y is X+1.\n".into(),
        format!("wide(X0, X10000) <-\n{}true.\n", lines(10_000, |n| step(9_999 - n) + ",\n")),
        format!("long(X0, X10000) <- {}true.\n", lines(10_000, |n| step(n) + " & ")),
        format!(
            "mixed(X, R) <- {}(X > 0 -> R = yes ; R = no).\n",
            lines(150, |n| format!("(data(X) & write({}), X < 9) & ", n % 10))
        ),
        format!("list([{}end]).\n", lines(100_000, |n| format!("{n},"))),
        format!("text(\"{}\").\nmain.\n", "0123456789".repeat(1_000_000)),
    ];
    let folder = Folder::with(&[("long.par", &text.concat())]);
    run(&mut folder.parlogc(&["build", "long.par"])).expect(0, "");
    let ask = |query| run(&mut folder.query("long", query));
    ask("wide(_X, A), long(_X, B), (sleep(0.01) & _X = 5)").expect(0, "A = 10005\nB = 10005\nsucceeded\n");
    ask("wide(x, _)").expect(4, "").complains("long.par:2");
    ask("mixed(_X, R), (sleep(0.01) & _X = 1)")
        .expect(0, &format!("{}\nR = yes\nsucceeded\n", "0123456789".repeat(15)));
    ask("mixed(9, _)").expect(1, "0\nfailed\n").complains("long.par:10006");
    ask("list(_L), length(_L, N), text(_T), string_length(_T, M)").expect(0, "N = 100001\nM = 10000000\nsucceeded\n");
}

#[test]
fn goals_that_retry_do_not_take_nearly_every_turn() {
    let program = root().join("bench/programs/savina/philosophers.par");
    let outcome = run(parlogc().arg("run").arg(program).args(["--workers", "1", "--stats"]));
    let reductions = outcome.stderr.lines().find_map(|line| line.strip_prefix("reductions: ")?.parse::<u64>().ok());
    outcome.expect(0, "600000\n");
    assert!(reductions.unwrap() < 40_000_000 || std::env::var_os(STRESS).is_some(), "{reductions:?}");
}

#[test]
fn nesting_past_the_limit_is_refused() {
    for deep in ["f(".repeat(100_000), "[".repeat(100_000), "- ".repeat(100_000) + "a", "a+".repeat(100_000) + "a"] {
        let folder = Folder::with(&[("deep.par", &format!("main <- write({deep}).\n"))]);
        run(&mut folder.parlogc(&["check", "deep.par"]))
            .expect(2, "")
            .complains("nested too deeply")
            .complains("deep.par:1");
    }
}

const ENDLESS: &str = "\
    start(Goal) <- open(log, write, S), write(S, kept), write(seen) & call(Goal).\n\
    grow(L) <- grow([L|L]).\n\
    double(S) <- string(S) : string_concat(S, S, T), double(T).\n\
    spin <- spin.\n\
    main.\n";

fn endless() -> Folder {
    let folder = Folder::with(&[("endless.par", ENDLESS)]);
    run(&mut folder.parlogc(&["build", "endless.par"])).expect(0, "");
    folder
}

#[cfg(target_os = "linux")]
#[test]
fn running_out_of_memory_is_a_resource_error_and_loses_no_output() {
    let folder = endless();
    for (query, shell) in ["start(grow([]))", "start(double(\"x\"))"]
        .into_iter()
        .flat_map(|query| ["export PARLOG_MAX_HEAP=20M", "ulimit -v 700000"].map(|shell| (query, shell)))
    {
        let mut command = Command::new("sh");
        command.current_dir(&folder).args(["-c", &format!("{shell}; exec ./endless")]);
        command.env(QUERY, query).env("PARLOG_WORKERS", "2");
        run(&mut command).expect(4, "seen").complains("resource_error(memory)");
        assert_eq!(folder.take("log"), "kept", "{query} with {shell}");
    }
}

#[cfg(target_os = "linux")]
mod signals {
    use super::*;
    use std::io::Read;
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Child, Stdio};

    /// Returns once the program is in its endless loop.
    fn spinning(command: &mut Command) -> Child {
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        child.stdout.as_mut().unwrap().read_exact(&mut [0; 4]).unwrap();
        child
    }

    fn send(signal: i32, process: &str) {
        run(Command::new("sh").args(["-c", &format!("kill -{signal} {process}")])).expect(0, "");
    }

    #[test]
    fn files_are_flushed_after_a_signal_and_when_standard_output_fails() {
        let folder = endless();
        for signal in [1, 2, 15] {
            let mut command = Command::new("env");
            command.args(["--default-signal", "./endless"]).current_dir(&folder).env(QUERY, "start(spin)");
            let mut child = spinning(&mut command);
            send(signal, &child.id().to_string());
            assert_eq!((child.wait().unwrap().signal(), &*folder.take("log")), (Some(signal), "kept"));
        }
        let device = std::fs::File::create("/dev/full").unwrap();
        let full = folder.query("endless", "start(spin)").stdout(device).output().unwrap();
        assert_eq!((full.status.code(), &*folder.take("log")), (Some(4), "kept"));
        assert!(String::from_utf8_lossy(&full.stderr).contains("standard output: No space"));
    }

    #[test]
    fn the_first_process_of_a_container_exits_with_128_and_the_signal() {
        let container = ["--user", "--map-root-user", "--pid", "--fork"];
        if !Command::new("unshare").args(container).arg("true").status().is_ok_and(|status| status.success()) {
            return eprintln!("skipped: this system does not let its users make namespaces");
        }
        let folder = endless();
        for signal in [2, 15] {
            // `/proc` is still the outer one, so it gives the number that is valid outside.
            let script = "read outer rest </proc/self/stat; echo $outer >outer; exec env --default-signal ./endless";
            let mut command = Command::new("unshare");
            command.args(container).args(["sh", "-c", script]).current_dir(&folder).env(QUERY, "start(spin)");
            let mut child = spinning(&mut command);
            send(signal, &folder.take("outer"));
            assert_eq!((child.wait().unwrap().code(), &*folder.take("log")), (Some(128 + signal), "kept"));
        }
    }

    #[test]
    fn an_interrupt_that_was_ignored_stays_ignored() {
        let folder = endless();
        let parlogc = folder.parlogc(&[]);
        let recorded = [parlogc.get_program().to_str().unwrap(), "run", "endless.par", "--timeline=t.json"];
        for words in [&["./endless"][..], &[&recorded[..], &["--query=start(spin)"]].concat()] {
            let mut command = Command::new("env");
            command.envs(parlogc.get_envs().filter_map(|(name, value)| Some((name, value?))));
            command.arg("--ignore-signal=INT").args(words).current_dir(&folder).env(QUERY, "start(spin)");
            let mut child = spinning(std::os::unix::process::CommandExt::process_group(&mut command, 0));
            // The program would die of the first of these that it heard.
            let group = format!("-{}", child.id());
            send(2, &group);
            send(15, &group);
            assert_eq!(child.wait().unwrap().signal(), Some(15), "{words:?}");
            let mut rest = String::new();
            child.stdout.unwrap().read_to_string(&mut rest).unwrap();
            assert_eq!(folder.take("log"), "kept");
        }
    }
}
