//! Global variables, and changing an argument in place.
//!
//! The value of `nb_setval/2` is a record that all searches share. Each search loads it once, where backtracking does
//! not free it, and then gives that same term until the record changes.

use crate::engine::{Copying, Engine, Record};
use parlog_builtins::context::{Arguments, Context, Errors, Outcome, Stop};
use parlog_heap::Term;
use parlog_heap::sync::lock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::{Arc, Mutex};

#[derive(Default)]
pub struct SharedValue {
    /// How often it has been set. It changes only under the lock.
    version: AtomicU64,
    record: Mutex<Record>,
}

/// A search's view of one variable.
pub struct Global {
    /// `[]`, or a kept list cell: whether `b_setval/2` has given a value, and that value.
    pub cell: Term,
    /// The shared value, in the version that has been seen.
    pub value: Term,
    seen: u64,
    shared: Arc<SharedValue>,
}

impl SharedValue {
    /// Gives the new version.
    fn set(&self, value: Term) -> u64 {
        let mut record = lock(&self.record);
        record.refill(&[value], Copying::Plain);
        let version = self.version.load(Acquire) + 1;
        self.version.store(version, Release);
        version
    }
}

impl Engine {
    fn global(&mut self, name: Term) -> Outcome<&mut Global> {
        if !name.is_atom() {
            self.atom_name(name)?;
        }
        Ok(self.globals.entry(name).or_insert_with(|| {
            let shared = Arc::clone(lock(&self.database.globals).entry(name).or_default());
            Global { cell: Term::NIL, value: Term::NIL, seen: 0, shared }
        }))
    }

    fn global_value(&mut self, name: Term) -> Outcome<Option<Term>> {
        let global = self.global(name)?;
        if global.cell.is_cons() && global.cell.head() == atom!("true") {
            return Ok(Some(global.cell.tail()));
        }
        if global.shared.version.load(Acquire) == global.seen {
            return Ok((global.seen > 0).then_some(global.value));
        }
        let shared = Arc::clone(&global.shared);
        let record = lock(&shared.record);
        self.reserve(record.size())?;
        let (value, global) = (self.keep(&record), self.global(name)?);
        (global.value, global.seen) = (value, shared.version.load(Acquire));
        Ok(Some(value))
    }

    /// Lets later searches see what `nb_setarg/3` has done to the values.
    pub(crate) fn publish_globals(&mut self) {
        for global in self.globals.values().filter(|global| self.has_fixed && global.value.is_compound()) {
            if global.shared.version.load(Acquire) == global.seen {
                global.shared.set(global.value);
            }
        }
    }

    fn argument_number(&mut self, number: Term, term: Term) -> Outcome<usize> {
        let number = self.natural(number)?;
        if !self.bound(term)?.is_compound() {
            return Err(self.type_error(atom!("compound"), term));
        }
        number.checked_sub(1).filter(|&index| index < term.args().len()).ok_or(Stop::Fail)
    }

    fn changed(&mut self, is_changed: bool, term: Term) -> Outcome {
        if is_changed {
            Ok(())
        } else {
            Err(self.error(atom!("permission_error"), &[atom!("modify"), atom!("constant"), term]))
        }
    }
}

pub fn nb_setval_2(e: &mut Engine, [name, value]: [Term; 2]) -> Outcome {
    e.keep_streams_in(value);
    let global = e.global(name)?;
    let (version, cell) = (global.shared.set(value), global.cell);
    if !value.is_pointer() {
        (global.value, global.seen) = (value, version);
    }
    if cell.is_cons() && cell.head() == atom!("true") {
        e.set_argument(cell, 0, atom!("false"));
    }
    Ok(())
}

pub fn b_setval_2(e: &mut Engine, [name, value]: [Term; 2]) -> Outcome {
    let mut cell = e.global(name)?.cell;
    if !cell.is_cons() {
        let unset = e.cons(atom!("false"), Term::NIL);
        cell = e.keep(&Record::of(&[unset]));
        e.global(name)?.cell = cell;
    }
    if cell.head() != atom!("true") {
        e.set_argument(cell, 0, atom!("true"));
    }
    e.set_argument(cell, 1, value);
    Ok(())
}

pub fn b_getval_2(e: &mut Engine, [name, value]: [Term; 2]) -> Outcome {
    let found = e.global_value(name)?.ok_or_else(|| e.error(atom!("existence_error"), &[atom!("variable"), name]))?;
    e.give(value, found)
}

pub fn nb_getval_2(e: &mut Engine, args: [Term; 2]) -> Outcome {
    b_getval_2(e, args)
}

/// Fails if it has no value.
pub fn global_2(e: &mut Engine, [name, value]: [Term; 2]) -> Outcome {
    let found = e.global_value(name)?.ok_or(Stop::Fail)?;
    e.give(value, found)
}

pub fn setarg_3(e: &mut Engine, [number, term, value]: [Term; 3]) -> Outcome {
    let index = e.argument_number(number, term)?;
    let is_changed = e.set_argument(term, index, value);
    e.changed(is_changed, term)
}

pub fn nb_setarg_3(e: &mut Engine, [number, term, mut value]: [Term; 3]) -> Outcome {
    let index = e.argument_number(number, term)?;
    if value.is_pointer() {
        let record = Record::of(&[value]);
        e.reserve(record.size() + Engine::GUEST_WORDS)?;
        value = e.keep(&record);
    }
    e.has_fixed = true;
    let is_changed = e.fix_argument(term, index, value);
    e.changed(is_changed, term)
}
