//! How a clause uses its variables, which decides the arguments and modes of its auxiliary predicates.

use super::Lowering;
use crate::kernel::{Callee, Mode};
use parlog_syntax::{Name, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// How often each variable occurs.
#[derive(Default)]
pub(super) struct Counts(FxHashMap<Name, usize>);

impl Counts {
    pub fn add<'a>(&mut self, names: impl IntoIterator<Item = &'a Name>) {
        for name in names {
            *self.0.entry(name.clone()).or_default() += 1;
        }
    }

    pub fn of(&self, name: &Name) -> usize {
        self.0.get(name).copied().unwrap_or(0)
    }
}

#[derive(Default)]
pub(super) struct Usage {
    occurrences: Counts,
    producers: Counts,
    /// The variables met so far in the inputs and goals, numbered in order.
    seen: FxHashMap<Name, usize>,
}

impl Usage {
    pub fn new<'a>(terms: impl Iterator<Item = &'a Term>) -> Usage {
        let mut usage = Usage::default();
        usage.occurrences.add(terms.flat_map(Term::variables));
        usage
    }

    pub fn note_producers(&mut self, names: Vec<&Name>) {
        self.producers.add(names);
    }

    pub fn producers(&self, name: &Name) -> usize {
        self.producers.of(name)
    }

    pub fn see<'a>(&mut self, names: impl Iterator<Item = &'a Name>) {
        for name in names {
            let next = self.seen.len();
            self.seen.entry(name.clone()).or_insert(next);
        }
    }

    /// How far the clause has been read, to pass later to [`Usage::seen_before`].
    pub fn now(&self) -> usize {
        self.seen.len()
    }

    pub fn seen_before(&self, name: &Name, moment: usize) -> bool {
        self.seen.get(name).is_some_and(|&number| number < moment)
    }

    pub fn is_seen(&self, name: &Name) -> bool {
        self.seen.contains_key(name)
    }

    /// The variables in `terms` that the clause also has outside the part that `inside` counts.
    pub fn shared<'a>(&self, terms: impl Iterator<Item = &'a Term>, inside: &Counts) -> Vec<Term> {
        let mut listed = FxHashSet::default();
        let variables = terms.flat_map(Term::subterms).filter(|term| {
            term.as_variable().is_some_and(|name| inside.of(name) < self.occurrences.of(name) && listed.insert(name))
        });
        variables.cloned().collect()
    }
}

impl Lowering<'_> {
    /// The variables that stand as a whole output of some goal in `goal`, once for each time.
    pub(super) fn produced<'t>(&self, goal: &'t Term) -> Vec<&'t Name> {
        let mut names = Vec::new();
        for goal in goal.operands(&[",", "&", "and", ";", "->"]) {
            if let Some((callee, args)) = self.resolve(goal) {
                names.extend(self.outputs(callee, args));
            }
        }
        names
    }

    pub(super) fn outputs<'t>(&self, callee: Callee, args: &'t [Term]) -> impl Iterator<Item = &'t Name> {
        let is_output = move |position: usize| match callee {
            Callee::Predicate(id) => self.predicates[id.0].modes[position] == Mode::Output,
            Callee::Primitive(primitive) => matches!(primitive.mode(position), '^' | '*'),
        };
        args.iter()
            .enumerate()
            .filter(move |(position, _)| is_output(*position))
            .filter_map(|(_, arg)| arg.as_variable())
    }
}
