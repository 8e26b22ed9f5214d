//! Rust files that are named beside a program's.

use parlog_tests::{Folder, run};

const PROGRAM: &str = "\
:- module main.
main :- sort(\"a1\", 0, Kinds), builtin:print(Kinds).
sort(S, At, Kinds) :- string_element(S, At, C), is_letter(C) | Kinds = [letter|Rest], sort(S, ~(At+1), Rest).
sort(S, At, Kinds) :- string(S, At, _) | Kinds = [].
otherwise.
sort(S, At, Kinds) :- Kinds = [other|Rest], sort(S, ~(At+1), Rest).
halves(0, Sum) :- Sum = 0.
halves(N, Sum) :- N > 0 | half(N, Half), halves(~(N-2), Rest), Sum := Half + Rest.
";

const RUST: &str = r#"
pub fn is_letter(code: u8) -> bool { code.is_ascii_alphabetic() }
pub fn half(n: i64) -> Result<i64, String> { if n % 2 == 0 { Ok(n / 2) } else { Err(format!("{n} is odd")) } }
pub fn words(text: &str, keep: &[usize]) -> (Vec<String>, f64) {
    let all: Vec<_> = text.split(' ').collect();
    (keep.iter().map(|&at| all[at].to_uppercase()).collect(), super::maths::share(keep.len(), all.len()))
}
pub fn r#double(n: u128, is_wanted: bool) -> u128 { if is_wanted { 2 * n } else { n } }
"#;

const MATHS: &str = "pub(crate) fn share(part: usize, whole: usize) -> f64 { part as f64 / whole as f64 }\n";

fn folder() -> Folder {
    Folder::with(&[("kinds.kl1", PROGRAM), ("text.rs", RUST), ("maths.rs", MATHS)])
}

#[test]
fn their_functions_are_predicates() {
    let folder = folder();
    run(&mut folder.parlogc(&["build", "text.rs", "kinds.kl1", "maths.rs"])).expect(0, "");
    run(&mut std::process::Command::new(folder.join("kinds"))).expect(0, "[letter,other]\n");
    let ask = |query| run(&mut folder.query("kinds", query));
    ask("halves(2000, Sum)").expect(0, "Sum = 500500\nsucceeded\n");
    ask("words(\"a b c d\", [3|_Rest], W, S), _Rest = [0]").expect(0, "W = [\"D\",\"A\"]\nS = 0.5\nsucceeded\n");
    ask("_N := 1 << 100, double(_N, true, D)").expect(0, "D = 2535301200456458802993406410752\nsucceeded\n");
    ask("is_letter(49)").expect(1, "failed\n");
    ask("halves(2001, _)").expect(4, "").complains("is odd");
    ask("is_letter(256)").expect(4, "").complains("an integer that fits u8");
    ask("words(\"a\", [1], _, _)").expect(4, "").complains("the Rust function `words` panicked at text.rs:6");

    folder.put("maths.rs", MATHS.replace("part as f64 / whole as f64", "part"));
    run(&mut folder.parlogc(&["run", "kinds.kl1", "text.rs", "maths.rs"]))
        .expect(2, "")
        .complains("--> maths.rs:1")
        .complains("rustc could not compile `maths.rs`");
}

#[test]
fn what_cannot_be_called_is_reported_with_its_place() {
    let folder = folder();
    for (text, complaint) in [
        ("pub fn f(a: i64,\n  b: &mut i64) {}", "bad.rs:2:6"),
        ("pub fn f() -> Option<i64> { None }", "cannot be returned"),
        ("pub fn f<T>(a: i64) {}", "generic"),
        ("mod other;", "name that file on the command line"),
        ("// é\npub fn f( {", "this is not Rust"),
        ("pub fn halves(a: i64) -> i64 { a }", "defined twice"),
    ] {
        folder.put("bad.rs", text);
        run(&mut folder.parlogc(&["check", "kinds.kl1", "text.rs", "bad.rs"])).expect(2, "").complains(complaint);
    }
}

#[test]
fn an_emitted_crate_has_them() {
    let folder = folder();
    run(&mut folder.parlogc(&["emit", "kinds.kl1", "text.rs", "maths.rs", "-o", "out"])).expect(0, "");
    assert_eq!(folder.take("out/src/rust/text.rs"), RUST);
    assert!(folder.take("out/src/main.rs").contains("rust::text::is_letter("));
}
