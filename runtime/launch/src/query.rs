//! Runs a query, and prints its bindings and how it ended.

use crate::Running;
use crate::locals::mark_locals;
use crate::report::{Status, Verdict};
use parlog_builtins::concurrent::answer::{show, show_grown, watch};
use parlog_builtins::concurrent::call::call;
use parlog_builtins::concurrent::program::entry_of;
use parlog_builtins::concurrent::runtime;
use parlog_builtins::context::Context;
use parlog_builtins::primitives::import::{Variables, import};
use parlog_heap::{Allocate, Term};
use parlog_machine::Worker;
use parlog_syntax::source::FileId;
use parlog_syntax::translate::Translator;
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{self as syntax, Dialect, Query, Show};

pub fn run(running: &Running, text: &str) -> Result<Verdict, String> {
    let query = Query::read(text, FileId::default(), running.runtime.symbols.ops())
        .map_err(|error| format!("in the query: {}", error.message))?;
    let origin = crate::report::Start::at_query(running, &query.goal);
    let (is_watched, names) = match query.show {
        Show::All(names) | Show::AtEnd(names) => (false, names),
        Show::AsItGrows(names) => (true, names),
    };
    let start = move |w: &mut Worker| {
        let is_defined = |module: Option<&str>, name: &str, arity| runtime(w).defines(module, name, arity);
        let dialect = runtime(w).program.dialect;
        let goal = match dialect {
            Dialect::Prolog => query.goal.clone(),
            _ => mark_locals(&Translator::new(dialect, &is_defined).query(&query.goal)),
        };
        let mut variables = Variables::new();
        for name in goal.variables() {
            if !variables.contains_key(name) {
                let label = w.symbols().new_label(syntax::Term::written_name(name));
                variables.insert(name.clone(), w.new_labelled_variable(label));
            }
        }
        let mut goal = import(w, &goal, &mut variables);
        let pairs = names.iter().filter_map(|name| {
            let pair = [w.symbols().intern(name), *variables.get(name)?];
            Some(w.new_compound(atom!("="), &pair))
        });
        let pairs: Vec<_> = pairs.collect();
        let (pairs, lines) = (w.new_list(&pairs, Term::NIL), w.new_variable());
        if is_watched {
            _ = watch(w, entry_of(Primitive::Watch), &[pairs]);
        }
        if dialect == Dialect::Prolog {
            // If constraints remain, the library words the whole answer.
            goal = w.new_compound(atom!("$query"), &[goal, pairs, lines]);
            goal = w.new_compound(w.symbols().intern(Primitive::Solve.name()), &[goal]);
        }
        let kept = w.new_list(&[pairs], lines);
        w.keep(kept);
        call(w, goal, entry_of(Primitive::Call));
    };
    let report = move |w: &mut Worker, finish, kept: Term| {
        let verdict = Verdict::since(w, &finish, &origin);
        let word = match verdict.status {
            Status::Succeeded => "succeeded",
            Status::Failed => "failed",
            Status::Deadlocked => "deadlocked",
            Status::Error | Status::Halted(_) | Status::Interrupted => return verdict,
        };
        match verdict.status {
            Status::Failed => {}
            _ if let Some(lines) = kept.tail().resolve().as_str() => w.world().stdout.put_line(lines),
            _ if is_watched => show_grown(w, kept.head()),
            _ => show(w, kept.head()),
        }
        w.world().stdout.put_line(word);
        verdict
    };
    Ok(running.machine.run(start, report))
}
