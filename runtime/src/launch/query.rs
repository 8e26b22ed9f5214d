//! Runs a query, and prints its bindings and how it ended.

use super::locals::mark_locals;
use super::report::{Status, Verdict};
use crate::engine::Worker;
use crate::heap::{Allocate, Term};
use crate::program::Entry;
use crate::scheduler::Machine;
use crate::terms::Variables;
use parlog_frontend::source::FileId;
use parlog_frontend::syntax::{Name, Query, Show, Style};
use parlog_frontend::vocabulary::Primitive;

pub(super) fn run(machine: &Machine, text: &str) -> Result<Verdict, String> {
    let query = Query::read(text, FileId::default(), machine.ops())
        .map_err(|error| format!("in the query: {}", error.message))?;
    let (Show::AtEnd(names) | Show::AsItGrows(names)) = query.show;
    let shown = names.clone();
    let start = move |w: &mut Worker| {
        let mut variables = Variables { named: true, ..Variables::default() };
        let goal = w.import(&mark_locals(&query.goal), &mut variables);
        let kept: Vec<_> = shown
            .iter()
            .map(|name| variables.by_name.get(name).copied().unwrap_or_else(|| w.new_variable(0)))
            .collect();
        let kept = w.new_list(&kept, Term::NIL);
        w.call(goal, Entry::of(Primitive::Call));
        kept
    };
    let report = move |w: &mut Worker, finish, kept| {
        let verdict = Verdict::of(w, finish);
        let word = match verdict.status {
            Status::Succeeded => "succeeded",
            Status::Failed => "failed",
            Status::Deadlocked => "deadlocked",
            Status::Error => return verdict,
        };
        if verdict.status != Status::Failed {
            print_bindings(&w.machine, &names, kept);
        }
        w.machine.output.put_line(word);
        verdict
    };
    Ok(machine.run(start, report).expect("the machine runs until it is stopped"))
}

fn print_bindings(machine: &Machine, names: &[Name], mut values: Term) {
    for name in names {
        if !values.head().resolve().is_var() {
            machine.output.put_line(&format!("{name} = {}", machine.text(values.head(), Style::QUOTED)));
        }
        values = values.tail();
    }
}
