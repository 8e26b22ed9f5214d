//! Finding a fact in a table. The frontend's `vocabulary::facts` describes one.

use super::{parts, subterms};
use crate::engine::{Outcome, Stop, Worker};
use crate::heap::{Allocate, Shape, Term};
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

impl Worker {
    pub(super) fn find_row(&mut self, inputs: Term, table: Term) -> Outcome<Term> {
        let [search, columns, buckets] = [0, 1, 2].map(|at| table.arg(at));
        let is = |kind: Search| search == Term::int(kind as i64);
        let (key, buckets) = (self.key(inputs, columns), buckets.args());
        let candidates = match &key {
            Ok(key) => std::slice::from_ref(&buckets[key.bucket(buckets.len())]),
            _ => buckets,
        };
        let first_wait = self.waits.len();
        for row in candidates.iter().copied().flat_map(rows) {
            let [patterns, outputs, variables] = [0, 1, 2].map(|at| row.arg(at));
            let outcome = match is(Search::Unifying) {
                true => self.try_head(inputs, patterns).map(|found| self.new_compound(atom!("$head"), &[found.arg(0)])),
                false => self.try_row(inputs, patterns, outputs, variables),
            };
            match outcome {
                Ok(found) => {
                    self.waits.truncate(first_wait);
                    return Ok(found);
                }
                // No fact can match before what this one waits for is bound.
                Err(Stop::Wait) if is(Search::First) || (is(Search::Any) && matches!(key, Err(Stop::Wait))) => break,
                Err(_) => {}
            }
        }
        Err(if self.waits.len() > first_wait { Stop::Wait } else { Stop::Fail })
    }

    /// It waits if a part is unbound, and fails on a KL1 string that has been changed, which has another form.
    fn key(&self, inputs: Term, columns: Term) -> Outcome<Key> {
        let mut key = Key::default();
        let arguments = columns.args().iter().map(|column| inputs.arg(column.small_value() as usize));
        let parts =
            arguments.flat_map(subterms).filter(|part| !part.is_compound() || part.functor() == crate::klic::BYTES);
        for constant in parts.take(Key::CONSTANTS) {
            match constant.shape() {
                Shape::Variable => return Err(Stop::Wait),
                Shape::Compound(..) => return Err(Stop::Fail),
                Shape::Atom => key.add_text(self.machine.atoms.name(constant)),
                Shape::String(text) => key.add_text(text),
                Shape::Float(value) => key.add_number(value.to_bits()),
                Shape::Small(value) => key.add_number(value as u64),
                Shape::Big | Shape::Handle(_) => {}
            }
        }
        Ok(key)
    }

    fn try_row(&mut self, inputs: Term, patterns: Term, outputs: Term, variables: Term) -> Outcome<Term> {
        if variables == Term::int(0) {
            return self.require_identical(patterns, inputs).map(|()| outputs);
        }
        let count = variables.small_value() as usize;
        let (mut slots, mut pending, first_wait) =
            (Slots(vec![Term::HOLE; count]), vec![(patterns, inputs)], self.waits.len());
        while let Some((pattern, term)) = pending.pop() {
            let term = term.resolve();
            let outcome = match slots.of(pattern) {
                Some(slot) if *slot == Term::HOLE => {
                    *slot = term;
                    Ok(())
                }
                Some(slot) => self.require_identical(*slot, term),
                None if term.is_var() => Err(self.wait_for(term)),
                None if pattern == term => Ok(()),
                None => parts(pattern, term)
                    .map(|(own, others)| pending.extend(own.iter().copied().zip(others.iter().copied())))
                    .ok_or(Stop::Fail),
            };
            if outcome == Err(Stop::Fail) {
                self.waits.truncate(first_wait);
                return Err(Stop::Fail);
            }
        }
        if self.waits.len() > first_wait { Err(Stop::Wait) } else { Ok(self.fill_slots(outputs, &mut slots)) }
    }

    /// Recurses no deeper than the reader allows a term to be.
    fn fill_slots(&mut self, mut pattern: Term, slots: &mut Slots) -> Term {
        if let Some(slot) = slots.of(pattern) {
            if *slot == Term::HOLE {
                *slot = self.new_variable(0);
            }
            return *slot;
        }
        let mut items = Vec::new();
        while pattern.is_cons() {
            items.push(self.fill_slots(pattern.head(), slots));
            pattern = pattern.tail();
        }
        if !items.is_empty() {
            let tail = self.fill_slots(pattern, slots);
            return self.new_list(&items, tail);
        }
        items.extend(pattern.args().iter().map(|&arg| self.fill_slots(arg, slots)));
        if items.is_empty() { pattern } else { self.new_compound(pattern.functor().name(), &items) }
    }
}
