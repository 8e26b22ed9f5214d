//! Producers that are missing, doubled, late or stuck.

use super::uses::{Occurrence, Uses};
use crate::kernel::{Mode, Origin, Role, Step};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Dialect, Kind, Name, Term};
use rustc_hash::FxHashMap;
use std::ops::Range;

pub(super) fn check(uses: &Uses, diagnostics: &mut Vec<Diagnostic>) {
    // An underscore says that the variable is meant to be left alone.
    let named = uses.names.iter().copied().filter(|name| !name.starts_with('_') || uses.all(name).len() > 1);
    let mut sequences = Vec::new();
    find_sequences(&uses.clause.body, &mut uses.first_in_body.clone(), &mut sequences);
    for name in named {
        diagnostics.extend(no_producer(uses, name));
        diagnostics.extend(two_producers(uses, name));
        diagnostics.extend(consumer_first(uses, name, &sequences));
    }
    // Where nothing is declared, a conditional's outputs are only a guess.
    if uses.predicate.dialect == Dialect::Parlog {
        let outputs = uses.predicate.positions(Mode::Output);
        diagnostics.extend(outputs.filter_map(|position| unbound_output(uses, position)));
    }
    circular_waits(uses, diagnostics);
}

fn written(name: &Name) -> &str {
    Term::written_name(name)
}

fn no_producer(uses: &Uses, name: &Name) -> Option<Diagnostic> {
    if name.starts_with('_') || !uses.is_own(name) || uses.producers(name).next().is_some() {
        return None;
    }
    let reader = uses.all(name).iter().find(|found| found.effect.reads)?;
    let message = format!("`{}` is read, but nothing binds it", written(name));
    Some(
        Diagnostic::warning("no_producer", message, reader.span, "read here")
            .hint("check its spelling, and the modes of the goals that use it"),
    )
}

fn two_producers(uses: &Uses, name: &Name) -> Option<Diagnostic> {
    // In the other dialects' guards, giving a variable twice is the way to compare.
    let compares = |found: &Occurrence| {
        uses.predicate.dialect != Dialect::Parlog && (found.goal < uses.first_in_body || uses.predicate.in_guard)
    };
    let mut producers = uses.all(name).iter().filter(|found| found.effect.produces && !compares(found));
    let (first, second) = (producers.next()?, producers.next()?);
    let span = if first.span == second.span { uses.goals[second.goal].span } else { second.span };
    Some(
        Diagnostic::warning("two_producers", format!("`{}` has two producers", written(name)), span, "bound here")
            .label(first.span, "and here")
            .hint("the clause fails unless both give the same value: use a new variable for one"),
    )
}

fn unbound_output(uses: &Uses, position: usize) -> Option<Diagnostic> {
    let whole = &uses.clause.head[position];
    // A variable among a list's items may be a reply slot, but its tail is the clause's to bind.
    let end = match &whole.kind {
        Kind::List(_, tail) if !tail.as_variable()?.starts_with('_') => tail,
        _ => whole,
    };
    let name = end.as_variable()?;
    let never_returns = uses.goals.iter().any(|goal| {
        [Primitive::Fail, Primitive::Throw, Primitive::Halt, Primitive::HaltWith].into_iter().any(|end| goal.is(end))
    });
    let is_guard = matches!(uses.predicate.origin, Origin::Auxiliary(Role::Guard, _));
    if never_returns
        || is_guard
        || uses.is_input(name)
        || uses.times_in_outputs(name) > 1
        || uses.producers(name).next().is_some()
    {
        return None;
    }
    let warning = match uses.predicate.origin {
        Origin::Written => {
            let message = format!(
                "this clause never binds `{}`, {} output {} of `{}`",
                written(name),
                if end == whole { "which is" } else { "the end of" },
                position + 1,
                uses.predicate.indicator()
            );
            Diagnostic::warning("unbound_output", message, end.span, "never bound")
        }
        _ => Diagnostic::warning(
            "unbound_output",
            format!("this branch never binds `{}`", written(name)),
            uses.clause.span,
            "another branch does",
        ),
    };
    Some(warning.hint("whoever waits for it will wait for ever"))
}

/// For each `&`, the goals before it. The goal after it comes next.
fn find_sequences(steps: &[Step], next: &mut usize, found: &mut Vec<Range<usize>>) {
    for step in steps {
        if let Step::Then(first, _) = step {
            let start = *next;
            find_sequences(first, next, found);
            found.push(start..*next);
        }
        *next += 1;
    }
}

fn consumer_first(uses: &Uses, name: &Name, sequences: &[Range<usize>]) -> Option<Diagnostic> {
    let producer = uses.producers(name).next().filter(|_| uses.is_own(name))?;
    let first = &sequences[sequences.binary_search_by_key(&producer.goal, |first| first.end).ok()?];
    let consumer = uses.all(name).iter().find(|found| found.effect.waits && first.contains(&found.goal))?;
    uses.producers(name).all(|other| other.goal == producer.goal).then(|| {
        Diagnostic::warning(
            "consumer_first",
            format!("`{}` is needed before the `&`, but bound after it", written(name)),
            consumer.span,
            "this waits for it",
        )
        .label(uses.goals[producer.goal].span, "and this cannot start until then")
        .hint("put the producer first, or join the goals with `,`")
    })
}

/// A depth-first search for a variable that is needed for its own production.
fn circular_waits(uses: &Uses, diagnostics: &mut Vec<Diagnostic>) {
    let mut is_open: FxHashMap<&Name, bool> = FxHashMap::default();
    for &start in &uses.names {
        let mut path: Vec<(&Name, &Occurrence, Vec<&Name>)> = Vec::new();
        let mut next = Some(start);
        while let Some(name) = next {
            match (is_open.get(name), uses.sources(name).filter(|_| uses.is_own(name))) {
                (Some(true), _) => {
                    let cycle = path.iter().skip_while(|(other, ..)| *other != name);
                    diagnostics.push(report_cycle(
                        uses,
                        &cycle.map(|&(name, producer, _)| (name, producer)).collect::<Vec<_>>(),
                    ));
                    return;
                }
                (None, Some((producer, needed))) => {
                    is_open.insert(name, true);
                    path.push((name, producer, needed));
                }
                _ => {}
            }
            while let Some((done, ..)) = path.pop_if(|(.., needed)| needed.is_empty()) {
                is_open.insert(done, false);
            }
            next = path.last_mut().and_then(|(.., needed)| needed.pop());
        }
    }
}

fn report_cycle(uses: &Uses, cycle: &[(&Name, &Occurrence)]) -> Diagnostic {
    const MAX_SHOWN: usize = 8;
    let step = |at: usize| {
        let (made, needed) = (written(cycle[at].0), written(cycle[(at + 1) % cycle.len()].0));
        (uses.goals[cycle[at].1.goal].span, format!("binds `{made}` only when `{needed}` is bound"))
    };
    let (message, hint) = match cycle.len() {
        1 => ("this goal waits for its own output", "a variable is bound once: give the new value a new name"),
        _ => ("these goals wait for each other", "a loop of streams needs a first item from outside it"),
    };
    let warning = Diagnostic::warning("circular_wait", message, step(0).0, step(0).1);
    (1..cycle.len().min(MAX_SHOWN))
        .map(step)
        .fold(warning, |warning, (span, text)| warning.label(span, text))
        .hint(hint)
}
