//! The chain of calls that has led to a goal.
//!
//! A run keeps no record of it, since a call leaves nothing behind. So it is read from the program's text, for as long as only one
//! call can be the one. Under `--callers` an observer does keep a record.

use super::goal::{library_call, place};
use crate::observe::Chains;
use parlog_builtins::concurrent::program::{Call, Program};
use parlog_builtins::concurrent::runtime;
use parlog_heap::Goal;
use parlog_machine::{Entry, Worker};
use std::collections::HashSet;
use std::sync::Mutex;

/// The most calls that are shown of a chain that is read from the text.
const LONGEST: usize = 12;

/// What is known of how a job began.
#[derive(Clone, Default)]
pub struct Start {
    /// The numbers of the definitions that it may have called first. None, if that is not known.
    roots: Vec<u32>,
    chains: Option<&'static Mutex<Chains>>,
}

impl Start {
    pub(crate) fn at_entry(running: &crate::Running, entry: Entry) -> Start {
        Start { roots: vec![running.runtime.definition(entry)], chains: running.chains }
    }

    pub(crate) fn at_query(running: &crate::Running, query: &parlog_syntax::Term) -> Start {
        let named = query.subterms().filter_map(|term| term.as_callable());
        let names: HashSet<_> =
            named.map(|(name, _)| parlog_syntax::Term::atom(name, query.span).to_string()).collect();
        let is_named = |indicator: &str| indicator.rsplit_once('/').is_some_and(|(name, _)| names.contains(name));
        let numbered = (1..).zip(running.runtime.program.definitions);
        Start {
            roots: numbered.filter(|(_, own)| is_named(own)).map(|(number, _)| number).collect(),
            chains: running.chains,
        }
    }

    /// A line for each caller of the clause that holds the goal, the nearest first.
    pub(super) fn lines(&self, w: &Worker, goal: Goal, indent: &str) -> String {
        let program = runtime(w).program;
        let own = library_call(w, goal).map_or_else(|| runtime(w).definition(Entry(goal.entry())), |call| call.2);
        let line = |&(place, text, within, _): &Call| match program.definitions[within as usize - 1] {
            "" => format!("\n{indent}called as {text} at {place}"),
            name => format!("\n{indent}called as {text} at {place}, in {name}"),
        };
        let Some(chains) = self.chains else {
            let (calls, rivals) = self.by_text(program, own);
            let rest =
                (rivals > 0).then(|| format!("\n{indent}called from one of {rivals} places: `--callers` tells which"));
            return calls.into_iter().map(line).chain(rest).collect();
        };
        let (mut callee, mut lines) = (own, String::new());
        for (caller, first_line) in
            parlog_heap::sync::lock(chains).of(goal).into_iter().skip_while(|link| link.0 == own)
        {
            let line_of = |call: &&Call| call.0.rsplit(':').next().and_then(|line| line.parse::<u32>().ok());
            let fitting = program
                .calls
                .iter()
                .filter(|call| (call.2, call.3) == (caller, callee) && line_of(call) >= Some(first_line));
            lines += &fitting.min_by_key(line_of).map_or_else(
                || {
                    let (file, name) = (
                        place(w, goal).rsplit_once(':').unwrap_or_default().0,
                        program.definitions[caller as usize - 1],
                    );
                    format!("\n{indent}called as data from {name}, {file}:{first_line}")
                },
                line,
            );
            callee = caller;
        }
        lines
    }

    /// The calls that must have been made, and then how many could have come before those.
    fn by_text(&self, program: &'static Program, mut callee: u32) -> (Vec<&'static Call>, usize) {
        let (live, mut chain) = (closure(program, &self.roots, |call| (call.2, call.3)), Vec::new());
        while chain.len() < LONGEST && callee != 0 && live.contains(&callee) {
            let below = closure(program, &[callee], |call| (call.2, call.3));
            let recursion = &closure(program, &[callee], |call| (call.3, call.2)) & &below;
            let enters =
                |call: &&Call| recursion.contains(&call.3) && !recursion.contains(&call.2) && live.contains(&call.2);
            let calls: Vec<_> = program.calls.iter().filter(enters).collect();
            match (&calls[..], self.roots.iter().any(|root| recursion.contains(root))) {
                (&[call], false) => {
                    chain.push(call);
                    callee = call.2;
                }
                ([], _) => break,
                (_, is_root) => return (chain, calls.len() + usize::from(is_root)),
            }
        }
        (chain, 0)
    }
}

/// The definitions that can be reached from `first`, where `step` gives the two ends of each call.
fn closure(program: &Program, first: &[u32], step: fn(&Call) -> (u32, u32)) -> HashSet<u32> {
    let mut steps: Vec<_> = program.calls.iter().filter(|call| call.3 != 0).map(step).collect();
    steps.sort_unstable();
    let (mut reached, mut pending) = (HashSet::new(), first.to_vec());
    while let Some(from) = pending.pop() {
        if reached.insert(from) {
            let own = steps[steps.partition_point(|step| step.0 < from)..].iter().take_while(|step| step.0 == from);
            pending.extend(own.map(|step| step.1));
        }
    }
    reached
}
