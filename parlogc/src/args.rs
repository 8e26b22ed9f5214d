//! The command line.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use parlog_frontend::options::{self, parse_size, parse_workers};
use parlog_frontend::syntax::Dialect;
use std::ffi::OsString;
use std::path::PathBuf;

const AFTER_HELP: &str = "\
Examples:
  parlogc run primes.par -- 1000
  parlogc run primes.par --query 'primes(30, Ps)'
  parlogc build primes.par -o primes

Exit status: 0 succeeded, 1 failed, 2 compile or usage error, 3 deadlock, 4 uncaught error.";

#[derive(Parser)]
#[command(version, about, after_help = AFTER_HELP)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile a program and run it
    Run {
        #[command(flatten)]
        input: Input,
        /// Run GOAL in place of the program's own start, and print its bindings
        #[arg(long, value_name = "GOAL", allow_hyphen_values = true)]
        query: Option<String>,
        #[command(flatten)]
        options: RunOptions,
        /// Arguments for the program
        #[arg(last = true, value_name = "ARGS")]
        arguments: Vec<OsString>,
    },
    /// Compile a program to a binary
    Build {
        #[command(flatten)]
        input: Input,
        /// Where to put it [default: the first file's name, without its extension]
        #[arg(short, long, value_name = "BINARY")]
        output: Option<PathBuf>,
    },
    /// Write a program as a Rust crate that builds with plain cargo
    Emit {
        #[command(flatten)]
        input: Input,
        /// The crate's folder
        #[arg(short, long, value_name = "DIR")]
        output: PathBuf,
        /// Make a library, with a function for each exported predicate
        #[arg(long)]
        lib: bool,
    },
    /// Report a program's mistakes, and build nothing
    Check {
        #[command(flatten)]
        input: Input,
        /// Print each predicate's modes, determinism and kernel form
        #[arg(long)]
        explain: bool,
        /// `json` prints an object per line on standard output
        #[arg(long, value_name = "FORMAT", default_value = "human")]
        message_format: MessageFormat,
    },
}

#[derive(Args)]
pub struct Input {
    /// The program's source files
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The language of the files [default: by their extension]
    #[arg(long, value_parser = dialect())]
    pub dialect: Option<Dialect>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    Human,
    Json,
}

fn dialect() -> impl TypedValueParser<Value = Dialect> {
    let name = |dialect: Dialect| format!("{dialect:?}").to_lowercase();
    let names = Dialect::ALL.map(|dialect| PossibleValue::new(&*name(dialect).leak()).alias(dialect.extension()));
    let named = move |text: String| {
        Dialect::ALL.into_iter().find(|&dialect| name(dialect) == text || dialect.extension() == text)
    };
    PossibleValuesParser::new(names).map(move |text| named(text).unwrap_or_default())
}

#[derive(Args)]
#[command(next_help_heading = "Run options")]
pub struct RunOptions {
    /// Threads to run on [default: the cores available] [env: PARLOG_WORKERS]
    #[arg(long, value_name = "N", value_parser = parse_workers)]
    workers: Option<usize>,
    /// `demand` runs a producer only when no consumer can run [default: fair] [env: PARLOG_SCHEDULE]
    #[arg(long, value_parser = ["fair", "demand"])]
    schedule: Option<String>,
    /// End with a resource error when more than this is live, such as 256M [env: PARLOG_MAX_HEAP]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_heap: Option<usize>,
    /// Print counts of reductions, suspensions, steals and collections [env: PARLOG_STATS]
    #[arg(long)]
    stats: bool,
}

impl RunOptions {
    /// The options as a built program reads them.
    pub fn variables(&self) -> impl Iterator<Item = (&'static str, String)> {
        let given = [
            (options::WORKERS, self.workers),
            (options::MAX_HEAP, self.max_heap),
            (options::STATS, self.stats.then_some(1)),
        ];
        given
            .into_iter()
            .filter_map(|(name, value)| Some((name, value?.to_string())))
            .chain(self.schedule.clone().map(|name| (options::SCHEDULE, name)))
    }
}
