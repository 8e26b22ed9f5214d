//! The command line, built binaries, and the build cache.

use parlog_tests::{Folder, run};
use std::fs;
use std::process::Command;

const ECHO: &str = "main(Args) <- writeq(Args) & nl.\n";

#[test]
fn a_built_binary_owns_its_arguments_and_reads_options_from_the_environment() {
    let folder = Folder::with(&[("echo.par", ECHO)]);
    run(&mut folder.parlogc(&["build", "echo.par"])).expect(0, "");
    let binary = || Command::new(folder.join("echo"));
    run(binary().args(["--workers", "a b"])).expect(0, "['--workers','a b']\n");
    assert_eq!(run(binary().env("PARLOG_STATS", "1")).expect(0, "[]\n").stat("reductions"), 1);
    run(binary().env("PARLOG_WORKERS", "none")).expect(2, "").complains("PARLOG_WORKERS");
}

#[test]
fn an_unchanged_program_needs_no_toolchain_and_a_changed_one_says_what_to_install() {
    let folder = Folder::with(&[("echo.par", ECHO)]);
    run(&mut folder.parlogc(&["run", "echo.par", "--", "x"])).expect(0, "[x]\n");
    let bare = |words| run(folder.parlogc(words).env("PATH", "").env_remove("RUSTC"));
    bare(&["run", "echo.par", "--query", "main(1)"]).expect(0, "1\nsucceeded\n");
    fs::write(folder.join("echo.par"), "main <- write(never_built).\n").unwrap();
    bare(&["run", "echo.par"]).expect(2, "").complains("https://rustup.rs");
}

#[test]
fn a_source_file_is_never_overwritten() {
    let folder = Folder::with(&[("echo.par", ECHO)]);
    run(&mut folder.parlogc(&["build", "echo.par", "-o", "echo.par"])).expect(2, "").complains("would overwrite");
    assert_eq!(fs::read_to_string(folder.join("echo.par")).unwrap(), ECHO);
}

#[test]
fn usage_errors_exit_with_2() {
    let folder = Folder::with(&[("echo.txt", ECHO)]);
    let refused = |words, text| _ = run(&mut folder.parlogc(words)).expect(2, "").complains(text);
    refused(&["check", "absent.par"], "cannot read `absent.par`");
    refused(&["run", "echo.txt", "100", "--dialect", "parlog"], "go after `--`");
    refused(&["check", "echo.txt"], "--dialect");
    refused(&["run", "echo.txt", "--workers", "0"], "from 1 to");
    refused(&["run", "echo.txt", "--max-heap", "lots"], "such as 256M");
    run(&mut folder.parlogc(&["check", "echo.txt", "--dialect", "parlog"])).expect(0, "");
}

#[test]
fn a_program_large_enough_to_be_cut_into_modules_runs() {
    let link = |n: usize| {
        format!("mode p{n}(?, ^).\np{n}(0, 0).\np{n}(X, Z) <- X > 0 : p{}(X, Y), p{n}(0, W), Z is Y+W+1.\n", n + 1)
    };
    let text = (0..70).map(link).collect::<String>() + "mode p70(?, ^).\np70(X, X).\np70(1, 1).\n";
    let folder = Folder::with(&[("chain.par", &text)]);
    run(&mut folder.parlogc(&["run", "chain.par", "--query", "p0(1, N)"])).expect(0, "N = 71\nsucceeded\n");
}

#[test]
fn an_edit_to_a_file_that_the_program_only_names_is_noticed() {
    let fact = |value: u32| format!("answer({value}).\n");
    let main = ":- use_module(facts).\nmain <- set(Xs, X, answer(X)) & writeq(Xs) & nl.\n";
    let folder = Folder::with(&[("main.par", main), ("facts.pl", &fact(1))]);
    for _ in 0..2 {
        run(&mut folder.parlogc(&["run", "main.par"])).expect(0, "[1]\n");
    }
    fs::write(folder.join("facts.pl"), fact(2)).unwrap();
    run(&mut folder.parlogc(&["run", "main.par"])).expect(0, "[2]\n");
    fs::remove_file(folder.join("facts.pl")).unwrap();
    run(&mut folder.parlogc(&["run", "main.par"])).complains("facts");
}
