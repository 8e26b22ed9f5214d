//! Finds the processes of a run, and who sends to whom.
//!
//! A *process* is a goal and its tail calls. A *channel* starts as a variable that is some goal's argument, and goes on
//! in the tail of each list cell that it is bound to. A process writes it by binding it, and reads it by waiting for
//! it or by using it up, which is anything but passing it on whole.

use super::{Names, Task, argument_names, fields, relocate, title};
use crate::report::goal::{goal_text, is_internal, moded, needs};
use parlog_builtins::concurrent::program::Code;
use parlog_builtins::concurrent::runtime;
use parlog_builtins::context::Context;
use parlog_heap::sync::lock;
use parlog_heap::{Goal, Ptr, Term, subterms};
use parlog_machine::Relocation;
use parlog_machine::{Entry, Worker};
use parlog_syntax::vocabulary::Primitive;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

/// Later processes of one predicate all count as its last.
const MAX_PROCESSES: usize = 32;
/// How far into an argument a reply slot is looked for, and how many cells one reduction may take off a stream.
const SEARCHED: usize = 16;
const MAX_ARGUMENT: usize = 14;

#[derive(Default)]
struct Ends {
    name: String,
    /// It has been bound to something that is no list.
    is_single: bool,
    writers: BTreeSet<usize>,
    readers: BTreeSet<usize>,
    joined: Option<Channel>,
}

#[derive(Clone, Default)]
struct Channel(Arc<Mutex<Ends>>);

impl Channel {
    /// What it has become by being unified with others.
    fn end(&self) -> Channel {
        let end = std::iter::successors(Some(self.clone()), |channel| lock(&channel.0).joined.clone())
            .last()
            .expect("there is a first");
        if !Arc::ptr_eq(&end.0, &self.0) {
            lock(&self.0).joined = Some(end.clone());
        }
        end
    }
}

struct Process {
    entry: u32,
    predicate: String,
    label: String,
    count: usize,
    stuck: Option<String>,
}

#[derive(Clone)]
struct Member {
    process: usize,
    channels: Vec<Option<Channel>>,
}

#[derive(Default)]
pub(super) struct Network {
    processes: Vec<Process>,
    by_site: FxHashMap<u32, Vec<usize>>,
    goals: FxHashMap<Ptr, Member>,
    variables: FxHashMap<Ptr, Channel>,
    names: Names,
    /// By writer and reader: the name, and whether it is a stream.
    edges: BTreeMap<(usize, usize), (String, bool)>,
    /// The goal that is running, and the variables that it may bind.
    current: Option<Member>,
    unbound: Vec<(Term, Channel)>,
}

/// The list, and what follows each of its cells.
fn tails(list: Term) -> impl Iterator<Item = Term> {
    std::iter::successors(Some(list.resolve()), |list| list.is_cons().then(|| list.tail().resolve()))
}

impl Network {
    pub fn relocate(&mut self, relocation: Relocation) {
        relocate(&mut self.goals, relocation);
        relocate(&mut self.variables, relocation);
    }

    fn connect(&mut self, channel: &Channel, writers: &[usize], readers: &[usize]) {
        let channel = channel.end();
        let ends = &mut *lock(&channel.0);
        let known = ends.writers.len() + ends.readers.len();
        ends.writers.extend(writers);
        ends.readers.extend(readers);
        if ends.writers.len() + ends.readers.len() > known {
            let forward = writers.iter().flat_map(|&writer| ends.readers.iter().map(move |&reader| (writer, reader)));
            for pair in forward
                .chain(readers.iter().flat_map(|&reader| ends.writers.iter().map(move |&writer| (writer, reader))))
            {
                let edge = self.edges.entry(pair).or_insert_with(|| (ends.name.clone(), false));
                if !ends.is_single && !edge.1 {
                    *edge = (ends.name.clone(), true);
                }
            }
        }
    }

    /// The variable carries the channel on.
    fn extend(&mut self, channel: &Channel, variable: Term) {
        let (channel, other) =
            (channel.end(), self.variables.entry(variable.cell()).or_insert_with(|| channel.clone()).end());
        if !Arc::ptr_eq(&channel.0, &other.0) {
            let Ends { writers, readers, .. } =
                std::mem::replace(&mut *lock(&other.0), Ends { joined: Some(channel.clone()), ..Ends::default() });
            self.connect(&channel, &Vec::from_iter(writers), &Vec::from_iter(readers));
        }
    }

    fn channel(&mut self, w: &Worker, variable: Term, name: Option<&str>) -> Channel {
        let mut name = || {
            w.symbols()
                .name_of(variable)
                .or(name.map(String::from))
                .map(|name| self.names.unique(name))
                .unwrap_or_default()
        };
        self.variables
            .entry(variable.cell())
            .or_insert_with(|| Channel(Arc::new(Mutex::new(Ends { name: name(), ..Ends::default() }))))
            .clone()
    }

    /// For each argument, its own channel or the one that it has from the running goal.
    fn channels(&mut self, w: &Worker, goal: Goal, inherited: &[(Term, Channel)]) -> Vec<Option<Channel>> {
        let channel = |(arg, name): (&Term, _)| match arg.resolve() {
            arg if arg.is_var() => Some(self.channel(w, arg, name)),
            arg => inherited
                .iter()
                .find(|(value, _)| *value == arg && (arg.is_pointer() || arg == Term::NIL))
                .map(|(_, channel)| channel.clone()),
        };
        goal.args().iter().zip(argument_names(w, goal)).map(channel).collect()
    }

    fn new_process(&mut self, w: &mut Worker, goal: Goal, channels: &[Option<Channel>]) -> usize {
        let known = self.by_site.entry(goal.entry()).or_default();
        if let Some(&last) = known.get(MAX_PROCESSES - 1) {
            self.processes[last].count += 1;
            return last;
        }
        let argument = |(&arg, channel): (&Term, &Option<Channel>)| {
            let name =
                channel.as_ref().map(|channel| lock(&channel.end().0).name.clone()).filter(|name| !name.is_empty());
            Some(name.unwrap_or_else(|| w.symbols().excerpt(arg)))
                .filter(|text| text.chars().count() <= MAX_ARGUMENT)
                .unwrap_or("...".into())
        };
        let (predicate, label) = match runtime(w).site(Entry(goal.entry())).code {
            Code::Predicate(predicate) if !predicate.auxiliary && predicate.arity() > 0 => {
                let arguments: Vec<_> =
                    goal.args().iter().zip(channels).take(predicate.arity()).map(argument).collect();
                (title(runtime(w), goal.entry()), format!("{}({})", predicate.name, arguments.join(", ")))
            }
            Code::Primitive(Primitive::Call) => ("query".into(), "query".into()),
            _ => (title(runtime(w), goal.entry()), goal_text(w, goal)),
        };
        self.processes.push(Process { entry: goal.entry(), predicate, label, count: 1, stuck: None });
        *known.push_mut(self.processes.len() - 1)
    }

    fn member(&mut self, w: &mut Worker, goal: Goal) -> Member {
        self.goals.remove(&goal.address()).unwrap_or_else(|| {
            let channels = self.channels(w, goal, &[]);
            Member { process: self.new_process(w, goal, &channels), channels }
        })
    }

    pub fn begin(&mut self, w: &mut Worker, goal: Goal) {
        self.current = Some(self.member(w, goal));
        let end = |arg: Term| arg.resolve().content().unwrap_or(arg);
        let variables =
            goal.args().iter().flat_map(|&arg| subterms(end(arg)).take(SEARCHED)).filter(|part| part.is_var());
        self.unbound =
            variables.filter_map(|variable| Some((variable, self.variables.get(&variable.cell())?.clone()))).collect();
    }

    pub fn end(&mut self, w: &mut Worker, task: &Task) {
        let Some(Member { process, channels }) = self.current.take() else { return };
        for (variable, channel) in
            std::mem::take(&mut self.unbound).into_iter().filter(|(variable, _)| variable.resolve() != *variable)
        {
            self.variables.remove(&variable.cell());
            if !variable.resolve().is_var() {
                lock(&channel.end().0).is_single |= !variable.resolve().is_list();
                self.connect(&channel, &[process], &[]);
            }
            tails(variable).take(1 << 16).filter(|end| end.is_var()).for_each(|end| self.extend(&channel, end));
        }
        let own: Vec<_> = moded(w, task.goal)
            .zip(channels)
            .filter_map(|((arg, mode), channel)| Some((arg.resolve(), mode, channel?)))
            .collect();
        let inherited: Vec<_> = own
            .iter()
            .flat_map(|(arg, _, channel)| tails(*arg).take(SEARCHED).map(|tail| (tail, channel.clone())))
            .collect();
        let is_passed_on =
            |arg: Term| task.made.iter().any(|(goal, _)| goal.args().iter().any(|other| other.resolve() == arg));
        for (_, _, channel) in own.iter().filter(|(arg, mode, _)| *mode != '^' && !arg.is_var() && !is_passed_on(*arg))
        {
            self.connect(channel, &[], &[process]);
        }
        let in_library = |w: &Worker, goal: Goal| runtime(w).site(Entry(goal.entry())).place.starts_with("library/");
        let mut has_heir = false;
        for (goal, awaited) in &task.made {
            let (channels, is_tail_call) = (
                self.channels(w, *goal, &inherited),
                [task.goal.entry(), self.processes[process].entry].contains(&goal.entry()) && !has_heir,
            );
            has_heir |= is_tail_call;
            let is_own_process = match runtime(w).site(Entry(goal.entry())).code {
                _ if is_tail_call || is_internal(w, *goal) || (in_library(w, task.goal) && in_library(w, *goal)) => {
                    false
                }
                Code::Predicate(predicate) => !predicate.auxiliary && self.calls_others(w, task, *goal),
                Code::Primitive(primitive) => {
                    matches!(primitive, Primitive::Set | Primitive::Subset | Primitive::Serve)
                }
                _ => false,
            };
            let process = if is_own_process { self.new_process(w, *goal, &channels) } else { process };
            for variable in awaited.iter().map(|variable| variable.resolve()).filter(|variable| variable.is_var()) {
                let channel = self.channel(w, variable, None);
                self.connect(&channel, &[], &[process]);
            }
            self.goals.insert(goal.address(), Member { process, channels });
        }
    }

    /// False if a process only goes from one state to another: `goal` is its only call, and has one of its streams.
    fn calls_others(&self, w: &Worker, task: &Task, goal: Goal) -> bool {
        let is_call = |goal: Goal| matches!(runtime(w).site(Entry(goal.entry())).code, Code::Predicate(_));
        let is_rest = |arg: &Term| {
            task.goal.args().iter().any(|&own| tails(own).take(SEARCHED).skip(1).any(|tail| tail == arg.resolve()))
        };
        !is_call(task.goal)
            || task.made.iter().filter(|made| is_call(made.0)).count() > 1
            || !goal.args().iter().any(is_rest)
    }

    /// Those that wait would have written their outputs.
    pub fn end_with(&mut self, w: &mut Worker, waiting: &[Goal], is_deadlock: bool) {
        let members: Vec<_> = waiting.iter().filter(|goal| !is_internal(w, **goal)).copied().collect();
        let members: Vec<_> = members.into_iter().map(|goal| (goal, self.member(w, goal))).collect();
        for (goal, Member { process, channels }) in &members {
            for (_, channel) in moded(w, *goal).zip(channels).filter(|((_, mode), _)| *mode == '^') {
                if let Some(channel) = channel {
                    self.connect(channel, &[*process], &[]);
                }
            }
        }
        for (goal, Member { process, .. }) in members.into_iter().filter(|_| is_deadlock) {
            let mut names = Vec::new();
            for variable in needs(w, goal) {
                let channel = self.channel(w, variable, None).end();
                let (name, has_writer) = {
                    let ends = lock(&channel.0);
                    (ends.name.clone(), !ends.writers.is_empty())
                };
                names.push(format!(
                    "{}{}",
                    if name.is_empty() { "a variable" } else { &name },
                    if has_writer { "" } else { ", which nobody has bound" }
                ));
            }
            self.processes[process].stuck.get_or_insert(format!(
                "waits for {}",
                if names.is_empty() { "another goal".into() } else { names.join(" or ") }
            ));
        }
    }

    /// A `process` has its predicate, its label, how many it stands for, and what it is deadlocked on. An `edge` has the
    /// numbers of two processes, a name, and whether it is a stream.
    pub fn lines(&self) -> String {
        let processes = self.processes.iter().map(|one| {
            fields(&[&"process", &one.predicate, &one.label, &one.count, &one.stuck.as_deref().unwrap_or_default()])
        });
        processes
            .chain(
                self.edges.iter().map(|((from, to), (name, is_stream))| fields(&[&"edge", from, to, name, is_stream])),
            )
            .collect()
    }
}
