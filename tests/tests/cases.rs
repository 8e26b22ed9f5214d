//! Runs the cases in `tests/cases`, and those that `tests/samples` has for the samples.

use libtest_mimic::{Arguments, Trial};
use parlog_tests::{cases, files, root};
use std::path::PathBuf;

fn trial(file: PathBuf, program: PathBuf) -> Trial {
    Trial::test(program.strip_prefix(root()).unwrap().display().to_string(), move || {
        let faults = cases::faults(&file, &program);
        if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
    })
}

fn main() {
    let own =
        files("tests/cases").into_iter().filter(|file| cases::has_cases(file)).map(|file| trial(file.clone(), file));
    let samples = files("samples").into_iter().filter(|file| file.extension().unwrap() != "pl").map(|sample| {
        let file = root().join("tests/samples").join(sample.file_name().unwrap()).with_extension("cases");
        trial(file, sample)
    });
    libtest_mimic::run(&Arguments::from_args(), own.chain(samples).collect()).exit();
}
