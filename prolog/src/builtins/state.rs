//! What outlasts backtracking, or hangs on a variable: solutions, global variables, operators and frozen goals.

use crate::engine::{Engine, WATCHED};
use crate::record::Record;
use parlog_machine::engine::{Outcome, Stop};
use parlog_machine::heap::{Allocate, Term};
use parlog_machine::sync::lock;
use parlog_machine::syntax::Quotes;
use std::hash::{BuildHasher, RandomState};
use std::sync::{Arc, PoisonError};

pub fn open_bag_1(e: &mut Engine, [bag]: [Term; 1]) -> Outcome {
    e.bags.push(Record::default());
    e.give(bag, Term::int(e.bags.len() as i64 - 1))
}

/// Adds a solution, and fails.
pub fn gather_2(e: &mut Engine, [bag, solution]: [Term; 2]) -> Outcome {
    let most = e.most_words();
    let bag = &mut e.bags[bag.small_value() as usize];
    bag.push(solution);
    Err(if bag.size() > most { e.w.memory_error() } else { Stop::Fail })
}

pub fn close_bag_3(e: &mut Engine, [bag, list, tail]: [Term; 3]) -> Outcome {
    let bag = bag.small_value() as usize;
    if e.lacks(e.bags[bag].size()) {
        return Err(Stop::Wait);
    }
    let solutions = e.bags.drain(bag..).next().unwrap_or_default();
    let room = e.load(&solutions);
    e.give(list, solutions.list(room, tail))
}

pub fn nb_setval_2(e: &mut Engine, [name, value]: [Term; 2]) -> Outcome {
    e.w.atom_name(name)?;
    let record = Arc::new(Record::of(&[value]));
    lock(&e.world.globals).insert(name, record);
    Ok(())
}

pub fn global_2(e: &mut Engine, [name, value]: [Term; 2]) -> Outcome {
    let record = lock(&e.world.globals).get(&name).cloned().ok_or(Stop::Fail)?;
    let loaded = e.load(&record).get();
    e.give(value, loaded)
}

pub fn locals_1(e: &mut Engine, [pairs]: [Term; 1]) -> Outcome {
    e.give(pairs, e.locals.cell().get())
}

pub fn set_locals_1(e: &mut Engine, [pairs]: [Term; 1]) -> Outcome {
    e.assign(e.locals.cell(), pairs);
    Ok(())
}

/// What waits for an unbound variable, newest first.
pub fn watchers_2(e: &mut Engine, [variable, list]: [Term; 2]) -> Outcome {
    let is_watched = variable.is_var() && variable.cell().get() == WATCHED;
    e.give(list, if is_watched { variable.cell().at(1).get() } else { Term::NIL })
}

pub fn set_watchers_2(e: &mut Engine, [variable, list]: [Term; 2]) -> Outcome {
    super::require(variable.is_var())?;
    if variable.cell().get() == WATCHED {
        e.assign(variable.cell().at(1), list);
    } else {
        let watched = e.w.cons(WATCHED, list).address();
        e.bind(variable, Term::variable_at(watched));
    }
    Ok(())
}

pub fn declare_op_3(e: &mut Engine, [priority, specifier, name]: [Term; 3]) -> Outcome {
    let (priority, specifier, name) = (e.w.integer(priority)?, e.w.atom_name(specifier)?, e.w.atom_name(name)?);
    super::require(
        e.world.ops.write().unwrap_or_else(PoisonError::into_inner).declare(priority, specifier, name).is_ok(),
    )
}

pub fn operators_1(e: &mut Engine, [list]: [Term; 1]) -> Outcome {
    let atom = |name: &str| e.w.machine.atoms.intern(name);
    let all: Vec<_> = e.w.with_ops(|ops| {
        ops.all()
            .iter()
            .map(|(priority, specifier, name)| [Term::int((*priority).into()), atom(specifier), atom(name)])
            .collect()
    });
    let items: Vec<_> = all.iter().map(|parts| e.w.new_compound(atom!("op"), parts)).collect();
    e.give_list(list, &items)
}

/// Gives the flag `double_quotes` if the argument is unbound, and else sets it.
pub fn quotes_1(e: &mut Engine, [value]: [Term; 1]) -> Outcome {
    if value.is_var() {
        let name = e.w.with_ops(|ops| format!("{:?}", ops.quotes).to_lowercase());
        return e.give(value, e.w.machine.atoms.intern(&name));
    }
    let quotes = Quotes::named(e.w.atom_name(value)?).ok_or(Stop::Fail)?;
    e.world.ops.write().unwrap_or_else(PoisonError::into_inner).quotes = quotes;
    Ok(())
}

pub fn random_1(e: &mut Engine, [number]: [Term; 1]) -> Outcome {
    let value = e.w.new_float((RandomState::new().hash_one(e.number) >> 11) as f64 / (1u64 << 53) as f64);
    e.give(number, value)
}
