//! The end of a task: its new goals are counted, then queued or hung on their variables.

use super::Worker;
use crate::heap::{Allocate, Chain, Goal, Header, Kind, Ptr, Scope, Term};
use crate::scheduler::{IDLE_PRIORITY, Mark, marks};
use crate::task::{Dormant, Marks, NewGoal, Wait};

impl Worker {
    /// The goals that the task has made, each with the variables that it will wait for.
    pub fn new_goals(&self) -> Vec<(Goal, Vec<Term>)> {
        self.goals.list()
    }

    pub fn woken_goals(&self) -> &[Goal] {
        self.goals.woken()
    }

    #[inline(always)]
    pub(super) fn settle(&mut self) {
        if self.halt.is_some() || self.goals.has_scopes_or_dormant() {
            self.settle_scopes();
        }
        let scope = self.scope.scope();
        self.scope.count(self.goals.count_unscoped());
        // The queue is a stack. The goal made first runs first, and the woken before them all:
        // a consumer takes what is there before its producer makes more.
        while let Some(new) = self.goals.pop_unscoped(scope) {
            self.release(new);
        }
        if self.goals.has_scoped() {
            self.release_scoped();
        }
        while let Some(goal) = self.goals.pop_woken() {
            self.scheduler.push_woken(&self.machine, &self.heap, goal, self.scope.checks_goals());
        }
    }

    /// For goals that were woken between tasks.
    #[inline(always)]
    pub(super) fn queue_woken(&mut self) {
        while let Some(goal) = self.goals.pop_woken() {
            self.scheduler.push_woken(&self.machine, &self.heap, goal, true);
        }
    }

    #[inline(never)]
    fn settle_scopes(&mut self) {
        while let Some(dormant) = self.goals.dormant().pop() {
            self.hang_dormant(dormant);
        }
        let domain = self.scope.domain();
        if let Some(status) = self.halt.take() {
            self.goals.discard(Marks::default());
            self.end_domain(domain, status);
        } else {
            self.goals.adopt_scopes(Marks::default(), domain, &mut self.heap);
            // The goal after a `&` can be released as soon as any goal of its sequence is out.
            self.goals.set_scope_of_unscoped(self.scope.scope());
        }
    }

    #[inline(never)]
    fn release_scoped(&mut self) {
        while let Some(new) = self.goals.pop_scoped() {
            if new.goal.may_run() {
                self.release(new);
            }
        }
    }

    #[inline(always)]
    fn release(&mut self, NewGoal { goal, wait }: NewGoal) {
        let Wait::One(variable) = wait else { return self.release_other(goal, wait) };
        goal.set_waiting(true);
        // SAFETY: the goal is new, and stays this worker's own unless it is hung.
        unsafe {
            if self.hang(goal.address(), variable) {
                return self.note_suspended(goal);
            }
            goal.address().at(Chain::LINK).set(Goal::UNLINKED);
        }
        goal.set_waiting(false);
        self.scheduler.queue().push(goal);
    }

    #[inline(always)]
    fn release_other(&mut self, goal: Goal, wait: Wait) {
        match wait {
            Wait::Nothing | Wait::One(_) => self.scheduler.queue().push(goal),
            Wait::Any(first, count) => {
                goal.set_waiting(true);
                let mut hooks = (0..count as usize).map(|index| first.at(Goal::HOOK_WORDS * index));
                // SAFETY: there are so many new hooks, each with its variable in place of its link.
                if hooks.all(|hook| unsafe { self.hang(hook, hook.at(Chain::LINK).get()) }) {
                    self.note_suspended(goal);
                } else if goal.claim() {
                    self.scheduler.queue().push(goal);
                }
            }
            Wait::Sequence => {}
            Wait::Idle => self.machine.parked.park_at(IDLE_PRIORITY, goal),
            Wait::Others => self.scheduler.queue().push_last(goal),
            Wait::Readers => self.queue_generator(goal),
            Wait::Goals => self.hold(goal, None),
            Wait::Input(hook) => self.hold(goal, Some(hook)),
        }
    }

    /// It is paced if it has just woken a reader, or if it is new, so that its readers have yet to start.
    #[cold]
    fn queue_generator(&mut self, goal: Goal) {
        let (readers, is_new) = (self.goals.woken().len(), self.scheduler.ahead().task_entry() != goal.entry());
        if !Mark::Paced.is_on(goal) && (is_new || readers > 0) {
            marks::pace(goal, readers);
        }
        self.scheduler.queue().push(goal);
    }

    /// The task's waiting goals came before this one, so they are not counted yet.
    #[cold]
    fn hold(&mut self, goal: Goal, hook: Option<Ptr>) {
        // SAFETY: the hook is new, and has its variable in place of its link.
        let input = hook.map(|hook| (hook, unsafe { hook.at(Chain::LINK).get() }));
        // To wait for a lazy variable would be to ask for it.
        let Some((hook, variable)) = input.filter(|(_, variable)| !variable.is_lazy()) else {
            return self.machine.parked.hold_spawner(goal, self.scheduler.waiting(&self.machine));
        };
        goal.set_waiting(true);
        // SAFETY: as above.
        if unsafe { self.hang(hook, variable) } {
            self.note_suspended(goal);
            self.scheduler.hold_follower(goal);
        } else if goal.claim() {
            self.scheduler.queue().push(goal);
        }
    }

    /// Between tasks: adds a goal that only waits for `variable`. The scope has counted it already.
    pub(super) fn await_in(&mut self, scope: Scope, variable: Term) {
        let goal = self.new_goal(self.machine.code.wait, &[variable]);
        // SAFETY: the goal is new.
        unsafe { goal.set_scope(scope) };
        self.release(NewGoal { goal, wait: Wait::One(variable) });
    }

    #[inline(always)]
    fn note_suspended(&mut self, goal: Goal) {
        self.heap.note_suspended(goal);
        self.scheduler.count_suspension();
    }

    /// Puts a node at the front of a variable's chain, unless the variable is bound by now.
    ///
    /// # Safety
    ///
    /// `node` is a goal or a hook that this task has made, and is in no chain.
    #[inline(always)]
    unsafe fn hang(&mut self, node: Ptr, variable: Term) -> bool {
        let mut state = variable.chain();
        while let Some(chain) = state {
            let is_lazy = chain.label() == Chain::LAZY;
            let labelled = if is_lazy { Chain::EMPTY } else { chain };
            // SAFETY: nobody sees the node until the swap succeeds, and the variable is then remembered.
            unsafe {
                node.at(Chain::LINK).set(chain.word());
                if let Err(newer) = self.replace(variable, chain, labelled.with_address(node).word()) {
                    state = newer;
                    continue;
                }
                self.heap.remember_variable(variable.cell(), chain);
            }
            if is_lazy {
                self.wake_dormant(chain);
            }
            return true;
        }
        false
    }

    fn hang_dormant(&mut self, Dormant { goal, variable, is_lazy }: Dormant) {
        let hook = self.allocate(Goal::HOOK_WORDS);
        // SAFETY: the goal and the room are new.
        unsafe {
            goal.set_scope(self.scope.domain().job().scope());
            goal.write_hook(hook, Goal::UNLINKED);
        }
        goal.set_waiting(true);
        loop {
            let variable = variable.resolve();
            let state = variable.chain();
            if !variable.is_var() || (is_lazy && variable.is_awaited()) {
                return self.claim(goal);
            }
            let Some(chain) = state else { continue };
            let labelled = if is_lazy { Chain::EMPTY.labelled(Chain::LAZY) } else { chain };
            // SAFETY: nobody sees the hook until the swap succeeds, and the variable is then remembered.
            unsafe {
                hook.at(Chain::LINK).set(chain.word());
                if variable.cell().replace(chain.word(), labelled.with_address(hook).word()).is_ok() {
                    return self.heap.remember_variable(variable.cell(), chain);
                }
            }
        }
    }

    /// Wakes the dormant goals at the front of a lazy variable's chain.
    #[cold]
    fn wake_dormant(&mut self, chain: Chain) {
        let mut node = chain.address();
        // SAFETY: a variable's chain holds live goals, hooks and owners, and a hook's link never changes.
        unsafe {
            while node != Ptr::NULL && Header::of(node.load()).is(Kind::Hook) {
                let goal = Goal::of_hook(node);
                if goal.is_dormant() {
                    self.claim(goal);
                }
                node = Chain::target(node.at(Chain::LINK).get());
            }
        }
    }
}
