//! Quick ways through the library's maps. `None` leaves a call to the clauses in `maps.par`.

use parlog_heap::Term;
use parlog_machine::Worker;

pub fn get(_: &mut Worker, _key: Term, _map: Term, _default: Term) -> Option<Term> {
    None
}

pub fn put(_: &mut Worker, _key: Term, _value: Term, _map: Term) -> Option<Term> {
    None
}

pub fn remove(_: &mut Worker, _key: Term, _map: Term) -> Option<Term> {
    None
}
