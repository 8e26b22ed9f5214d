//! Looking at a run, and shuffling it.
//!
//! A worker with an observer checks each goal before it runs, so one without pays nothing. To shuffle, trace or
//! draw a run, one worker takes a single reduction at a time, and every call becomes a goal record.
//!
//! | file | option |
//! | --- | --- |
//! | `shuffle` | `--seed` |
//! | `trace` | `--trace` |
//! | `chains` | `--callers` |
//! | `network` | `--graph` |
//! | `profile` | `--profile` |
//! | `timeline` | `--timeline` |
//! | `tasks` | the benchmarks' `--simulate` |

mod chains;
mod network;
mod profile;
mod shuffle;
mod tasks;
mod timeline;
mod trace;

pub use chains::Chains;

use crate::exit::complain;
use network::Network;
use parlog_builtins::concurrent::Runtime;
use parlog_builtins::concurrent::probe::ready_clauses;
use parlog_builtins::concurrent::program::Predicate;
use parlog_builtins::concurrent::program::{Code, entry_of};
use parlog_builtins::concurrent::runtime;
use parlog_builtins::concurrent::worker::local;
use parlog_builtins::io::reason;
use parlog_builtins::start::NewObserver;
use parlog_heap::sync::lock;
use parlog_heap::{Goal, Ptr, Term};
use parlog_machine::Relocation;
use parlog_machine::{Entry, Finish, Worker};
use parlog_syntax::vocabulary::Primitive;
use profile::Profile;
use rustc_hash::FxHashMap;
use shuffle::Shuffle;
use std::collections::VecDeque;
use std::path::PathBuf;
use std::sync::Mutex;
use tasks::Tasks;
use timeline::Timeline;
use trace::Trace;

/// Goals take turns while there are no more than this. Beyond it the newest go first, which keeps the queue short.
const WINDOW: usize = 1024;

fn relocate<T>(map: &mut FxHashMap<Ptr, T>, relocation: Relocation) {
    *map = map.drain().filter_map(|(object, value)| Some((relocation(object)?, value))).collect();
}

/// A line for `parlogc`.
fn fields(fields: &[&dyn std::fmt::Display]) -> String {
    fields.iter().map(|field| field.to_string().replace(char::is_control, " ")).collect::<Vec<_>>().join("\t") + "\n"
}

/// `name/arity`, or for what has none, its text.
fn title(runtime: &Runtime, entry: u32) -> String {
    match runtime.sites[entry as usize].code {
        Code::Predicate(predicate) if predicate.auxiliary => predicate.name.into(),
        Code::Predicate(predicate) => {
            format!("{}/{}", runtime.symbols.excerpt(runtime.symbols.intern(predicate.name)), predicate.arity())
        }
        Code::Primitive(primitive) => format!("{}/{}", primitive.name(), primitive.arity()),
        Code::Evaluate(..) => "is/2".into(),
        Code::Compare(_, template, _) => {
            format!("{}/2", runtime.symbols.excerpt(runtime.literals[template.0 as usize].functor().name()))
        }
    }
}

/// What the source calls each of the goal's arguments, where it has a name.
fn argument_names(w: &Worker, goal: Goal) -> impl Iterator<Item = Option<&'static str>> + use<> {
    runtime(w)
        .site(Entry(goal.entry()))
        .names
        .split(' ')
        .map(|name| Some(name).filter(|name| !matches!(*name, "" | "_")))
        .chain(std::iter::repeat(None))
}

/// How often each name has been given.
#[derive(Default)]
struct Names(FxHashMap<String, usize>);

impl Names {
    /// Variables that the source calls the same are numbered from the second.
    fn unique(&mut self, name: String) -> String {
        match *self.0.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1) {
            count if name == "_" => format!("_{count}"),
            1 => name,
            count => format!("{name}_{count}"),
        }
    }
}

/// What is wanted, and what the workers have found.
#[derive(Default)]
pub struct Observation {
    /// Predicates with commas between, or `*`.
    pub trace: Option<String>,
    pub profile: bool,
    pub graph: Option<PathBuf>,
    pub timeline: Option<PathBuf>,
    pub tasks: Option<PathBuf>,
    pub chains: Option<Mutex<Chains>>,
    pub finished: Mutex<Vec<Observer>>,
}

impl std::fmt::Debug for Observation {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Observation").finish_non_exhaustive()
    }
}

impl Observation {
    pub fn needs_every_reduction(&self) -> bool {
        self.trace.is_some() || self.graph.is_some() || self.tasks.is_some() || self.chains.is_some()
    }

    /// When the workers have stopped.
    pub fn report(&self, runtime: &Runtime) {
        let observers = lock(&self.finished);
        if self.profile {
            complain(profile::table(runtime, observers.iter().filter_map(|one| one.profile.as_ref())).trim_end());
        }
        let graph: String = observers.iter().filter_map(|one| Some(one.network.as_ref()?.lines())).collect();
        let timeline: String = observers.iter().filter_map(|one| Some(one.timeline.as_ref()?.lines(runtime))).collect();
        let tasks = observers.iter().filter_map(|one| one.tasks.as_ref()).flat_map(Tasks::bytes).collect();
        for (path, lines) in
            [(&self.graph, graph.into_bytes()), (&self.timeline, timeline.into_bytes()), (&self.tasks, tasks)]
        {
            if let Some(path) = path
                && let Err(error) = std::fs::write(path, lines)
            {
                complain(&format!("error: cannot write `{}`: {}", path.display(), reason(&error)));
            }
        }
    }
}

/// What one task did.
struct Task {
    goal: Goal,
    /// The clause that it committed to.
    clause: Option<usize>,
    /// Each new goal, with what it waits for.
    made: Vec<(Goal, Vec<Term>)>,
}

impl Task {
    /// Whether the new goal is this task's own, which could not go on.
    fn is_same(&self, goal: Goal) -> bool {
        self.clause.is_none() && goal.entry() == self.goal.entry()
    }
}

pub struct Observer {
    observation: Option<&'static Observation>,
    shuffle: Option<Shuffle>,
    trace: Option<Trace>,
    network: Option<Network>,
    profile: Option<Profile>,
    timeline: Option<Timeline>,
    tasks: Option<Tasks>,
    /// The one that the running task commits to.
    clause: Option<usize>,
}

/// What makes each worker's observer, if the run needs one.
pub fn observer(seed: Option<u64>, wanted: Option<&'static Observation>) -> Option<NewObserver> {
    if seed.is_none() && wanted.is_none() {
        return None;
    }
    Some(Box::new(move |w| {
        Box::new(Observer {
            observation: wanted,
            shuffle: seed.map(Shuffle::new),
            trace: wanted.and_then(|wanted| wanted.trace.as_deref()).map(Trace::new),
            network: wanted.and_then(|wanted| wanted.graph.as_ref()).map(|_| Network::default()),
            profile: wanted.filter(|wanted| wanted.profile).map(|_| Profile::new(w)),
            timeline: wanted.and_then(|wanted| wanted.timeline.as_ref()).map(|_| Timeline::new(w)),
            tasks: wanted.and_then(|wanted| wanted.tasks.as_ref()).map(|_| Tasks::default()),
            clause: None,
        })
    }))
}

impl Observer {
    fn chains(&self) -> Option<&'static Mutex<Chains>> {
        self.observation?.chains.as_ref()
    }

    /// Settles which clause a stepping worker's task takes. Gives it, unless the task only starts its guard.
    fn choose_clause(&mut self, w: &mut Worker, predicate: &Predicate, goal: Goal) -> Option<usize> {
        let ready = ready_clauses(w, predicate, goal.args());
        let (clause, is_unstarted) = match &mut self.shuffle {
            Some(shuffle) => shuffle.clause(predicate, &ready)?,
            None => ready.into_iter().find(|ready| !ready.1)?,
        };
        local(w).chosen = self.shuffle.as_ref().map(|_| clause);
        (!is_unstarted).then_some(clause as usize)
    }
}

impl parlog_machine::Observer for Observer {
    fn before_task(&mut self, w: &mut Worker, goal: Goal) -> Option<parlog_machine::Task> {
        if let Some(tasks) = &mut self.tasks {
            tasks.begin(w);
            return None;
        }
        let predicate = match runtime(w).site(Entry(goal.entry())).code {
            Code::Predicate(predicate) if w.is_stepping() => Some(predicate),
            _ => None,
        };
        self.clause = predicate.and_then(|predicate| self.choose_clause(w, &predicate, goal));
        if let Some(trace) = &mut self.trace {
            trace.begin(w, goal, self.clause);
        }
        if let Some(network) = &mut self.network {
            network.begin(w, goal);
        }
        if let Some(timeline) = &mut self.timeline {
            timeline.begin();
        }
        local(w).chosen.and(predicate).map(|predicate| predicate.seeded)
    }

    fn after_task(&mut self, w: &mut Worker, goal: Goal) {
        local(w).chosen = None;
        if self.observation.is_none() {
            return;
        }
        if let Some(timeline) = &mut self.timeline {
            timeline.end_task(goal.entry());
        }
        let made = if w.halt_status().is_some() { Vec::new() } else { w.new_goals() };
        if let Some(tasks) = &mut self.tasks {
            tasks.end(w, goal, made.iter().map(|&(goal, _)| goal));
        }
        let task = Task { goal, clause: self.clause, made };
        if let Some(trace) = &mut self.trace {
            trace.end(w, &task);
        }
        if let Some(network) = &mut self.network {
            network.end(w, &task);
        }
        if let Some(chains) = self.chains() {
            lock(chains).end(w, &task);
        }
        if let Some(profile) = &mut self.profile {
            profile.end(&task);
        }
    }

    fn reorder(&mut self, queue: &mut VecDeque<Goal>, older: usize) {
        let (length, takes_turns) = (queue.len(), self.trace.is_some() || self.network.is_some());
        match &mut self.shuffle {
            _ if length < 2 => {}
            Some(shuffle) => queue.swap(length - 1, length - 1 - shuffle.depth(length.min(WINDOW))),
            None if self.tasks.is_some() => Tasks::reorder(queue, older),
            None if takes_turns && length <= WINDOW => {
                queue.rotate_left(older.min(length));
                // The goals of a query start together, as those of a body do.
                let at = queue.iter().rposition(|goal| Entry(goal.entry()) == entry_of(Primitive::Call));
                if let Some(call) = at.and_then(|at| queue.remove(at)) {
                    queue.push_back(call);
                }
            }
            None => {}
        }
    }

    fn stole(&mut self, goals: usize) {
        if let Some(timeline) = &mut self.timeline {
            timeline.note_theft(goals);
        }
    }

    fn before_collection(&mut self) {
        if let Some(timeline) = &mut self.timeline {
            timeline.begin();
        }
    }

    /// Those that keep addresses run on one worker, which leads every collection.
    fn relocate(&mut self, relocation: Relocation) {
        if let Some(trace) = &mut self.trace {
            trace.relocate(relocation);
        }
        if let Some(network) = &mut self.network {
            network.relocate(relocation);
        }
        if let Some(tasks) = &mut self.tasks {
            tasks.relocate(relocation);
        }
        if let Some(chains) = self.chains() {
            lock(chains).relocate(relocation);
        }
    }

    fn after_collection(&mut self) {
        if let Some(timeline) = &mut self.timeline {
            timeline.end_collection();
        }
    }

    fn job_finished(&mut self, w: &mut Worker, finish: &Finish) {
        match (&mut self.network, finish) {
            (Some(network), Finish::Deadlocked(waiting)) => network.end_with(w, waiting, true),
            (Some(network), Finish::Interrupted(_, waiting)) => network.end_with(w, waiting, false),
            _ => {}
        }
    }

    fn end(mut self: Box<Self>, w: &mut Worker) {
        if let Some(profile) = &mut self.profile {
            profile.take_reductions(w);
        }
        if let Some(observation) = self.observation {
            lock(&observation.finished).push(*self);
        }
    }
}
