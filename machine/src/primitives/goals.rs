//! Running a body that was too long to compile.
//!
//! It is a list. An item is `call(Entry, Arguments...)`, or a list of its own, or `&(List)`, which the items after it wait for.

use crate::engine::Worker;
use crate::heap::Term;
use crate::program::Entry;
use parlog_syntax::vocabulary::Primitive;

impl Worker {
    pub fn new_variables(&mut self, count: usize) -> Vec<Term> {
        (0..count).map(|_| self.new_variable(0)).collect()
    }

    /// Recurses no deeper than the reader allows a term to be.
    pub fn run_goals(&mut self, mut goals: Term) {
        while goals.is_cons() && self.halt.is_none() {
            let (item, mark) = (goals.head(), self.mark());
            goals = goals.tail();
            if item.is_cons() {
                self.run_goals(item);
            } else if item.functor() != functor!("&" / 1) {
                self.call_entry(Entry(item.arg(0).small_value() as u32), &item.args()[1..]);
            } else {
                self.run_goals(item.arg(0));
                if !self.finished(mark) {
                    return self.after(mark, Entry::of(Primitive::Goals), &mut [goals]);
                }
            }
        }
    }
}
