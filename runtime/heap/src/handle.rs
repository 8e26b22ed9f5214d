//! Rust values that terms stand for. Each is dropped when its term is collected.

use super::copy::moved;
use super::{Allocate, Header, Kind, Ptr, Term};
use std::any::Any;
use std::sync::{Arc, PoisonError, RwLock};

pub type Foreign = Arc<dyn Any + Send + Sync>;

#[derive(Default)]
pub struct Handles(RwLock<Table>);

#[derive(Default)]
struct Table {
    values: Vec<Option<Foreign>>,
    free: Vec<usize>,
    /// The objects that hold the numbers.
    young: Vec<Ptr>,
    old: Vec<Ptr>,
}

impl Handles {
    pub fn add(&self, room: &mut impl Allocate, value: Foreign) -> Term {
        let mut table = self.0.write().unwrap_or_else(PoisonError::into_inner);
        let number = table.free.pop().unwrap_or(table.values.len());
        if number == table.values.len() {
            table.values.push(None);
        }
        table.values[number] = Some(value);
        // SAFETY: a handle is one raw word.
        let handle =
            unsafe { Term::boxed_at(room.new_object(Header::raw(Kind::Handle, 8, false), &[Term(number as u64)])) };
        table.young.push(handle.address());
        handle
    }

    /// For a machine that has stopped. A value may hold the machine, and would then never be dropped.
    pub fn clear(&self) {
        let table = std::mem::take(&mut *self.0.write().unwrap_or_else(PoisonError::into_inner));
        drop(table);
    }

    pub fn is_empty(&self) -> bool {
        let table = self.0.read().unwrap_or_else(PoisonError::into_inner);
        table.values.len() == table.free.len()
    }

    /// The value of a resolved term, if it is a handle.
    pub fn value(&self, term: Term) -> Option<Foreign> {
        let number = term.raw_words().filter(|_| term.is_kind(Kind::Handle))?[0];
        self.0.read().unwrap_or_else(PoisonError::into_inner).values[number as usize].clone()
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
                    dead.extend(table.values[number].take());
                    table.free.push(number);
                }
            }
        }
        dead
    }
}
