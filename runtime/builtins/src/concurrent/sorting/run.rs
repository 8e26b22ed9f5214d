//! Sorting a run of items at once.

use super::item::{By, Item, UNRANKED};
use parlog_heap::{Allocate, Term};
use parlog_machine::Worker;

/// The longest run, as `sorting.par` has it too. Nothing can interrupt its sorting, which takes a few milliseconds.
const MAX_RUN: usize = 1 << 16;

pub fn sort(w: &mut Worker, count: usize, by: By, mut list: Term) -> Option<Term> {
    if count > MAX_RUN {
        return None;
    }
    let mut terms = Vec::with_capacity(count);
    for _ in 0..count {
        let cell = Some(list.resolve()).filter(|cell| cell.is_cons())?;
        terms.push(Some(cell.head().resolve()).filter(|term| !term.is_var())?);
        list = cell.tail();
    }
    if by == By::Whole && terms.iter().all(|term| term.is_small()) {
        terms.sort_unstable_by_key(|term| term.bits() as i64);
    } else {
        let mut items = terms.iter().map(|&term| by.item(w, term)).collect::<Option<Vec<_>>>()?;
        sort_items(w, by, &mut items)?;
        terms.clear();
        terms.extend(items.iter().map(|item| item.term));
    }
    w.charge(count as u32 * count.max(1).ilog2());
    Some(w.new_list(&terms, Term::NIL))
}

fn sort_items(w: &mut Worker, by: By, items: &mut [Item]) -> Option<()> {
    let mut spare = Vec::new();
    if items.iter().any(|item| item.rank == UNRANKED) {
        return merge_sort(w, by, items, &mut spare);
    }
    items.sort_by_key(|item| item.rank);
    items.chunk_by_mut(|one, other| one.rank == other.rank).try_for_each(|tied| merge_sort(w, by, tied, &mut spare))
}

/// The standard library's sorts cannot give up, and may panic on cyclic terms, which have no total order.
fn merge_sort(w: &mut Worker, by: By, items: &mut [Item], spare: &mut Vec<Item>) -> Option<()> {
    let half = items.len() / 2;
    if half == 0 {
        return Some(());
    }
    merge_sort(w, by, &mut items[..half], spare)?;
    merge_sort(w, by, &mut items[half..], spare)?;
    spare.clear();
    spare.extend_from_slice(&items[..half]);
    let (mut front, mut back) = (0, half);
    while front < half && back < items.len() {
        let place = front + back - half;
        if by.overtakes(w, items[back], spare[front])? {
            items[place] = items[back];
            back += 1;
        } else {
            items[place] = spare[front];
            front += 1;
        }
    }
    items[front + back - half..back].copy_from_slice(&spare[front..]);
    Some(())
}
