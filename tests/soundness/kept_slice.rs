//! What is borrowed from the heap lasts no longer than the term that led to it.
#![forbid(unsafe_code)]
use parlog::__private::generated::{Hole, Slot, Term};

fn arguments(term: Term) -> &'static [Term] {
    term.args()
}

fn text(term: Term) -> Option<&'static str> {
    term.as_str()
}

fn goal_arguments(goal: parlog_heap::Goal) -> &'static [Term] {
    goal.args()
}

fn hole() -> Hole<'static> {
    Slot::new().hole()
}

fn main() {}
