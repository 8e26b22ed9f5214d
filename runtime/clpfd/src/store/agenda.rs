//! What is left to do before the domains agree with the constraints.

use super::Var;
use std::collections::VecDeque;

/// Numbers a propagator.
pub type Id = u32;

/// A change to a domain. Each is also those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Domain,
    Bounds,
    Fixed,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Status {
    Idle,
    /// It is idle, and runs only when nothing cheaper is left.
    Costly,
    /// Queued, or running.
    Busy,
    /// It holds for all the values that are left.
    Retired,
}

#[derive(Default)]
pub struct Agenda {
    pub(super) statuses: Vec<Status>,
    /// What each is when it is idle.
    pub(super) resting: Vec<Status>,
    cheap: VecDeque<Id>,
    costly: VecDeque<Id>,
    /// The variables that have got values, in order.
    pub fixed: Vec<Var>,
}

impl Agenda {
    #[inline]
    pub fn schedule(&mut self, id: Id) {
        let status = &mut self.statuses[id as usize];
        match *status {
            Status::Idle => self.cheap.push_back(id),
            Status::Costly => self.costly.push_back(id),
            Status::Busy | Status::Retired => return,
        }
        *status = Status::Busy;
    }

    /// It stays busy until it is released.
    #[inline]
    pub fn take(&mut self) -> Option<Id> {
        self.cheap.pop_front().or_else(|| self.costly.pop_front())
    }

    #[inline]
    pub fn release(&mut self, id: Id) {
        if self.statuses[id as usize] == Status::Busy {
            self.statuses[id as usize] = self.resting[id as usize];
        }
    }

    pub fn is_retired(&self, id: Id) -> bool {
        self.statuses[id as usize] == Status::Retired
    }

    pub fn clear(&mut self) {
        self.fixed.clear();
        while let Some(id) = self.take() {
            self.release(id);
        }
    }
}
