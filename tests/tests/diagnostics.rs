//! What `parlogc check` says. After a deliberate change, run with `INSTA_UPDATE=always` and read the diff.

use parlog_syntax::diagnostic::WARNINGS;
use parlog_tests::{Outcome, files, parlogc, root, run};
use std::path::Path;

fn check(file: &Path, flags: &[&str]) -> Outcome {
    run(parlogc().current_dir(file.parent().unwrap()).arg("check").arg(file.file_name().unwrap()).args(flags))
}

fn snapshot(name: &str, text: &str) {
    insta::with_settings!({ snapshot_path => "../diagnostics/expected", prepend_module_to_snapshot => false, omit_expression => true }, {
        insta::assert_snapshot!(name, text);
    });
}

#[test]
fn each_file_gets_its_messages() {
    let mut all = String::new();
    for file in files("tests/diagnostics") {
        let outcome = check(&file, &[]);
        assert_eq!(outcome.status, Some(if outcome.stderr.contains("error[") { 2 } else { 0 }), "{outcome:?}");
        snapshot(&file.file_stem().unwrap().to_string_lossy(), &outcome.stderr);
        all += &outcome.stderr;
    }
    // Only `parlog!` reads Rust's tokens, so only its tests can show the warning about them.
    let in_macro = include_str!("../macro_errors/rust_meaning.stderr");
    for code in WARNINGS {
        let is_shown = all.contains(&format!("warning[{code}]")) || in_macro.contains(&format!("`_::{code}`"));
        assert!(is_shown, "no file shows {code}");
    }
}

#[test]
fn correct_programs_get_no_warning() {
    let mut programs = [files("samples"), files("bench/programs"), files("tests/idioms")].concat();
    programs.extend(
        ["assorted", "collections", "constraints", "database", "everyday", "kl1", "savina", "scheduling", "tabling"]
            .map(|suite| files(&format!("bench/programs/{suite}")))
            .concat(),
    );
    programs.retain(|file| {
        file.extension().is_some_and(|extension| ["par", "kl1", "pl"].iter().any(|own| extension == *own))
    });
    for file in programs {
        assert_eq!(check(&file, &[]).expect(0, "").stderr, "", "{file:?}");
    }
}

#[test]
fn explain_shows_modes_determinism_and_kernel_form() {
    snapshot("explain", &check(&root().join("tests/idioms/explained.par"), &["--explain"]).stdout);
}

#[test]
fn json_has_an_object_for_each_diagnostic() {
    let outcome = check(&root().join("tests/diagnostics/unknown.par"), &["--message-format", "json"]);
    assert_eq!((outcome.status, &*outcome.stderr), (Some(2), ""));
    let objects: Vec<serde_json::Value> =
        outcome.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    snapshot("json", &format!("{:#}", objects[1]));
}

#[test]
fn inferred_modes_are_those_that_the_twins_declare() {
    let modes = |file: &Path| {
        let text = check(file, &["--explain"]).stdout;
        let lines = text.lines().filter_map(|line| line.strip_suffix(", declared").or(line.strip_suffix(", inferred")));
        lines.filter(|line| line.contains('(')).map(String::from).collect::<Vec<_>>()
    };
    for file in files("bench/programs").iter().filter(|file| file.extension().unwrap() == "kl1") {
        assert_eq!(modes(file), modes(&file.with_extension("par")), "{file:?}");
    }
}

#[test]
fn a_flood_is_summed_up_and_a_run_shows_a_screenful() {
    let clauses: String = (0..40).map(|n| format!("p{n}(Unused).\n")).collect();
    let folder = parlog_tests::Folder::with(&[("flood.ghc", &(clauses + "main :- true | X = 1, X = 2.\n"))]);
    let checked = run(&mut folder.parlogc(&["check", "flood.ghc"]));
    checked.expect(0, "").complains("35 more of this kind").complains("warning[two_producers]");
    assert_eq!(checked.stderr.matches("occurs only once").count(), 5);
    assert_eq!(
        run(&mut folder.parlogc(&["check", "flood.ghc", "--message-format", "json"])).stdout.lines().count(),
        41
    );
    let ran = run(&mut folder.parlogc(&["run", "flood.ghc", "--query", "true"]));
    assert!(ran.expect(0, "succeeded\n").complains("and 39 more").stderr.lines().count() <= 24);
}
