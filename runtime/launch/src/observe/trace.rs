//! A line on standard error for each call, suspension, waking, commitment and failure.

use super::{Names, Task, argument_names, relocate};
use crate::exit::complain;
use crate::report::goal::goal_text_with;
use parlog_builtins::concurrent::program::Code;
use parlog_builtins::concurrent::runtime;
use parlog_builtins::context::Context;
use parlog_builtins::terms::Symbols;
use parlog_heap::{Goal, Ptr, Term, subterms};
use parlog_machine::Relocation;
use parlog_machine::{Ending, Entry, Worker};
use parlog_syntax::vocabulary::Class;
use rustc_hash::FxHashMap;
use std::cell::RefCell;

pub(super) struct Trace {
    /// Empty for all the program's own.
    only: Vec<String>,
    names: RefCell<(FxHashMap<Ptr, String>, Names)>,
    /// The goals that have been called already.
    resumed: FxHashMap<Ptr, ()>,
}

impl Trace {
    pub fn new(wanted: &str) -> Trace {
        Trace {
            only: wanted.split(',').filter(|name| *name != "*").map(String::from).collect(),
            names: RefCell::default(),
            resumed: FxHashMap::default(),
        }
    }

    pub fn relocate(&mut self, relocation: Relocation) {
        relocate(&mut self.names.get_mut().0, relocation);
        relocate(&mut self.resumed, relocation);
    }

    fn shows(&self, w: &Worker, goal: Goal) -> bool {
        let site = runtime(w).site(Entry(goal.entry()));
        match site.code {
            Code::Primitive(primitive) if primitive.is_hidden() || primitive.class() == Class::Control => false,
            _ if self.only.is_empty() => !site.place.starts_with("library/"),
            Code::Predicate(predicate) => self
                .only
                .iter()
                .any(|name| *name == predicate.name || *name == format!("{}/{}", predicate.name, predicate.arity())),
            _ => false,
        }
    }

    /// A variable keeps its name.
    fn name(&self, symbols: &Symbols, variable: Term, likely: Option<&str>) -> String {
        let (given, names) = &mut *self.names.borrow_mut();
        given
            .entry(variable.cell())
            .or_insert_with(|| names.unique(symbols.name_of(variable).unwrap_or_else(|| likely.unwrap_or("_").into())))
            .clone()
    }

    fn name_arguments(&self, w: &Worker, goal: Goal) {
        for (arg, name) in
            goal.args().iter().map(|arg| arg.resolve()).zip(argument_names(w, goal)).filter(|(arg, _)| arg.is_var())
        {
            self.name(w.symbols(), arg, name);
        }
    }

    fn say(&self, w: &mut Worker, event: &str, goal: Goal, detail: &str) {
        if self.shows(w, goal) {
            self.name_arguments(w, goal);
            let text = goal_text_with(w, goal, &|symbols, term| {
                symbols.excerpt_with(term, &|variable| self.name(symbols, variable, None))
            });
            w.world().stdout.flush_if_stale();
            complain(&format!("{event:8}{text}{detail}"));
        }
    }

    pub fn begin(&mut self, w: &mut Worker, goal: Goal, clause: Option<usize>) {
        let is_new = self.resumed.remove(&goal.address()).is_none();
        let Code::Predicate(predicate) = runtime(w).site(Entry(goal.entry())).code else { return };
        if is_new && !predicate.auxiliary {
            self.say(w, "call", goal, "");
        }
        if let Some(clause) = clause
            .filter(|_| self.shows(w, goal) && (!predicate.auxiliary || predicate.lines.split_whitespace().count() > 1))
        {
            let (file, line) = (
                runtime(w).site(Entry(goal.entry())).place.rsplit_once(':').unwrap_or_default().0,
                predicate.lines.split(' ').nth(clause).unwrap_or_default(),
            );
            self.say(
                w,
                "commit",
                goal,
                &format!("  to clause {}, {file}:{}", clause + 1, line.trim_start_matches('|')),
            );
        }
    }

    pub fn end(&mut self, w: &mut Worker, task: &Task) {
        for (goal, awaited) in &task.made {
            if task.is_same(*goal) {
                self.resumed.insert(goal.address(), ());
            }
            if self.shows(w, *goal) {
                self.name_arguments(w, *goal);
                // The status of a deep guard is no variable of the user's.
                let is_visible = |variable: &&Term| {
                    goal.args().iter().any(|&arg| subterms(arg).any(|part| part == variable.resolve()))
                };
                let names: Vec<_> = awaited
                    .iter()
                    .filter(is_visible)
                    .filter(|variable| variable.resolve().is_var())
                    .map(|variable| self.name(w.symbols(), variable.resolve(), None))
                    .collect();
                match names.join(" or ") {
                    _ if awaited.is_empty() => {}
                    names if names.is_empty() => self.say(w, "suspend", *goal, "  on its guard"),
                    names => self.say(w, "suspend", *goal, &format!("  on {names}")),
                }
            }
        }
        match w.halt_status().map(Ending::of) {
            Some(Ending::Failed(culprit)) => self.say(w, "fail", culprit.map_or(task.goal, |culprit| culprit.0), ""),
            Some(Ending::Threw(ball, culprit)) => {
                self.say(w, "throw", culprit.unwrap_or(task.goal), &format!("  {}", w.symbols().excerpt(ball)))
            }
            _ => {}
        }
        for goal in w.woken_goals().to_vec().into_iter().filter(|goal| goal.may_run()) {
            self.say(w, "wake", goal, "");
        }
    }
}
