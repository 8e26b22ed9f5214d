//! Concurrent Prolog: read-only views, and heads that bind all or nothing.
//!
//! A *view* is a variable that only the runtime binds, when the variable that it shows has a value. In a program
//! with views, every shared variable is bound under one lock, so that a head can bind several at once.

use super::{Outcome, Stop, Worker};
use crate::heap::{Allocate, Chain, Term};
use crate::program::Entry;
use crate::sync::wait_until;
use crate::terms::{fit_on_trial, parts};
use parlog_syntax::vocabulary::Primitive;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// A unification that has bound nothing yet.
#[derive(Default)]
struct Trial {
    /// The values of the clause's variables.
    slots: Vec<Term>,
    pending: Vec<(Term, Term)>,
}

impl Trial {
    fn value(&self, term: Term) -> Term {
        let mut term = term.resolve();
        // Another worker's binding may close a loop.
        for _ in 0..self.pending.len() {
            let Some((_, value)) = self.pending.iter().find(|(variable, _)| *variable == term) else { break };
            term = value.resolve();
        }
        term
    }

    fn slot(&mut self, pattern: Term) -> Option<&mut Term> {
        const MAX_SLOTS: u16 = u16::MAX;
        let number = (pattern.functor() == functor!("$slot" / 1))
            .then(|| pattern.arg(0).small_value().clamp(0, MAX_SLOTS.into()) as usize)?;
        self.slots.resize(self.slots.len().max(number + 1), Term::HOLE);
        Some(&mut self.slots[number])
    }
}

impl Worker {
    pub(super) fn atomically<T>(&mut self, bind: impl FnOnce(&mut Worker) -> T) -> T {
        wait_until(|| self.machine.is_binding.compare_exchange(false, true, Acquire, Relaxed).is_ok());
        let result = bind(self);
        self.machine.is_binding.store(false, Release);
        result
    }

    /// A variable that gets the term's value, if the term has none yet. With no `label`, it can be bound too.
    pub fn view(&mut self, term: Term, label: u16) -> Term {
        let term = term.resolve();
        if !term.is_var() || term.is_view() {
            return term;
        }
        let view = self.new_variable(label);
        self.private = self.top;
        self.forward(term, view);
        view
    }

    pub fn forward(&mut self, source: Term, view: Term) {
        match (source.resolve(), view.resolve()) {
            (source, _) if source.is_var() => {
                self.leave_dormant(source, false, Entry::of(Primitive::Forward), &[source, view])
            }
            (value, end) if end.is_var() && (end == view || !end.is_view()) => _ = self.bind_shared(end, value),
            _ => {}
        }
    }

    /// Gives `'$head'(Pending, Values...)`.
    pub fn try_head(&mut self, args: Term, pattern: Term) -> Outcome<Term> {
        let (mut trial, first_wait) = (Trial::default(), self.waits.len());
        let mut patterns = vec![(pattern, args)];
        while let Some((pattern, term)) = patterns.pop() {
            let term = trial.value(term);
            let fits = match trial.slot(pattern) {
                Some(slot) if *slot == Term::HOLE => {
                    *slot = term;
                    true
                }
                None if !term.is_var() && pattern.functor() != functor!("?" / 1) => {
                    pattern == term
                        || parts(pattern, term)
                            .map(|(own, others)| patterns.extend(own.iter().copied().zip(others.iter().copied()).rev()))
                            .is_some()
                }
                _ => {
                    let own = self.build(&mut trial, pattern);
                    self.try_unify(&mut trial, own, term)
                }
            };
            if !fits {
                self.waits.truncate(first_wait);
                return Err(Stop::Fail);
            }
        }
        if self.is_probing {
            self.tentative.extend(trial.pending.iter().map(|(variable, _)| *variable));
        }
        if self.waits.len() > first_wait {
            return Err(Stop::Wait);
        }
        let pending: Vec<_> = trial.pending.iter().flat_map(|&(variable, value)| [variable, value]).collect();
        let mut found = vec![self.new_list(&pending, Term::NIL)];
        found.extend(trial.slots.iter().map(|&slot| if slot == Term::HOLE { Term::NIL } else { trial.value(slot) }));
        Ok(self.new_compound(atom!("$head"), &found))
    }

    /// Recurses no deeper than the reader allows a term to be.
    fn build(&mut self, trial: &mut Trial, mut pattern: Term) -> Term {
        if let Some(slot) = trial.slot(pattern) {
            if *slot == Term::HOLE {
                *slot = self.new_variable(0);
            }
            return *slot;
        }
        let mut items = Vec::new();
        while pattern.is_cons() {
            items.push(self.build(trial, pattern.head()));
            pattern = pattern.tail();
        }
        if !items.is_empty() {
            let tail = self.build(trial, pattern);
            return self.new_list(&items, tail);
        }
        items.extend(pattern.args().iter().map(|&arg| self.build(trial, arg)));
        match items[..] {
            [] if pattern.is_mark() => Term::NIL,
            [] => pattern,
            [inner] if pattern.functor() == functor!("?" / 1) => self.view(trial.value(inner), Chain::VIEW),
            _ => self.new_compound(pattern.functor().name(), &items),
        }
    }

    /// False on a clash. What may not be bound is waited for.
    fn try_unify(&mut self, trial: &mut Trial, left: Term, right: Term) -> bool {
        fit_on_trial(left, right, |left, right| {
            match (trial.value(left), trial.value(right)) {
                (left, right) if left == right || !(left.is_var() || right.is_var()) => return Some((left, right)),
                (variable, value) | (value, variable) if variable.is_var() && self.may_bind(variable) => {
                    trial.pending.push((variable, value))
                }
                (left, right) => _ = self.wait_for_either(left, right),
            }
            None
        })
    }

    /// Makes the pending bindings. If another goal has been quicker, the clause must be tried again.
    pub fn commit_head(&mut self, pending: Term) -> Outcome<Term> {
        if pending == Term::NIL || self.is_probing {
            return Ok(Term::NIL);
        }
        let pending = self.items(pending)?;
        let pairs = pending.as_chunks().0;
        self.atomically(|w| {
            if !pairs.iter().all(|&[variable, value]| {
                variable.is_var() && variable.resolve() == variable && value.resolve() == value
            }) {
                return Err(Stop::Wait);
            }
            pairs.iter().for_each(|&[variable, value]| _ = w.bind_shared(variable, value));
            Ok(Term::NIL)
        })
    }

    /// After a deep guard, the pending bindings are made as the body's.
    pub fn settle_head(&mut self, pending: Term) -> Outcome {
        let pending = self.items(pending)?;
        if pending.as_chunks().0.iter().all(|&[variable, value]| self.deliver(variable, value)) {
            Ok(())
        } else {
            Err(Stop::Fail)
        }
    }
}
