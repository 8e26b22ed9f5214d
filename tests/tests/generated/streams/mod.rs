//! Programs that try the scheduler: streams, merges, replies and deep guards, over small integers.

mod generator;
mod reference;

use crate::Tally;
use crate::builds::Builds;

const PREDICATES: usize = 20;
const QUERIES: usize = 60;

pub fn compare(seed: u64, tally: &mut Tally) {
    let mut generator = generator::Generator::new(seed, PREDICATES);
    let builds = Builds::new(&format!("streams{seed}"), &generator.source());
    let mut reference = reference::Interpreter::new(&generator.clauses);
    for number in 0..QUERIES {
        let query = generator.query();
        let Some(expected) = reference.answer(&query) else { continue };
        *tally.entry(expected.lines().last().unwrap().into()).or_default() += 1;
        builds.check(&query, 5 * number..5 * number + 5, &expected, |outcome| {
            outcome.stdout == expected || (expected == "deadlocked\n" && outcome.status == Some(3))
        });
    }
    builds.remove();
}
