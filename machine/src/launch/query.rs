//! Runs a query, and prints its bindings and how it ended.

use super::locals::mark_locals;
use super::report::{Status, Verdict};
use crate::engine::Worker;
use crate::heap::{Allocate, Term};
use crate::program::Entry;
use crate::scheduler::Machine;
use crate::terms::Variables;
use parlog_syntax::source::FileId;
use parlog_syntax::translate::Translator;
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{self as syntax, Dialect, Query, Show};

pub(super) fn run(machine: &Machine, text: &str) -> Result<Verdict, String> {
    let query = Query::read(text, FileId::default(), machine.ops())
        .map_err(|error| format!("in the query: {}", error.message))?;
    let (is_watched, names) = match query.show {
        Show::All(names) | Show::AtEnd(names) => (false, names),
        Show::AsItGrows(names) => (true, names),
    };
    let start = move |w: &mut Worker| {
        let mut variables = Variables { named: true, ..Variables::default() };
        let (dialect, is_defined) = (w.machine.program.dialect, |name: &str, arity| w.machine.defines(name, arity));
        let goal = match dialect {
            Dialect::Prolog => syntax::Term::apply(Primitive::Solve.name(), vec![query.goal.clone()], query.goal.span),
            _ => mark_locals(&Translator::new(dialect, &is_defined).query(&query.goal)),
        };
        let goal = w.import(&goal, &mut variables);
        let pairs = names.iter().filter_map(|name| {
            let pair = [w.machine.atoms.intern(name), *variables.by_name.get(name)?];
            Some(w.new_compound(atom!("="), &pair))
        });
        let pairs: Vec<_> = pairs.collect();
        let kept = w.new_list(&pairs, Term::NIL);
        if is_watched {
            _ = w.watch(Entry::of(Primitive::Watch), &[kept]);
        }
        w.keep(kept);
        w.call(goal, Entry::of(Primitive::Call));
    };
    let report = move |w: &mut Worker, finish, kept| {
        let verdict = Verdict::of(w, finish);
        let word = match verdict.status {
            Status::Succeeded => "succeeded",
            Status::Failed => "failed",
            Status::Deadlocked => "deadlocked",
            Status::Error | Status::Halted(_) | Status::Interrupted => return verdict,
        };
        match verdict.status {
            Status::Failed => {}
            _ if is_watched => w.show_grown(kept),
            _ => w.show(kept),
        }
        w.machine.world.stdout.put_line(word);
        verdict
    };
    Ok(machine.run(start, report))
}
