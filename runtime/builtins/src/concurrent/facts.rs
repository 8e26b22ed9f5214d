//! Finding a fact in a table. `parlog_syntax::vocabulary::facts` describes one.

use super::read_only::try_head;
use crate::context::{Context, Outcome, Stop};
use crate::primitives::compare::require_identical;
use crate::terms::{BYTES, parts, plain};
use parlog_heap::subterms;
use parlog_heap::{Allocate, Kind, Shape, Term};
use parlog_machine::Worker;
use parlog_syntax::vocabulary::facts::{Key, Search};

/// The value of each of a fact's variables, or a hole.
struct Slots(Vec<Term>);

impl Slots {
    fn of(&mut self, pattern: Term) -> Option<&mut Term> {
        self.0.get_mut((pattern.functor() == functor!("$slot" / 1)).then(|| pattern.arg(0).small_value() as usize)?)
    }
}

fn rows(bucket: Term) -> impl Iterator<Item = Term> {
    std::iter::successors(Some(bucket), |list| list.is_cons().then(|| list.tail()))
        .filter(|list| list.is_cons())
        .map(Term::head)
}

pub fn find_row(w: &mut Worker, inputs: Term, table: Term) -> Outcome<Term> {
    let [search, columns, buckets] = [0, 1, 2].map(|at| table.arg(at));
    let is = |kind: Search| search == Term::int(kind as i64);
    let (key, buckets) = (key_of(w, inputs, columns), buckets.args());
    let candidates = match &key {
        Ok(key) => std::slice::from_ref(&buckets[key.bucket(buckets.len())]),
        _ => buckets,
    };
    let first_wait = w.waits().len();
    for row in candidates.iter().copied().flat_map(rows) {
        let [patterns, outputs, variables] = [0, 1, 2].map(|at| row.arg(at));
        let outcome = match is(Search::Unifying) {
            true => try_head(w, inputs, patterns).map(|found| w.new_compound(atom!("$head"), &[found.arg(0)])),
            false => try_row(w, inputs, patterns, outputs, variables),
        };
        match outcome {
            Ok(found) => {
                w.waits().truncate(first_wait);
                return Ok(found);
            }
            // No fact can match before what this one waits for is bound.
            Err(Stop::Wait) if is(Search::First) || (is(Search::Any) && matches!(key, Err(Stop::Wait))) => break,
            Err(_) => {}
        }
    }
    Err(if w.waits().len() > first_wait { Stop::Wait } else { Stop::Fail })
}

/// It waits if a part is unbound, and fails on a changed KL1 string or a versioned vector, which have other forms.
fn key_of(w: &Worker, inputs: Term, columns: Term) -> Outcome<Key> {
    let mut key = Key::default();
    let arguments = columns.args().iter().map(|column| inputs.arg(column.small_value() as usize));
    let leaves = arguments.flat_map(subterms).filter(|part| !part.is_compound() || part.functor() == BYTES);
    for constant in leaves.take(Key::CONSTANTS) {
        match constant.shape() {
            Shape::Variable => return Err(Stop::Wait),
            Shape::Compound(..) => return Err(Stop::Fail),
            Shape::Handle(_) if constant.is_kind(Kind::Version) => return Err(Stop::Fail),
            Shape::Atom => key.add_text(w.symbols().name(constant)),
            Shape::String(text) => key.add_text(text),
            Shape::Float(value) => key.add_number(value.to_bits()),
            Shape::Small(value) => key.add_number(value as u64),
            Shape::Big | Shape::Handle(_) => {}
        }
    }
    Ok(key)
}

fn try_row(w: &mut Worker, inputs: Term, patterns: Term, outputs: Term, variables: Term) -> Outcome<Term> {
    if variables == Term::int(0) {
        return require_identical(w, patterns, inputs).map(|()| outputs);
    }
    let count = variables.small_value() as usize;
    let (mut slots, mut pending, first_wait) =
        (Slots(vec![Term::HOLE; count]), vec![(patterns, inputs)], w.waits().len());
    while let Some((pattern, term)) = pending.pop() {
        let term = term.resolve();
        let outcome = match slots.of(pattern) {
            Some(slot) if *slot == Term::HOLE => {
                *slot = term;
                Ok(())
            }
            Some(slot) => require_identical(w, *slot, term),
            None if term.is_var() => Err(w.wait_for(term)),
            None if pattern == term => Ok(()),
            None => parts(&pattern, &plain(w, term))
                .map(|(own, others)| pending.extend(own.iter().copied().zip(others.iter().copied())))
                .ok_or(Stop::Fail),
        };
        if outcome == Err(Stop::Fail) {
            w.waits().truncate(first_wait);
            return Err(Stop::Fail);
        }
    }
    if w.waits().len() > first_wait { Err(Stop::Wait) } else { Ok(fill_slots(w, outputs, &mut slots)) }
}

/// Recurses no deeper than the reader allows a term to be.
fn fill_slots(w: &mut Worker, mut pattern: Term, slots: &mut Slots) -> Term {
    if let Some(slot) = slots.of(pattern) {
        if *slot == Term::HOLE {
            *slot = w.new_variable();
        }
        return *slot;
    }
    let mut items = Vec::new();
    while pattern.is_cons() {
        items.push(fill_slots(w, pattern.head(), slots));
        pattern = pattern.tail();
    }
    if !items.is_empty() {
        let tail = fill_slots(w, pattern, slots);
        return w.new_list(&items, tail);
    }
    items.extend(pattern.args().iter().map(|&arg| fill_slots(w, arg, slots)));
    if items.is_empty() { pattern } else { w.new_compound(pattern.functor().name(), &items) }
}
