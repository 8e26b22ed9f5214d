//! Any text gets diagnostics whose places are in it, or else Rust that parses.

#![no_main]

use parlog_syntax::{Dialect, STACK_BYTES};
use parlog_frontend::{Extras, NoFiles, Text, compile, explain::explain};

fn check(text: String, dialect: Dialect) {
    let text = Text { name: "fuzz".into(), identity: "fuzz".into(), text, dialect };
    let compilation = compile(vec![text], Extras::default(), &mut NoFiles);
    for label in compilation.diagnostics.iter().flat_map(|diagnostic| &diagnostic.labels) {
        compilation.sources.text(label.span);
    }
    if let Some(analysed) = &compilation.analysed {
        explain(analysed, &compilation.sources);
        parlog_codegen::binary(analysed, &compilation.sources, &[], false);
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = parlog_frontend::decode::decode(bytes) else { return };
    // The first byte, so that a seed keeps its dialect as it is changed.
    let dialect = Dialect::ALL[bytes.first().map_or(0, |&byte| usize::from(byte)) % Dialect::ALL.len()];
    let text = text.chars().skip(1).collect();
    std::thread::Builder::new().stack_size(STACK_BYTES).spawn(move || check(text, dialect)).unwrap().join().unwrap();
});
