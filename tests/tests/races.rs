//! Repeats the programs in `tests/races` on several workers, half the time under stress.
//!
//! `PARLOG_REPEATS` says how often.

use parlog_syntax::options::{STRESS, WORKERS};
use parlog_tests::{Folder, root, run};

fn repeat(file: &str, cases: &[(&str, i32, &str)]) {
    let folder = Folder::with(&[]);
    run(folder.parlogc(&["build"]).arg(root().join("tests/races").join(file))).expect(0, "");
    for round in 0..std::env::var("PARLOG_REPEATS").map_or(60, |count| count.parse().unwrap()) {
        for &(query, status, output) in cases {
            let mut command = folder.query("races", query);
            command.env(WORKERS, ["2", "3", "8"][round % 3]).envs((round % 2 == 0).then_some((STRESS, "1")));
            run(&mut command).expect(status, output);
        }
    }
}

#[test]
fn racing_goals_always_end_the_same_way() {
    let all = "R = [3,60,165,up,stopped,10,done]\nsucceeded\n";
    repeat(
        "races.par",
        &[
            ("all(R)", 0, all),
            ("call(_X = 1, S, [stop]) & var(_X)", 0, "S = stopped\nsucceeded\n"),
            ("clash", 1, "failed\n"),
            ("stuck", 3, "deadlocked\n"),
        ],
    );
}

#[test]
fn a_head_binds_all_or_nothing() {
    repeat("races.cp", &[("dine(Fed)", 0, "Fed = 1\nsucceeded\n")]);
}
