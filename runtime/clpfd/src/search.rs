//! One call of `labeling/2`: what it tries next. The engine keeps the choice points.

use crate::domain::Domain;
use crate::int::Int;
use crate::store::{Done, Store, Var};
use std::cmp::Reverse;

/// Which variable goes first. Of several that are as good, it is the leftmost.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Choice {
    Leftmost,
    Smallest,
    /// Of the smallest, the one in the most constraints.
    Constrained,
    LowestMin,
    HighestMax,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Branching {
    /// A value, or else any other.
    Step,
    /// Each value of one variable in turn.
    Each,
    Bisect,
}

pub struct Search {
    /// Their domains are finite.
    pub vars: Vec<Var>,
    pub choice: Choice,
    pub descends: bool,
    pub branching: Branching,
    /// What is to be made least.
    pub objective: Option<Var>,
    /// Its value in the best solution so far. Backtracking leaves this alone.
    pub best: Option<Int>,
}

#[inline]
fn is_open(store: &Store, var: Var) -> bool {
    !store.is_fixed(var) && (store.is_small(var) || store.value(var).is_none())
}

/// How many constraints a variable is still in.
pub fn degree(store: &Store, var: Var) -> usize {
    let links = store.links(var);
    let watchers = links.watchers.iter().flatten().chain(&links.groups).filter(|&&id| !store.agenda.is_retired(id));
    watchers.count() + links.differs.iter().filter(|other| is_open(store, other.0)).count()
}

impl Search {
    /// The position of the first variable with no value, from `from` on, and the variable to branch on.
    #[inline]
    pub fn choose(&self, store: &Store, from: usize) -> Option<(usize, Var)> {
        let first = from + self.vars.get(from..)?.iter().position(|&var| is_open(store, var))?;
        let open = self.vars[first..].iter().copied().filter(|&var| is_open(store, var));
        let chosen = match self.choice {
            Choice::Leftmost => Some(self.vars[first]),
            Choice::Smallest => {
                let mut best = (u64::MAX, self.vars[first]);
                for var in open {
                    best = std::cmp::min_by_key(best, (store.size(var), var), |own| own.0);
                    if best.0 == 2 {
                        break;
                    }
                }
                Some(best.1)
            }
            Choice::Constrained => {
                let least = open.clone().map(|var| store.size(var)).min()?;
                open.filter(|&var| store.size(var) == least).min_by_key(|&var| Reverse(degree(store, var)))
            }
            Choice::LowestMin => open.min_by_key(|&var| store.bounds(var).0),
            Choice::HighestMax => open.min_by_key(|&var| Reverse(store.bounds(var).1)),
        };
        Some((first, chosen?))
    }

    /// Takes the first branch on a variable, or the second. Its domain is as it was when it was chosen.
    #[inline]
    pub fn branch(&self, store: &mut Store, var: Var, is_first: bool) -> Done {
        let (low, high) = store.bounds(var);
        let value = if self.descends { &high } else { &low };
        match (self.branching, value.small()) {
            (Branching::Bisect, _) => {
                let middle = (&low + &high).floor_div(&Int::Small(2));
                if is_first != self.descends {
                    store.set_bounds(var, &low, &middle)?
                } else {
                    store.set_bounds(var, &middle.plus(1), &high)?
                }
            }
            (_, Some(value)) if is_first => store.assign(var, value)?,
            (_, None) if is_first => store.intersect(var, &Domain::single(value.clone()))?,
            _ => store.exclude(var, value)?,
        }
        match (self.objective, &self.best) {
            (Some(objective), Some(best)) => store.set_bounds(objective, &Int::Inf, &best.plus(-1)),
            _ => Ok(()),
        }
    }

    /// Whether the second branch on a variable goes on with that same variable.
    pub fn stays_with(&self, store: &Store, var: Var) -> bool {
        self.branching == Branching::Each && is_open(store, var)
    }
}
