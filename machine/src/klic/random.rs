//! `random_numbers`: the numbers that POSIX's `nrand48` gives, so that a seed means what it does in KLIC.

use crate::engine::{Outcome, Worker};
use crate::heap::{Allocate, Term};
use crate::program::Entry;

const BATCH: usize = 64;
const SPAN: u64 = 1 << 31;

impl Worker {
    /// A fourth argument marks the later runs, in which the seed is the generator's state.
    pub fn randoms(&mut self, site: Entry, args: &[Term]) -> Outcome {
        let (range, mut state) = (self.natural(args[1])? as u64, self.integer(args[2])? as u64);
        if !(1..=SPAN).contains(&range) {
            return Err(self.bad_index(args[1]));
        }
        if args.len() == 3 {
            state = (state >> 16 & 0xFFFF) | (state >> 8 & 0xFFFF) << 16 | (state & 0xFFFF) << 32;
        }
        let numbers = std::iter::repeat_with(|| {
            state = state.wrapping_mul(0x5_DEEC_E66D).wrapping_add(11) & ((1 << 48) - 1);
            state >> 17
        });
        let batch: Vec<_> = numbers
            .filter(|&number| number < SPAN - SPAN % range)
            .take(BATCH)
            .map(|number| Term::int((number % range) as i64))
            .collect();
        let tail = self.new_variable(0);
        self.when_needed(tail, site, &[tail, args[1], Term::int(state as i64), Term::NIL]);
        let list = self.new_list(&batch, tail);
        // A consumer may close the list.
        if args.len() == 3 || args[0].resolve().is_var() || args[0].resolve().is_cons() {
            self.give(args[0], list)
        } else {
            Ok(())
        }
    }
}
