//! Making, removing and describing whole predicates. The library has checked each name and arity.

use super::call::{functor_of, is_control};
use crate::autoload;
use crate::database::Procedure;
use crate::engine::Engine;
use parlog_builtins::context::{Arguments, Context, Outcome, Stop, require};
use parlog_heap::{Allocate, Functor, Term};
use parlog_syntax::vocabulary::MAX_ARITY;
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
    let is_made = |name: &str| name.starts_with("$goal") || name.ends_with(" tabled");
    let is_own = |&(module, functor): &(Term, Functor)| {
        let is_library =
            [atom!("system"), atom!("library")].contains(&module) || e.symbols().name(module).starts_with('$');
        !is_library && !is_made(e.symbols().name(functor.name()))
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

/// Whether the module itself defines or imports the predicate.
pub fn has_procedure_3(e: &mut Engine, [module, name, arity]: [Term; 3]) -> Outcome {
    let arity = e.natural(arity)?;
    let is_library = [atom!("system"), atom!("library")].contains(&module);
    require(
        !is_library
            && arity <= MAX_ARITY
            && e.database.procedures().0.contains_key(&(module, Functor::new(name, arity))),
    )
}

/// The library that has the predicate, if the program must ask for it.
pub fn optional_3(e: &mut Engine, [name, arity, library]: [Term; 3]) -> Outcome {
    let source = autoload::exporter(e.atom_name(name)?, e.natural(arity)?).filter(|source| source.is_optional);
    e.give(library, e.symbols().intern(&source.ok_or(Stop::Fail)?.module[1..]))
}

/// A goal's module, `dynamic` or `static`, and its number of clauses, which is `[]` if it is compiled.
pub fn procedure_4(e: &mut Engine, [goal, home, kind, count]: [Term; 4]) -> Outcome {
    let (module, goal) = e.callable(atom!("user"), goal)?;
    let found = match e.lookup(module, functor_of(goal)).cloned() {
        _ if is_control(functor_of(goal)) => [atom!("system"), atom!("static"), Term::NIL],
        Some((home, Procedure::Table(table))) => {
            [home, if table.is_dynamic { atom!("dynamic") } else { atom!("static") }, Term::int(table.count() as i64)]
        }
        Some((home, _)) => {
            let count = e.database.source(home, functor_of(goal)).map(|source| Term::int(source.count() as i64));
            [home, atom!("static"), count.unwrap_or(Term::NIL)]
        }
        None => return Err(Stop::Fail),
    };
    [home, kind, count].into_iter().zip(found).try_for_each(|(output, value)| e.give(output, value))
}
