//! The quick way to sort. `None` leaves a call to the clauses in `sorting.par`.

use parlog_heap::Term;
use parlog_machine::Worker;

pub fn sort(_: &mut Worker, _count: Term, _by: Term, _list: Term) -> Option<Term> {
    None
}
