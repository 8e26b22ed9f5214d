//! `parlog!` and the Rust API. The attributes here check that expansions are clean.
#![deny(warnings)]
#![forbid(unsafe_code)]

mod calls;
mod externs;
mod futures;
mod prolog;
mod streams;
mod syntax;
mod values;

/// For what another thread does soon. The limit only turns a hang into a failure.
fn eventually(mut holds: impl FnMut() -> bool) {
    let start = std::time::Instant::now();
    while !holds() {
        assert!(start.elapsed().as_secs() < 120, "it never happened");
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
}

#[test]
fn mistakes_are_compile_errors_at_their_tokens() {
    trybuild::TestCases::new().compile_fail("macro_errors/*.rs");
}

#[test]
fn safe_code_cannot_forge_a_term_or_keep_a_piece_of_the_heap() {
    trybuild::TestCases::new().compile_fail("soundness/*.rs");
}
