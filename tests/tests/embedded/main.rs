//! `parlog!` and the Rust API. The attributes here check that expansions are clean.
#![deny(warnings)]
#![forbid(unsafe_code)]

mod arrays;
mod blocking;
mod calls;
mod externs;
mod futures;
mod habits;
mod processes;
mod prolog;
mod resources;
mod serde;
mod state;
mod streams;
mod syntax;
mod values;

use std::sync::atomic::Ordering::SeqCst;

/// For what another thread does soon. The limit only turns a hang into a failure.
fn eventually(mut holds: impl FnMut() -> bool) {
    let start = std::time::Instant::now();
    while !holds() {
        assert!(start.elapsed().as_secs() < 120, "it never happened");
        std::thread::sleep(std::time::Duration::from_millis(2));
    }
}

/// Holds those who pass it until it is opened, and counts them.
#[derive(Default)]
struct Gate {
    arrived: std::sync::atomic::AtomicUsize,
    is_open: std::sync::atomic::AtomicBool,
}

impl Gate {
    fn pass(&self) {
        self.arrived.fetch_add(1, SeqCst);
        eventually(|| self.is_open.load(SeqCst));
    }

    fn await_arrivals(&self, count: usize) {
        eventually(|| self.arrived.load(SeqCst) >= count);
    }

    fn open(&self) {
        self.is_open.store(true, SeqCst);
    }
}

fn pass(gate: parlog::Handle<Gate>) {
    gate.pass();
}

#[test]
fn mistakes_are_compile_errors_at_their_tokens() {
    trybuild::TestCases::new().compile_fail("macro_errors/*.rs");
}

#[test]
fn safe_code_cannot_forge_a_term_or_keep_a_piece_of_the_heap() {
    trybuild::TestCases::new().compile_fail("soundness/*.rs");
}
