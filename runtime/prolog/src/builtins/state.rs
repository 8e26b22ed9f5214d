//! What outlasts backtracking, or hangs on a variable: solutions, global variables, operators and frozen goals.

use crate::engine::Engine;
use crate::engine::Record;
use parlog_builtins::context::{Arguments, Context, Errors, Outcome, Stop, require};
use parlog_heap::sync::lock;
use parlog_heap::{Allocate, Chain, Term};
use parlog_syntax::Quotes;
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
    Err(if bag.size() > most { e.memory_error() } else { Stop::Fail })
}

pub fn close_bag_3(e: &mut Engine, [bag, list, tail]: [Term; 3]) -> Outcome {
    let bag = bag.small_value() as usize;
    if e.lacks(e.bags[bag].size()) {
        return Err(Stop::Wait);
    }
    let solutions = e.bags.drain(bag..).next().unwrap_or_default();
    let solutions = solutions.load_list(e, Chain::EMPTY, tail);
    e.give(list, solutions)
}

pub fn nb_setval_2(e: &mut Engine, [name, value]: [Term; 2]) -> Outcome {
    e.atom_name(name)?;
    e.keep_streams_in(value);
    let record = Arc::new(Record::of(&[value]));
    lock(&e.database.globals).insert(name, record);
    Ok(())
}

pub fn global_2(e: &mut Engine, [name, value]: [Term; 2]) -> Outcome {
    let record = lock(&e.database.globals).get(&name).cloned().ok_or(Stop::Fail)?;
    let [loaded] = record.load(e);
    e.give(value, loaded)
}

pub fn locals_1(e: &mut Engine, [pairs]: [Term; 1]) -> Outcome {
    e.give(pairs, e.locals())
}

pub fn set_locals_1(e: &mut Engine, [pairs]: [Term; 1]) -> Outcome {
    e.set_locals(pairs);
    Ok(())
}

/// What waits for an unbound variable, newest first.
pub fn watchers_2(e: &mut Engine, [variable, list]: [Term; 2]) -> Outcome {
    e.give(list, e.watchers(variable))
}

pub fn set_watchers_2(e: &mut Engine, [variable, list]: [Term; 2]) -> Outcome {
    require(variable.is_var())?;
    e.set_watchers(variable, list);
    Ok(())
}

pub fn declare_op_3(e: &mut Engine, [priority, specifier, name]: [Term; 3]) -> Outcome {
    let (priority, specifier, name) = (e.integer(priority)?, e.atom_name(specifier)?, e.atom_name(name)?);
    require(e.database.ops.write().unwrap_or_else(PoisonError::into_inner).declare(priority, specifier, name).is_ok())
}

pub fn operators_1(e: &mut Engine, [list]: [Term; 1]) -> Outcome {
    let atom = |name: &str| e.symbols().intern(name);
    let all: Vec<_> = e.with_ops(|ops| {
        ops.all()
            .iter()
            .map(|(priority, specifier, name)| [Term::int((*priority).into()), atom(specifier), atom(name)])
            .collect()
    });
    let items: Vec<_> = all.iter().map(|parts| e.new_compound(atom!("op"), parts)).collect();
    e.give_list(list, &items)
}

/// Gives the flag `double_quotes` if the argument is unbound, and else sets it.
pub fn quotes_1(e: &mut Engine, [value]: [Term; 1]) -> Outcome {
    if value.is_var() {
        let name = e.with_ops(|ops| format!("{:?}", ops.quotes).to_lowercase());
        return e.give(value, e.symbols().intern(&name));
    }
    let quotes = Quotes::named(e.atom_name(value)?).ok_or(Stop::Fail)?;
    e.database.ops.write().unwrap_or_else(PoisonError::into_inner).quotes = quotes;
    Ok(())
}

pub fn random_1(e: &mut Engine, [number]: [Term; 1]) -> Outcome {
    let value = e.new_float((RandomState::new().hash_one(e.number) >> 11) as f64 / (1u64 << 53) as f64);
    e.give(number, value)
}
