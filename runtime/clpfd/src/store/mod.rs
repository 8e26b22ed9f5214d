//! The variables.
//!
//! Each has its bounds in two machine words, which is all that most propagators read. A bound beyond
//! [`LIMIT`](crate::int::LIMIT) is saturated there, in the direction that says less. So the two words are equal just
//! if the variable has a small value, and are exact if neither is saturated.

mod agenda;
mod narrow;
mod read;
mod trail;

pub use agenda::{Agenda, Event, Id};

use crate::domain::Domain;
use trail::Undo;

/// A change has left a domain empty.
pub struct Conflict;

pub type Done<T = ()> = Result<T, Conflict>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

/// A number that backtracking restores.
#[derive(Clone, Copy)]
pub struct Cell(u32);

/// A domain up to this wide has a bit for each value, once it has a hole.
const MAX_BITS: i64 = 1 << 13;

/// Which values between the bounds are there.
#[derive(Clone, Copy)]
enum Shape {
    All,
    /// Bit 0 of this word stands for `base`.
    Bits {
        word: u32,
        base: i64,
    },
    /// This one of the store's domains, exactly.
    Listed(u32),
}

#[derive(Clone, Copy)]
struct State {
    min: i64,
    max: i64,
    shape: Shape,
    /// When it was last saved on the trail.
    saved_in: u64,
}

/// What a variable's changes affect.
#[derive(Default)]
pub struct Links {
    /// By [`Event`].
    pub watchers: [Vec<Id>; 3],
    /// Each of these differs from this one's value plus the number. They are too common to be propagators.
    pub differs: Vec<(Var, i64)>,
    /// The `all_different` constraints that it is in.
    pub groups: Vec<Id>,
    /// The number under which the engine keeps its Prolog variable.
    pub pin: Option<usize>,
    /// Its constraints have been turned into goals.
    is_shown: bool,
    /// The round in which its infinite domain last shrank, and how far that has gone.
    creep: (u64, u32),
}

#[derive(Default)]
pub struct Store {
    states: Vec<State>,
    links: Vec<Links>,
    /// The bits of domains, and the cells.
    words: Vec<u64>,
    domains: Vec<Domain>,
    trail: Vec<Undo>,
    /// Rises whenever the search may have left a choice point.
    epoch: u64,
    /// Rises with each new constraint or decision.
    round: u64,
    /// Rises with each change to a domain.
    changes: u64,
    pub agenda: Agenda,
    /// A result was too large to compute.
    pub has_overflowed: bool,
}

impl Store {
    /// With every integer in its domain.
    pub fn new_var(&mut self) -> Var {
        self.states.push(State { min: i64::MIN, max: i64::MAX, shape: Shape::All, saved_in: self.epoch });
        self.links.push(Links::default());
        self.trail.push(Undo::NewVar);
        Var(self.states.len() as u32 - 1)
    }

    pub fn new_boolean(&mut self) -> Var {
        let var = self.new_var();
        (self.states[var.0 as usize].min, self.states[var.0 as usize].max) = (0, 1);
        var
    }

    pub fn constant(&mut self, value: &crate::int::Int) -> Var {
        let var = self.new_var();
        self.install(var, Domain::single(value.clone()));
        var
    }

    /// For a number that a program may have made up.
    pub fn var(&self, number: i64) -> Option<Var> {
        usize::try_from(number).ok().filter(|&number| number < self.states.len()).map(|number| Var(number as u32))
    }

    #[inline]
    pub fn changes(&self) -> u64 {
        self.changes
    }

    pub fn links(&self, var: Var) -> &Links {
        &self.links[var.0 as usize]
    }

    /// Roughly, in words.
    pub fn memory(&self) -> usize {
        self.words.len() + 8 * self.trail.len() + 24 * self.states.len()
    }
}
