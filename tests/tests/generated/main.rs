//! Compiled code must agree with a reference interpreter on random programs, under every kind of schedule.
//!
//! `PARLOG_PROGRAMS=FIRST..END` picks the programs' seeds.

mod generator;
mod reference;

use parlog_syntax::options::{QUERY, SCHEDULE, SEED, STRESS, WORKERS};
use parlog_tests::{parlogc, run, scratch};
use std::collections::BTreeMap;
use std::process::Command;

const PREDICATES: usize = 20;
const QUERIES: usize = 60;

fn schedules(first_seed: usize) -> Vec<Vec<(&'static str, String)>> {
    let workers = ["1", "2", "8"].map(|count| (WORKERS, count.to_owned()));
    let mut schedules = vec![vec![(SCHEDULE, "demand".into())]];
    schedules.extend(workers.iter().map(|workers| vec![workers.clone()]));
    schedules.extend(workers.iter().map(|workers| vec![workers.clone(), (STRESS, "1".into())]));
    schedules.extend((first_seed..first_seed + 5).map(|seed| vec![(SEED, seed.to_string())]));
    schedules
}

fn compare(seed: u64, endings: &mut BTreeMap<String, usize>) {
    let (mut generator, folder) = (generator::Generator::new(seed, PREDICATES), scratch("generated"));
    let (source, binary) = (folder.join(format!("{seed}.par")), folder.join(seed.to_string()));
    std::fs::write(&source, generator.source()).unwrap();
    run(parlogc().arg("build").arg(&source).arg("-o").arg(&binary)).expect(0, "");
    let mut reference = reference::Interpreter::new(&generator.clauses);
    for number in 0..QUERIES {
        let query = generator.query();
        let Some(expected) = reference.answer(&query) else { continue };
        *endings.entry(expected.lines().last().unwrap().into()).or_default() += 1;
        for schedule in schedules(5 * number) {
            let outcome = run(Command::new(&binary).env(QUERY, &query).envs(schedule.clone()));
            let agrees = outcome.stdout == expected || (expected == "deadlocked\n" && outcome.status == Some(3));
            assert!(agrees, "{}: {query} with {schedule:?}\nexpected {expected:?}\ngot {outcome:?}", source.display());
        }
    }
    std::fs::remove_file(binary).unwrap();
}

#[test]
fn compiled_code_agrees_with_the_reference() {
    let range = std::env::var("PARLOG_PROGRAMS").unwrap_or("0..2".into());
    let (first, end) = range.split_once("..").expect("FIRST..END");
    let seeds = first.parse::<u64>().unwrap()..end.parse().unwrap();
    let work = move || {
        let mut endings = BTreeMap::new();
        seeds.for_each(|seed| compare(seed, &mut endings));
        endings
    };
    let endings = std::thread::Builder::new().stack_size(1 << 30).spawn(work).unwrap().join().unwrap();
    println!("{endings:?}");
    assert_eq!(endings.keys().collect::<Vec<_>>(), ["deadlocked", "failed", "succeeded"]);
}
