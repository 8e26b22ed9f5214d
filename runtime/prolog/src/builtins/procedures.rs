//! Making, removing and describing whole predicates. The library has checked each name and arity.

use super::call::{functor_of, is_control};
use crate::database::Procedure;
use crate::engine::Engine;
use parlog_builtins::context::{Arguments, Context, Outcome, Stop};
use parlog_heap::{Allocate, Functor, Term};
use std::sync::atomic::Ordering::Relaxed;

fn functor(name: Term, arity: Term) -> Functor {
    Functor::new(name, arity.small_value() as usize)
}

pub fn strip_module_3(e: &mut Engine, [term, module, plain]: [Term; 3]) -> Outcome {
    let (own, inner) = e.unqualified(atom!("user"), term)?;
    e.give(module, own).and_then(|()| e.give(plain, inner))
}

/// Makes the predicate dynamic, unless one by its name is. With `true`, that must be the module's own.
pub fn make_dynamic_4(e: &mut Engine, [module, name, arity, is_own]: [Term; 4]) -> Outcome {
    let functor = functor(name, arity);
    let is_hidden = is_own == atom!("true") && e.database.procedures().own(module, functor).is_none();
    if e.table(module, functor, atom!("modify"), true)?.is_none() || is_hidden {
        e.new_table(module, functor, true)?;
    }
    Ok(())
}

pub fn abolish_3(e: &mut Engine, [module, name, arity]: [Term; 3]) -> Outcome {
    let functor = functor(name, arity);
    if let Some(table) = e.table(module, functor, atom!("modify"), false)? {
        e.database.change(|procedures| procedures.0.remove(&(table.module, functor)));
    }
    Ok(())
}

/// Forgets the clauses that were consulted for a static predicate.
pub fn redefine_3(e: &mut Engine, [module, name, arity]: [Term; 3]) -> Outcome {
    let key = (module, functor(name, arity));
    e.database.change(|procedures| {
        if let Some(Procedure::Table(table)) = procedures.0.get_mut(&key)
            && !table.is_dynamic
        {
            *table = crate::table::Table::new(module, false, table.meta.load(Relaxed)).into();
        }
    });
    Ok(())
}

pub fn import_4(e: &mut Engine, [module, name, arity, home]: [Term; 4]) -> Outcome {
    let key = (module, functor(name, arity));
    e.database.change(|procedures| {
        if module != home && procedures.0.get(&key).is_none_or(|known| matches!(known, Procedure::Import(_))) {
            procedures.0.insert(key, Procedure::Import(home));
        }
    });
    Ok(())
}

/// The last argument has a bit for each argument that needs the caller's module.
pub fn set_meta_4(e: &mut Engine, [module, name, arity, bits]: [Term; 4]) -> Outcome {
    let bits = e.natural(bits)?;
    e.new_table(module, functor(name, arity), false).map(|table| table.meta.store(bits as u64, Relaxed))
}

/// `Module:Name/Arity` for each predicate that the program has defined or imported.
pub fn procedures_1(e: &mut Engine, [list]: [Term; 1]) -> Outcome {
    let is_written = |name| !e.symbols().name(name).starts_with("$goal");
    let is_own = |&(module, functor): &(Term, Functor)| {
        ![atom!("system"), atom!("library")].contains(&module) && is_written(functor.name())
    };
    let mut keys: Vec<_> = e.database.procedures().0.keys().copied().filter(is_own).collect();
    keys.sort_by_cached_key(|(module, functor)| {
        (e.symbols().name(*module), e.symbols().name(functor.name()), functor.arity())
    });
    let describe = |(module, functor)| {
        let indicator = e.indicator_of(functor);
        e.new_compound(atom!(":"), &[module, indicator])
    };
    let items: Vec<_> = keys.into_iter().map(describe).collect();
    e.give_list(list, &items)
}

/// A goal's module, `dynamic` or `static`, and its number of clauses, which is `[]` if it is compiled.
pub fn procedure_4(e: &mut Engine, [goal, home, kind, count]: [Term; 4]) -> Outcome {
    let (module, goal) = e.callable(atom!("user"), goal)?;
    let found = match e.lookup(module, functor_of(goal)) {
        _ if is_control(functor_of(goal)) => [atom!("system"), atom!("static"), Term::NIL],
        Some((home, Procedure::Table(table))) => {
            [*home, if table.is_dynamic { atom!("dynamic") } else { atom!("static") }, Term::int(table.count() as i64)]
        }
        Some((home, _)) => [*home, atom!("static"), Term::NIL],
        None => return Err(Stop::Fail),
    };
    [home, kind, count].into_iter().zip(found).try_for_each(|(output, value)| e.give(output, value))
}
