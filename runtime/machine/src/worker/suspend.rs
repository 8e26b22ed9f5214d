//! Leaving a goal record for a goal that cannot go on now.
//!
//! A *dormant* goal hangs on a variable, and no scope counts it, so it keeps nothing from ending, and it is collected
//! with its variable. Once awake it belongs to its job's own domain, since the goal that woke it may be stopped while
//! others still need its stream.

use super::Worker;
use crate::Entry;
use crate::heap::{Allocate, Caller, Chain, Goal, Scope, Term};
use crate::scheduler::tuning::WAITING_PER_TASK;
use crate::scheduler::{Hold, Mark};
use crate::task::{Dormant, Wait};
use std::sync::atomic::Ordering::Relaxed;

/// Each arity up to this gets code of its own to suspend.
const QUICK_ARITY: usize = 12;

impl Worker {
    /// The variables that the goal at hand must wait for. [`Worker::postpone`] takes them.
    #[inline(always)]
    pub fn waits(&mut self) -> &mut Vec<Term> {
        &mut self.waits
    }

    /// The number of the call that the goals now being made come from.
    #[inline(always)]
    pub fn caller(&self) -> usize {
        self.caller.number()
    }

    #[inline(always)]
    pub fn set_caller(&mut self, number: usize) {
        self.caller = Caller::new(number);
    }

    #[inline(always)]
    pub(super) fn new_goal(&mut self, entry: Entry, args: &[Term]) -> Goal {
        let caller = self.caller;
        Goal::new(self, entry.0, caller, args)
    }

    /// Gives each [`Term::HOLE`] among `args` a new variable.
    #[inline(always)]
    pub fn fill_holes(&mut self, args: &mut [Term]) {
        for arg in args.iter_mut().filter(|arg| **arg == Term::HOLE) {
            *arg = self.new_labelled_variable(Chain::OUTPUT);
        }
    }

    /// Leaves a goal record that waits for the variables in `waits`, or can run if there are none.
    #[inline(always)]
    pub fn postpone(&mut self, entry: Entry, args: &[Term]) {
        let goal = self.new_goal(entry, args);
        let wait = match self.waits[..] {
            [] => Wait::Nothing,
            [variable] => Wait::One(variable),
            _ => self.hooks(goal),
        };
        self.waits.clear();
        self.goals.push(goal, wait);
        self.check_lead(entry);
    }

    /// Cuts the task short if it leaves a goal every few steps.
    #[inline(always)]
    fn check_lead(&mut self, entry: Entry) {
        let (goals, ahead) = (self.goals.count_unscoped(), self.scheduler.ahead());
        // A process that only waits for its next message has no more calls to stop.
        if goals >= ahead.quota() && (goals > 1 || ahead.task_entry() != entry.0) {
            self.cut_if_ahead(entry);
        }
    }

    #[inline(never)]
    fn cut_if_ahead(&mut self, entry: Entry) {
        if self.fuel.is_preempted() || self.scheduler.is_rationed() || self.is_stepping() {
            return;
        }
        if self.scheduler.ahead().stops_at_first_wait() {
            // Goals that the task has woken would overtake its remaining calls, which KLIC would have begun before them.
            if self.goals.woken().is_empty() {
                return self.fuel.interrupt();
            }
            if self.goals.count_unscoped() < WAITING_PER_TASK {
                return;
            }
        }
        let (goals, is_builtin) = (self.goals.count_unscoped(), self.tasks[entry.0 as usize].is_none());
        if self.scheduler.cut_if_ahead(&self.machine, self.scope.owner(), goals, is_builtin, self.fuel.clock()) {
            self.fuel.preempt();
        }
    }

    /// Leaves a goal record that runs when those that are queued have.
    pub fn postpone_last(&mut self, entry: Entry, args: &[Term]) {
        let goal = self.new_goal(entry, args);
        self.goals.push(goal, Wait::Others);
    }

    /// Leaves a goal record that runs when nothing else can.
    pub fn postpone_idle(&mut self, entry: Entry, args: &[Term]) {
        let goal = self.new_goal(entry, args);
        self.goals.push(goal, Wait::Idle);
    }

    /// Leaves a goal record for a call that found no fuel. Its outputs, the holes in `args`, become new variables.
    #[inline]
    pub fn postpone_preempted(&mut self, entry: Entry, args: &mut [Term]) {
        let is_cut = self.scheduler.ahead().holds(self.scope.owner(), || self.scope.domain().owner());
        let hold =
            if self.is_stepping() { Hold::No } else { self.scheduler.hold(&self.machine, &self.heap, args, is_cut) };
        self.fill_holes(args);
        if self.halt.is_some() {
            return;
        }
        let wait = match hold {
            Hold::No if self.machine.code.generators[entry.0 as usize] && self.is_cheap_burst() => Wait::Readers,
            Hold::No => Wait::Nothing,
            Hold::ForGoals => Wait::Goals,
            Hold::ForInput(input) => return self.postpone_follower(entry, args, input),
        };
        let goal = self.new_goal(entry, args);
        self.goals.push(goal, wait);
    }

    /// Leaves a goal record that could run, but had better wait for `input`. It gives way as a merge does, so that
    /// more of what it ran ahead of is ready when it goes on.
    fn postpone_follower(&mut self, entry: Entry, args: &[Term], input: Term) {
        let (goal, hook) = (self.new_goal(entry, args), self.allocate(Goal::HOOK_WORDS));
        Mark::Follower.put_on(goal);
        // SAFETY: the room and the goal are new.
        unsafe {
            goal.write_hook(hook, input);
            goal.address().at(Chain::LINK).set(Goal::HOOKED);
        }
        self.goals.push(goal, Wait::Input(hook));
    }

    /// Queues a goal with a priority of its own. The running task's goal must be the one that asks for it, since only
    /// then is the scope known.
    pub fn spawn_with_priority(&mut self, priority: i64, entry: Entry, args: &[Term]) {
        let parent = self.scope.scope();
        let (scope, goal) = (Scope::with_priority(self, parent, priority), self.new_goal(entry, args));
        // SAFETY: the goal is new.
        unsafe { goal.set_scope(scope) };
        scope.count(1);
        self.goals.wake(goal);
    }

    fn hooks(&mut self, goal: Goal) -> Wait {
        self.waits.sort_unstable_by_key(|variable| variable.bits());
        self.waits.dedup();
        if let [variable] = self.waits[..] {
            return Wait::One(variable);
        }
        let first = self.allocate(Goal::HOOK_WORDS * self.waits.len());
        // SAFETY: the room and the goal are new.
        unsafe {
            for (index, &variable) in self.waits.iter().enumerate() {
                goal.write_hook(first.at(Goal::HOOK_WORDS * index), variable);
            }
            goal.address().at(Chain::LINK).set(Goal::HOOKED);
        }
        Wait::Any(first, self.waits.len() as u32)
    }

    /// The quick way to suspend a call that waits for whole arguments, with a bit in `awaited` for each. Its outputs,
    /// the holes in `args`, become new variables. False if the caller must take the slow way.
    #[inline(always)]
    pub fn try_suspend<const N: usize>(&mut self, entry: Entry, args: &mut [Term; N], awaited: u32) -> bool {
        let is_quick = (1..=QUICK_ARITY).contains(&N) && awaited != 0 && !self.fuel.is_empty() && !self.heap.is_full();
        if is_quick {
            self.suspend(entry, args, awaited);
        }
        is_quick
    }

    #[inline(never)]
    fn suspend<const N: usize>(&mut self, entry: Entry, args: &mut [Term; N], mut awaited: u32) {
        let first = args[awaited.trailing_zeros() as usize % N];
        let (unbound, is_single) = (self.unbound(Chain::OUTPUT), awaited & awaited.wrapping_sub(1) == 0);
        // SAFETY: the nursery is not full, and has megabytes past its limit. Each word that is taken is filled.
        unsafe {
            let record = self.heap.bump(Goal::PREFIX + N);
            let goal = Goal::write_prefix(
                record,
                entry.0,
                self.caller,
                N,
                if is_single { Goal::UNLINKED } else { Goal::HOOKED },
            );
            for (index, arg) in args.iter_mut().enumerate() {
                if *arg == Term::HOLE {
                    let cell = self.heap.bump(1);
                    cell.set(unbound.word());
                    *arg = Term::variable_at(cell);
                }
                record.at(Goal::PREFIX + index).set(*arg);
            }
            if is_single {
                self.goals.push(goal, Wait::One(first));
                return self.check_lead(entry);
            }
            let (hooks, mut count) = (self.heap.bump(0), 0);
            while awaited != 0 {
                goal.write_hook(self.heap.bump(Goal::HOOK_WORDS), args[awaited.trailing_zeros() as usize % N]);
                (awaited, count) = (awaited & (awaited - 1), count + 1);
            }
            self.goals.push(goal, Wait::Any(hooks, count));
        }
        self.check_lead(entry);
    }

    /// Leaves a dormant goal that wakes when somebody waits for `output`, or binds it.
    pub fn when_needed(&mut self, output: Term, entry: Entry, args: &[Term]) {
        self.machine.has_lazy_lists.store(true, Relaxed);
        self.leave_dormant(output, true, entry, args);
    }

    /// Leaves a dormant goal that wakes when somebody binds `variable`.
    pub fn when_bound(&mut self, variable: Term, entry: Entry, args: &[Term]) {
        self.leave_dormant(variable, false, entry, args);
    }

    fn leave_dormant(&mut self, variable: Term, is_lazy: bool, entry: Entry, args: &[Term]) {
        let goal = self.new_goal(entry, args);
        goal.make_dormant();
        self.goals.dormant().push(Dormant { goal, variable, is_lazy });
    }

    /// Whether the task has left a dormant goal. Its variable is not labelled until the task ends.
    pub fn has_new_dormant(&mut self) -> bool {
        !self.goals.dormant().is_empty()
    }

    /// Runs tests only to see their outcome, and drops the waits and dormant goals that they leave.
    pub fn dry_run<T>(&mut self, tests: impl FnOnce(&mut Worker) -> T) -> T {
        let dormant = self.goals.dormant().len();
        let result = tests(self);
        self.waits.clear();
        self.goals.dormant().truncate(dormant);
        result
    }
}
