//! A structure whose name stands only once in the program, and is a near miss for one that stands several times.
//!
//! This needs no knowledge of where values go, so it also covers messages to KLIC's streams, and patterns for input.

use super::is_slip;
use crate::kernel::{Goal, Mode, Program, indicator};
use parlog_syntax::Term;
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::{Sources, Span};
use std::collections::{BTreeMap, BTreeSet};

/// A name is usual if it stands in so many places.
const USUAL: usize = 4;
/// Shorter names differ by one letter on purpose.
const SHORTEST: usize = 4;
/// The messages of KLIC's streams that are one letter from another.
const MESSAGES: [&str; 14] = [
    "getc", "gett", "getwt", "putc", "puts", "putt", "puttq", "putwt", "putwtq", "write", "writeq", "fwrite", "flush",
    "fflush",
];

pub(super) fn check(program: &Program, sources: &Sources, diagnostics: &mut Vec<Diagnostic>) {
    let mut places: BTreeMap<(usize, &str), BTreeSet<Span>> = BTreeMap::new();
    for predicate in program.predicates.iter().filter(|own| !sources.file(own.span.file).is_shipped()) {
        for clause in &predicate.clauses {
            let tests = clause.tests.iter().filter(|test| !Goal::is_arithmetic(test)).flat_map(|test| &test.args);
            let terms =
                predicate.positions(Mode::Input).map(|at| &clause.head[at]).chain(tests).chain(predicate.data(clause));
            for term in terms.flat_map(Term::subterms) {
                if let Some((name, args @ [_, ..])) = term.as_callable().filter(|(name, _)| name.len() >= SHORTEST) {
                    places.entry((args.len(), name)).or_default().insert(term.span);
                }
            }
        }
    }
    let usual: Vec<_> = places.iter().filter(|(_, spans)| spans.len() >= USUAL).collect();
    let predicates: BTreeSet<_> = program.predicates.iter().map(|own| &*own.name).collect();
    let is_known = |name: &str| predicates.contains(name) || MESSAGES.contains(&name);
    for (&(arity, name), spans) in places.iter().filter(|(key, spans)| spans.len() == 1 && !is_known(key.1)) {
        // A plural, or a name with a letter for a suffix, is another word.
        let is_near = |other: &str| {
            is_slip(name, other, arity)
                && !name.ends_with('s')
                && !other.ends_with('s')
                && name.rsplit_once('_').is_none_or(|(_, last)| last.len() > 2)
        };
        let Some((&(_, other), others)) = usual.iter().copied().find(|(key, _)| key.0 == arity && is_near(key.1))
        else {
            continue;
        };
        let (Some(&span), Some(&example)) = (spans.first(), others.first()) else { continue };
        if !diagnostics.iter().flat_map(|found| &found.labels).any(|label| label.span == span) {
            let message = format!("`{}` stands nowhere else in the program", indicator(name, arity));
            diagnostics.push(
                Diagnostic::warning("lone_name", message, span, "only here")
                    .label(example, format!("`{}` stands in {} places", indicator(other, arity), others.len()))
                    .hint(format!("did you mean `{}`?", indicator(other, arity)))
                    .renaming(span, name, other),
            );
        }
    }
}
