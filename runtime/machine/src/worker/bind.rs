//! Binding a variable, and waking whoever waits for it.

use super::Worker;
use crate::heap::{Chain, Goal, Header, Kind, Ptr, Term};
use crate::sync::wait_until;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bound {
    Yes,
    /// Another worker bound it first.
    Taken,
    /// It is read-only, or belongs outside the guard that the worker is in.
    Forbidden,
}

impl Worker {
    /// False unless no other thread can see the variable.
    #[inline(always)]
    fn bind_private(&mut self, variable: Term, value: Term) -> bool {
        let is_private = variable.is_var() && self.heap.is_private(variable.cell());
        if is_private {
            // SAFETY: no other thread can see the variable, and it is young, so it needs no remembering.
            unsafe { variable.cell().set(value) };
        }
        is_private
    }

    /// Binds a variable that was unbound when it was resolved.
    #[inline(always)]
    pub fn bind(&mut self, variable: Term, value: Term) -> Bound {
        if self.bind_private(variable, value) { Bound::Yes } else { self.bind_published(variable, value) }
    }

    #[inline(always)]
    fn bind_published(&mut self, variable: Term, value: Term) -> Bound {
        if self.scope.checks_bindings() {
            self.bind_checked(variable, value)
        } else if self.bind_shared(variable, value) {
            Bound::Yes
        } else {
            Bound::Taken
        }
    }

    #[inline(never)]
    fn bind_checked(&mut self, variable: Term, value: Term) -> Bound {
        if !self.may_bind(variable) {
            return if variable.chain().is_some() { Bound::Forbidden } else { Bound::Taken };
        }
        let is_bound = match self.machine.code.has_read_only {
            // If the value has been bound meanwhile, the caller must look again, as when the variable has.
            true => self.atomically(|w| value.resolve() == value && w.bind_shared(variable, value)),
            false => self.bind_shared(variable, value),
        };
        if is_bound { Bound::Yes } else { Bound::Taken }
    }

    #[inline]
    pub fn may_bind(&mut self, variable: Term) -> bool {
        !variable.is_read_only() && (!self.is_in_guard() || self.owns(variable))
    }

    /// Binds two different variables. Shared ones always bind towards the lower address, or two
    /// workers could make a cycle.
    #[inline]
    pub fn bind_variables(&mut self, one: Term, other: Term) -> Bound {
        if self.bind_private(one, other) || self.bind_private(other, one) {
            return Bound::Yes;
        }
        self.bind_published_variables(one, other)
    }

    #[inline(never)]
    fn bind_published_variables(&mut self, one: Term, other: Term) -> Bound {
        let (from, to) = if one.bits() > other.bits() { (one, other) } else { (other, one) };
        match self.bind_published(from, to) {
            Bound::Forbidden => self.bind_published(to, from),
            bound => bound,
        }
    }

    /// In a program with read-only variables, nobody else binds a shared variable while `bind` runs.
    pub fn atomically<T>(&mut self, bind: impl FnOnce(&mut Worker) -> T) -> T {
        wait_until(|| self.machine.is_binding.compare_exchange(false, true, Acquire, Relaxed).is_ok());
        let result = bind(self);
        self.machine.is_binding.store(false, Release);
        result
    }

    /// Changes what a variable holds, if that is still `old`. With no other worker awake, nothing can have changed it.
    ///
    /// # Safety
    ///
    /// This task has read `old` from `variable`, and the caller has the variable remembered.
    #[inline(always)]
    pub(super) unsafe fn replace(&self, variable: Term, old: Chain, new: Term) -> Result<(), Option<Chain>> {
        // SAFETY: a variable points to a live word, which others write only atomically.
        unsafe {
            if self.scheduler.is_exclusive() {
                variable.cell().store(new);
                Ok(())
            } else {
                variable.cell().replace(old.word(), new).map_err(Chain::of)
            }
        }
    }

    /// Binds a variable whoever owns it. False if it is bound already.
    #[inline(always)]
    pub fn bind_shared(&mut self, variable: Term, value: Term) -> bool {
        let Some(mut chain) = variable.chain() else { return false };
        // SAFETY: the chain has just been read, and the variable is remembered below.
        while let Err(newer) = unsafe { self.replace(variable, chain, value) } {
            let Some(newer) = newer else { return false };
            chain = newer;
        }
        if value.is_pointer() {
            self.heap.publish();
            // SAFETY: it is a variable.
            unsafe { self.heap.remember_variable(variable.cell(), chain) };
        }
        self.wake(chain);
        true
    }

    /// Wakes the goals in the chain of a variable that this worker has just bound.
    #[inline(always)]
    fn wake(&mut self, chain: Chain) {
        let mut node = chain.address();
        while node != Ptr::NULL {
            // SAFETY: a variable's chain holds live goals, hooks and owners, and each has a link.
            unsafe {
                let header = Header::of(node.load());
                if header.is(Kind::Owner) {
                    break;
                }
                let next = Chain::target(node.at(Chain::LINK).load());
                if header.is(Kind::Goal) {
                    node.at(Chain::LINK).store(Goal::UNLINKED);
                    Goal::at(node).set_waiting(false);
                    self.goals.wake(Goal::at(node));
                } else {
                    self.claim(Goal::of_hook(node));
                }
                node = next;
            }
        }
    }

    /// Wakes a goal that hangs on hooks, unless somebody has.
    #[inline]
    pub(super) fn claim(&mut self, goal: Goal) {
        if goal.claim() {
            if goal.is_dormant() {
                goal.scope().count(1);
            }
            self.goals.wake(goal);
        }
    }

    /// Whether the variable was made in the worker's guard, or in one that has committed into it.
    fn owns(&mut self, variable: Term) -> bool {
        let own = self.scope.owner();
        let (mut link, mut first_owner) = (variable.chain(), None);
        // A link that is no chain is that of an open owner, or of a goal that was woken meanwhile.
        while let Some(node) = link.map(Chain::address).filter(|&node| node != own.address() && node != Ptr::NULL) {
            // SAFETY: a variable's chain holds live goals, hooks and owners, and each has a link.
            let (header, next) = unsafe { (Header::of(node.load()), node.at(Chain::LINK).load()) };
            link = Chain::of(next);
            if link.is_some() && header.is(Kind::Owner) {
                first_owner.get_or_insert(node.at(Chain::LINK));
            }
        }
        let is_owned = link.is_some_and(|link| link.address() != Ptr::NULL);
        if is_owned && let Some(field) = first_owner {
            // Shortens the path, so that guards nested very deeply stay linear.
            // SAFETY: the field is an owner's link, and is remembered.
            unsafe {
                if field.load() != own.word() {
                    field.store(own.word());
                    self.heap.remember_field(field);
                }
            }
        }
        is_owned
    }
}
