//! Logix's `Ask : Tell`. The head and the ask only match. The tell's unifications are made all or none, as those of a
//! Concurrent Prolog head are, and by the same two operations.

use super::head::{pending, with_slots};
use super::{Lowering, Parts};
use crate::kernel::{Callee, Clause};
use parlog_syntax::{MADE, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;

impl Lowering<'_> {
    /// `tell` is a conjunction of unifications, or `true`.
    pub(super) fn telling_clauses(&mut self, parts: Parts, tell: &Term, number: usize) -> Vec<Clause> {
        let pairs: Vec<_> =
            tell.operands(&[","]).into_iter().filter_map(|goal| goal.as_callable()?.1.as_array()).collect();
        if pairs.is_empty() {
            return self.clauses(parts);
        }
        let span = parts.span;
        let mut asks = parts.guard.into_iter().flat_map(|guard| guard.operands(&[","]));
        // What a call in the ask gives is not there until the clause has committed.
        if asks.any(|ask| matches!(self.resolve(ask), Some((Callee::Predicate(_), _)))) {
            let tell = self.translate(Cow::Borrowed(tell), |to, tell| to.goals(tell, false));
            let body = Term::conjunction([tell.into_owned()].into_iter().chain(parts.body.cloned()), span);
            return self.clauses(Parts { body: Some(&body), ..parts });
        }
        let known: FxHashSet<_> = parts.head.iter().chain(parts.guard).flat_map(Term::variables).collect();
        let is_known = |term: &Term| term.as_variable().is_some_and(|name| known.contains(name));
        let (mut subjects, mut patterns) = (Vec::new(), Vec::new());
        for [left, right] in pairs {
            let (subject, pattern) = match () {
                () if is_known(left) => (left.clone(), right.clone()),
                () if is_known(right) => (right.clone(), left.clone()),
                () => (Term::atom("[]", span), Term::apply("$same", vec![left.clone(), right.clone()], span)),
            };
            subjects.push(subject);
            patterns.push(pattern);
        }
        // The known variables in the patterns come first, so that their slots have values.
        let mut seen = FxHashSet::default();
        let inner = patterns.iter().flat_map(Term::subterms).filter(|part| is_known(part));
        let given: Vec<_> = inner.filter(|part| seen.insert(part.as_variable())).cloned().collect();
        let [subjects, patterns] =
            [subjects, patterns].map(|rest| Term::apply("h", [&given[..], &rest].concat(), span));
        let mut found = vec![pending(span)];
        let patterns = with_slots(&patterns, &mut FxHashMap::default(), &mut found);
        for (at, unused) in found[1..=given.len()].iter_mut().enumerate() {
            *unused = Term::variable(format!("_Given{MADE}{at}").into(), span);
        }
        let sides = vec![Term::apply("$head", found, span), Term::apply("$head", vec![subjects, patterns], span)];
        let guard =
            Term::conjunction(parts.guard.cloned().into_iter().chain([Term::apply("is", sides, span.after())]), span);
        self.committing_clauses(Parts { guard: Some(&guard), ..parts }, number)
    }
}
