//! A tiny program, and the ways in which the models run it.

use crate::engine::{Ending, FUEL, Rival, Worker};
use crate::heap::Term;
use crate::program::{Code, Entry, Predicate, Program, Site, Task};
use crate::scheduler::{Config, Finish, Machine, Shift, Ticket};
use crate::sync::{Builder, FLAW, Flaw, WORDS};
use parlog_syntax::vocabulary::Primitive;
use std::cell::RefCell;
use std::process::Command;
use std::sync::Arc;

const STACK: usize = 1 << 16;
/// Numbers the flaw for a run in a process of its own, since a broken protocol may crash.
const FLAW_NUMBER: &str = "PARLOG_FLAW";

thread_local!(static LOG: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) });

fn log(event: impl Into<String>) {
    LOG.with_borrow_mut(|log| log.push(event.into()));
}

/// What has happened, in order.
pub fn events() -> String {
    LOG.with_borrow(|log| log.join(" "))
}

/// The model must hold, and must fail with each of the flaws.
pub fn check(test: &str, flaws: &[Flaw], model: fn()) {
    let flaw = std::env::var(FLAW_NUMBER).ok().map(|number| flaws[number.parse::<usize>().unwrap()]);
    FLAW.set(flaw);
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound.get_or_insert(2);
    builder.max_branches = 5000;
    builder.check(move || {
        LOG.take();
        WORDS.take();
        spawn(model).join().unwrap();
    });
    for (number, flaw) in flaws.iter().enumerate().filter(|_| flaw.is_none()) {
        let mut again = Command::new(std::env::current_exe().unwrap());
        again.args(["--exact", &format!("scheduler::models::{test}")]).env(FLAW_NUMBER, number.to_string());
        again.env("RUST_BACKTRACE", "0");
        assert!(!again.output().unwrap().status.success(), "the model does not notice {flaw:?}");
    }
}

pub fn spawn(code: impl FnOnce() + Send + 'static) -> crate::sync::JoinHandle<()> {
    Builder::new().stack_size(STACK).spawn(code).unwrap()
}

#[derive(Clone, Copy)]
pub enum Call {
    /// Waits for any of its arguments, and logs that one.
    Note,
    /// Waits for its first argument, then binds its second to its third.
    Relay,
    /// `choose(X, Y) <- data(X) : note(1). choose(X, Y) <- data(Y) : note(2).`, with deep guards.
    Choose,
    /// Binds its argument to a new list `[7]`.
    Build,
    /// Fills the nursery.
    Collect,
}

impl Call {
    pub fn entry(self) -> Entry {
        Entry((Primitive::ALL.len() + crate::library::PROGRAM.sites.len()) as u32 + self as u32)
    }

    /// Leaves the goal for the scheduler.
    pub fn post(self, w: &mut Worker, args: &[Term]) {
        w.postpone(self.entry(), args);
    }
}

pub fn post_unification(w: &mut Worker, left: Term, right: Term) {
    w.postpone(Entry::of(Primitive::Unify), &[left, right]);
}

pub fn note(w: &mut Worker, args: &[Term]) {
    let values: Vec<_> = args.iter().map(|arg| arg.resolve()).collect();
    match values.iter().find(|value| !value.is_var()) {
        Some(list) if list.is_cons() => log(format!("[{}]", list.head().small_value())),
        Some(number) => log(number.small_value().to_string()),
        None => {
            w.waits.extend(values);
            Call::Note.post(w, args);
        }
    }
}

pub fn relay(w: &mut Worker, args: &[Term]) {
    match w.bound(args[0]) {
        Ok(_) => w.unify(Entry::of(Primitive::Unify), args[1], args[2]),
        Err(_) => Call::Relay.post(w, args),
    }
}

pub fn choose(w: &mut Worker, args: &[Term]) {
    let mut rivals = args[2];
    for clause in 0..2 {
        let guard = |w: &mut Worker| {
            w.run_primitive(Entry::of(Primitive::Data), &[args[clause as usize]]);
            []
        };
        if w.guard(&mut rivals, clause, guard).is_some() {
            return log((clause + 1).to_string());
        }
    }
    if let [Rival::Running(one), Rival::Running(other)] = [0, 1].map(|clause| Rival::find(rivals, clause)) {
        w.waits.extend([one, other]);
    }
    Call::Choose.post(w, &[args[0], args[1], rivals]);
}

fn build(w: &mut Worker, args: &[Term]) {
    let list = w.cons(Term::int(7), Term::NIL);
    w.unify(Entry::of(Primitive::Unify), args[0], list);
}

fn collect(w: &mut Worker, _: &[Term]) {
    w.cons(Term::NIL, Term::NIL);
    w.limit = w.nursery.start;
    w.preempt();
}

const fn site(task: Task) -> Site {
    let predicate = Predicate {
        name: "",
        auxiliary: false,
        modes: "",
        task,
        seeded: task,
        probe: |_, _, _| {},
        groups: 1,
        is_generator: false,
        lines: "",
    };
    Site { place: "", names: "", code: Code::Predicate(predicate) }
}

static PROGRAM: Program = Program {
    atoms: &[],
    literals: &[],
    sites: &[site(note), site(relay), site(choose), site(build), site(collect)],
    variables: &[],
    callable: &[],
    ops: &[],
    directives: &[],
    main: None,
    search: None,
    dialect: parlog_syntax::Dialect::Parlog,
    has_views: false,
    has_priorities: false,
    clause_words: 2,
    frame_words: 1,
};

pub fn workers<const N: usize>() -> [Worker; N] {
    let config = Config { workers: N, is_stressed: false, ..Config::default() };
    let (machine, deques) = Machine::new(&PROGRAM, config, None).unwrap();
    WORDS.set(Some(Default::default()));
    let mut deques = deques.into_iter();
    std::array::from_fn(|index| {
        Worker::new(Arc::clone(&machine), Shift::new(index, deques.next().unwrap(), config.schedule))
    })
}

/// Starts a job, whose end is logged and stops the machine.
pub fn start(machine: &Machine, goals: fn(&mut Worker)) {
    machine.start(Ticket::default(), goals, |w, finish, _| {
        log(match finish {
            Finish::Ended(Ending::Succeeded) => "succeeded",
            Finish::Ended(Ending::Failed(_)) => "failed",
            Finish::Deadlocked(_) => "deadlocked",
            _ => "other",
        });
        w.machine.gate.close();
    });
}

/// Deals the goals that a job posts to two workers in turn, and lets each `work`.
fn deal(goals: fn(&mut Worker), work: fn(Worker)) -> String {
    let mut workers = workers::<2>();
    workers.iter_mut().for_each(Worker::join);
    start(&workers[0].machine, goals);
    workers[0].run_errands();
    workers[0].leave_scope();
    for (index, goal) in std::mem::take(&mut workers[0].roots.queue).into_iter().rev().enumerate() {
        workers[index % 2].roots.queue.push_front(goal);
    }
    let [one, other] = workers;
    let other = spawn(move || work(other));
    work(one);
    other.join().unwrap();
    events()
}

/// Each worker runs its goals, and those that it wakes, and no more.
pub fn race(goals: fn(&mut Worker)) -> String {
    deal(goals, |mut w| {
        while let Some(goal) = w.roots.queue.pop_back() {
            w.set_fuel(FUEL);
            w.run(goal);
            if w.roots.queue.is_empty() {
                w.leave_scope();
            }
        }
    })
}

/// Each worker runs its whole loop.
pub fn serve(goals: fn(&mut Worker)) -> String {
    deal(goals, |w| _ = w.keep_working())
}
