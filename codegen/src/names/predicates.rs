//! The names of a predicate's functions and of its arguments.

use super::{Locals, Unique, spell};
use parlog_frontend::kernel::{Callee, Origin, Predicate, PredicateId, Program, Role, Step, prolog};
use parlog_syntax::{Kind, Term};
use proc_macro2::Ident;

/// What follows a predicate's name in the names of its other functions.
const SUFFIXES: &[&str] = &["_stall", "_probe", "_task", "_base", "_try", "_seeded"];

/// All the predicates, each auxiliary one after its owner, as their texts stand in the source.
pub fn reading_order(program: &Program) -> Vec<PredicateId> {
    let mut ids: Vec<_> = program.ids().collect();
    ids.sort_by_key(|&id| match program[id].origin {
        Origin::Auxiliary(_, owner) => (owner, Some(program[id].span.start)),
        _ => (id, None),
    });
    ids
}

/// The name of the goal that an auxiliary predicate starts with, if that is written in the source.
fn first_goal<'a>(program: &'a Program, predicate: &'a Predicate) -> Option<&'a str> {
    let goal = *Step::goals(&predicate.clauses.first()?.body).first()?;
    match goal.callee {
        Callee::Predicate(id) => (program[id].origin == Origin::Written).then(|| &*program[id].name),
        Callee::Primitive(primitive) => Some(primitive.name()),
    }
}

/// For each predicate: `filter_3`, or for a part of it such as what follows a `&`, `filter_3_then_print`.
pub fn functions(program: &Program) -> Vec<String> {
    // The library's functions are in a module of their own.
    let (mut own, mut library) = (Unique::default(), Unique::default());
    let mut names = vec![String::new(); program.predicates.len()];
    let mut ids = reading_order(program);
    ids.sort_by_key(|&id| program[id].origin != Origin::Written);
    for id in ids {
        let predicate = &program[id];
        let unique = if predicate.is_library() { &mut library } else { &mut own };
        let mut name = format!("{}_{}", spell(&predicate.name), predicate.modes.len());
        if let Origin::Auxiliary(role, owner) = predicate.origin {
            name = format!("{}_{}", if owner == id { &name } else { &names[owner.0] }, role.word());
            if let Some(goal) =
                first_goal(program, predicate).filter(|_| role != Role::Branch && role != Role::Negation)
            {
                name = format!("{name}_{}", spell(goal));
            }
        } else if predicate.copy_of.is_some() {
            name = format!("{name}_copy");
        } else if predicate.origin == Origin::Written && unique.has(&name) {
            name = format!("{name}_in_{}", spell(&program.modules[predicate.module.0].name));
        }
        names[id.0] = unique.take_with(&name, SUFFIXES);
    }
    names
}

/// The name of a variable that is not anonymous.
fn variable_name(term: &Term) -> Option<&str> {
    term.as_variable().map(|name| Term::written_name(name)).filter(|name| *name != "_")
}

/// What the heads of the clauses suggest for an argument: a variable that stands for all of it, or else a word for a list.
fn suggestions<'a>(patterns: impl Iterator<Item = &'a Term> + Clone) -> impl Iterator<Item = &'a str> {
    let lists = patterns.clone().filter_map(|pattern| match &pattern.kind {
        // The `Xs` of `[X|Xs]` suits the whole list too, but a `Rest` does not.
        Kind::List(_, tail) => Some(variable_name(tail).filter(|name| name.ends_with('s')).unwrap_or("list")),
        _ => None,
    });
    patterns.filter_map(variable_name).chain(lists)
}

/// Distinct names for `arity` arguments: those that are `declared`, and for the rest what the `heads` call them.
fn arguments(arity: usize, declared: &[Option<&str>], heads: &[&[Term]]) -> Vec<Ident> {
    let mut locals = Locals::default();
    let declared: Vec<_> =
        (0..arity).map(|at| declared.get(at).copied().flatten().map(|name| locals.take(name))).collect();
    let named = declared.into_iter().enumerate().map(|(at, declared)| {
        declared.unwrap_or_else(|| {
            let names = || suggestions(heads.iter().map(move |head| &head[at]));
            let name = names().find(|name| locals.is_free(name)).or_else(|| names().next());
            locals.take(&name.map_or_else(|| format!("arg{}", at + 1), str::to_owned))
        })
    });
    named.collect()
}

/// Those of a concurrent predicate.
pub fn argument_names(predicate: &Predicate) -> Vec<Ident> {
    let declared: Vec<_> = predicate.argument_names.iter().map(Option::as_deref).collect();
    let heads: Vec<_> = predicate.clauses.iter().map(|clause| &clause.head[..]).collect();
    arguments(predicate.modes.len(), &declared, &heads)
}

/// Those of a Prolog predicate.
pub fn prolog_argument_names(procedure: &prolog::Procedure) -> Vec<Ident> {
    let heads = match &procedure.body {
        prolog::Body::Clauses(clauses) => clauses.iter().map(|clause| &clause.head[..]).collect(),
        _ => Vec::new(),
    };
    arguments(procedure.arity, &[], &heads)
}
