//! Runs the cases in `tests/cases`, and those that `tests/samples` has for the samples.

use libtest_mimic::{Arguments, Trial};
use parlog_tests::{cases, files, root};
use std::path::PathBuf;

/// The cases with the optimiser and, unless they are Prolog's, which has none, without it.
fn trials(file: PathBuf, program: PathBuf) -> Vec<Trial> {
    let is_prolog = program.extension().unwrap() == "pl";
    let trial = |optimises: bool| {
        let (file, program) = (file.clone(), program.clone());
        let name = program.strip_prefix(root()).unwrap().display();
        Trial::test(format!("{name}{}", if optimises { "" } else { " --no-optimise" }), move || {
            let faults = cases::faults(&file, &program, optimises);
            if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
        })
    };
    [true, false].into_iter().filter(|&optimises| optimises || !is_prolog).map(trial).collect()
}

fn main() {
    let own = files("tests/cases")
        .into_iter()
        .filter(|file| cases::has_cases(file))
        .flat_map(|file| trials(file.clone(), file));
    let samples = files("samples").into_iter().filter(|file| file.extension().unwrap() != "pl").flat_map(|sample| {
        let file = root().join("tests/samples").join(sample.file_name().unwrap()).with_extension("cases");
        trials(file, sample)
    });
    libtest_mimic::run(&Arguments::from_args(), own.chain(samples).collect()).exit();
}
