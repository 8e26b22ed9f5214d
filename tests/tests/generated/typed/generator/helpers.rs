//! Small predicates that hand a term on: late, an item at a time, or out of a structure.
//!
//! The program has a copy for each type that it uses them on, since one for all would blur the types that the compiler
//! infers. Queries use the originals.

use super::{Generator, Type};
use crate::typed::program::Predicate;

type Clauses = &'static [(&'static str, &'static str)];

/// The name, the modes, and each clause's arguments and body, where `@` is the predicate itself.
const HELPERS: &[(&str, &str, Clauses)] = &[
    ("later", "??^", &[("N, X, Y", "(N > 0 -> (@(M, X, Y) and M is N - 1) ; Y = X)")]),
    ("trickle", "?^", &[("[], []", "true"), ("[X|Xs], [Y|Ys]", "@(Xs, Ys) & Y = X")]),
    ("unbox", "?^", &[("box(X), X", "true")]),
    ("coordinates", "?^^", &[("pt(X, Y), X, Y", "true")]),
];

fn copy(original: &str, name: &str) -> Predicate {
    let (_, modes, clauses) = HELPERS.iter().find(|helper| helper.0 == original).unwrap();
    let mut predicate = Predicate::unguarded(name, modes, clauses);
    predicate.clauses.iter_mut().for_each(|clause| clause.body = clause.body.replace('@', name));
    predicate
}

pub fn originals() -> Vec<Predicate> {
    HELPERS.iter().map(|&(name, ..)| copy(name, name)).collect()
}

impl Generator {
    /// The name to call it by.
    pub(super) fn helper(&mut self, original: &str, of: Type) -> String {
        if self.is_query {
            return original.into();
        }
        let name = format!("{original}_{}{of:?}", if self.is_plain { "plain_" } else { "" })
            .to_lowercase()
            .replace(['(', ' '], "_")
            .replace([',', ')'], "");
        if !self.predicates.iter().any(|predicate| predicate.name == name) {
            self.predicates.push(copy(original, &name));
        }
        name
    }
}
