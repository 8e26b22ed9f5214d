//! A built program's `main`: its options, its jobs, its reports and its exit status.

pub(crate) mod deadlock;
mod locals;
mod options;
mod query;
#[cfg(unix)]
mod repl;
pub(crate) mod report;
#[cfg(unix)]
mod signals;

use crate::engine::Worker;
use crate::heap::Term;
use crate::program::{Directive, Entry, Program};
use crate::scheduler::{Config, Crew, Machine, Stats};
pub use options::Options;
use parlog_syntax::vocabulary::Primitive;
pub use report::Verdict;
use std::cell::Cell;
use std::io::Write;
use std::process::exit;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

const USAGE_ERROR: i32 = 2;
const RUN_ERROR: i32 = 4;

/// Like `eprintln!`, but with nowhere to write it does not panic.
pub(crate) fn complain(text: &str) {
    _ = writeln!(std::io::stderr(), "{text}");
}

fn usage_error(message: &str) -> ! {
    rescue_output();
    complain(&format!("error: {message}"));
    exit(USAGE_ERROR)
}

/// The machine of a built program.
static RUNNING: OnceLock<Arc<Machine>> = OnceLock::new();

/// Before an exit from the midst of things.
fn rescue_output() {
    RUNNING.get().iter().for_each(|machine| machine.world.rescue());
}

/// The system has refused memory, perhaps in the middle of a collection, so nothing more can run.
pub fn out_of_memory() -> ! {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    thread_local!(static IS_THE_ONE: Cell<bool> = const { Cell::new(false) });
    if !IS_ENDING.swap(true, Relaxed) {
        IS_THE_ONE.set(true);
        complain("error: out of memory: resource_error(memory)");
        rescue_output();
    }
    // Another thread may be writing the output still. This one may have come back for lack of room to do so.
    while !IS_THE_ONE.get() {
        std::thread::sleep(std::time::Duration::MAX);
    }
    exit(RUN_ERROR)
}

pub fn output_failed(error: std::io::Error) -> std::io::Result<()> {
    rescue_output();
    // The reader has all it wants, as in `program | head`.
    if error.kind() == std::io::ErrorKind::BrokenPipe {
        exit(0);
    }
    complain(&format!("error: cannot write to standard output: {}", crate::io::reason(&error)));
    exit(RUN_ERROR)
}

pub fn main(program: &'static Program) -> ! {
    std::panic::set_hook(Box::new(|panic| {
        complain(&format!("internal error: this is a bug in Parlog, not in your program\n{panic}"));
        rescue_output();
        std::process::abort();
    }));
    let options = Options::from_environment().unwrap_or_else(|message| usage_error(&message));
    let config = Config { observation: Options::observation(), ..options.config };
    let mut crew = Crew::start(program, config, None).unwrap_or_else(|_| out_of_memory());
    _ = RUNNING.set(Arc::clone(&crew.machine));
    #[cfg(unix)]
    if options::private(parlog_syntax::options::REPL).is_some() {
        repl::serve(&crew.machine)
    } else {
        signals::listen(&crew.machine)
    }
    let verdict = match &options.query {
        _ if let Some(verdict) = load_prolog(&crew.machine, options.query.is_none()) => verdict,
        Some(text) => query::run(&crew.machine, text).unwrap_or_else(|message| usage_error(&message)),
        None => run_program(&crew.machine),
    };
    let stats = crew.stop();
    let unwritten = crew.machine.world.flush();
    unwritten.iter().for_each(|message| complain(&format!("error: {message}")));
    if !verdict.message.is_empty() {
        complain(verdict.message.trim_end());
    }
    config.observation.iter().for_each(|observation| observation.report(&crew.machine));
    if options.stats {
        print_stats(stats);
    }
    #[cfg(unix)]
    signals::pass_on();
    exit(if unwritten.is_empty() { verdict.status.exit_code() } else { RUN_ERROR })
}

fn run_entry(machine: &Machine, entry: Entry, args: impl FnOnce(&mut Worker) -> Vec<Term> + Send + 'static) -> Verdict {
    let start = move |w: &mut Worker| {
        let args = args(w);
        w.call_entry(entry, &args);
    };
    machine.run(start, |w, finish, _| Verdict::of(w, finish))
}

/// `value` may give the goal's variables theirs.
fn run_directive(machine: &Machine, directive: Directive, value: fn(&mut Worker) -> Option<Term>) -> Verdict {
    run_entry(machine, Entry::of(Primitive::Solve), move |w| {
        let variables: Vec<_> =
            (0..directive.variables).map(|_| value(w).unwrap_or_else(|| w.new_variable(0))).collect();
        vec![w.instantiate(directive.goal, &variables), w.machine.atoms.intern(directive.place)]
    })
}

/// Runs the Prolog directives: all, or those that only set the program up. Gives the first that does not succeed.
pub fn load_prolog(machine: &Machine, runs_all: bool) -> Option<Verdict> {
    let directives = machine.program.search?.directives.iter().filter(|directive| runs_all || directive.is_set_up);
    directives.map(|&directive| run_directive(machine, directive, |_| None)).find(|verdict| !verdict.has_succeeded())
}

fn run_program(machine: &Machine) -> Verdict {
    let directives = machine.program.directives;
    if !directives.is_empty() {
        let mut verdicts = directives.iter().map(|&entry| run_entry(machine, entry, |_| Vec::new()));
        return verdicts.find(|verdict| !verdict.has_succeeded()).unwrap_or_default();
    }
    match machine.program.main {
        Some((entry, true)) => run_entry(machine, entry, |w| vec![w.arguments()]),
        Some((entry, false)) => run_entry(machine, entry, |_| Vec::new()),
        None if let Some(search) = machine.program.search
            && (search.main.is_some() || !search.directives.is_empty()) =>
        {
            search.main.map(|main| run_directive(machine, main, |w| Some(w.arguments()))).unwrap_or_default()
        }
        None => usage_error("the program has no `main/0`, `main/1` or directive to start from"),
    }
}

fn print_stats(stats: Stats) {
    let Stats { reductions, suspensions, steals, collections, peak_heap, longest_pause } = stats;
    let pause = longest_pause.as_micros();
    complain(&format!(
        "reductions: {reductions}\nsuspensions: {suspensions}\nsteals: {steals}\ncollections: {collections}\npeak heap: {peak_heap}\nlongest pause: {pause}"
    ));
}
