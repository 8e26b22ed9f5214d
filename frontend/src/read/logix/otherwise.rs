//! In Logix `otherwise` holds up only its own clause, until all the earlier ones have failed. In the kernel it holds up
//! the later ones too.
//!
//! So a later clause is moved to the front if that can make no difference. If it could, the `otherwise` becomes a call
//! that must fail, of a predicate with the earlier clauses' guards.

use super::guard::excuse_singletons;
use crate::read::WrittenClause;
use parlog_syntax::logix::tuples;
use parlog_syntax::{Kind, Term};

/// Takes the word out of the guard, and marks the clause.
fn marked(mut clause: WrittenClause) -> WrittenClause {
    let is_word = |test: &Term| test.as_callable() == Some(("otherwise", &[]));
    let tests = clause.guard.iter().flat_map(|guard| guard.operands(&[","])).cloned();
    let (words, tests): (Vec<_>, Vec<_>) = tests.partition(is_word);
    (clause.otherwise, clause.guard) =
        (words.first().map(|word| word.span), Some(Term::conjunction(tests, clause.span)));
    clause
}

/// The pattern that the clause's head or ask has for an argument.
fn pattern(clause: &WrittenClause, position: usize) -> Option<Term> {
    let argument = &clause.head.as_callable()?.1[position];
    let asked = clause.guard.as_ref()?.operands(&[","]).into_iter().filter_map(|test| match test.as_callable()? {
        ("=" | "=?=", [subject, pattern]) if subject == argument => Some(pattern),
        _ => None,
    });
    let is_pattern = |term: &&Term| term.as_variable().is_none() && !matches!(term.as_callable(), Some(("?", [_])));
    [argument].into_iter().chain(asked).find(is_pattern).map(tuples)
}

/// Whether both wait for one argument, and then one of them fails at once.
fn exclude(one: &WrittenClause, other: &WrittenClause) -> bool {
    let arity = one.head.as_callable().map_or(0, |(_, args)| args.len());
    (0..arity).filter_map(|at| pattern(one, at).zip(pattern(other, at))).any(|(one, other)| {
        match (&one.kind, &other.kind) {
            (Kind::List(..), Kind::List(..)) => false,
            (Kind::Compound(_, ones), Kind::Compound(_, others)) => ones.len() != others.len(),
            _ => one != other,
        }
    })
}

/// One procedure's clauses as the kernel takes them, and those of any predicates that they need.
pub(super) fn ordered(clauses: Vec<WrittenClause>) -> Vec<WrittenClause> {
    let (mut clauses, mut tests): (Vec<_>, _) = (clauses.into_iter().map(marked).collect(), Vec::new());
    let is_rival = |at: usize, later: &WrittenClause| later.otherwise.is_none() && !exclude(&clauses[at], later);
    let has_rival =
        |at: &usize| clauses[*at].otherwise.is_some() && clauses[at + 1..].iter().any(|later| is_rival(*at, later));
    // A head that unifies cannot be passed on, so such a procedure keeps the kernel's meaning.
    let Some(last) = (0..clauses.len()).rfind(has_rival) else {
        clauses.sort_by_key(|clause| clause.otherwise.is_some());
        return clauses;
    };
    if clauses[last].tell.is_none() {
        return clauses;
    }
    for at in 0..=last {
        let (earlier, [clause, ..]) = clauses.split_at_mut(at) else { continue };
        let (Some(word), Some((name, args))) = (clause.otherwise.take(), clause.head.as_callable()) else { continue };
        if earlier.is_empty() {
            continue;
        }
        let name = format!("{name} before clause {}", at + 1);
        tests.extend(earlier.iter().map(|own| guard_alone(own, &name)));
        let test = Term::apply("\\+", vec![Term::apply(&name, args.to_vec(), word)], word);
        clause.guard = Some(Term::conjunction(clause.guard.take().into_iter().chain([test]), clause.span));
    }
    clauses.sort_by_key(|clause| clause.otherwise.is_some());
    clauses.extend(tests);
    clauses
}

fn guard_alone(clause: &WrittenClause, name: &str) -> WrittenClause {
    let args = clause.head.as_callable().map_or(&[][..], |(_, args)| args);
    let tests = clause.guard.iter().flat_map(|guard| guard.operands(&[","]));
    let tests = tests.filter(|test| !matches!(test.as_callable(), Some(("\\+", [_]))));
    let mut alone = WrittenClause {
        head: Term::apply(name, args.to_vec(), clause.head.span),
        guard: Some(Term::conjunction(Vec::from_iter(tests.cloned()), clause.span)),
        body: None,
        ..clause.clone()
    };
    excuse_singletons(&mut alone, &|_| true);
    alone
}
