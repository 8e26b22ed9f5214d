//! Programs that try the optimiser: numbers of every kind, arithmetic errors, closures, loops and arrays.

mod generator;
mod program;
mod reference;

use crate::builds::Builds;
use crate::{Tally, read};
use parlog_tests::Outcome;
use reference::{Ending, Interpreter};

const PREDICATES: usize = 30;
const QUERIES: usize = 150;

pub fn compare(seed: u64, tally: &mut Tally) {
    let mut generator = generator::Generator::new(seed, PREDICATES);
    let builds = Builds::new(&format!("typed{seed}"), &program::source(&generator.predicates));
    let mut reference = Interpreter::new(&generator.predicates);
    for number in 0..QUERIES {
        let mut query = generator.query();
        let Ok(endings) = reference.endings(&query) else {
            *tally.entry("skipped".into()).or_default() += 1;
            continue;
        };
        endings.iter().for_each(|ending| *tally.entry(ending.name().into()).or_default() += 1);
        if endings.iter().any(|ending| matches!(ending, Ending::Raised(_))) {
            query = format!("catch(({query}), error(Error, _), true)");
        }
        builds.check(&query, number..number + 1, &format!("one of {endings:?}"), |outcome| {
            ending(outcome).is_some_and(|ending| endings.contains(&ending))
        });
    }
    builds.remove();
}

fn ending(outcome: &Outcome) -> Option<Ending> {
    let value = |start| outcome.stdout.lines().find_map(|line| reference::canonical(&read(line.strip_prefix(start)?)));
    match outcome.status? {
        0 => value("Error = ").map(Ending::Raised).or_else(|| value("Out = ").map(Ending::Succeeded)),
        1 => Some(Ending::Failed),
        3 => Some(Ending::Deadlocked),
        _ => None,
    }
}
