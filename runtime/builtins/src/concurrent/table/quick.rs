//! The newest version of a table, with nothing to wait for. `None` leaves a call to the general code.

use super::key::{hash, is_same};
use super::{EMPTY, MAX_SLOTS, TABLE, must_grow};
use crate::terms::{Vector, version_of};
use parlog_heap::{Allocate, Term, Version};
use parlog_machine::Worker;

/// Where a search has ended.
struct Found {
    count: usize,
    version: Version,
    hash: u64,
    /// That of the slot's key.
    index: usize,
    /// `None` if the slot is empty.
    value: Option<Term>,
}

#[inline(always)]
fn find(w: &mut Worker, key: Term, table: Term) -> Option<Found> {
    let [count, array] = (table.functor() == TABLE).then(|| [table.arg(0), table.arg(1)])?;
    let version = version_of(array).filter(|_| count.is_small())?;
    let (count, size, read) = (count.small_value() as usize, version.size(), version.term_reader()?);
    if !size.is_power_of_two() || size > 2 * MAX_SLOTS || count > size / 2 {
        return None;
    }
    let hash = hash(w, key).ok()?;
    let first = (hash as usize).wrapping_mul(2) & (size - 1);
    let mut index = first;
    loop {
        match read(index)? {
            EMPTY => return Some(Found { count, version, hash, index, value: None }),
            found if found.is_var() => return None,
            found if is_same(w, found, key).ok()? => {
                return Some(Found { count, version, hash, index, value: Some(read(index + 1)?) });
            }
            _ => index = Some((index + 2) & (size - 1)).filter(|&next| next != first)?,
        }
    }
}

/// The key's value, if it has one.
#[inline(always)]
pub fn get(w: &mut Worker, key: Term, table: Term) -> Option<Option<Term>> {
    Some(find(w, key.resolve(), table.resolve())?.value)
}

#[inline(always)]
pub fn put(w: &mut Worker, key: Term, value: Term, table: Term) -> Option<Term> {
    let key = key.resolve();
    let Found { mut count, mut version, hash, index, value: old } = find(w, key, table.resolve())?;
    if old.is_none() {
        if key == EMPTY || must_grow(version.size() / 2, count, hash) {
            return None;
        }
        (version, count) = (version.set(w, index, key)?, count + 1);
    }
    let array = Vector::from(version.set(w, index + 1, value.resolve())?).term(w);
    Some(w.new_compound(TABLE.name(), &[Term::int(count as i64), array]))
}
