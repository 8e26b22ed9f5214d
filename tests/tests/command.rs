//! The command line, built binaries, and the build cache.

use parlog_tests::{parlogc, run};
use std::fs;
use std::process::Command;
use tempfile::TempDir;

const ECHO: &str = "main(Args) <- writeq(Args) & nl.\n";

fn folder(files: &[(&str, &str)]) -> TempDir {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

fn command(folder: &TempDir, words: &[&str]) -> Command {
    let mut command = parlogc();
    command.current_dir(folder).args(words);
    command
}

#[test]
fn a_built_binary_owns_its_arguments_and_reads_options_from_the_environment() {
    let folder = folder(&[("echo.par", ECHO)]);
    run(&mut command(&folder, &["build", "echo.par"])).expect(0, "");
    let binary = || Command::new(folder.path().join("echo"));
    run(binary().args(["--workers", "a b"])).expect(0, "['--workers','a b']\n");
    assert_eq!(run(binary().env("PARLOG_STATS", "1")).expect(0, "[]\n").stat("reductions"), 1);
    run(binary().env("PARLOG_WORKERS", "none")).expect(2, "").complains("PARLOG_WORKERS");
}

#[test]
fn an_unchanged_program_needs_no_toolchain_and_a_changed_one_says_what_to_install() {
    let folder = folder(&[("echo.par", ECHO)]);
    run(&mut command(&folder, &["run", "echo.par", "--", "x"])).expect(0, "[x]\n");
    let bare = |words| run(command(&folder, words).env("PATH", "").env_remove("RUSTC"));
    bare(&["run", "echo.par", "--query", "main(1)"]).expect(0, "1\nsucceeded\n");
    fs::write(folder.path().join("echo.par"), "main <- write(never_built).\n").unwrap();
    bare(&["run", "echo.par"]).expect(2, "").complains("https://rustup.rs");
}

#[test]
fn a_source_file_is_never_overwritten() {
    let folder = folder(&[("echo.par", ECHO)]);
    run(&mut command(&folder, &["build", "echo.par", "-o", "echo.par"])).expect(2, "").complains("would overwrite");
    assert_eq!(fs::read_to_string(folder.path().join("echo.par")).unwrap(), ECHO);
}

#[test]
fn usage_errors_exit_with_2() {
    let folder = folder(&[("echo.txt", ECHO)]);
    let refused = |words, text| _ = run(&mut command(&folder, words)).expect(2, "").complains(text);
    refused(&["check", "absent.par"], "cannot read `absent.par`");
    refused(&["check", "echo.txt"], "--dialect");
    refused(&["run", "echo.txt", "--workers", "0"], "from 1 to");
    refused(&["run", "echo.txt", "--max-heap", "lots"], "such as 256M");
    run(&mut command(&folder, &["check", "echo.txt", "--dialect", "parlog"])).expect(0, "");
}
