//! A term cannot be made from a number, nor written into without a worker.
#![forbid(unsafe_code)]
use parlog::__private::generated::*;

fn main() {
    let target = Box::new(1u64);
    let address = &raw const *target as u64;
    _ = Term(address + 1);
    Term::int(0).cons_hole(0).fill(Term::int(42));
}
