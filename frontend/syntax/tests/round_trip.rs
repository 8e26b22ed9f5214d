//! What `writeq` writes, `read` reads back as the same term. Programs use this same writer and reader.

use parlog_syntax::source::{FileId, Span};
use parlog_syntax::{Dialect, Habits, Kind, Lexer, Ops, Quotes, Style, Term, parse};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

const THREADS: u64 = 2;
const CLASHING: [&str; 11] = ["-", "+", "f", "e", "b", "!", "|", ",", ".", "a b", ""];
const DECLARED: [(i64, &str, &str); 6] = [
    (200, "xf", "!"),
    (100, "yf", "th"),
    (700, "fy", "maybe"),
    (200, "xfy", "é"),
    (700, "xfx", "a b"),
    (400, "yfx", "e"),
];

fn ops(dialect: Dialect) -> Ops {
    let mut ops = Ops::of(dialect);
    ops.quotes = Quotes::String;
    DECLARED.iter().for_each(|&(priority, specifier, name)| ops.declare(priority, specifier, name).unwrap());
    ops
}

fn text() -> impl Strategy<Value = String> {
    prop_oneof!["[a-cA_0 '\"\\\\\n\r.%*/+(){}|,;!←∀eé\u{301}\u{A0}\u{FFFD}\u{FDD0}\u{1A}中-]{0,4}", "(?s).{0,3}"]
}

fn name(dialect: Dialect) -> impl Strategy<Value = String> {
    let mut operators: Vec<_> = ops(dialect).all().into_iter().map(|(.., name)| name.to_string()).collect();
    operators.sort();
    let special = ["-", "+", "\\", "[]", "{}", ",", "|", "!", "th", "maybe", "é", "a b", "e", "f", "#", "/*"];
    prop_oneof![select(operators), select(special.map(String::from).to_vec()), text()]
}

fn term<N: Strategy<Value = String> + 'static>(name: impl Fn() -> N + 'static) -> impl Strategy<Value = Term> {
    let leaf = prop_oneof![
        3 => name().prop_map(|name| Kind::Atom(name.into())),
        1 => "[A-C]|_[a-c1]".prop_map(|name| Kind::Variable(name.into())),
        2 => (-2..3i64).prop_map(|value: i64| Kind::Integer(value.into())),
        1 => any::<i128>().prop_map(|value| Kind::Integer(value.into())),
        1 => any::<f64>().prop_map(|value| Kind::Float(value.to_bits())),
        1 => text().prop_map(|text| Kind::String(text.into())),
    ];
    leaf.prop_map(|kind| Term { kind, span: Span::default() }).prop_recursive(4, 16, 2, move |inner| {
        let some = || prop::collection::vec(inner.clone(), 1..3);
        prop_oneof![
            5 => (name(), some()).prop_map(|(name, mut args)| match (&*name, args.len()) {
                (".", 2) => Term::list(vec![args.remove(0)], args.remove(0), Span::default()),
                _ => Term::apply(&name, args, Span::default()),
            }),
            1 => (some(), inner.clone()).prop_map(|(items, tail)| Term::list(items, tail, Span::default())),
        ]
    })
}

fn dialect_and_term() -> impl Strategy<Value = (Dialect, Term)> {
    // Logix has no strings apart from atoms, and its programs read no terms.
    let dialects = Dialect::ALL.into_iter().filter(|&dialect| dialect != Dialect::Logix);
    prop::strategy::Union::new(dialects.map(|dialect| (Just(dialect), term(move || name(dialect))).boxed()))
}

/// Prolog under any habits, with some random declarations on top. Few priorities and few names make them clash.
fn random_ops() -> impl Strategy<Value = Ops> {
    let priority = select(vec![0, 1, 200, 200, 201, 500, 999, 1000, 1100, 1200]);
    let specifier = select(vec!["fx", "fy", "xf", "yf", "xfx", "xfy", "yfx"]);
    let declarations = prop::collection::vec((priority, specifier, select(&CLASHING)), 0..12);
    (declarations, any::<[bool; 2]>()).prop_map(|(declarations, [is_iso, is_swi])| {
        let mut ops = Ops::of(Dialect::Prolog);
        (ops.quotes, ops.habits) = (Quotes::String, Habits { is_iso, is_swi });
        for (priority, specifier, name) in declarations {
            _ = ops.declare(priority, specifier, name);
        }
        ops
    })
}

fn cases() -> impl Strategy<Value = (Ops, Term)> {
    let few = || prop_oneof![8 => select(&CLASHING).prop_map(String::from), 1 => name(Dialect::Prolog)];
    prop_oneof![dialect_and_term().prop_map(|(dialect, term)| (ops(dialect), term)), (random_ops(), term(few))]
}

fn check(seed: u64) {
    let config = ProptestConfig {
        cases: ProptestConfig::default().cases.max(20_000) / THREADS as u32,
        rng_seed: RngSeed::Fixed(seed),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    proptest!(config, |((ops, term) in cases())| {
        let text = format!(" {} .", term.text(&ops, Style::QUOTED));
        let sentence = Lexer::new(&text, FileId::default()).with(&ops).next().unwrap();
        let read = sentence.error.map_or_else(|| parse(&sentence.tokens, sentence.end, &ops), Err);
        let plain = |term: &Term| term.text(&ops, Style { operators: false, ..Style::QUOTED });
        let used = || Vec::from_iter(ops.all().into_iter().filter(|op| text.contains(&**op.2)));
        prop_assert!(
            read.as_ref() == Ok(&term),
            "{:?} {:?} {:?}: {} as {text} gave {:?}",
            ops.dialect, ops.habits, used(), plain(&term), read.as_ref().map(plain).map_err(|error| &error.message)
        );
    });
}

#[test]
fn a_written_term_reads_back() {
    std::thread::scope(|scope| {
        for seed in 1..=THREADS {
            scope.spawn(move || check(seed));
        }
    });
}
