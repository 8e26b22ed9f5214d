//! `random_numbers`: the numbers that POSIX's `nrand48` gives, so that a seed means what it does in KLIC.

use super::arrays::bad_index;
use crate::context::{Arguments, Context, Outcome};
use parlog_heap::{Allocate, Term};
use parlog_machine::{Entry, Worker};

const BATCH: usize = 64;
const SPAN: u64 = 1 << 31;

/// A fourth argument marks the later runs, in which the seed is the generator's state.
pub fn randoms(w: &mut Worker, site: Entry, args: &[Term]) -> Outcome {
    let (range, mut state) = (w.natural(args[1])? as u64, w.integer(args[2])? as u64);
    if !(1..=SPAN).contains(&range) {
        return Err(bad_index(w, args[1]));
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
    let tail = w.new_variable();
    w.when_needed(tail, site, &[tail, args[1], Term::int(state as i64), Term::NIL]);
    let list = w.new_list(&batch, tail);
    // A consumer may close the list.
    if args.len() == 3 || args[0].resolve().is_var() || args[0].resolve().is_cons() {
        w.give(args[0], list)
    } else {
        Ok(())
    }
}
