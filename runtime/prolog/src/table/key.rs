//! The parts of a head that an index goes by, and their hash.

use crate::engine::Value;
use parlog_heap::Term;
use rustc_hash::FxHasher;
use std::hash::Hasher;

/// How deep inside an argument a part can be.
const MAX_DEPTH: usize = 4;
/// The most parts that are considered for one index.
const MAX_PARTS: usize = 32;
/// How many subterms are hashed or compared. It bounds the recursion, and ends it on a cycle.
const BUDGET: u32 = 512;

#[derive(Clone, PartialEq, Eq)]
pub struct Part {
    /// The numbers of the arguments that lead to it.
    path: Vec<usize>,
    /// All of it counts, and not only its principal functor.
    is_whole: bool,
}

/// Of a bound term.
#[inline]
fn hash_top(term: Term, hasher: &mut FxHasher) {
    match term.raw_words() {
        Some(words) => words.iter().for_each(|&word| hasher.write_u64(word)),
        None => hasher.write_u64(if term.is_pointer() { term.functor().bits() } else { term.bits() }),
    }
}

fn hash_whole(mut term: Term, hasher: &mut FxHasher, budget: &mut u32) -> Option<()> {
    while *budget > 0 {
        (term, *budget) = (term.value(), *budget - 1);
        hash_top(Some(term).filter(|term| !term.is_var())?, hasher);
        let Some((&last, others)) = term.args().split_last() else { break };
        others.iter().take(*budget as usize).try_for_each(|&arg| hash_whole(arg, hasher, budget))?;
        term = last;
    }
    Some(())
}

impl Part {
    /// Those that a goal has bound, each before those inside it.
    pub fn all_of(goal: Term) -> Vec<Part> {
        let (mut parts, mut level) = (Vec::new(), vec![(goal, Vec::new())]);
        for _ in 0..=MAX_DEPTH {
            for (term, path) in std::mem::take(&mut level) {
                let bound = term.args().iter().map(|arg| arg.value()).enumerate().filter(|(_, arg)| !arg.is_var());
                for (index, arg) in bound.take(MAX_PARTS.saturating_sub(parts.len())) {
                    let path = [&path[..], &[index]].concat();
                    let whole = [Part { path: path.clone(), is_whole: true }];
                    if arg.is_compound() && key(&whole, goal).is_some() {
                        parts.extend(whole);
                    }
                    parts.push(Part { path: path.clone(), is_whole: false });
                    level.push((arg, path));
                }
            }
        }
        parts
    }

    pub fn covers(&self, other: &Part) -> bool {
        self.is_whole && other.path.starts_with(&self.path)
    }
}

/// The same for two heads that unify. `None` if a variable stands in the way.
#[inline]
pub fn key(parts: &[Part], head: Term) -> Option<u64> {
    let mut hasher = FxHasher::default();
    for part in parts {
        let mut term = head;
        for &index in &part.path {
            // A head that lacks the part unifies only with others that lack it.
            term = Some(term.args().get(index).map_or(Term::NIL, |arg| arg.value())).filter(|term| !term.is_var())?;
        }
        if part.is_whole { hash_whole(term, &mut hasher, &mut { BUDGET })? } else { hash_top(term, &mut hasher) }
    }
    Some(hasher.finish())
}

/// False only if the head does not unify with a goal that has these arguments. It binds nothing.
#[inline(always)]
pub fn may_fit(head: Term, args: &[Term]) -> bool {
    let mut budget = BUDGET;
    for (&own, &given) in head.args().iter().zip(args) {
        if !may_unify(own, given, &mut budget) {
            return false;
        }
    }
    true
}

#[inline(always)]
fn may_unify(own: Term, given: Term, budget: &mut u32) -> bool {
    if own.is_var() {
        return true;
    }
    let given = given.value();
    own == given
        || given.is_var()
        || (own.is_cons() && given.is_cons() && own.head().is_var() && own.tail().is_var())
        || (own.is_pointer() && given.is_pointer() && are_alike(own, given, budget))
}

/// For two objects.
fn are_alike(own: Term, given: Term, budget: &mut u32) -> bool {
    if own.functor() != given.functor() || own.raw_words() != given.raw_words() {
        return false;
    }
    *budget = budget.saturating_sub(1);
    *budget == 0 || own.args().iter().zip(given.args()).all(|(&own, &given)| may_unify(own, given, budget))
}
