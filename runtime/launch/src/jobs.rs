//! The jobs that a program runs by itself: its directives, and its `main`.

use crate::exit::usage_error;
use crate::report::Start;
use crate::{Running, Verdict};
use parlog_builtins::concurrent::call::call_entry;
use parlog_builtins::concurrent::program::Directive;
use parlog_builtins::concurrent::program::entry_of;
use parlog_builtins::concurrent::worker::instantiate;
use parlog_builtins::context::Context;
use parlog_builtins::primitives::system::arguments;
use parlog_heap::Term;
use parlog_machine::{Entry, Worker};
use parlog_syntax::vocabulary::Primitive;

pub fn run_entry(
    running: &Running,
    entry: Entry,
    args: impl FnOnce(&mut Worker) -> Vec<Term> + Send + 'static,
) -> Verdict {
    let start = move |w: &mut Worker| {
        let args = args(w);
        call_entry(w, entry, &args);
    };
    let origin = Start::at_entry(running, entry);
    running.machine.run(start, move |w, finish, _| Verdict::since(w, &finish, &origin))
}

/// `value` may give the goal's variables theirs.
fn run_directive(running: &Running, directive: Directive, value: fn(&mut Worker) -> Option<Term>) -> Verdict {
    run_entry(running, entry_of(Primitive::Solve), move |w| {
        let variables: Vec<_> =
            (0..directive.variables).map(|_| value(w).unwrap_or_else(|| w.new_variable())).collect();
        vec![instantiate(w, directive.goal, &variables), w.symbols().intern(directive.place)]
    })
}

/// Runs the Prolog directives: all, or those that only set the program up. Gives the first that does not succeed.
pub fn load_prolog(running: &Running, runs_all: bool) -> Option<Verdict> {
    let directives =
        running.runtime.program.search?.directives.iter().filter(|directive| runs_all || directive.is_set_up);
    directives.map(|&directive| run_directive(running, directive, |_| None)).find(|verdict| !verdict.has_succeeded())
}

pub fn run_program(running: &Running) -> Verdict {
    let directives = running.runtime.program.directives;
    if !directives.is_empty() {
        let mut verdicts = directives.iter().map(|&entry| run_entry(running, entry, |_| Vec::new()));
        return verdicts.find(|verdict| !verdict.has_succeeded()).unwrap_or_default();
    }
    match running.runtime.program.main {
        Some((entry, true)) => run_entry(running, entry, |w| vec![arguments(w)]),
        Some((entry, false)) => run_entry(running, entry, |_| Vec::new()),
        None if let Some(search) = running.runtime.program.search
            && (search.main.is_some() || !search.directives.is_empty()) =>
        {
            search.main.map(|main| run_directive(running, main, |w| Some(arguments(w)))).unwrap_or_default()
        }
        None => usage_error("the program has no `main/0`, `main/1` or directive to start from"),
    }
}
