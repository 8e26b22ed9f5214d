//! The changes that backtracking undoes, apart from those to domains.

use super::agenda::Status;
use super::{Cell, Event, Id, Shape, Store, Var};

pub(super) enum Undo {
    State {
        var: Var,
        min: i64,
        max: i64,
        shape: Shape,
    },
    Word {
        at: u32,
        old: u64,
    },
    /// There were so many.
    Words(usize),
    NewDomain,
    NewVar,
    NewPropagator,
    Watcher(Var, Event),
    Differs(Var),
    Group(Var),
    Pin(Var),
    Shown(Var),
    Retired(Id),
    /// Something that the solver keeps.
    Other,
}

impl Store {
    pub fn bookmark(&self) -> usize {
        self.trail.len()
    }

    /// Undoes all that has been done since the bookmark.
    #[inline]
    pub fn return_to(&mut self, bookmark: usize) {
        self.agenda.clear();
        self.epoch += 1;
        while self.trail.len() > bookmark {
            match self.trail.pop() {
                Some(Undo::State { var, min, max, shape }) => {
                    let state = &mut self.states[var.0 as usize];
                    (state.min, state.max, state.shape) = (min, max, shape);
                }
                Some(Undo::Word { at, old }) => self.words[at as usize] = old,
                Some(Undo::Retired(id)) => self.agenda.statuses[id as usize] = self.agenda.resting[id as usize],
                Some(undo) => self.take_back(undo),
                None => break,
            }
        }
    }

    #[inline(never)]
    fn take_back(&mut self, undo: Undo) {
        match undo {
            Undo::Words(count) => self.words.truncate(count),
            Undo::NewDomain => _ = self.domains.pop(),
            Undo::NewVar => _ = (self.states.pop(), self.links.pop()),
            Undo::NewPropagator => _ = (self.agenda.statuses.pop(), self.agenda.resting.pop()),
            Undo::Watcher(var, event) => _ = self.links[var.0 as usize].watchers[event as usize].pop(),
            Undo::Differs(var) => _ = self.links[var.0 as usize].differs.pop(),
            Undo::Group(var) => _ = self.links[var.0 as usize].groups.pop(),
            Undo::Pin(var) => self.links[var.0 as usize].pin = None,
            Undo::Shown(var) => self.links[var.0 as usize].is_shown = false,
            Undo::State { .. } | Undo::Word { .. } | Undo::Retired(_) | Undo::Other => {}
        }
    }

    /// For something that the solver makes. It is gone when the bookmark is below the one that this gives.
    pub fn note_other(&mut self) -> usize {
        self.trail.push(Undo::Other);
        self.bookmark()
    }

    pub fn start_round(&mut self) {
        self.round += 1;
    }

    pub fn count_propagators(&self) -> usize {
        self.agenda.statuses.len()
    }

    pub fn new_propagator(&mut self, is_costly: bool) -> Id {
        let status = if is_costly { Status::Costly } else { Status::Idle };
        self.agenda.statuses.push(status);
        self.agenda.resting.push(status);
        self.trail.push(Undo::NewPropagator);
        self.count_propagators() as Id - 1
    }

    #[inline]
    pub fn retire(&mut self, id: Id) {
        self.agenda.statuses[id as usize] = Status::Retired;
        self.trail.push(Undo::Retired(id));
    }

    pub fn watch(&mut self, var: Var, event: Event, id: Id) {
        if !self.is_fixed(var) {
            self.links[var.0 as usize].watchers[event as usize].push(id);
            self.trail.push(Undo::Watcher(var, event));
        }
    }

    /// `other` differs from `var + offset`. Neither has a value yet.
    pub fn add_difference(&mut self, var: Var, other: Var, offset: i64) {
        for (var, other, offset) in [(var, other, offset), (other, var, -offset)] {
            self.links[var.0 as usize].differs.push((other, offset));
            self.trail.push(Undo::Differs(var));
        }
    }

    pub fn join_group(&mut self, var: Var, id: Id) {
        self.links[var.0 as usize].groups.push(id);
        self.trail.push(Undo::Group(var));
    }

    pub fn set_pin(&mut self, var: Var, pin: usize) {
        self.links[var.0 as usize].pin = Some(pin);
        self.trail.push(Undo::Pin(var));
    }

    pub fn is_shown(&self, var: Var) -> bool {
        self.links(var).is_shown
    }

    pub fn set_shown(&mut self, var: Var) {
        if !std::mem::replace(&mut self.links[var.0 as usize].is_shown, true) {
            self.trail.push(Undo::Shown(var));
        }
    }

    /// Gives the position of the first.
    pub(super) fn new_words(&mut self, count: usize, word: u64) -> u32 {
        let first = self.words.len();
        self.trail.push(Undo::Words(first));
        self.words.resize(first + count, word);
        first as u32
    }

    #[inline]
    pub(super) fn set_word(&mut self, at: usize, word: u64) {
        let old = std::mem::replace(&mut self.words[at], word);
        self.trail.push(Undo::Word { at: at as u32, old });
    }

    pub fn new_cell(&mut self, value: usize) -> Cell {
        Cell(self.new_words(1, value as u64))
    }

    #[inline]
    pub fn cell(&self, cell: Cell) -> usize {
        self.words[cell.0 as usize] as usize
    }

    #[inline]
    pub fn set_cell(&mut self, cell: Cell, value: usize) {
        if self.cell(cell) != value {
            self.set_word(cell.0 as usize, value as u64);
        }
    }
}
