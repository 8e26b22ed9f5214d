//! The goals and scopes that the running task has made or woken. Nobody else can reach them until it ends.

use crate::heap::{Chain, Domain, Goal, LocalHeap, Ptr, Scope, Term};

#[derive(Clone, Copy)]
pub struct NewGoal {
    pub goal: Goal,
    pub wait: Wait,
}

/// What a new goal waits for.
#[derive(Clone, Copy)]
pub enum Wait {
    Nothing,
    One(Term),
    /// The first of so many hooks in a row. Until it is hung, each has its variable in place of its link.
    Any(Ptr, u32),
    /// A sequence holds the goal, and will release it.
    Sequence,
    /// It is held as a spawner. See `scheduler::held`.
    Goals,
    /// It is held as a follower, by a hook as for `Any`.
    Input(Ptr),
    /// For the goals that are queued.
    Others,
    /// It is a generator that has made a burst, and may have to let its readers catch up.
    Readers,
    /// For nothing else to be able to run.
    Idle,
}

/// A goal that waits for `variable` to be bound, or if it `is_lazy`, needed.
#[derive(Clone, Copy)]
pub struct Dormant {
    pub goal: Goal,
    pub variable: Term,
    pub is_lazy: bool,
}

/// How many new goals and scopes the task had at some moment.
#[derive(Clone, Copy, Default)]
pub struct Marks {
    pub unscoped: usize,
    scoped: usize,
    scopes: usize,
}

#[derive(Default)]
pub struct NewGoals {
    /// Those that are in no scope yet.
    unscoped: Vec<NewGoal>,
    /// Those that are in a new scope.
    scoped: Vec<NewGoal>,
    /// New scopes that are in no domain yet.
    scopes: Vec<Scope>,
    dormant: Vec<Dormant>,
    woken: Vec<Goal>,
}

impl NewGoals {
    /// The goal is one that the running task has just made.
    #[inline(always)]
    pub fn push(&mut self, goal: Goal, wait: Wait) {
        self.unscoped.push(NewGoal { goal, wait });
    }

    #[inline(always)]
    pub fn count_unscoped(&self) -> usize {
        self.unscoped.len()
    }

    #[inline(always)]
    pub fn marks(&self) -> Marks {
        Marks { unscoped: self.unscoped.len(), scoped: self.scoped.len(), scopes: self.scopes.len() }
    }

    #[inline]
    pub fn discard(&mut self, marks: Marks) {
        self.unscoped.truncate(marks.unscoped);
        self.scoped.truncate(marks.scoped);
        self.scopes.truncate(marks.scopes);
    }

    /// Puts the goals that have been left since `mark` in a scope that the task has just made.
    pub fn enclose(&mut self, mark: usize, scope: Scope) {
        // SAFETY: the scope and the goals are this task's own.
        unsafe {
            scope.set_count(self.unscoped.len() - mark);
            for new in self.unscoped.drain(mark..) {
                new.goal.set_scope(scope);
                self.scoped.push(new);
            }
        }
        self.scopes.push(scope);
    }

    /// Makes `parent` the domain of the scopes that have been made since `marks`.
    pub fn adopt_scopes(&mut self, marks: Marks, parent: Domain, heap: &mut LocalHeap) {
        while self.scopes.len() > marks.scopes
            && let Some(scope) = self.scopes.pop()
        {
            match scope.as_domain() {
                // SAFETY: the scope is this task's own.
                None => unsafe { scope.set_domain(parent) },
                Some(child) if child.has_ended() => {}
                // SAFETY: the domain is this task's own, and is taken from the list once.
                Some(child) => unsafe { parent.add_child(child, heap) },
            }
        }
    }

    /// Whether there is more to settle than goals in the task's own scope.
    #[inline(always)]
    pub fn has_scopes_or_dormant(&self) -> bool {
        !self.scopes.is_empty() || !self.dormant.is_empty()
    }

    pub fn set_scope_of_unscoped(&mut self, scope: Scope) {
        for new in &self.unscoped {
            // SAFETY: the goal is this task's own.
            unsafe { new.goal.set_scope(scope) };
        }
    }

    /// The newest goal that is in no scope, which is put in this one.
    #[inline(always)]
    pub fn pop_unscoped(&mut self, scope: Scope) -> Option<NewGoal> {
        let new = self.unscoped.pop()?;
        // SAFETY: the goal is this task's own.
        unsafe { new.goal.set_scope(scope) };
        Some(new)
    }

    #[inline(always)]
    pub fn has_scoped(&self) -> bool {
        !self.scoped.is_empty()
    }

    #[inline(always)]
    pub fn pop_scoped(&mut self) -> Option<NewGoal> {
        self.scoped.pop()
    }

    pub fn dormant(&mut self) -> &mut Vec<Dormant> {
        &mut self.dormant
    }

    #[inline(always)]
    pub fn wake(&mut self, goal: Goal) {
        self.woken.push(goal);
    }

    /// Whether a new goal waits for nothing.
    pub fn has_ready(&self) -> bool {
        self.unscoped.iter().chain(&self.scoped).any(|new| matches!(new.wait, Wait::Nothing))
    }

    pub fn woken(&self) -> &[Goal] {
        &self.woken
    }

    #[inline(always)]
    pub fn pop_woken(&mut self) -> Option<Goal> {
        self.woken.pop()
    }

    pub fn all(&self) -> impl Iterator<Item = Goal> {
        self.unscoped.iter().chain(&self.scoped).map(|new| new.goal)
    }

    /// Each new goal, with the variables that it will wait for.
    pub fn list(&self) -> Vec<(Goal, Vec<Term>)> {
        let awaited = |wait| match wait {
            Wait::One(variable) => vec![variable],
            Wait::Any(first, count) => (0..count as usize)
                // SAFETY: there are so many hooks, and none is hung yet.
                .map(|index| unsafe { first.at(Goal::HOOK_WORDS * index + Chain::LINK).get() })
                .collect(),
            _ => Vec::new(),
        };
        let dormant = self.dormant.iter().map(|dormant| (dormant.goal, Vec::new()));
        self.scoped.iter().chain(&self.unscoped).map(|new| (new.goal, awaited(new.wait))).chain(dormant).collect()
    }
}
