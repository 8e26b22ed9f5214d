//! Where the running task stands: its scope, its guard, and the credit that the worker holds there.

use crate::heap::{Chain, Domain, Goal, Kind, Scope, Term};

/// How much credit a worker takes at once. Any size saves most updates of a busy scope's count.
const CREDIT: i64 = 64;
// SAFETY: it is only compared. `scope` refuses to give it out.
const NO_SCOPE: Scope = unsafe { Scope::none() };

#[repr(C)]
pub struct CurrentScope {
    /// What a new variable holds: it names the guard, if any, in which the worker is.
    owner: Chain,
    /// While `owner` is this, binding needs no checks.
    unchecked_owner: Term,
    scope: Scope,
    /// It has no meaning between scopes.
    domain: Domain,
    /// See `worker::supervise`.
    supervisor: Term,
    /// How much of the scope's count this worker holds for no goal, to save it updating the count.
    credit: i64,
    /// Each goal needs a look before it runs: it may be paused, observed, or have to wait its turn.
    checks_goals: bool,
}

impl CurrentScope {
    pub fn new(checks_every_binding: bool) -> CurrentScope {
        CurrentScope {
            owner: Chain::EMPTY,
            unchecked_owner: if checks_every_binding { Term::HOLE } else { Chain::EMPTY.word() },
            scope: NO_SCOPE,
            // SAFETY: it is never used. `domain` refuses to give it out.
            domain: unsafe { Domain::none() },
            supervisor: Term::NIL,
            credit: 0,
            checks_goals: false,
        }
    }

    /// For a worker that has left its last scope.
    #[inline]
    pub fn enter(&mut self, scope: Scope, always_checks_goals: bool) {
        let domain = scope.domain();
        (self.scope, self.domain) = (scope, domain);
        (self.owner, self.supervisor) = (domain.owner(), domain.supervisor());
        self.checks_goals = self.is_supervised() || always_checks_goals;
    }

    /// Gives the credit back. If the scope then has no goal left, gives the scope that counted them.
    #[inline]
    pub fn leave(&mut self) -> Option<Scope> {
        let scope = std::mem::replace(&mut self.scope, NO_SCOPE);
        let credit = std::mem::take(&mut self.credit);
        (credit > 0 && scope.count(-credit)).then(|| scope.counter())
    }

    /// Counts the goal that has just run as done, and `made` new ones in its place.
    #[inline(always)]
    pub fn count(&mut self, made: usize) {
        let made = made as i64;
        self.credit += 1;
        if self.credit < made {
            self.scope().count(made + CREDIT);
            self.credit += made + CREDIT;
        }
        self.credit -= made;
    }

    #[inline(always)]
    pub fn holds(&self, goal: Goal) -> bool {
        goal.is_in(self.scope)
    }

    /// Panics between scopes.
    #[inline(always)]
    pub fn scope(&self) -> Scope {
        assert!(self.scope != NO_SCOPE);
        self.scope
    }

    /// Panics between scopes.
    #[inline(always)]
    pub fn domain(&self) -> Domain {
        assert!(self.scope != NO_SCOPE);
        self.domain
    }

    #[inline(always)]
    pub fn owner(&self) -> Chain {
        self.owner
    }

    /// Gives the owner that there was.
    #[inline(always)]
    pub fn set_owner(&mut self, owner: Chain) -> Chain {
        std::mem::replace(&mut self.owner, owner)
    }

    #[inline(always)]
    pub fn checks_bindings(&self) -> bool {
        self.owner.word() != self.unchecked_owner
    }

    #[inline(always)]
    pub fn checks_goals(&self) -> bool {
        self.checks_goals
    }

    #[inline]
    pub fn is_supervised(&self) -> bool {
        self.supervisor.is_kind(Kind::Cell)
    }

    #[inline]
    pub fn supervisor(&self) -> Term {
        self.supervisor
    }

    pub fn set_supervisor(&mut self, supervisor: Term) {
        self.supervisor = supervisor;
    }
}
