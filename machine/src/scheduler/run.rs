//! A worker's loop.
//!
//! The queue is a stack, so work goes depth first: that keeps it small and in the cache, and lets a
//! consumer drain each burst before its producer goes on. Fairness comes from *turns*. When one ends,
//! the goals made during it go to the bottom of the stack. So every turn removes a goal from above any
//! goal that is waiting its turn, and adds none.

use super::Stats;
use super::batch::Batching;
use super::share::Habits;
use super::stress::Stress;
use super::throttle::MAX_LEAD;
use crate::engine::Worker;
use crate::heap::{Chain, Goal, Kind, Scope, State, Term};
use crate::program::{Code, Entry};
use crate::sync::Deque;
use crate::sync::lock;
use parlog_syntax::options::Schedule;
use std::sync::atomic::Ordering::Relaxed;

/// Steps in a turn: about a millisecond.
const TURN: u64 = 1 << 18;
/// Each turn opens new branches of a tree of goals. Turns get longer by one `TURN` for every so many
/// queued goals, so that the queue grows only with the square root of the time.
const GOALS_PER_TURN: u64 = 512;

/// How often a busy worker looks for jobs that are deadlocked beside its own.
const TURNS_PER_CENSUS: u64 = 64;

/// A worker's part in the scheduling.
pub struct Shift {
    pub index: usize,
    turns: u64,
    /// Goals that any worker may take.
    pub(super) offered: Deque<Goal>,
    /// The queue has been no shorter than this during the turn.
    pub(super) untouched: usize,
    pub(super) turn_end: u64,
    /// The clock and the count of suspensions when the turn began.
    pub(super) turn_start: (u64, u64),
    /// See `chase`.
    pub(super) is_trickling: bool,
    pub(super) last_offer: u64,
    /// When the worker last stole, if it has not been idle since.
    pub(super) stole_at: Option<u64>,
    pub(super) habits: Habits,
    pub(super) batching: Batching,
    pub(super) stress: Option<Stress>,

    /// The heap is large enough for leads to be counted.
    pub pressure: bool,
    /// When the task began, or last met a hot variable.
    pub(super) chased_at: u64,
    /// How many `is` have had to wait, and since when.
    pub(super) sums: (u32, u64),
    /// The rest of the task is deferred, until this term is bound if it is a variable.
    pub deferring: Option<Term>,
    /// Each task is one reduction.
    pub is_stepping: bool,
    pub(super) is_on_demand: bool,
    /// How many of the next goals run whatever their priority.
    pub(super) pardoned: usize,
    pub stack_base: usize,
    pub suspensions: u64,
    pub steals: u64,
}

impl Shift {
    pub(crate) fn new(index: usize, offered: Deque<Goal>, schedule: Schedule) -> Shift {
        Shift {
            index,
            turns: 0,
            offered,
            untouched: 0,
            turn_end: TURN,
            turn_start: (0, 0),
            is_trickling: false,
            last_offer: 0,
            stole_at: None,
            habits: Habits::default(),
            batching: Batching::default(),
            stress: None,
            pressure: false,
            chased_at: 0,
            sums: (0, 0),
            deferring: None,
            is_stepping: schedule == Schedule::Demand,
            is_on_demand: schedule == Schedule::Demand,
            pardoned: 0,
            stack_base: 0,
            suspensions: 0,
            steals: 0,
        }
    }
}

impl Worker {
    pub(super) fn work(mut self) -> Stats {
        self.join();
        self.keep_working()
    }

    /// Until the machine stops.
    pub(super) fn keep_working(mut self) -> Stats {
        self.note_stack_base();
        loop {
            if self.fuel <= 0 && !self.look_up() {
                break;
            }
            match self.roots.queue.pop_back() {
                Some(goal) => self.run(goal),
                None if self.find_work() => {}
                None => break,
            }
        }
        self.hand_in_observer();
        Stats {
            reductions: self.clock() - self.uncounted,
            suspensions: self.shift.suspensions,
            steals: self.shift.steals,
            collections: 0,
            longest_pause: std::time::Duration::ZERO,
            peak_heap: self.top.0 - self.nursery.start.0,
        }
    }

    #[inline(always)]
    pub(super) fn run(&mut self, goal: Goal) {
        self.shift.untouched = self.shift.untouched.min(self.roots.queue.len());
        if goal.scope() != self.scope && !self.enter_scope(goal) {
            return;
        }
        if !self.domain.is(State::Running) {
            return;
        }
        let lead = goal.lead();
        if lead > MAX_LEAD && self.throttle(goal) {
            return;
        }
        if self.is_careful {
            return self.run_carefully(goal, lead);
        }
        self.prepare(goal);
        self.execute(goal);
        self.finish(lead);
    }

    #[inline(never)]
    fn run_carefully(&mut self, goal: Goal, lead: u64) {
        if (self.shift.is_on_demand || self.machine.program.has_priorities) && !self.admit(goal) {
            return;
        }
        let older = self.roots.queue.len();
        self.prepare(goal);
        if self.shift.is_stepping {
            self.set_fuel(1);
        }
        match self.paused_on() {
            Some(pause) => self.pause(pause, goal),
            None if self.observer.is_some() => self.observe_task(goal, |w| match w.site(Entry(goal.entry())).code {
                Code::Predicate(predicate) if w.chosen > 0 => (predicate.seeded)(w, goal.args()),
                _ => w.execute(goal),
            }),
            None => self.execute(goal),
        }
        self.finish(lead);
        if !self.shift.is_on_demand
            && let Some(observer) = &mut self.observer
        {
            observer.reorder(&mut self.roots.queue, older);
        }
    }

    #[inline(always)]
    fn prepare(&mut self, goal: Goal) {
        if goal.is_old() {
            self.retire(goal);
        }
        self.begin_task();
    }

    #[inline(always)]
    fn execute(&mut self, goal: Goal) {
        let entry = Entry(goal.entry());
        match self.tasks[entry.0 as usize] {
            Some(task) => task(self, goal.args()),
            None => self.run_primitive(entry, goal.args()),
        }
    }

    #[inline(always)]
    fn finish(&mut self, lead: u64) {
        self.fuel -= 1;
        self.uncount();
        self.settle(lead);
    }

    #[inline(always)]
    pub fn begin_task(&mut self) {
        self.private = self.top;
        self.task_start = self.top;
        self.shift.chased_at = self.clock();
    }

    #[cold]
    fn pause(&mut self, until: Term, goal: Goal) {
        self.wait_for(until);
        self.postpone(Entry(goal.entry()), goal.args());
    }

    #[inline]
    pub fn queue_last(&mut self, goal: Goal) {
        self.roots.queue.push_front(goal);
        self.shift.untouched += 1;
    }

    /// False if leaving the last scope released a goal, which then runs first.
    #[inline(never)]
    fn enter_scope(&mut self, goal: Goal) -> bool {
        self.roots.queue.push_back(goal);
        let length = self.roots.queue.len();
        self.leave_scope();
        if self.roots.queue.len() > length {
            return false;
        }
        self.roots.queue.pop_back();
        self.switch_to(goal.scope());
        true
    }

    pub(super) fn switch_to(&mut self, scope: Scope) {
        self.scope = scope;
        self.domain = scope.domain();
        self.birth = Chain(self.domain.field(Scope::BIRTH).get());
        self.gate = self.domain.field(Scope::GATE).get();
        self.is_careful = self.gate.is_kind(Kind::Cell)
            || self.shift.is_stepping
            || self.machine.program.has_priorities
            || self.observer.is_some();
    }

    /// An old goal no longer holds its old variables. See `heap::copy`.
    #[inline(never)]
    fn retire(&mut self, goal: Goal) {
        for arg in goal.args().iter().filter(|arg| arg.is_var() && !self.young.contains(arg.cell())) {
            arg.cell().at(1).atomic().fetch_sub(1, Relaxed);
        }
    }

    /// Asked inside a task, whenever its fuel runs out.
    pub fn is_wanted_elsewhere(&mut self) -> bool {
        self.machine.gate.is_calling()
            || !self.machine.errands.is_empty()
            || self.clock() >= self.shift.turn_end
            || self.shift.stress.is_some()
            || self.offer_from_task()
    }

    /// Between tasks, whenever the fuel has run out. False if the machine has stopped.
    #[inline(never)]
    fn look_up(&mut self) -> bool {
        self.shift.deferring = None;
        if self.top > self.limit || self.is_due_for_stress() {
            self.request_collection();
        }
        if !self.answer_call() {
            return false;
        }
        if self.clock() >= self.shift.turn_end {
            self.end_turn();
        }
        self.run_errands();
        self.take_given();
        self.give_up_if_entangled();
        self.offer_between_tasks();
        self.shift.deferring = None;
        self.set_fuel(self.grant());
        true
    }

    fn end_turn(&mut self) {
        self.take_back_offers();
        let queue = &mut self.roots.queue;
        queue.rotate_right(queue.len() - self.shift.untouched.min(queue.len()));
        self.release_parked_in_turn();
        self.seek_solitude();
        self.shift.turns += 1;
        self.shift.batching.end_turn(self.roots.queue.len());
        self.pardon_in_turn(self.shift.turns);
        if self.shift.turns.is_multiple_of(TURNS_PER_CENSUS) && lock(&self.machine.jobs).count() > 1 {
            self.request_census();
        }
        self.machine.world.stdout.flush_if_stale();
        self.shift.untouched = self.roots.queue.len();
        let turn = self.stressed_turn().map_or(TURN, |turn| turn.min(TURN));
        self.shift.turn_end = self.clock() + turn + turn * self.roots.queue.len() as u64 / GOALS_PER_TURN;
    }

    pub(super) fn run_errands(&mut self) {
        while self.top <= self.limit
            && !self.machine.errands.is_empty()
            && let Some(errand) = self.machine.errands.steal().success()
        {
            // This one may take long.
            if !self.machine.errands.is_empty() {
                self.machine.gate.wake_one();
            }
            self.leave_scope();
            self.birth = Chain::EMPTY;
            self.gate = Term::NIL;
            self.begin_task();
            errand(self);
            self.queue_woken();
        }
    }
}
