//! Goals that run only when their output is needed.
//!
//! A *dormant* goal hangs on its output, which is labelled lazy. It wakes when somebody waits for that
//! variable, or binds it. Until then no scope counts it, so it keeps nothing from ending, and it is
//! collected with its variable. Once awake it belongs to its job's own domain, since the goal that woke
//! it may be stopped while others still need the stream.

use super::Worker;
use crate::heap::{Allocate, Chain, Goal, Header, Kind, Ptr, Term};
use crate::program::Entry;

impl Worker {
    pub fn when_needed(&mut self, output: Term, entry: Entry, args: &[Term]) {
        self.machine.has_lazy_lists.store(true, std::sync::atomic::Ordering::Relaxed);
        self.leave_dormant(output, true, entry, args);
    }

    /// Unless it `is_lazy`, only a binding wakes it.
    pub(super) fn leave_dormant(&mut self, output: Term, is_lazy: bool, entry: Entry, args: &[Term]) {
        let goal = self.new_goal(entry, args);
        goal.0.set(Term(goal.0.get().0 | Goal::DORMANT));
        goal.set_scope(self.job_domain());
        self.dormant.push((goal, output, is_lazy));
    }

    #[inline(never)]
    pub(super) fn hang_dormant(&mut self) {
        while let Some((goal, output, is_lazy)) = self.dormant.pop() {
            let hook = self.new_object(Header::traced(Kind::Hook, 2), &[goal.term(), Term::int(0)]);
            goal.set_waiting(true);
            loop {
                let variable = output.resolve();
                let state = if variable.is_var() { variable.cell().load() } else { variable };
                if !variable.is_var() || (is_lazy && variable.is_awaited()) {
                    self.claim(goal);
                    break;
                }
                hook.at(Chain::LINK).set(state);
                let lazy = if is_lazy { Chain::EMPTY.labelled(Chain::LAZY) } else { Chain(state) }.with_address(hook);
                if state.is_mark() && variable.cell().replace(state, lazy.0).is_ok() {
                    self.remember_variable(variable.cell(), Chain(state));
                    break;
                }
            }
        }
    }

    /// Wakes the dormant goals in a chain.
    #[cold]
    pub(super) fn demand(&mut self, chain: Chain) {
        let mut node = chain.address();
        while node != Ptr::NULL && Header(node.load().0).is(Kind::Hook) {
            let goal = Goal::of(node.at(1).get());
            if goal.is_dormant() {
                self.claim(goal);
            }
            node = Chain(node.at(Chain::LINK).get()).address();
        }
    }

    /// Wakes a goal that hangs on hooks, unless somebody has.
    #[inline]
    pub(super) fn claim(&mut self, goal: Goal) {
        if goal.claim() {
            if goal.is_dormant() {
                goal.scope().count(1);
            }
            self.woken.push(goal);
        }
    }
}

impl Term {
    fn has_label(self, label: u16) -> bool {
        let state = if self.is_var() { self.cell().load() } else { Term::NIL };
        state.is_mark() && Chain(state).label() == label
    }

    pub fn is_lazy(self) -> bool {
        self.has_label(Chain::LAZY)
    }

    pub fn is_view(self) -> bool {
        self.has_label(Chain::VIEW)
    }
}
