//! The quick way to sort, in steps of bounded length. `None` leaves a step to the clauses in `sorting.par`.

mod item;
mod merge;
mod run;

use item::By;
use parlog_heap::Term;
use parlog_machine::Worker;

/// The first `count` items of the list, sorted. If the count is `nil`, the list is of sorted runs, and this takes a
/// step in merging them.
#[inline(never)]
pub fn sort(w: &mut Worker, count: Term, by: Term, list: Term) -> Option<Term> {
    let by = By::of(by)?;
    match count.resolve() {
        count if count.is_small() => run::sort(w, usize::try_from(count.small_value()).ok()?, by, list),
        count if count == atom!("nil") => merge::step(w, by, list),
        _ => None,
    }
}
