//! A tiny program, and the ways in which the models run it.

use crate::heap::{Allocate, Arena, Chain, Heap, Settings, Term, Version};
use crate::sync::{Builder, FLAW, Flaw, WORDS};
use crate::{
    Attachment, Bound, Code, Config, Ending, Entry, Finish, GuardState, Hooks, Lender, Machine, Task, Ticket, Worker,
};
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
pub fn check(flaws: &[Flaw], model: fn()) {
    check_within(2, flaws, model);
}

/// The same, for the runs in which the threads are preempted no more than so many times.
pub fn check_within(preemptions: usize, flaws: &[Flaw], model: fn()) {
    let test = std::thread::current().name().unwrap().to_owned();
    let flaw = std::env::var(FLAW_NUMBER).ok().map(|number| flaws[number.parse::<usize>().unwrap()]);
    FLAW.set(flaw);
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound.get_or_insert(preemptions);
    builder.max_branches = 5000;
    builder.check(move || {
        LOG.take();
        WORDS.take();
        spawn(model).join().unwrap();
    });
    for (number, flaw) in flaws.iter().enumerate().filter(|_| flaw.is_none()) {
        let mut again = Command::new(std::env::current_exe().unwrap());
        again.args(["--exact", &test]).env(FLAW_NUMBER, number.to_string());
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
    /// Unifies two variables or integers.
    Unify,
    /// Waits for its argument.
    Wait,
    /// Puts a value in an array of two at an index, and logs the old version and the new.
    Update,
    /// Runs ahead of a relay from its argument, so that a note of the relay's output is held as a follower.
    Follow,
    /// Runs ahead of a wait for its argument, so that the goal which binds that is held as a spawner.
    Spawn,
    /// Makes the turn overdue.
    Dawdle,
}

const TASKS: [Task; 11] = [note, relay, choose, build, collect, unify, wait, update, follow, spawn_late, dawdle];

impl Call {
    pub fn entry(self) -> Entry {
        Entry(self as u32)
    }

    /// Leaves the goal for the scheduler.
    pub fn post(self, w: &mut Worker, args: &[Term]) {
        w.postpone(self.entry(), args);
    }
}

pub fn post_unification(w: &mut Worker, left: Term, right: Term) {
    Call::Unify.post(w, &[left, right]);
}

pub fn note(w: &mut Worker, args: &[Term]) {
    let values: Vec<_> = args.iter().map(|arg| arg.resolve()).collect();
    match values.iter().find(|value| !value.is_var()) {
        Some(list) if list.is_cons() => log(format!("[{}]", list.head().small_value())),
        Some(number) => log(number.small_value().to_string()),
        None => {
            w.waits().extend(values);
            Call::Note.post(w, args);
        }
    }
}

pub fn relay(w: &mut Worker, args: &[Term]) {
    if !must_wait(w, Call::Relay, args) {
        unify(w, &args[1..]);
    }
}

fn wait(w: &mut Worker, args: &[Term]) {
    must_wait(w, Call::Wait, args);
}

/// Suspends the call if its first argument is unbound.
fn must_wait(w: &mut Worker, call: Call, args: &[Term]) -> bool {
    let first = args[0].resolve();
    if first.is_var() {
        w.waits().push(first);
        call.post(w, args);
    }
    first.is_var()
}

fn unify(w: &mut Worker, args: &[Term]) {
    loop {
        let bound = match (args[0].resolve(), args[1].resolve()) {
            (left, right) if left == right => return,
            (left, right) if left.is_var() && right.is_var() => w.bind_variables(left, right),
            (variable, value) | (value, variable) if variable.is_var() => w.bind(variable, value),
            _ => return w.fail(Call::Unify.entry(), args),
        };
        if bound == Bound::Yes {
            return;
        }
    }
}

pub fn choose(w: &mut Worker, args: &[Term]) {
    let mut guards = args[2];
    for clause in 0..2 {
        let guard = |w: &mut Worker| {
            wait(w, &[args[clause as usize]]);
            []
        };
        if w.guard(&mut guards, clause, guard).is_some() {
            return log((clause + 1).to_string());
        }
    }
    if let [GuardState::Running(one), GuardState::Running(other)] =
        [0, 1].map(|clause| GuardState::find(guards, clause))
    {
        w.waits().extend([one, other]);
    }
    Call::Choose.post(w, &[args[0], args[1], guards]);
}

fn build(w: &mut Worker, args: &[Term]) {
    let list = w.new_list(&[Term::int(7)], Term::NIL);
    unify(w, &[args[0], list]);
}

fn collect(w: &mut Worker, _: &[Term]) {
    w.request_collection();
    w.new_list(&[Term::NIL], Term::NIL);
}

fn update(w: &mut Worker, args: &[Term]) {
    let old = Version::of(args[0]).unwrap();
    let new = old.set(w, args[1].small_value() as usize, args[2]).unwrap();
    let [old, new] = [old, new].map(|version| [0, 1].map(|index| version.get(w, index).unwrap().small_value()));
    log(format!("{old:?}>{new:?}"));
}

fn leave_held(w: &mut Worker, call: Call, args: &mut [Term]) {
    w.scheduler().ahead().cut(Chain::EMPTY);
    w.postpone_preempted(call.entry(), args);
}

fn follow(w: &mut Worker, args: &[Term]) {
    let output = w.new_labelled_variable(0);
    relay(w, &[args[0], output, Term::int(1)]);
    leave_held(w, Call::Note, &mut [output]);
}

fn spawn_late(w: &mut Worker, args: &[Term]) {
    note(w, args);
    leave_held(w, Call::Build, &mut [args[0]]);
}

fn dawdle(w: &mut Worker, _: &[Term]) {
    while !w.is_turn_overdue() {
        w.machine().clock.tick();
    }
    w.heed_clock();
}

struct NoHooks;

impl Hooks for NoHooks {
    fn attach(&self) -> Attachment {
        Attachment::new(())
    }

    fn memory_error(&self, _: &mut Worker) -> Term {
        unreachable!("the models need little memory")
    }
}

pub fn machine(workers: usize, lender: Option<Arc<dyn Lender>>) -> Arc<Machine> {
    let code = Code {
        tasks: TASKS.map(Some).into(),
        primitive: |_, _, _| unreachable!("every entry has a task"),
        generators: Vec::new(),
        literals: Arc::default(),
        wait: Call::Wait.entry(),
        has_read_only: false,
        has_priorities: false,
        is_depth_first: false,
    };
    let (memory, out_of_memory) = (|| usize::MAX, || panic!("the models need little memory"));
    let settings = Settings { workers, limit: None, is_stressed: false, memory, out_of_memory };
    let config = Config { cores: workers, is_on_demand: false, is_stepping: false, is_hosted: false };
    // SAFETY: the models keep no term past a task, and allocate nothing unchecked.
    let heap = unsafe { Heap::new(settings, 0, Arena::new(0).unwrap()).unwrap() };
    let machine = Machine::new(code, Arc::new(heap), config, Box::new(NoHooks), lender);
    WORDS.set(Some(Default::default()));
    machine
}

pub fn workers<const N: usize>() -> [Worker; N] {
    let machine = machine(N, None);
    // SAFETY: each index is used once.
    std::array::from_fn(|index| unsafe { Worker::new(Arc::clone(&machine), index) })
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
        w.machine().sleep.close();
    });
}

/// Deals the goals that a job posts to the workers in turn, and lets each `work`.
pub fn deal<const N: usize>(goals: fn(&mut Worker), work: fn(Worker)) -> String {
    let mut workers = workers::<N>();
    workers.iter_mut().for_each(Worker::join);
    start(workers[0].machine(), goals);
    workers[0].run_requests();
    workers[0].leave_scope();
    for (index, goal) in std::mem::take(workers[0].scheduler().queue().stack()).into_iter().rev().enumerate() {
        workers[index % N].scheduler().queue().push_last(goal);
    }
    let mut workers = workers.into_iter();
    let first = workers.next().unwrap();
    let others: Vec<_> = workers.map(|other| spawn(move || work(other))).collect();
    work(first);
    others.into_iter().for_each(|other| other.join().unwrap());
    events()
}

/// Each worker runs its goals, and those that it wakes, and no more.
pub fn race(goals: fn(&mut Worker)) -> String {
    deal::<2>(goals, |mut w| w.run_queue())
}

/// Each worker runs its whole loop.
pub fn serve(goals: fn(&mut Worker)) -> String {
    deal::<2>(goals, |w| _ = w.keep_working())
}
