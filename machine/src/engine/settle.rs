//! The end of a task: its new goals are counted, then queued or hung on their variables.

use super::{PAGE, Worker};
use crate::heap::{Chain, Goal, Ptr, Scope, Term};
use crate::program::Entry;
use parlog_syntax::vocabulary::Primitive;

/// How much credit a worker takes at once. Any size saves most updates of a busy scope's count.
const CREDIT: i64 = 64;

/// A goal record made by the running task.
#[derive(Clone, Copy)]
pub(super) struct Fresh {
    pub goal: Goal,
    pub wait: Wait,
}

#[derive(Clone, Copy)]
pub(super) enum Wait {
    Nothing,
    One(Term),
    /// The first of so many hooks in a row.
    Any(Ptr, u32),
    /// A sequence holds the goal, and will release it.
    Held,
    /// See `scheduler::chase`.
    Deferred,
    /// It goes to the bottom of the queue.
    Others,
    /// For nothing else to be able to run.
    Idle,
}

impl Worker {
    /// The goals that the task has made, each with the variables that it will wait for.
    pub fn made(&self) -> Vec<(Goal, Vec<Term>)> {
        let awaited = |wait| match wait {
            Wait::One(variable) => vec![variable],
            Wait::Any(first, count) => {
                (0..count as usize).map(|index| first.at(3 * index + Chain::LINK).get()).collect()
            }
            _ => Vec::new(),
        };
        let dormant = self.dormant.iter().map(|dormant| (dormant.0, Vec::new()));
        self.placed.iter().chain(&self.loose).map(|fresh| (fresh.goal, awaited(fresh.wait))).chain(dormant).collect()
    }

    /// `lead` is that of the goal that ran.
    #[inline(always)]
    pub fn settle(&mut self, lead: u64) {
        self.credit += 1;
        if self.halt.is_some() || !self.scopes.is_empty() || !self.dormant.is_empty() {
            self.settle_scopes();
        }
        let count = self.loose.len() as i64;
        if self.credit < count {
            self.scope.count(count + CREDIT);
            self.credit += count + CREDIT;
        }
        self.credit -= count;
        if self.shift.pressure {
            self.pass_on_lead(lead);
        }
        // The queue is a stack. The goal made first runs first, and the woken before them all:
        // a consumer takes what is there before its producer makes more.
        while let Some(fresh) = self.loose.pop() {
            fresh.goal.set_scope(self.scope);
            self.release(fresh);
        }
        if !self.placed.is_empty() {
            self.release_placed();
        }

        while let Some(goal) = self.woken.pop() {
            self.queue_in_turn(goal);
        }
    }

    #[inline(always)]
    pub fn queue_woken(&mut self) {
        while let Some(goal) = self.woken.pop() {
            self.roots.queue.push_back(goal);
        }
    }

    #[inline(never)]
    fn settle_scopes(&mut self) {
        self.hang_dormant();
        match self.halt.take() {
            Some(status) => {
                self.discard(0, 0, 0);
                self.end_domain(self.domain, status);
            }
            None => {
                self.adopt_scopes(0, self.domain);
                // A held goal can be released as soon as any goal of its sequence is out.
                self.loose.iter().for_each(|fresh| fresh.goal.set_scope(self.scope));
            }
        }
    }

    #[inline(never)]
    fn release_placed(&mut self) {
        while let Some(fresh) = self.placed.pop() {
            if fresh.goal.may_run() {
                self.release(fresh);
            }
        }
    }

    /// A process gains lead by binding variables to data while nobody is waiting for any.
    #[inline(never)]
    fn pass_on_lead(&mut self, lead: u64) {
        let pages = if std::mem::take(&mut self.published) { self.top.0 / PAGE - self.task_start.0 / PAGE } else { 0 };
        if self.woken.is_empty() {
            self.loose.iter().chain(&self.placed).for_each(|fresh| fresh.goal.set_lead(lead + pages as u64));
        }
    }

    #[inline(always)]
    fn release(&mut self, Fresh { goal, wait }: Fresh) {
        let Wait::One(variable) = wait else { return self.release_other(goal, wait) };
        goal.set_waiting(true);
        if self.hang(goal.0, variable) {
            self.note_suspended(goal);
        } else {
            goal.0.at(Chain::LINK).set(Term::int(0));
            goal.set_waiting(false);
            self.roots.queue.push_back(goal);
        }
    }

    #[inline(always)]
    fn release_other(&mut self, goal: Goal, wait: Wait) {
        match wait {
            Wait::Nothing | Wait::One(_) => self.roots.queue.push_back(goal),
            Wait::Any(first, count) => {
                goal.set_waiting(true);
                let mut hooks = (0..count as usize).map(|index| first.at(3 * index));
                if hooks.all(|hook| self.hang(hook, hook.at(Chain::LINK).get())) {
                    self.note_suspended(goal);
                } else if goal.claim() {
                    self.roots.queue.push_back(goal);
                }
            }
            Wait::Held => {}
            Wait::Idle => self.park_at(crate::scheduler::IDLE, goal),
            Wait::Others => self.queue_last(goal),
            Wait::Deferred => self.defer(goal),
        }
    }

    /// Between tasks: adds a goal that only waits for `variable`. The scope has counted it already.
    pub fn await_in(&mut self, scope: Scope, variable: Term) {
        let goal = self.new_goal(Entry::of(Primitive::Data), &[variable]);
        goal.set_scope(scope);
        self.release(Fresh { goal, wait: Wait::One(variable) });
    }

    #[inline(always)]
    fn note_suspended(&mut self, goal: Goal) {
        self.roots.suspended.push(goal);
        self.shift.suspensions += 1;
    }

    /// Puts a goal or hook at the front of a variable's chain, unless the variable is bound by now.
    #[inline(always)]
    fn hang(&mut self, node: Ptr, variable: Term) -> bool {
        let cell = variable.cell();
        let mut state = cell.load();
        while state.is_mark() {
            node.at(Chain::LINK).set(state);
            let is_lazy = Chain(state).label() == Chain::LAZY;
            let labelled = if is_lazy { Chain::EMPTY } else { Chain(state) };
            match self.replace(cell, state, labelled.with_address(node).0) {
                Ok(()) => {
                    self.remember_variable(cell, Chain(state));
                    if is_lazy {
                        self.demand(Chain(state));
                    }
                    return true;
                }
                Err(newer) => state = newer,
            }
        }
        false
    }
}
