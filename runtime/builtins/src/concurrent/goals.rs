//! Running a body that was too long to compile.
//!
//! It is a list. An item is `call(Entry, Arguments...)`, or a list of its own, or `&(List)`, which the items after it wait for.
//! An integer is the number of the call after it, which is one of the library.

use super::call::call_entry;
use super::program::entry_of;
use crate::context::Context;
use parlog_heap::Term;
use parlog_machine::{Entry, Worker};
use parlog_syntax::vocabulary::Primitive;

pub fn new_variables(w: &mut Worker, count: usize) -> Vec<Term> {
    (0..count).map(|_| w.new_variable()).collect()
}

/// Recurses no deeper than the reader allows a term to be.
pub fn run_goals(w: &mut Worker, mut goals: Term) {
    while goals.is_cons() && w.halt_status().is_none() {
        let (item, mark) = (goals.head(), w.mark());
        goals = goals.tail();
        if item.is_small() {
            w.set_caller(item.small_value() as usize);
        } else if item.is_cons() {
            run_goals(w, item);
        } else if item.functor() != functor!("&" / 1) {
            call_entry(w, Entry(item.arg(0).small_value() as u32), &item.args()[1..]);
        } else {
            run_goals(w, item.arg(0));
            if !w.finished(mark) {
                return w.after(mark, entry_of(Primitive::Goals), &mut [goals]);
            }
        }
    }
}
