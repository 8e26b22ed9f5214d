//! An address cannot be read, written, or made into a term or a goal.
#![forbid(unsafe_code)]
use parlog_heap::{Goal, Ptr, Term};

fn main() {
    let target = 1u64;
    let address = Ptr::of(&target);
    address.get();
    address.set(Term::NIL);
    Term::from_bits(address.addr() as u64);
    Term::list_at(address);
    Term::boxed_at(address);
    Term::variable_at(address);
    Goal::at(address);
}
