//! The benchmarks, as `answers.tsv` lists them.

use crate::Result;
use std::fs;
use std::path::{Path, PathBuf};

pub struct Benchmark {
    pub suite: String,
    /// The stem of the source file.
    pub name: String,
    pub source: PathBuf,
    pub answer: String,
    /// The heap size for KLIC, which runs the `.kl1` file of the same name.
    pub klic_heap: Option<String>,
    /// The twin's name in `bench.erl`.
    pub erlang: Option<String>,
    pub go: Option<GoTwin>,
}

/// Written `package/name`. A package is a folder of twins, and runs the one that its argument names.
pub struct GoTwin {
    pub package: String,
    pub name: String,
}

impl Benchmark {
    /// The benchmarks that have one of the names, or whose suite has. Without names, all of them.
    pub fn select(programs: &Path, names: &[String]) -> Result<Vec<Benchmark>> {
        let table = fs::read_to_string(programs.join("answers.tsv"))?;
        let row = |line| Benchmark::parse(programs, line).ok_or_else(|| format!("bad row in answers.tsv: {line}"));
        let mut benchmarks = table.lines().skip(1).map(row).collect::<std::result::Result<Vec<_>, _>>()?;
        if let Some(unknown) = names.iter().find(|name| !benchmarks.iter().any(|known| known.answers_to(name))) {
            let mut suites: Vec<_> = benchmarks.iter().map(|benchmark| benchmark.suite.as_str()).collect();
            suites.dedup();
            let suites = suites.join(", ");
            return Err(format!("there is no benchmark or suite `{unknown}`; the suites are {suites}").into());
        }
        benchmarks.retain(|benchmark| names.is_empty() || names.iter().any(|name| benchmark.answers_to(name)));
        Ok(benchmarks)
    }

    fn parse(programs: &Path, line: &str) -> Option<Benchmark> {
        let [suite, program, answer, klic_heap, erlang, go] = line.split('\t').collect::<Vec<_>>()[..] else {
            return None;
        };
        let optional = |cell: &str| (cell != "-").then(|| cell.to_owned());
        let go = match go.split_once('/') {
            Some((package, name)) => Some(GoTwin { package: package.to_owned(), name: name.to_owned() }),
            None if go == "-" => None,
            None => return None,
        };
        Some(Benchmark {
            suite: suite.to_owned(),
            name: Path::new(program).file_stem()?.to_str()?.to_owned(),
            source: programs.join(program),
            answer: answer.to_owned(),
            klic_heap: optional(klic_heap),
            erlang: optional(erlang),
            go,
        })
    }

    fn answers_to(&self, name: &str) -> bool {
        self.name == name || self.suite == name
    }

    pub fn is_prolog(&self) -> bool {
        self.source.extension().is_some_and(|extension| extension == "pl")
    }
}
