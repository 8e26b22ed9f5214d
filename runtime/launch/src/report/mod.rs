//! Telling the user how a job ended.

mod callers;
mod deadlock;
pub mod goal;

pub use callers::Start;

use goal::{goal_text, is_internal, is_library, kind, library_call, place, public_name};
use parlog_builtins::concurrent::program::Code;
use parlog_builtins::concurrent::runtime;
use parlog_builtins::context::{Context, Errors};
use parlog_builtins::terms::Symbols;
use parlog_heap::{Goal, Shape, Term};
use parlog_machine::{Ending, Entry, Finish, Worker};
use parlog_syntax::Style;
use std::cmp::Reverse;
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Status {
    #[default]
    Succeeded,
    Failed,
    Deadlocked,
    Error,
    Halted(u8),
    Interrupted,
}

impl Status {
    pub fn exit_code(self) -> i32 {
        match self {
            Status::Succeeded => 0,
            Status::Failed => 1,
            Status::Deadlocked => 3,
            Status::Error => crate::exit::RUN_ERROR,
            Status::Interrupted => 130,
            Status::Halted(code) => code.into(),
        }
    }
}

#[derive(Debug, Default)]
pub struct Verdict {
    pub status: Status,
    /// For standard error.
    pub message: String,
}

impl Verdict {
    pub fn has_succeeded(&self) -> bool {
        self.status == Status::Succeeded
    }

    pub fn of(w: &mut Worker, finish: &Finish) -> Verdict {
        Verdict::since(w, finish, &Start::default())
    }

    pub(crate) fn since(w: &mut Worker, finish: &Finish, start: &Start) -> Verdict {
        let callers = |w: &Worker, goal: Option<Goal>| goal.map(|goal| start.lines(w, goal, "  ")).unwrap_or_default();
        let (status, message) = match *finish {
            Finish::Ended(Ending::Succeeded | Ending::Stopped | Ending::Aborted(_)) => return Verdict::default(),
            Finish::Ended(Ending::Halted(code)) => (Status::Halted(code), String::new()),
            Finish::Ended(Ending::Failed(culprit)) => {
                (Status::Failed, failure(w, culprit) + &callers(w, culprit.map(|own| own.0)))
            }
            Finish::Ended(Ending::Threw(ball, culprit)) => {
                (Status::Error, exception(w, ball, culprit) + &callers(w, culprit))
            }
            Finish::Deadlocked(ref goals) => (Status::Deadlocked, deadlock::report(w, goals, start)),
            Finish::Interrupted(ref runnable, ref waiting) => (Status::Interrupted, interruption(w, runnable, waiting)),
        };
        Verdict { status, message }
    }
}

/// One goal for each place, the commonest first.
fn interruption(w: &mut Worker, runnable: &[Goal], waiting: &[Goal]) -> String {
    const LISTED: usize = 8;
    let mut text = "interrupted\n".to_owned();
    for (title, goals) in [("running", runnable), ("waiting", waiting)] {
        let mut kinds = BTreeMap::new();
        goals
            .iter()
            .filter(|goal| !is_internal(w, **goal))
            .for_each(|&goal| kinds.entry(kind(w, goal)).or_insert((goal, 0)).1 += 1);
        let mut kinds: Vec<(Goal, usize)> = kinds.into_values().collect();
        kinds.sort_by_key(|kind| Reverse(kind.1));
        text.extend((!kinds.is_empty()).then(|| format!("{title}:\n")));
        for (goal, count) in kinds.into_iter().take(LISTED) {
            let more = if count > 1 { format!(" (and {} more like it)", count - 1) } else { String::new() };
            text += &format!("  {}: {}{more}\n", place(w, goal), goal_text(w, goal));
        }
    }
    text
}

fn failure(w: &mut Worker, culprit: Option<(Goal, Option<(usize, Term)>)>) -> String {
    let Some((goal, clash)) = culprit else { return "failure: a guard's goal failed".into() };
    let why = match (clash, runtime(w).site(Entry(goal.entry())).code) {
        (Some((position, value)), _) => {
            let (made, there) = (w.symbols().excerpt(value), w.symbols().excerpt(goal.args()[position]));
            format!("\n  its output `{made}` does not unify with `{there}`")
        }
        (None, _) if is_library(w, goal) && (library_call(w, goal).is_some() || public_name(w, goal).is_some()) => {
            format!("\n  it fails in the library{}", sought(w, goal))
        }
        (None, Code::Predicate(predicate)) if !predicate.auxiliary => {
            let name = w.symbols().intern(predicate.name);
            let indicator = w.indicator(name, predicate.arity());
            format!("\n  no clause of {} fits", w.symbols().excerpt(indicator))
        }
        _ => String::new(),
    };
    format!("failure: {}\n  --> {}{why}", goal_text(w, goal), place(w, goal))
}

/// What a goal of the library has looked for in vain. Its other arguments are only what was left to search.
fn sought(w: &Worker, goal: Goal) -> String {
    let named = runtime(w).site(Entry(goal.entry())).names.split(' ').zip(goal.args());
    let mut keys = named.filter(|(name, value)| ["Key", "X"].contains(name) && !value.resolve().is_var());
    keys.next().map(|(_, &key)| format!(": `{}` is not there", w.symbols().excerpt(key))).unwrap_or_default()
}

fn exception(w: &mut Worker, ball: Term, culprit: Option<Goal>) -> String {
    let ball = ball.resolve();
    let formal = (ball.functor() == functor!("error" / 2)).then(|| ball.arg(0).resolve());
    let headline = match formal.and_then(|formal| Some((in_words(w.symbols(), formal)?, formal))) {
        Some((words, formal)) => format!("{words}{}: {}", whereabouts(w.symbols(), ball), w.symbols().excerpt(formal)),
        None => format!("uncaught exception: {}", w.symbols().excerpt(ball)),
    };
    match culprit {
        Some(goal) => format!("error: {headline}\n  --> {}\n  in the goal {}", place(w, goal), goal_text(w, goal)),
        None => format!("error: {headline}"),
    }
}

/// What Prolog adds to the error for an unknown predicate: the module that looked for it, or the library that has it.
fn whereabouts(symbols: &Symbols, error: Term) -> String {
    match error.arg(1).resolve().shape() {
        _ if error.arg(0).resolve().functor() != functor!("existence_error" / 2) => String::new(),
        Shape::Compound(name, &[module, _]) if name == atom!(":") => {
            format!(" in the module {}", symbols.excerpt(module))
        }
        Shape::Compound(name, &[library]) if name == atom!("library") => {
            format!(", which needs `:- use_module(library({}))` in the program's text", symbols.excerpt(library))
        }
        _ => String::new(),
    }
}

fn in_words(symbols: &Symbols, formal: Term) -> Option<String> {
    if formal == atom!("instantiation_error") {
        return Some("an argument is not bound, or not far enough".into());
    }
    let Shape::Compound(class, args) = formal.shape() else { return None };
    let texts: Vec<_> = args.iter().map(|&arg| symbols.excerpt(arg)).collect();
    let texts: Vec<_> = texts.iter().map(String::as_str).collect();
    let plain = |index: usize| symbols.text(args[index], Style::PLAIN);
    let spaced = |name: &str| name.replace('_', " ");
    Some(match (symbols.name(class), &texts[..]) {
        ("evaluation_error", ["zero_divisor"]) => "division by zero".into(),
        ("evaluation_error", ["float_overflow"]) => "the result is too large for a float".into(),
        ("evaluation_error", ["undefined"]) => "the result is undefined".into(),
        ("type_error", ["evaluable", culprit]) => {
            format!("type error: {culprit} is not a number or an arithmetic function")
        }
        ("type_error", [expected, culprit]) => format!("type error: expected {}, found {culprit}", spaced(expected)),
        ("domain_error", [expected, culprit]) => format!("{culprit} is out of range, expected {}", spaced(expected)),
        ("existence_error", ["procedure", name]) => format!("unknown predicate {name}"),
        ("existence_error", ["source_sink", name]) => format!("there is no file or folder for {name}"),
        ("permission_error", ["negate", "incomplete_table", goal]) => {
            format!("negation through a table: {goal} is negated, tested or aggregated while it is being evaluated")
        }
        ("permission_error", ["modify", "constant", term]) => {
            format!("{term} is a constant of the program, so change a copy from `duplicate_term/2`")
        }
        ("permission_error", [action, kind, culprit]) => {
            format!("no permission to {action} the {} {culprit}", spaced(&kind.replace("source_sink", "file")))
        }
        ("io_error", [action, file, _]) => format!("cannot {action} {file}: {}", plain(2)),
        ("syntax_error" | "format_error", [_]) => format!("{}: {}", spaced(symbols.name(class)), plain(0)),
        ("representation_error", ["lambda_parameters"]) => "a lambda was called with too few arguments".into(),
        ("representation_error", [limit]) => format!("beyond the limit {limit}"),
        ("uninstantiation_error", [culprit]) => format!("expected an unbound variable, found {culprit}"),
        ("unsupported", [_]) => format!("Parlog for Rust does not support {}", plain(0)),
        ("extern_error", [_]) => format!("a Rust function gave the error {}", plain(0)),
        ("conversion_error", [_, _]) => plain(1),
        ("resource_error", ["memory"]) => "out of memory, or over the heap limit".into(),
        _ => return None,
    })
}
