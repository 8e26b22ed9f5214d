//! Rust values that terms stand for. Each is dropped when its term is collected, or sooner if its owner is released.

use super::copy::moved;
use super::{Allocate, Header, Kind, Ptr, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::any::Any;
use std::sync::{Arc, PoisonError, RwLock};

pub type Foreign = Arc<dyn Any + Send + Sync>;

#[derive(Default)]
pub struct Handles(RwLock<Table>);

#[derive(Default)]
struct Table {
    /// Each with its owner.
    values: Vec<Option<(Foreign, Option<u64>)>>,
    /// The numbers of each owner's values.
    owned: FxHashMap<u64, FxHashSet<usize>>,
    free: Vec<usize>,
    /// The objects that hold the numbers.
    young: Vec<Ptr>,
    old: Vec<Ptr>,
}

impl Table {
    fn take(&mut self, number: usize) -> Option<Foreign> {
        let (value, owner) = self.values[number].take()?;
        if let Some(owner) = owner
            && let Some(numbers) = self.owned.get_mut(&owner)
            && numbers.remove(&number)
            && numbers.is_empty()
        {
            self.owned.remove(&owner);
        }
        Some(value)
    }
}

impl Handles {
    pub fn add(&self, room: &mut impl Allocate, value: Foreign, owner: Option<u64>) -> Term {
        let mut table = self.0.write().unwrap_or_else(PoisonError::into_inner);
        let number = table.free.pop().unwrap_or(table.values.len());
        if number == table.values.len() {
            table.values.push(None);
        }
        table.values[number] = Some((value, owner));
        if let Some(owner) = owner {
            table.owned.entry(owner).or_default().insert(number);
        }
        // SAFETY: a handle is one raw word.
        let handle =
            unsafe { Term::boxed_at(room.new_object(Header::raw(Kind::Handle, 8, false), &[Term(number as u64)])) };
        table.young.push(handle.address());
        handle
    }

    /// Gives up the owner's values. Their terms stay, and stand for nothing.
    pub fn release(&self, owner: u64) -> Vec<Foreign> {
        let mut table = self.0.write().unwrap_or_else(PoisonError::into_inner);
        let numbers = table.owned.remove(&owner).unwrap_or_default();
        numbers.into_iter().filter_map(|number| table.take(number)).collect()
    }

    /// The same for all, when a machine stops. A value may hold the machine, and would then never be dropped.
    pub fn release_all(&self) -> Vec<Foreign> {
        let mut table = self.0.write().unwrap_or_else(PoisonError::into_inner);
        (0..table.values.len()).filter_map(|number| table.take(number)).collect()
    }

    /// The value of a resolved term, if it is a handle and its owner has not been released.
    pub fn value(&self, term: Term) -> Option<Foreign> {
        let number = term.raw_words().filter(|_| term.is_kind(Kind::Handle))?[0];
        self.0.read().unwrap_or_else(PoisonError::into_inner).values[number as usize].as_ref().map(|own| own.0.clone())
    }

    /// The value of a resolved term, if it is a handle on a `T`.
    pub fn get<T: Any + Send + Sync>(&self, term: Term) -> Option<Arc<T>> {
        self.value(term)?.downcast().ok()
    }

    /// Gives the values that nothing holds any more.
    ///
    /// # Safety
    ///
    /// The copying is over, and the emptied memory is as that left it.
    pub(super) unsafe fn sweep(&self, major: bool, is_young: impl Fn(Ptr) -> bool) -> Vec<Foreign> {
        let table = &mut *self.0.write().unwrap_or_else(PoisonError::into_inner);
        let (mut objects, mut dead) = (std::mem::take(&mut table.young), Vec::new());
        if major {
            objects.append(&mut table.old);
        }
        for object in objects {
            // SAFETY: the caller's promise. Moving a handle overwrites only its header.
            let (first_word, number) = unsafe { (object.load(), object.at(1).get().0 as usize) };
            match moved(first_word) {
                Some(copy) if is_young(copy) => table.young.push(copy),
                Some(copy) => table.old.push(copy),
                None => {
                    dead.extend(table.take(number));
                    table.free.push(number);
                }
            }
        }
        dead
    }
}
