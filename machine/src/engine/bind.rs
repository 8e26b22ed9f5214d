//! Binding a variable, and waking whoever waits for it.

use super::Worker;
use crate::heap::{Chain, Goal, Header, Kind, Ptr, Term};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Bound {
    Yes,
    /// Another worker bound it first.
    Taken,
    /// It is read-only, or belongs outside the guard that the worker is in.
    Foreign,
}

impl Worker {
    #[inline(always)]
    pub fn is_private(&self, variable: Term) -> bool {
        variable.cell().0.wrapping_sub(self.private.0) < self.top.0 - self.private.0
    }

    /// Binds a variable that was unbound when it was resolved.
    #[inline(always)]
    pub fn bind(&mut self, variable: Term, value: Term) -> Bound {
        if self.is_private(variable) {
            variable.cell().set(value);
            Bound::Yes
        } else if self.birth != self.plain_birth {
            self.bind_warily(variable, value)
        } else if self.bind_shared(variable, value) {
            Bound::Yes
        } else {
            Bound::Taken
        }
    }

    #[inline(never)]
    fn bind_warily(&mut self, variable: Term, value: Term) -> Bound {
        if let Some(guest) = &mut self.guest {
            guest.bound.push((variable, variable.cell().get()));
            variable.cell().set(value);
            return Bound::Yes;
        }
        if !self.may_bind(variable) {
            return if variable.cell().load().is_mark() { Bound::Foreign } else { Bound::Taken };
        }
        let is_bound = match self.machine.program.has_views {
            true => self.atomically(|w| value.resolve() == value && w.bind_shared(variable, value)),
            false => self.bind_shared(variable, value),
        };
        // The value may be what has changed.
        if is_bound { Bound::Yes } else { Bound::Taken }
    }

    pub(super) fn may_bind(&mut self, variable: Term) -> bool {
        !variable.is_view() && (self.birth == Chain::EMPTY || self.owns(variable))
    }

    /// Binds two different variables. Shared ones always bind towards the lower address, or two
    /// workers could make a cycle.
    pub fn bind_variables(&mut self, one: Term, other: Term) -> Bound {
        let one_first = self.is_private(one) || (!self.is_private(other) && one.0 > other.0);
        let (from, to) = if one_first { (one, other) } else { (other, one) };
        match self.bind(from, to) {
            Bound::Foreign => self.bind(to, from),
            bound => bound,
        }
    }

    /// For a word that has just been read.
    #[inline(always)]
    pub(super) fn replace(&self, cell: Ptr, old: Term, new: Term) -> Result<(), Term> {
        if self.is_sole {
            cell.store(new);
            Ok(())
        } else {
            cell.replace(old, new)
        }
    }

    /// Binds a variable whoever owns it. False if it is bound already.
    #[inline(always)]
    pub fn bind_shared(&mut self, variable: Term, value: Term) -> bool {
        let cell = variable.cell();
        let mut state = cell.load();
        loop {
            if !state.is_mark() {
                return false;
            }
            match self.replace(cell, state, value) {
                Ok(()) => break,
                Err(newer) => state = newer,
            }
        }
        if value.is_pointer() {
            // Anything allocated so far may now be reachable by others.
            self.private = self.top;
            self.published |= !value.is_var();
            self.remember_variable(cell, Chain(state));
        }
        self.wake(Chain(state));
        true
    }

    /// The write barrier. A variable whose chain was young is remembered already.
    #[inline(always)]
    pub(super) fn remember_variable(&mut self, cell: Ptr, before: Chain) {
        if !self.young.contains(cell) && !self.young.contains(before.address()) {
            self.roots.variables.push(cell);
        }
    }

    /// The write barrier for any other field.
    pub fn remember_field(&mut self, field: Ptr) {
        if !self.young.contains(field) {
            self.roots.fields.push(field);
        }
    }

    #[inline(always)]
    fn wake(&mut self, chain: Chain) {
        let mut node = chain.address();
        while node != Ptr::NULL {
            let header = Header(node.load().0);
            if header.is(Kind::Owner) {
                break;
            }
            let next = Chain(node.at(Chain::LINK).load()).address();
            if header.is(Kind::Goal) {
                node.at(Chain::LINK).store(Term::int(0));
                Goal(node).set_waiting(false);
                self.woken.push(Goal(node));
            } else {
                self.claim(Goal::of(node.at(1).get()));
            }
            node = next;
        }
    }

    /// Whether the variable was made in the worker's guard, or in one that has committed into it.
    fn owns(&mut self, variable: Term) -> bool {
        let mut word = variable.cell().load();
        let mut first_owner = None;
        // A link that is no mark is an open owner, or a goal that was woken meanwhile.
        while word.is_mark() && Chain(word).address() != self.birth.address() && Chain(word).address() != Ptr::NULL {
            let node = Chain(word).address();
            word = node.at(Chain::LINK).load();
            if word.is_mark() && Header(node.load().0).is(Kind::Owner) {
                first_owner.get_or_insert(node);
            }
        }
        let owned = word.is_mark() && Chain(word).address() != Ptr::NULL;
        if let Some(owner) = first_owner.filter(|owner| owned && owner.at(Chain::LINK).load() != self.birth.0) {
            // Shortens the path, so that guards nested very deeply stay linear.
            owner.at(Chain::LINK).store(self.birth.0);
            self.remember_field(owner.at(Chain::LINK));
        }
        owned
    }
}

impl Term {
    /// The goals that wait for this resolved term. The chain may change meanwhile.
    pub fn waiters(self) -> impl Iterator<Item = Goal> {
        self.hanging_goals().filter(|goal| !goal.is_dormant())
    }

    /// The same, with those that are dormant.
    pub fn hanging_goals(self) -> impl Iterator<Item = Goal> {
        let node = |link: Term| {
            let node = Chain(link).address();
            (link.is_mark() && node != Ptr::NULL && !Header(node.load().0).is(Kind::Owner)).then_some(node)
        };
        let first = if self.is_var() { node(self.cell().load()) } else { None };
        let nodes = std::iter::successors(first, move |last| node(last.at(Chain::LINK).load()));
        let goals = nodes
            .map(|node| if Header(node.load().0).is(Kind::Hook) { Goal::of(node.at(1).get()) } else { Goal(node) });
        goals.filter(|goal| goal.is_waiting())
    }

    pub fn is_awaited(self) -> bool {
        self.waiters().any(Goal::may_run)
    }
}
