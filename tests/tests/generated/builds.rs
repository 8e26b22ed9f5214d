//! Building a program with and without the optimiser, and asking both builds under many schedules.

use parlog_syntax::options::{QUERY, SCHEDULE, SEED, STRESS, WORKERS};
use parlog_tests::{Outcome, parlogc, run, scratch};
use std::ops::Range;
use std::path::PathBuf;
use std::process::Command;

type Schedule = Vec<(&'static str, String)>;

fn workers(count: usize) -> Schedule {
    vec![(WORKERS, count.to_string())]
}

fn stressed(count: usize) -> Schedule {
    vec![(WORKERS, count.to_string()), (STRESS, "1".into())]
}

pub struct Builds {
    source: PathBuf,
    optimised: PathBuf,
    plain: PathBuf,
}

impl Builds {
    pub fn new(name: &str, text: &str) -> Builds {
        let [source, optimised, plain] =
            [".par", "", "-plain"].map(|ending| scratch("generated").join(format!("{name}{ending}")));
        std::fs::write(&source, text).unwrap();
        for (binary, options) in [(&optimised, &[][..]), (&plain, &["--no-optimise"])] {
            let outcome = run(parlogc().arg("build").args(options).arg(&source).arg("-o").arg(binary));
            assert!(outcome.status == Some(0), "{} with {options:?}\n{}", source.display(), outcome.stderr);
        }
        Builds { source, optimised, plain }
    }

    /// `seeds` are those of the random schedules. `expected` is only for the message.
    pub fn check(&self, query: &str, seeds: Range<usize>, expected: &str, agrees: impl Fn(&Outcome) -> bool) {
        let mut schedules = Vec::from([1, 2, 8].map(workers));
        schedules.extend([1, 2, 8].map(stressed));
        schedules.push(vec![(SCHEDULE, "demand".into())]);
        schedules.extend(seeds.map(|seed| vec![(SEED, seed.to_string())]));
        // The plain build goes first: if that disagrees, the optimiser is not to blame.
        for (binary, schedules) in [(&self.plain, vec![workers(1), stressed(2)]), (&self.optimised, schedules)] {
            for schedule in schedules {
                let outcome = run(Command::new(binary).env(QUERY, query).envs(schedule.clone()));
                let settings: String = schedule.iter().map(|(name, value)| format!("{name}={value} ")).collect();
                assert!(
                    agrees(&outcome),
                    "source: {}\nrun: {settings}{QUERY}='{query}' {}\nexpected: {expected}\ngot: {outcome:?}",
                    self.source.display(),
                    binary.display()
                );
            }
        }
    }

    /// Not done on a drop, so that a disagreement leaves the binaries to be tried.
    pub fn remove(self) {
        [self.optimised, self.plain].iter().for_each(|binary| std::fs::remove_file(binary).unwrap());
    }
}
