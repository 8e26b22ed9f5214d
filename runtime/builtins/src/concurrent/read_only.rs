//! Concurrent Prolog: read-only views, and heads that bind all or nothing.
//!
//! A *view* is a variable that only the runtime binds, when the variable that it shows has a value. In a program
//! with views, every shared variable is bound under one lock, so that a head can bind several at once.

use super::program::entry_of;
use super::worker::{deliver, local};
use crate::context::{Arguments, Context, Outcome, Stop};
use crate::primitives::unify::fit_on_trial;
use crate::terms::{parts, plain};
use parlog_heap::{Allocate, Chain, Term};
use parlog_machine::Worker;
use parlog_syntax::vocabulary::Primitive;

/// Room for most heads, so that their lists need not grow.
const USUAL_PARTS: usize = 16;

/// A unification that has bound nothing yet.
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
        while self.slots.len() <= number {
            self.slots.push(Term::HOLE);
        }
        Some(&mut self.slots[number])
    }
}

/// A variable that gets the term's value, if the term has none yet. With no `label`, it can be bound too.
pub fn new_view(w: &mut Worker, term: Term, label: u16) -> Term {
    let term = term.resolve();
    if !term.is_var() || term.is_read_only() {
        return term;
    }
    let view = w.new_shared_variable(label);
    forward(w, term, view);
    view
}

pub fn forward(w: &mut Worker, source: Term, view: Term) {
    match (source.resolve(), view.resolve()) {
        (source, _) if source.is_var() => w.when_bound(source, entry_of(Primitive::Forward), &[source, view]),
        (value, end) if end.is_var() && (end == view || !end.is_read_only()) => _ = w.bind_shared(end, value),
        _ => {}
    }
}

/// Gives `'$head'(Pending, Values...)`.
pub fn try_head(w: &mut Worker, args: Term, pattern: Term) -> Outcome<Term> {
    let mut trial = Trial { slots: Vec::with_capacity(USUAL_PARTS), pending: Vec::new() };
    let (mut patterns, first_wait) = (Vec::with_capacity(USUAL_PARTS), w.waits().len());
    patterns.push((pattern, args));
    while let Some((pattern, term)) = patterns.pop() {
        let term = trial.value(term);
        let fits = match trial.slot(pattern) {
            Some(slot) if *slot == Term::HOLE => {
                *slot = term;
                true
            }
            // Logix's tell has patterns on both sides.
            None if pattern.functor() == functor!("$same" / 2) => {
                let sides = [0, 1].map(|side| build(w, &mut trial, pattern.arg(side)));
                try_unify(w, &mut trial, sides[0], sides[1])
            }
            None if !term.is_var() && pattern.functor() != functor!("?" / 1) => {
                pattern == term
                    || parts(&pattern, &plain(w, term))
                        .map(|(own, others)| patterns.extend(own.iter().copied().zip(others.iter().copied()).rev()))
                        .is_some()
            }
            _ => {
                let own = build(w, &mut trial, pattern);
                try_unify(w, &mut trial, own, term)
            }
        };
        if !fits {
            w.waits().truncate(first_wait);
            return Err(Stop::Fail);
        }
    }
    if let Some(tentative) = &mut local(w).tentative {
        tentative.extend(trial.pending.iter().map(|(variable, _)| *variable));
    }
    if w.waits().len() > first_wait {
        return Err(Stop::Wait);
    }
    let mut found = Vec::with_capacity(USUAL_PARTS);
    found.extend(trial.pending.iter().flat_map(|&(variable, value)| [variable, value]));
    let pending = w.new_list(&found, Term::NIL);
    found.clear();
    found.push(pending);
    found.extend(trial.slots.iter().map(|&slot| if slot == Term::HOLE { Term::NIL } else { trial.value(slot) }));
    Ok(w.new_compound(atom!("$head"), &found))
}

/// Recurses no deeper than the reader allows a term to be.
fn build(w: &mut Worker, trial: &mut Trial, mut pattern: Term) -> Term {
    if let Some(slot) = trial.slot(pattern) {
        if *slot == Term::HOLE {
            *slot = w.new_variable();
        }
        return *slot;
    }
    let mut items = Vec::new();
    while pattern.is_cons() {
        items.push(build(w, trial, pattern.head()));
        pattern = pattern.tail();
    }
    if !items.is_empty() {
        let tail = build(w, trial, pattern);
        return w.new_list(&items, tail);
    }
    items.extend(pattern.args().iter().map(|&arg| build(w, trial, arg)));
    match items[..] {
        [] if pattern.is_mark() => Term::NIL,
        [] => pattern,
        [inner] if pattern.functor() == functor!("?" / 1) => new_view(w, trial.value(inner), Chain::READ_ONLY),
        _ => w.new_compound(pattern.functor().name(), &items),
    }
}

/// False on a clash. What may not be bound is waited for.
fn try_unify(w: &mut Worker, trial: &mut Trial, left: Term, right: Term) -> bool {
    fit_on_trial(left, right, |left, right| {
        match (trial.value(left), trial.value(right)) {
            (left, right) if left == right || !(left.is_var() || right.is_var()) => {
                return Some((plain(w, left), plain(w, right)));
            }
            (variable, value) | (value, variable) if variable.is_var() && w.may_bind(variable) => {
                trial.pending.push((variable, value))
            }
            (left, right) => _ = w.wait_for_either(left, right),
        }
        None
    })
}

/// Makes the pending bindings. If another goal has been quicker, the clause must be tried again.
pub fn commit_head(w: &mut Worker, pending: Term) -> Outcome<Term> {
    if pending == Term::NIL || local(w).tentative.is_some() {
        return Ok(Term::NIL);
    }
    let pending = w.items(pending)?;
    let pairs = pending.as_chunks().0;
    w.atomically(|w| {
        if !pairs
            .iter()
            .all(|&[variable, value]| variable.is_var() && variable.resolve() == variable && value.resolve() == value)
        {
            return Err(Stop::Wait);
        }
        for &[variable, value] in pairs {
            w.bind_shared(variable, value);
        }
        Ok(Term::NIL)
    })
}

/// After a deep guard, the pending bindings are made as the body's.
pub fn settle_head(w: &mut Worker, pending: Term) -> Outcome {
    let pending = w.items(pending)?;
    if pending.as_chunks().0.iter().all(|&[variable, value]| deliver(w, variable, value)) {
        Ok(())
    } else {
        Err(Stop::Fail)
    }
}
