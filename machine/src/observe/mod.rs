//! Looking at a run, and shuffling it.
//!
//! A worker with an observer takes the careful path for every task, so one without pays nothing. To shuffle, trace or
//! draw a run, one worker takes a single reduction at a time, and every call becomes a goal record.
//!
//! | file | option |
//! | --- | --- |
//! | `shuffle` | `--seed` |
//! | `trace` | `--trace` |
//! | `network` | `--graph` |
//! | `profile` | `--profile` |
//! | `timeline` | `--timeline` |

mod network;
mod profile;
mod shuffle;
mod timeline;
mod trace;

use crate::engine::Worker;
use crate::heap::{Goal, Ptr, Term};
use crate::program::{Code, Entry};
use crate::scheduler::{Config, Machine};
use crate::sync::{Mutex, lock};
use network::Network;
use parlog_syntax::vocabulary::Primitive;
use profile::Profile;
use rustc_hash::FxHashMap;
use shuffle::Shuffle;
use std::collections::VecDeque;
use std::path::PathBuf;
use timeline::Timeline;
use trace::Trace;

/// Goals take turns while there are no more than this. Beyond it the newest go first, which keeps the queue short.
const WINDOW: usize = 1024;

/// Where an object is after a collection, unless it has died.
type Relocation<'a> = &'a dyn Fn(Ptr) -> Option<Ptr>;

fn relocate<T>(map: &mut FxHashMap<Ptr, T>, relocation: Relocation) {
    *map = map.drain().filter_map(|(object, value)| Some((relocation(object)?, value))).collect();
}

/// A line for `parlogc`.
fn fields(fields: &[&dyn std::fmt::Display]) -> String {
    fields.iter().map(|field| field.to_string().replace(char::is_control, " ")).collect::<Vec<_>>().join("\t") + "\n"
}

/// `name/arity`, or for what has none, its text.
fn title(machine: &Machine, entry: u32) -> String {
    match machine.sites[entry as usize].code {
        Code::Predicate(predicate) if predicate.auxiliary => predicate.name.into(),
        Code::Predicate(predicate) => {
            format!("{}/{}", machine.excerpt(machine.atoms.intern(predicate.name)), predicate.arity())
        }
        Code::Primitive(primitive) => format!("{}/{}", primitive.name(), primitive.arity()),
        Code::Evaluate(..) => "is/2".into(),
        Code::Compare(_, template, _) => {
            format!("{}/2", machine.excerpt(machine.literals[template.0 as usize].functor().name()))
        }
    }
}

/// What the source calls each of the goal's arguments, where it has a name.
fn argument_names(w: &Worker, goal: Goal) -> impl Iterator<Item = Option<&'static str>> + use<> {
    w.site(Entry(goal.entry()))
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
    pub finished: Mutex<Vec<Observer>>,
}

impl std::fmt::Debug for Observation {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.debug_struct("Observation").finish_non_exhaustive()
    }
}

impl Observation {
    /// When the workers have stopped.
    pub fn report(&self, machine: &Machine) {
        let observers = lock(&self.finished);
        if self.profile {
            crate::launch::complain(
                profile::table(machine, observers.iter().filter_map(|one| one.profile.as_ref())).trim_end(),
            );
        }
        let graph: String = observers.iter().filter_map(|one| Some(one.network.as_ref()?.lines())).collect();
        let timeline: String = observers.iter().filter_map(|one| Some(one.timeline.as_ref()?.lines(machine))).collect();
        for (path, lines) in [(&self.graph, graph), (&self.timeline, timeline)] {
            if let Some(path) = path
                && let Err(error) = std::fs::write(path, lines)
            {
                crate::launch::complain(&format!(
                    "error: cannot write `{}`: {}",
                    path.display(),
                    crate::io::reason(&error)
                ));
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
}

impl Observer {
    /// Whether one worker must take a reduction at a time.
    pub fn steps(config: &Config) -> bool {
        config.seed.is_some()
            || config.observation.is_some_and(|wanted| wanted.trace.is_some() || wanted.graph.is_some())
    }

    pub fn new(config: &Config, w: &Worker) -> Option<Box<Observer>> {
        let wanted = config.observation;
        (wanted.is_some() || config.seed.is_some()).then(|| {
            Box::new(Observer {
                observation: wanted,
                shuffle: config.seed.map(Shuffle::new),
                trace: wanted.and_then(|wanted| wanted.trace.as_deref()).map(Trace::new),
                network: wanted.and_then(|wanted| wanted.graph.as_ref()).map(|_| Network::default()),
                profile: wanted.filter(|wanted| wanted.profile).map(|_| Profile::new(&w.machine)),
                timeline: wanted.and_then(|wanted| wanted.timeline.as_ref()).map(|_| Timeline::new(w)),
            })
        })
    }

    /// Puts the goal that is to run next at the back. The `older` goals were there before the last task.
    pub fn reorder(&mut self, queue: &mut VecDeque<Goal>, older: usize) {
        let (length, takes_turns) = (queue.len(), self.trace.is_some() || self.network.is_some());
        match &mut self.shuffle {
            _ if length < 2 => {}
            Some(shuffle) => queue.swap(length - 1, length - 1 - shuffle.depth(length.min(WINDOW))),
            None if takes_turns && length <= WINDOW => {
                queue.rotate_left(older.min(length));
                // The goals of a query start together, as those of a body do.
                let call = queue.iter().rposition(|goal| Entry(goal.entry()) == Entry::of(Primitive::Call));
                call.and_then(|at| queue.remove(at)).into_iter().for_each(|call| queue.push_back(call));
            }
            None => {}
        }
    }

    /// With one worker, when the copying is over.
    pub fn relocate(&mut self, relocation: Relocation) {
        self.trace.iter_mut().for_each(|trace| trace.relocate(relocation));
        self.network.iter_mut().for_each(|network| network.relocate(relocation));
    }

    pub fn note_theft(&mut self, goals: usize) {
        self.timeline.iter_mut().for_each(|timeline| timeline.note_theft(goals));
    }
}

impl Worker {
    /// Settles which clause a stepping worker's task takes. Gives it, unless the task only starts its guard.
    fn choose_clause(&mut self, goal: Goal, shuffle: Option<&mut Shuffle>) -> Option<usize> {
        let (Code::Predicate(predicate), true) = (self.site(Entry(goal.entry())).code, self.shift.is_stepping) else {
            return None;
        };
        let ready = self.ready_clauses(&predicate, goal.args());
        let (clause, is_unstarted) = match shuffle {
            Some(shuffle) => shuffle.clause(&predicate, &ready).inspect(|chosen| self.chosen = chosen.0 + 1),
            None => ready.into_iter().find(|ready| !ready.1),
        }?;
        (!is_unstarted).then_some(clause as usize)
    }

    pub(crate) fn observe_task(&mut self, goal: Goal, execute: impl FnOnce(&mut Worker)) {
        let Some(mut observer) = self.observer.take() else { return };
        let clause = self.choose_clause(goal, observer.shuffle.as_mut());
        observer.trace.iter_mut().for_each(|trace| trace.begin(self, goal, clause));
        observer.network.iter_mut().for_each(|network| network.begin(self, goal));
        observer.timeline.iter_mut().for_each(Timeline::begin);
        self.observer = Some(observer);
        execute(self);
        self.chosen = 0;
        let Some(mut observer) = self.observer.take_if(|observer| observer.observation.is_some()) else { return };
        observer.timeline.iter_mut().for_each(|timeline| timeline.end_task(goal.entry()));
        let task = Task { goal, clause, made: if self.halt.is_some() { Vec::new() } else { self.made() } };
        observer.trace.iter_mut().for_each(|trace| trace.end(self, &task));
        observer.network.iter_mut().for_each(|network| network.end(self, &task));
        observer.profile.iter_mut().for_each(|profile| profile.end(&task));
        self.observer = Some(observer);
    }

    pub(crate) fn observe_collection(&mut self, collect: fn(&mut Worker) -> bool) -> bool {
        self.observer.iter_mut().flat_map(|observer| &mut observer.timeline).for_each(Timeline::begin);
        let is_running = collect(self);
        self.observer
            .iter_mut()
            .flat_map(|observer| &mut observer.timeline)
            .filter(|_| is_running)
            .for_each(Timeline::end_collection);
        is_running
    }

    /// The job has ended while these goals wait.
    pub(crate) fn observe_end(&mut self, waiting: &[Goal], is_deadlock: bool) {
        let Some(mut observer) = self.observer.take() else { return };
        observer.network.iter_mut().for_each(|network| network.end_with(self, waiting, is_deadlock));
        self.observer = Some(observer);
    }

    /// Only a build for `--profile` calls this.
    #[inline]
    pub fn count_reduction(&mut self, entry: Entry) {
        if let Some(observer) = &mut self.observer
            && let Some(profile) = &mut observer.profile
        {
            profile.count_reduction(entry);
        }
    }

    pub(crate) fn hand_in_observer(&mut self) {
        if let Some(observer) = self.observer.take()
            && let Some(observation) = observer.observation
        {
            lock(&observation.finished).push(*observer);
        }
    }
}
