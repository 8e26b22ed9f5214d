//! Any bytes are read without a panic, and a term that was read is written so that it reads back.

#![no_main]

use parlog_syntax::source::FileId;
use parlog_syntax::{Dialect, Kind, Lexer, Ops, Sentence, Style, Term, parse};
use std::sync::LazyLock;

static OPS: LazyLock<[Ops; Dialect::ALL.len()]> = LazyLock::new(|| Dialect::ALL.map(Ops::of));

fn term(sentence: Sentence, ops: &Ops) -> Option<Term> {
    parse(&sentence.tokens, sentence.end, ops).ok().filter(|_| sentence.error.is_none())
}

/// Each `_` is named by its place, and KL1's vectors are terms that no text should spell out.
fn is_comparable(term: &Term) -> bool {
    term.subterms().all(|part| match &part.kind {
        Kind::Variable(name) => !name.contains('#'),
        Kind::Compound(name, _) => !name.starts_with('$'),
        _ => true,
    })
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Ok(text) = parlog_frontend::decode::decode(bytes) else { return };
    let ops = &OPS[bytes.len() % OPS.len()];
    let terms = |text| Lexer::new(text, FileId::default()).of(ops.dialect).filter_map(|sentence| term(sentence, ops));
    for read in terms(&text).filter(is_comparable) {
        let written = format!(" {} .", read.text(ops, Style::QUOTED));
        let again =
            Lexer::new(&written, FileId::default()).of(ops.dialect).next().and_then(|sentence| term(sentence, ops));
        assert!(again == Some(read), "{:?}: {written}", ops.dialect);
    }
});
