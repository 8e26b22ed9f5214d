//! Concurrent Prolog's heads, which are unified with the goal, all or nothing.
//!
//! `p(T1, T2) :- Guard | Body` becomes
//!
//! ```text
//! p(A1, A2) <- '$head'(Pending, Variables...) is '$head'(h(A1, A2), Pattern), Guard, _ is '$commit'(Pending, N) : Body
//! ```
//!
//! The pattern has `'$slot'(N)` for each variable. `$head` binds nothing, and `$commit` binds all that is pending.

use super::{Lowering, Parts};
use crate::kernel::{Callee, Clause, Goal, Step};
use parlog_syntax::MADE;
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Name, Term};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// The variable that lists the bindings to be made.
pub(super) fn pending(span: Span) -> Term {
    Term::variable(format!("_Pending{MADE}").into(), span)
}

/// The term with a slot for each variable. A variable that gets a new slot is added to `found`.
pub(super) fn with_slots(term: &Term, slots: &mut FxHashMap<Name, usize>, found: &mut Vec<Term>) -> Term {
    term.rewrite(&mut |part| {
        let next = slots.len();
        let slot = *slots.entry(part.as_variable()?.clone()).or_insert_with(|| {
            found.push(part.clone());
            next
        });
        Some(Term::apply("$slot", vec![Term::integer(slot, term.span)], term.span))
    })
}

/// The `'$commit'` test. Its numbers keep the decision tree from sharing it between two clauses.
pub(super) fn commit_test(clause: usize, alternative: usize, span: Span) -> Goal {
    let variable = |name: &str| Term::variable(format!("_{name}{MADE}").into(), span);
    let own = Term::apply("-", vec![Term::integer(clause, span), Term::integer(alternative, span)], span);
    Goal::primitive(Primitive::Is, vec![variable("Done"), Term::apply("$commit", vec![pending(span), own], span)], span)
}

impl Lowering<'_> {
    pub(super) fn unifying_clauses(&mut self, parts: Parts, number: usize) -> Vec<Clause> {
        let span = parts.span;
        let (apply, variable) = (
            |name, args| Term::apply(name, args, span),
            |name: &str| Term::variable(format!("_{name}{MADE}").into(), span),
        );
        let (mut slots, mut found) = (FxHashMap::<Name, usize>::default(), vec![pending(span)]);
        let pattern = with_slots(&apply("h", parts.head.to_vec()), &mut slots, &mut found);
        let (copies, guard, body) = self.own_copies(parts, &slots);
        if slots.len() == parts.head.len() && parts.head.iter().all(|arg| arg.as_variable().is_some()) {
            return self.clauses(Parts {
                guard: Some(&Term::conjunction(copies.into_iter().chain(guard), span)),
                body: Some(&body),
                ..parts
            });
        }
        let head: Vec<_> = (0..parts.head.len()).map(|at| variable(&at.to_string())).collect();
        let unification =
            apply("is", vec![apply("$head", found), apply("$head", vec![apply("h", head.clone()), pattern])]);
        let guard = Term::conjunction([unification].into_iter().chain(copies).chain(guard), span);
        self.committing_clauses(Parts { head: &head, guard: Some(&guard), body: Some(&body), ..parts }, number)
    }

    /// For a guard that has a `'$head'`.
    pub(super) fn committing_clauses(&mut self, parts: Parts, number: usize) -> Vec<Clause> {
        let (span, mut clauses) = (parts.span, self.clauses(parts));
        for (alternative, clause) in clauses.iter_mut().enumerate() {
            if clause.deep_guard.is_some() {
                clause.body.insert(0, Step::Goal(Goal::primitive(Primitive::Settle, vec![pending(span)], span)));
            } else {
                clause.tests.push(commit_test(number, alternative, span));
            }
        }
        clauses
    }

    /// A guard's calls bind copies of the head's variables, and the body hands the values on.
    fn own_copies(&self, parts: Parts, in_head: &FxHashMap<Name, usize>) -> (Vec<Term>, Vec<Term>, Term) {
        let (span, mut copied) = (parts.span, BTreeSet::new());
        let copy = |name: &Name| Term::variable(format!("{name}{MADE}own").into(), span);
        let mut guard = Vec::new();
        let goals = parts.guard.iter().flat_map(|guard| guard.operands(&[","]));
        let goals: Vec<_> = goals.collect();
        for goal in &goals {
            if let Some((Callee::Predicate(_) | Callee::Primitive(Primitive::Unify | Primitive::Is), args)) =
                self.resolve(goal)
            {
                copied.extend(args.iter().filter_map(Term::as_variable).filter(|name| in_head.contains_key(*name)));
            }
        }
        guard.extend(
            goals.iter().map(|goal| {
                goal.rewrite(&mut |part| part.as_variable().filter(|name| copied.contains(name)).map(copy))
            }),
        );
        let relate = |name: &str, own: &Name, value: Term| Term::apply(name, vec![copy(own), value], span);
        let original = |name: &Name| Term::variable(name.clone(), span);
        // The `&` keeps the copy out of the flat guard, where nothing could bind it.
        let copies = copied.iter().map(|name| {
            Term::apply(
                "&",
                vec![relate("is", name, Term::apply("$own", vec![original(name)], span)), Term::atom("true", span)],
                span,
            )
        });
        let exports = copied.iter().map(|name| relate("=", name, original(name)));
        (copies.collect(), guard, Term::conjunction(exports.chain(parts.body.cloned()), span))
    }
}
