//! Compiled code must agree with a reference interpreter on random programs, under every kind of schedule.
//!
//! `PARLOG_PROGRAMS=FIRST..END` picks the programs' seeds.

mod builds;
mod streams;
mod typed;

use parlog_syntax::source::FileId;
use parlog_syntax::{Lexer, Ops, Term, parse};
use std::collections::BTreeMap;

/// How many queries ended in each way.
type Tally = BTreeMap<String, usize>;

fn read(text: &str) -> Term {
    let sentence = Lexer::new(text, FileId::default()).next().unwrap();
    parse(&sentence.tokens, sentence.end, &Ops::default()).unwrap_or_else(|error| panic!("{text}: {error:?}"))
}

/// Compares each program, and checks that the queries have met every one of the endings.
fn compare_all(usual_seeds: &str, compare: fn(u64, &mut Tally), endings: &[&str]) {
    let range = std::env::var("PARLOG_PROGRAMS").unwrap_or(usual_seeds.into());
    let (first, end) = range.split_once("..").expect("FIRST..END");
    let seeds = first.parse::<u64>().unwrap()..end.parse().unwrap();
    let work = move || {
        let mut tally = Tally::new();
        seeds.for_each(|seed| compare(seed, &mut tally));
        tally
    };
    let tally = std::thread::Builder::new().stack_size(1 << 30).spawn(work).unwrap().join().unwrap();
    println!("{tally:?}");
    assert!(range != usual_seeds || endings.iter().all(|&ending| tally.contains_key(ending)));
}

#[test]
fn programs_with_streams_agree_with_the_reference() {
    compare_all("0..2", streams::compare, &["deadlocked", "failed", "succeeded"]);
}

#[test]
fn programs_with_numbers_closures_and_arrays_agree_with_the_reference() {
    let endings = ["deadlocked", "failed", "succeeded", "float_overflow", "type_error", "undefined", "zero_divisor"];
    compare_all("0..1", typed::compare, &endings);
}
