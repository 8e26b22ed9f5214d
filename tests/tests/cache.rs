//! The build cache under bad conditions. Each test has a cache of its own, and none compiles the runtime into it.

#![cfg(unix)]

use parlog_tests::{Folder, run, scratch};
use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const CACHE: &str = "the caché";
const SOURCE: &str = "héllo \"world\" *.par";

fn folder() -> Folder {
    let folder = Folder::with(&[(SOURCE, "main <- writeln(hello).\n")]);
    run(&mut folder.parlogc(&["run", SOURCE])).expect(0, "hello\n");
    fs::create_dir(folder.join(CACHE)).unwrap();
    run(Command::new("cp").arg("-pR").arg(scratch("cache/runtime")).arg(folder.join(CACHE)));
    folder
}

fn parlogc(folder: &Folder, words: &[&str]) -> Command {
    let mut command = folder.parlogc(words);
    command.env("PARLOG_CACHE", CACHE);
    command
}

fn entries(folder: &Folder, part: &str) -> Vec<PathBuf> {
    fs::read_dir(folder.join(CACHE).join(part)).unwrap().map(|entry| entry.unwrap().path()).collect()
}

fn says_hello(folder: &Folder) {
    run(&mut parlogc(folder, &["run", SOURCE])).expect(0, "hello\n");
}

/// A `cargo` that only complains shows that the runtime would be built again, without the minute that this takes.
fn rebuilds_runtime(folder: &Folder, command: &mut Command) {
    script(folder, "cargo", "echo 'error: asked to build' >&2; exit 1");
    let path = format!("{}:{}", folder.as_ref().display(), std::env::var("PATH").unwrap());
    run(command.env("PATH", path)).expect(2, "").complains("asked to build");
}

fn script(folder: &Folder, name: &str, text: &str) -> PathBuf {
    // Written by another process, or a test that forks meanwhile would keep it busy.
    let write = format!("printf '#!/bin/sh\\n%s\\n' \"$1\" > {name}; chmod +x {name}");
    run(Command::new("sh").current_dir(folder).args(["-c", &write, "sh", text])).expect(0, "");
    folder.join(name)
}

#[test]
fn runs_at_once_and_after_a_killed_build_are_right() {
    let folder = folder();
    let rustc = script(&folder, "fatal", "[ \"$1\" = -vV ] && exec rustc -vV; kill -9 0");
    assert_eq!(run(parlogc(&folder, &["run", SOURCE]).env("RUSTC", rustc).process_group(0)).status, None);
    assert_eq!(entries(&folder, "scratch").len(), 1);
    let children = [(); 3].map(|()| parlogc(&folder, &["run", SOURCE]).stdout(Stdio::piped()).spawn().unwrap());
    assert_eq!(children.map(|child| child.wait_with_output().unwrap().stdout), [b"hello\n"; 3]);
}

#[test]
fn what_is_damaged_is_built_again() {
    let folder = folder();
    says_hello(&folder);
    let binary = entries(&folder, "programs").into_iter().find(|path| path.extension().is_none()).unwrap();
    fs::write(&binary, &fs::read(&binary).unwrap()[..5000]).unwrap();
    says_hello(&folder);
    fs::set_permissions(&binary, PermissionsExt::from_mode(0o600)).unwrap();
    says_hello(&folder);
    entries(&folder, "programs").iter().for_each(|path| fs::write(path, "junk").unwrap());
    says_hello(&folder);

    fs::remove_file(binary).unwrap();
    let rustc = script(&folder, "newer", "rustc -vV; echo 'commit-hash: another'");
    rebuilds_runtime(&folder, parlogc(&folder, &["run", SOURCE]).env("RUSTC", rustc));
    for runtime in entries(&folder, "runtime").iter().filter(|entry| entry.is_dir()) {
        let mut files = fs::read_dir(runtime).unwrap().map(|entry| entry.unwrap().path());
        fs::write(files.find(|path| path.is_file()).unwrap(), "").unwrap();
    }
    rebuilds_runtime(&folder, &mut parlogc(&folder, &["run", SOURCE]));
}

#[test]
fn the_cache_is_private_and_bounded_and_only_its_own_files_are_removed() {
    let folder = folder();
    let programs = folder.join(CACHE).join("programs");
    fs::create_dir(&programs).and_then(|()| fs::set_permissions(&programs, PermissionsExt::from_mode(0o777))).unwrap();
    let (stale, foreign) = (programs.join("0".repeat(32)), programs.join("thesis.par"));
    for path in [&stale, &foreign] {
        let file = fs::File::create(path).unwrap();
        file.set_len(600 << 20).and_then(|()| file.set_modified(std::time::UNIX_EPOCH)).unwrap();
    }
    says_hello(&folder);
    assert_eq!((programs.metadata().unwrap().mode() & 0o777, stale.exists()), (0o700, false));
    assert!(run(&mut parlogc(&folder, &["clean"])).stdout.starts_with("Removed "));
    assert_eq!((entries(&folder, "programs"), entries(&folder, "runtime").len()), (vec![foreign], 1));
}

#[test]
fn a_cache_that_cannot_be_made_is_named() {
    let folder = Folder::with(&[("a.par", "main.\n"), (CACHE, "a file")]);
    run(&mut parlogc(&folder, &["run", "a.par"])).expect(2, "").complains(CACHE).complains("PARLOG_CACHE");
}

/// A `rustc` that answers questions, but only notes what it is asked to compile, and with which variables. The build
/// scripts that it writes do the same, and it refuses the program.
const RECORDER: &str = r#"
case "$*" in *-vV*|*--print*) exec rustc "$@";; esac
echo "${0##*/} $* $(env | grep -E '^(CARGO|RUST)' | sort | tr '\n' ' ')" >> "$LOG"
for last; do :; done
case "$*" in
    *--crate-name=build_script*) cp "$0" "$last";;
    *--crate-name=program*) exit 1;;
esac"#;

/// Every command of a build from nothing, in order of their text, without the names of the scratch folders.
fn commands_of_a_build(folder: &Folder, variables: &[(&str, &str)]) -> Vec<String> {
    let mut command = parlogc(folder, &["run", SOURCE]);
    command.env("RUSTC", folder.join("recorder")).env("LOG", folder.join("log")).envs(variables.iter().copied());
    run(&mut command).expect(2, "").complains("could not compile the generated code");
    fs::remove_dir_all(folder.join(CACHE)).unwrap();
    let without_scratch = |line: &str| {
        line.split("parlog-build-").map(|part| part.trim_start_matches(char::is_alphanumeric)).collect::<String>()
    };
    let mut commands: Vec<_> = folder.take("log").lines().map(without_scratch).collect();
    commands.sort();
    commands
}

fn configure_cargo(folder: &Folder, text: &str) {
    fs::create_dir(folder.join(".cargo")).unwrap();
    folder.put(".cargo/config.toml", text);
}

#[test]
fn the_users_build_settings_do_not_reach_the_runtime() {
    let folder = Folder::with(&[(SOURCE, "main.\n")]);
    script(&folder, "recorder", RECORDER);
    let plain = commands_of_a_build(&folder, &[]);
    assert!(plain.iter().any(|command| command.contains("--crate-name parlog_machine")), "{plain:#?}");

    configure_cargo(
        &folder,
        r#"
        env.RUSTC_BOOTSTRAP = "1"
        target.'cfg(all())' = { rustflags = ["--cfg=rustix_use_libc"], linker = "missing" }

        [build]
        target = "wasm32-unknown-unknown"
        rustflags = ["-Ctarget-cpu=native"]
        rustc = "missing"
        rustc-wrapper = "missing"
        rustc-workspace-wrapper = "missing"
        target-dir = "elsewhere"
        build-dir = "elsewhere"

        [profile.release]
        lto = true
        build-override.opt-level = 3
        package.parlog-machine.opt-level = 0
        "#,
    );
    let variables = [
        ("CARGO_PROFILE_RELEASE_DEBUG", "true"),
        ("CARGO_BUILD_TARGET", "missing"),
        ("CARGO_TARGET_DIR", "elsewhere"),
        ("CARGO_ENCODED_RUSTFLAGS", "--cfg=crossbeam_loom"),
        ("RUSTFLAGS", "-Copt-level=0"),
        ("RUSTC_WRAPPER", "missing"),
    ];
    assert_eq!(commands_of_a_build(&folder, &variables), plain);
    assert!(!folder.join("elsewhere").exists());
}

#[test]
fn the_users_registry_settings_apply() {
    let folder = Folder::with(&[(SOURCE, "main.\n")]);
    configure_cargo(&folder, "source.crates-io.replace-with = 'mine'\nsource.mine.directory = 'my-crates'\n");
    run(&mut parlogc(&folder, &["run", SOURCE])).expect(2, "").complains("my-crates");
}

#[test]
fn without_cc_the_users_linker_is_used() {
    let folder = folder();
    let path = std::env::var("PATH").unwrap();
    for tool in ["cargo", "rustc"] {
        let exact = Path::new(env!("CARGO")).with_file_name(tool);
        script(&folder, tool, &format!("exec '{}' \"$@\"", exact.display()));
    }
    script(&folder, "my-linker", &format!("PATH='{path}' exec cc \"$@\""));
    configure_cargo(&folder, "target.'cfg(all())'.linker = 'my-linker'\n");
    run(parlogc(&folder, &["run", SOURCE]).env("PATH", folder.as_ref())).expect(0, "hello\n");
}
