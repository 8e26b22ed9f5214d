//! What a goal record is to the user: its text, its place, and what it waits for.

use parlog_builtins::concurrent::arithmetic::operation_of;
use parlog_builtins::concurrent::probe::probe;
use parlog_builtins::concurrent::program::{Call, Code};
use parlog_builtins::concurrent::runtime;
use parlog_builtins::concurrent::worker::instantiate;
use parlog_builtins::context::Context;
use parlog_builtins::terms::Symbols;
use parlog_heap::{Allocate, Goal, Term, subterms};
use parlog_machine::{Entry, GuardState, Worker};
use parlog_syntax::vocabulary::{MAX_CALLER, Operation, Primitive};
use std::collections::HashSet;

/// How far into each argument variables are looked for.
pub const SEARCHED: usize = 64;

pub fn variables(term: Term) -> impl Iterator<Item = Term> {
    subterms(term).take(SEARCHED).filter(|part| part.is_var())
}

/// The goal's arguments, each with its mode.
pub fn moded(w: &Worker, goal: Goal) -> std::vec::IntoIter<(Term, char)> {
    let args = goal.args();
    let modes = match runtime(w).site(Entry(goal.entry())).code {
        Code::Predicate(predicate) => predicate.modes.to_owned(),
        Code::Primitive(Primitive::Serve) => "??".into(),
        Code::Primitive(primitive) => (0..args.len()).map(|position| primitive.mode(position)).collect(),
        Code::Evaluate(..) => "?".repeat(args.len() - 1) + "^",
        Code::Compare(..) => "?".repeat(args.len()),
    };
    args.iter().copied().zip(modes.chars()).collect::<Vec<_>>().into_iter()
}

/// The variables that a suspended goal waits for.
pub fn needs(w: &mut Worker, goal: Goal) -> Vec<Term> {
    let entry = Entry(goal.entry());
    let mut needed = if matches!(runtime(w).site(entry).code, Code::Predicate(_)) {
        w.dry_run(|w| {
            probe(w, entry, None, goal.args());
            std::mem::take(w.waits())
        })
    } else {
        let read = moded(w, goal).filter(|(_, mode)| *mode != '^').flat_map(|(arg, _)| variables(arg));
        // An if-then-else that was met at run time waits for its condition.
        let status = goal.args().last().and_then(|&guards| GuardState::sole_status(guards));
        read.chain(status).filter(|variable| variable.waiters().next().is_some()).collect()
    };
    let mut listed = HashSet::new();
    needed.retain(|&variable| listed.insert(variable));
    needed
}

/// Whether the goal is part of how queries, `catch` and `call/3` are run.
pub fn is_internal(w: &Worker, goal: Goal) -> bool {
    let site = runtime(w).site(Entry(goal.entry()));
    site.place.starts_with("library/control.par") || matches!(site.code, Code::Primitive(Primitive::Watch))
}

pub fn is_library(w: &Worker, goal: Goal) -> bool {
    runtime(w).site(Entry(goal.entry())).place.starts_with("library/")
}

/// For a goal of the library, the program's calls that it may come from. There is only one, unless the numbers have run out.
fn library_calls(w: &Worker, goal: Goal) -> impl Iterator<Item = &'static Call> + use<> {
    let site = runtime(w).site(Entry(goal.entry()));
    let first = goal.caller().number().checked_sub(1).filter(|_| is_library(w, goal) || site.place.is_empty());
    let calls = runtime(w).program.calls.iter().take_while(|call| call.3 == 0);
    calls.skip(first.unwrap_or(usize::MAX)).step_by(MAX_CALLER)
}

pub fn library_call(w: &Worker, goal: Goal) -> Option<&'static Call> {
    let (mut calls, name) = (library_calls(w, goal), nearest_export(w, goal).map(|name| name.0));
    library_calls(w, goal).find(|call| name.is_some_and(|name| call.1.starts_with(name))).or_else(|| calls.next())
}

/// Goals of one kind are summed up in one line.
pub fn kind(w: &Worker, goal: Goal) -> (usize, u32) {
    if is_library(w, goal) && library_call(w, goal).is_some() { (goal.caller().number(), 0) } else { (0, goal.entry()) }
}

/// The name and arity of the library's public predicate under which a goal's clause stands, and whether the goal is a call of that.
fn nearest_export(w: &Worker, goal: Goal) -> Option<(&'static str, usize, bool)> {
    let position =
        |place: &'static str| place.rsplit_once(':').and_then(|(file, line)| Some((file, line.parse::<u32>().ok()?)));
    let (file, line) = position(runtime(w).site(Entry(goal.entry())).place)?;
    let own = *runtime(w).code(Entry(goal.entry()));
    let exports = runtime(w).library_exports().filter_map(|site| match (site.code, position(site.place)?) {
        (Code::Predicate(export), (own, first)) if own == file && first <= line => Some((first, export)),
        _ => None,
    });
    // Only the code of the supervised call stands before its file's first export.
    let Some((_, export)) = exports.max_by_key(|export| export.0) else {
        return (file == "library/control.par").then_some(("call", 3, false));
    };
    Some(match own {
        Code::Predicate(own) => (export.name, export.arity(), (own.name, own.arity()) == (export.name, export.arity())),
        _ => (export.name, export.arity(), false),
    })
}

/// For one of the library's helpers, the `name/arity` by which users know it.
pub fn public_name(w: &Worker, goal: Goal) -> Option<String> {
    nearest_export(w, goal).filter(|export| !export.2).map(|(name, arity, _)| format!("{name}/{arity}"))
}

pub fn place(w: &Worker, goal: Goal) -> &'static str {
    if let Some(call) = library_call(w, goal) {
        return call.0;
    }
    // A search adds the place in its Prolog text.
    if let Code::Primitive(primitive @ (Primitive::Set | Primitive::Subset | Primitive::Solve)) =
        runtime(w).site(Entry(goal.entry())).code
        && let Some(&place) = goal.args().get(primitive.arity()).filter(|place| place.is_atom() && **place != Term::NIL)
    {
        return w.symbols().name(place);
    }
    let is_its_own = |place: &&str| !place.is_empty() && !is_library(w, goal);
    Some(runtime(w).site(Entry(goal.entry())).place).filter(is_its_own).unwrap_or("a query or a call")
}

/// A goal record as the user would write it.
pub fn goal_text(w: &mut Worker, goal: Goal) -> String {
    match (library_call(w, goal).filter(|call| is_library(w, goal) && !call.1.is_empty()), public_name(w, goal)) {
        (Some(call), _) => call.1.into(),
        (_, Some(name)) => name,
        _ => goal_text_with(w, goal, &Symbols::excerpt),
    }
}

pub fn goal_text_with(w: &mut Worker, goal: Goal, excerpt: &dyn Fn(&Symbols, Term) -> String) -> String {
    let (site, args) = (*runtime(w).site(Entry(goal.entry())), goal.args());
    let term = match site.code {
        _ if !site.text.is_empty() => return site.text.into(),
        Code::Predicate(predicate) if predicate.auxiliary => {
            let named = site.names.split(' ').zip(args).filter(|(_, value)| !value.resolve().is_var());
            let values: Vec<_> = named
                .take(predicate.arity().min(6))
                .map(|(name, &value)| format!("{name} = {}", excerpt(w.symbols(), value)))
                .collect();
            return format!("{}{}{}", predicate.name, if values.is_empty() { "" } else { " with " }, values.join(", "));
        }
        Code::Predicate(predicate) => w.new_compound(w.symbols().intern(predicate.name), &args[..predicate.arity()]),
        Code::Primitive(Primitive::Branch) => w.new_compound(atom!("->"), &args[..2]),
        Code::Primitive(Primitive::Serve) => w.new_compound(atom!("stream"), &args[1..2]),
        Code::Primitive(Primitive::Solve)
            if args[0].functor() == functor!(":" / 2) && args[0].arg(0) == atom!("user") =>
        {
            args[0].arg(1)
        }
        Code::Primitive(Primitive::Solve) if args[0].functor() == functor!("$query" / 3) => args[0].arg(0),
        Code::Primitive(Primitive::Prioritise | Primitive::Solve) => args[0],
        Code::Primitive(Primitive::Native) => args[1],
        Code::Primitive(Primitive::Call) => w.new_compound(atom!("call"), args),
        Code::Primitive(primitive) => w.new_compound(w.symbols().intern(primitive.name()), &args[..primitive.arity()]),
        Code::Evaluate(template, _) => {
            let (expression, result) = (instantiate(w, template, args), args[args.len() - 1]);
            match operation_of(expression).and_then(Operation::reported_as) {
                Some((name, arity)) => {
                    let mut args = [expression.args(), &[result]].concat();
                    args.resize_with(arity, || w.new_variable());
                    w.new_compound(w.symbols().intern(name), &args)
                }
                None => w.new_compound(atom!("is"), &[result, expression]),
            }
        }
        Code::Compare(_, template, _) => instantiate(w, template, args),
    };
    excerpt(w.symbols(), term)
}
