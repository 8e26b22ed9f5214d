//! Unification and one-way matching.

use super::walk::Visits;
use crate::engine::{Bound, Outcome, Stop, Worker};
use crate::heap::Term;
use crate::program::Entry;
use parlog_syntax::vocabulary::Primitive;
use std::collections::HashMap;

/// The argument pairs on which two different bound terms' equality rests, or `None` if they differ already.
#[inline]
pub fn parts(left: Term, right: Term) -> Option<(&'static [Term], &'static [Term])> {
    if left.is_cons() && right.is_cons() {
        Some((left.args(), right.args()))
    } else if !left.is_boxed() || !right.is_boxed() {
        None
    } else if left.header() != right.header() {
        ((left.is_string() || right.is_string())
            && crate::klic::compare_strings(left, right).is_some_and(|order| order.is_eq()))
        .then_some((&[], &[]))
    } else if left.header().is_raw() {
        (left.body() == right.body()).then_some((&[], &[]))
    } else {
        Some((left.body(), right.body()))
    }
}

/// Walks two terms together, with bindings that only `meet` knows of. That deals with each pair that has an unbound
/// side, and gives back the values of any other. False on a clash.
pub fn fit_on_trial(left: Term, right: Term, mut meet: impl FnMut(Term, Term) -> Option<(Term, Term)>) -> bool {
    let (mut next, mut pending, mut visits) = (Some((left, right)), Vec::new(), Visits::new());
    while let Some((left, right)) = next.take().or_else(|| pending.pop()) {
        let Some((left, right)) = meet(left, right).filter(|(left, right)| left != right) else { continue };
        let Some((lefts, rights)) = parts(left, right) else { return false };
        if visits.enter((left, right)) {
            pending.extend(lefts.iter().copied().zip(rights.iter().copied()));
        }
    }
    true
}

/// Whether the terms unify as they stand now. It binds nothing.
pub fn may_unify(left: Term, right: Term) -> bool {
    let mut values = HashMap::new();
    fit_on_trial(left, right, |left, right| {
        let value = |term: Term| {
            let chain =
                std::iter::successors(Some(term.resolve()), |term| values.get(term).copied().map(Term::resolve));
            chain.take(values.len() + 1).last().unwrap_or(term)
        };
        match (value(left), value(right)) {
            (variable, value) | (value, variable) if variable.is_var() && variable != value => {
                values.insert(variable, value);
                None
            }
            pair => Some(pair),
        }
    })
}

impl Worker {
    /// Walks two terms together. `meet` gets each different pair in which a side is unbound, and may give
    /// back a pair to look at instead. The result is a wait if anything was waited for and nothing clashed.
    #[inline]
    pub(super) fn zip(
        &mut self,
        left: Term,
        right: Term,
        mut meet: impl FnMut(&mut Worker, Term, Term) -> Outcome<Option<(Term, Term)>>,
    ) -> Outcome {
        let (base, waits) = (self.pairs.len(), self.waits.len());
        let mut visits = Visits::new();
        let mut next = Some((left, right));
        while let Some((left, right)) =
            next.take().or_else(|| if self.pairs.len() > base { self.pairs.pop() } else { None })
        {
            let (left, right) = (left.resolve(), right.resolve());
            let step = if left == right {
                Ok(None)
            } else if left.is_var() || right.is_var() {
                meet(self, left, right)
            } else {
                parts(left, right).ok_or(Stop::Fail).map(|(lefts, rights)| {
                    if visits.enter((left, right)) {
                        self.pairs.extend(lefts.iter().copied().zip(rights.iter().copied()).rev());
                    }
                    None
                })
            };
            match step {
                Ok(again) => next = again,
                Err(Stop::Wait) => {}
                Err(stop) => {
                    self.pairs.truncate(base);
                    self.waits.truncate(waits);
                    return Err(stop);
                }
            }
        }
        if self.waits.len() > waits { Err(Stop::Wait) } else { Ok(()) }
    }

    pub fn wait_for_either(&mut self, left: Term, right: Term) -> Stop {
        self.waits.extend([left, right].into_iter().filter(|side| side.is_var()));
        Stop::Wait
    }

    /// Waits only in a guard, for a variable that the guard may not bind.
    #[inline(always)]
    pub fn unify_terms(&mut self, left: Term, right: Term) -> Outcome {
        // Nearly always an unbound variable is given a value.
        if left.is_var() && !right.is_var() && self.bind_if_unbound(left, right) {
            return Ok(());
        }
        self.unify_fully(left, right)
    }

    #[inline(always)]
    fn bind_if_unbound(&mut self, variable: Term, value: Term) -> bool {
        variable.cell().load().is_mark() && self.bind(variable, value) == Bound::Yes
    }

    #[inline(never)]
    fn unify_fully(&mut self, left: Term, right: Term) -> Outcome {
        let (left, right) = (left.resolve(), right.resolve());
        if left == right || (left.is_var() && self.bind_either(left, right) == Bound::Yes) {
            return Ok(());
        }
        self.zip(left, right, |w, left, right| match w.bind_either(left, right) {
            Bound::Yes => Ok(None),
            Bound::Taken => Ok(Some((left, right))),
            Bound::Foreign => Err(w.wait_for_either(left, right)),
        })
    }

    fn bind_either(&mut self, left: Term, right: Term) -> Bound {
        match (left.is_var(), right.is_var()) {
            (true, true) => self.bind_variables(left, right),
            (true, false) => self.bind(left, right),
            (false, _) => self.bind(right, left),
        }
    }

    /// `Left = Right` in a body.
    #[inline(never)]
    pub fn unify(&mut self, site: Entry, left: Term, right: Term) {
        if let stopped @ Err(_) = self.unify_terms(left, right) {
            self.conclude(stopped, site, &[left, right]);
        }
    }

    /// Gives a call's output to what the caller had there. False if they clash.
    #[inline(never)]
    pub fn deliver(&mut self, target: Term, value: Term) -> bool {
        match self.unify_terms(target, value) {
            Err(Stop::Wait) => self.postpone(Entry::of(Primitive::Unify), &[target, value]),
            Err(_) => return false,
            Ok(()) => {}
        }
        true
    }

    /// The end of a task: binds the output at `position` of the goal that ran.
    #[inline(never)]
    pub fn publish(&mut self, entry: Entry, args: &[Term], position: usize, value: Term) {
        let target = args[position];
        let is_bound = target.is_var() && !value.is_var() && self.bind_if_unbound(target, value);
        if !is_bound && !self.deliver(target, value) {
            self.clash(entry, args, position, value);
        }
    }

    /// `Pattern <= Term`. Nothing is bound until all of it matches.
    pub fn match_one_way(&mut self, pattern: Term, term: Term) -> Outcome {
        let mut values: HashMap<Term, Term> = HashMap::new();
        let mut order = Vec::new();
        self.zip(pattern, term, |w, part, value| {
            if !part.is_var() {
                return Err(w.wait_for(value));
            }
            let first = *values.entry(part).or_insert_with(|| {
                order.push((part, value));
                value
            });
            w.require_identical(first, value).map(|()| None)
        })?;
        order.into_iter().try_for_each(|(variable, value)| self.unify_terms(variable, value))
    }
}
