//! The command line.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand, ValueEnum};
use parlog_syntax::Dialect;
use parlog_syntax::options::{self, parse_size, parse_workers};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

const AFTER_HELP: &str = "\
Examples:
  parlogc run primes.par -- 1000
  parlogc run primes.par --query 'primes(30, Ps)'
  parlogc build primes.par -o primes
  parlogc repl primes.par

Exit status: 0 succeeded, 1 failed, 2 compile or usage error, 3 deadlock, 4 uncaught error.";

const RUN_EXAMPLES: &str = "\
Examples:
  parlogc run primes.par --workers 4 -- 1000
  parlogc run primes.par --query 'primes(10, Ps)' --trace filter
  parlogc run primes.par --query 'primes(10, Ps)' --graph sieve.svg
  parlogc run server.par --explore 200";

pub const REPL_HELP: &str = "\
At the prompt:
  Goal.          runs a query, which may take several lines
  X ::: Goal.    shows X whenever it has grown
  load(file).    adds a file. An edited one is compiled again before the next query.
  halt.          leaves, as Ctrl-D does
Ctrl-C stops a query. Tab completes a predicate's name. After a Prolog solution, `;` asks for the next.";

#[derive(Parser)]
#[command(version, about, after_help = AFTER_HELP)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compile a program and run it
    #[command(after_help = RUN_EXAMPLES)]
    Run {
        #[command(flatten)]
        input: Input,
        /// Run GOAL in place of the program's own start, and print its bindings
        #[arg(long, value_name = "GOAL", allow_hyphen_values = true)]
        query: Option<String>,
        #[command(flatten)]
        options: RunOptions,
        #[command(flatten)]
        views: Views,
        /// Arguments for the program
        #[arg(last = true, value_name = "ARGS")]
        arguments: Vec<OsString>,
    },
    /// Compile a program to a binary
    #[command(after_help = "Example:\n  parlogc build primes.par -o primes && PARLOG_WORKERS=4 ./primes 1000")]
    Build {
        #[command(flatten)]
        input: Input,
        /// Where to put it [default: the first file's name, without its extension]
        #[arg(short, long, value_name = "BINARY")]
        output: Option<PathBuf>,
    },
    /// Empty the build cache
    Clean,
    /// Write a program as a Rust crate that builds with plain cargo
    #[command(after_help = "Example:\n  parlogc emit primes.par --lib -o primes && cargo add --path primes")]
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
    #[command(after_help = "Example:\n  parlogc check primes.par --explain")]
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
    /// Serve an editor on standard input and output, by the Language Server Protocol
    #[command(
        after_help = "Example, for Helix's languages.toml:\n  [language-server.parlog]\n  command = \"parlogc\"\n  args = [\"lsp\"]"
    )]
    Lsp {
        /// Accepted for the clients that pass it
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Ask a program queries at a prompt
    #[command(after_help = format!("Example:\n  parlogc repl primes.par\n\n{REPL_HELP}"))]
    Repl {
        /// The files to start with
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
        /// The language of the files [default: by their extension]
        #[arg(long, value_parser = dialect())]
        dialect: Option<Language>,
        #[command(flatten)]
        options: RunOptions,
    },
    /// Print the script with which a shell completes parlogc's arguments
    #[command(after_help = "Example:\n  parlogc completions bash > ~/.local/share/bash-completion/completions/parlogc")]
    Completions { shell: clap_complete::Shell },
}

impl Arguments {
    /// Parses the arguments. A source file after `--trace` is taken as a file, and not as the option's value.
    pub fn read() -> Arguments {
        let mut words: Vec<_> = std::env::args_os().collect();
        for at in 1..words.iter().position(|word| word == "--").unwrap_or(words.len()) {
            if words[at - 1] == "--trace" && Dialect::of_path(words[at].as_ref()).is_some() {
                words[at - 1] = "--trace=*".into();
            }
        }
        Arguments::parse_from(words)
    }
}

#[derive(Args, Default)]
#[command(next_help_heading = "Looking at a run")]
pub struct Views {
    /// Run with the seeds 1 to N, and list the distinct outcomes
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..), conflicts_with_all = ["seed", "trace", "graph", "timeline", "profile", "stats"])]
    pub explore: Option<u64>,
    /// Draw the process network, as FILE.svg or FILE.dot
    #[arg(long, value_name = "FILE")]
    pub graph: Option<PathBuf>,
    /// Write what each worker ran, in the Chrome trace format that Perfetto opens
    #[arg(long, value_name = "FILE.json")]
    pub timeline: Option<PathBuf>,
    /// Print the reductions and suspensions of each predicate
    #[arg(long)]
    pub profile: bool,
}

#[derive(Args)]
pub struct Input {
    /// The program's source files, and any Rust files whose functions it calls
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The language of the files [default: by their extension]
    #[arg(long, value_parser = dialect())]
    pub dialect: Option<Language>,
    /// Compile the program as it is written, with no use of its types. It means the same, and runs more slowly.
    #[arg(long, alias = "no-optimize")]
    pub no_optimise: bool,
    /// Take any warning for an error, and exit with status 2
    #[arg(long)]
    pub deny_warnings: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum MessageFormat {
    Human,
    Json,
    /// For people who are about to see the program's own output.
    #[value(skip)]
    Brief,
}

/// What `--dialect` names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    Plain(Dialect),
    /// Prolog with SWI-Prolog's habits. Files of the concurrent dialects keep theirs.
    Swi,
}

impl Input {
    pub fn expects_swi(&self) -> bool {
        self.dialect == Some(Language::Swi)
    }

    pub fn dialect_of(&self, path: &Path) -> Option<Dialect> {
        match self.dialect {
            Some(Language::Plain(dialect)) => Some(dialect),
            Some(Language::Swi) => Dialect::of_path(path).or(Some(Dialect::Prolog)),
            None => Dialect::of_path(path),
        }
    }
}

fn dialect() -> impl TypedValueParser<Value = Language> {
    let name = |dialect: Dialect| format!("{dialect:?}").to_lowercase();
    let names = Dialect::ALL.map(|dialect| PossibleValue::new(&*name(dialect).leak()).alias(dialect.extension()));
    let named = move |text: String| {
        Dialect::ALL.into_iter().find(|&dialect| name(dialect) == text || dialect.extension() == text)
    };
    PossibleValuesParser::new(names.into_iter().chain(["swi".into()]))
        .map(move |text| named(text).map_or(Language::Swi, Language::Plain))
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
    /// Shuffle the order of goals and clauses, on one worker, the same way for the same N [env: PARLOG_SEED]
    #[arg(long, value_name = "N", value_parser = options::parse_seed)]
    seed: Option<u64>,
    /// Give the whole chain of callers in a report. The run is on one worker, and much slower. [env: PARLOG_CALLERS]
    #[arg(long)]
    callers: bool,
    /// Print each call, suspension, waking, commitment and failure, or those of some predicates
    #[arg(long, value_name = "PRED,...", num_args = 0..=1, default_missing_value = "*")]
    pub trace: Option<String>,
}

impl RunOptions {
    /// The options as a built program reads them.
    pub fn variables(&self) -> impl Iterator<Item = (&'static str, String)> {
        let given = [
            (options::WORKERS, self.workers),
            (options::MAX_HEAP, self.max_heap),
            (options::STATS, self.stats.then_some(1)),
            (options::CALLERS, self.callers.then_some(1)),
        ];
        given
            .into_iter()
            .filter_map(|(name, value)| Some((name, value?.to_string())))
            .chain(self.schedule.clone().map(|name| (options::SCHEDULE, name)))
            .chain(self.seed.map(|seed| (options::SEED, seed.to_string())))
            .chain(self.trace.as_ref().map(|names| (options::TRACE, names.replace(", ", ","))))
    }
}
