//! The options that look at a run. `docs/debugging.md` shows more, and is run too.

use parlog_tests::{Outcome, parlogc, root, run};
use std::collections::BTreeSet;
use std::fs;
use tempfile::TempDir;

fn ask(file: &str, query: &str, flags: &[&str]) -> Outcome {
    run(parlogc().current_dir(root().join("tests/cases")).args(["run", file, "--query", query]).args(flags))
}

fn written(name: &str, flag: &str, query: &str, flags: &[&str]) -> String {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join(name);
    ask("observed.par", query, &[&[flag, path.to_str().unwrap()], flags].concat());
    fs::read_to_string(path).unwrap()
}

fn outcomes(file: &str, query: &str) -> BTreeSet<String> {
    let listing = ask(file, query, &["--explore", "40"]).stdout;
    listing.lines().filter_map(|line| line.strip_prefix("  X = ")).map(String::from).collect()
}

#[test]
fn a_seed_repeats_its_run_and_seeds_differ() {
    let merged = |seed: &str| {
        ask("observed.par", "between(1, 20, _A), between(21, 40, _B), merge(_A, _B, X)", &["--seed", seed]).stdout
    };
    assert_eq!(merged("7"), merged("7"));
    assert_ne!(merged("7"), merged("8"));
}

#[test]
fn seeds_find_every_legal_choice_and_no_other() {
    assert_eq!(outcomes("observed.par", "pick(5, X)"), ["deep", "flat", "large"].map(String::from).into());
    assert_eq!(outcomes("observed.par", "pick(-1, X)"), ["last".to_owned()].into());
    assert_eq!(outcomes("observed.kl1", "prefer(a, X)"), ["one", "two"].map(String::from).into());
}

#[test]
fn a_trace_has_each_event_in_source_terms() {
    let trace = ask(
        "observed.par",
        "double(In, Out), (sleep(0.01) & In = [1|More], (data(Out) & More = oops))",
        &["--trace", "double/2"],
    )
    .stderr;
    let expected = [
        "call    double(In, Out)",
        "suspend double(In, Out)  on In",
        "wake    double([1|More], Out)",
        "commit  double([1|More], Out)  to clause 2, observed.par:5",
    ];
    assert_eq!(trace.lines().take(4).collect::<Vec<_>>(), expected);
    assert!(trace.contains("fail    double(oops, "), "{trace}");
    ask("observed.par", "true", &["--trace", "tripple"]).expect(2, "").complains("no predicate `tripple`");
}

#[test]
fn a_graph_has_the_streams_and_folds_a_large_network() {
    let dot = written("g.dot", "--graph", "between(1, 3, A), double(A, B), double(B, C), double(_Never, _)", &[]);
    let number =
        |label: &str| dot.lines().find(|line| line.contains(label)).unwrap().split_whitespace().next().unwrap();
    assert!(dot.contains(&format!("{} -> {} [label=\"B\"]", number("double(A, B)"), number("double(B, C)"))), "{dot}");
    assert_eq!(dot.matches("deadlocked: waits for _Never, which nobody has bound").count(), 1, "{dot}");
    // Long enough to be collected on the way.
    let dot = written("g.dot", "--graph", "between(1, 300, _A), chain(200, _A, _)", &[]);
    assert!(dot.contains("double/2\\n200 processes") && dot.lines().count() < 15, "{dot}");
}

#[test]
fn text_stays_text_in_a_picture() {
    let svg = written("g.svg", "--graph", "pick('<&\"', _X), '<b>&\"'(_X)", &[]);
    assert!(svg.contains("&lt;b&gt;&amp;\"") && !svg.contains("<b>"), "{svg}");
    ask("observed.par", "true", &["--graph", "observed.par"]).expect(2, "").complains("`.svg` or `.dot`");
}

#[test]
fn a_timeline_has_each_workers_tasks_steals_and_collections() {
    let json = written("t.json", "--timeline", "tree(23, _), tree(23, _), tree(23, _)", &["--workers", "2"]);
    let trace: serde_json::Value = serde_json::from_str(&json).unwrap();
    let all = |field: &str| {
        trace["traceEvents"].as_array().unwrap().iter().map(|event| event[field].to_string()).collect::<BTreeSet<_>>()
    };
    assert_eq!(all("tid").len(), 2);
    assert!(
        ["\"tree/2\"", "\"steal\"", "\"collection\""].iter().all(|name| all("name").contains(*name)),
        "{:?}",
        all("name")
    );
}

#[test]
fn a_profile_counts_by_predicate() {
    let outcome =
        ask("observed.par", "double(_A, _), _A = [1, 2], tree(3, _)", &["--profile", "--stats", "--workers", "1"]);
    let rows: Vec<Vec<_>> = outcome.stderr.lines().map(|line| line.split_whitespace().take(3).collect()).collect();
    assert_eq!(rows[1..3], [["15", "0", "tree/2"], ["3", "1", "double/2"]]);
    assert_eq!(outcome.stat("reductions"), 18);
}

#[test]
fn each_shell_gets_its_completions() {
    for shell in ["bash", "zsh", "fish"] {
        assert!(run(parlogc().args(["completions", shell])).stdout.contains("explore"), "{shell}");
    }
}
