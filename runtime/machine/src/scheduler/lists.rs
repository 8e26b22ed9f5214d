//! The lengths and ends of many lists, in time that is linear in their cells however much they share.

use super::tuning::ROUND;
use crate::heap::Term;
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry;

#[derive(Default)]
pub struct Lists {
    /// For some of the cells that have been passed: the length from there, and the end.
    known: FxHashMap<Term, (usize, Term)>,
    /// How many it has followed.
    pub cells: usize,
}

impl Lists {
    pub fn measure(&mut self, list: Term) -> (usize, Term) {
        let (mut rest, mut length, mut landmarks) = (list, 0, Vec::new());
        while rest.is_cons() {
            // The first cell of a page is the same wherever the walk began. The early one spares the goals that share
            // a start, and the late ones catch a cycle that begins no page.
            let is_early = length == 2 * ROUND as usize;
            if rest.bits() & 0xFF0 == 0 || length & 0xFFF == 0xFFF || is_early {
                match self.known.entry(rest) {
                    Entry::Occupied(known) => {
                        self.cells += length;
                        (length, rest) = (length + known.get().0, known.get().1);
                        return self.remember(landmarks, length, rest);
                    }
                    // Until the walk ends, this makes a cyclic list look closed.
                    Entry::Vacant(new) => _ = new.insert((0, Term::NIL)),
                }
                landmarks.push((rest, length));
            }
            (rest, length) = (rest.tail().resolve(), length + 1);
        }
        self.cells += length;
        self.remember(landmarks, length, rest)
    }

    fn remember(&mut self, landmarks: Vec<(Term, usize)>, length: usize, end: Term) -> (usize, Term) {
        self.known.extend(landmarks.into_iter().map(|(cell, before)| (cell, (length - before, end))));
        (length, end)
    }
}
