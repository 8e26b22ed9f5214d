//! What all searches go by: operators, flags and the random sequence.

use crate::engine::Engine;
use parlog_builtins::context::{Arguments, Context, Outcome, Stop, require};
use parlog_heap::{Allocate, Term};
use parlog_syntax::Quotes;
use std::sync::PoisonError;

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

/// Gives the flag `iso` if the argument is unbound, and else sets it.
pub fn iso_1(e: &mut Engine, [value]: [Term; 1]) -> Outcome {
    if !value.is_var() {
        e.database.set_iso(value == atom!("true"));
    }
    e.give(value, if e.habits().is_iso { atom!("true") } else { atom!("false") })
}

pub fn is_iso_0(e: &mut Engine, []: [Term; 0]) -> Outcome {
    require(e.habits().is_iso)
}

pub fn is_swi_0(e: &mut Engine, []: [Term; 0]) -> Outcome {
    require(e.habits().follows_swi())
}

pub fn set_seed_1(e: &mut Engine, [seed]: [Term; 1]) -> Outcome {
    e.integer(seed).map(|seed| crate::arithmetic::set_seed(seed as u64))
}

/// Fails if the system cannot tell.
pub fn working_directory_1(e: &mut Engine, [folder]: [Term; 1]) -> Outcome {
    let path = std::env::current_dir().map_err(|_| Stop::Fail)?;
    let name = e.symbols().intern(&path.to_string_lossy());
    e.give(folder, name)
}
