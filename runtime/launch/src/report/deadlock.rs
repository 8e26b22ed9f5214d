//! The report of a deadlock: root causes first.
//!
//! Each waiting goal is linked to a goal that might still bind what it waits for. A root cause is a goal
//! with no such link, or one on a cycle of them.

use super::Start;
use super::goal::{SEARCHED, goal_text, is_internal, is_library, kind, moded, needs, place, variables};
use parlog_builtins::concurrent::program::Code;
use parlog_builtins::concurrent::runtime;
use parlog_builtins::context::Context;
use parlog_heap::{Goal, Term, paused_on};
use parlog_machine::{Entry, Worker};
use parlog_syntax::vocabulary::Primitive;
use std::collections::{BTreeMap, HashMap, HashSet};
use std::fmt::Write;

/// How many root causes are listed, and how many lines sum up the rest.
const LISTED: usize = 10;

struct Waiter {
    goal: Goal,
    /// Empty for a goal that a `&` holds back.
    needs: Vec<Term>,
    /// A goal that must go first.
    after: Option<usize>,
}

fn waiters(w: &mut Worker, goals: &[Goal]) -> Vec<Waiter> {
    let mut waiters: Vec<_> = goals.iter().map(|&goal| Waiter { goal, needs: needs(w, goal), after: None }).collect();
    let mut scopes = HashSet::new();
    let mut producers = HashMap::new();
    let mut index = 0;
    while let Some(scope) = waiters.get(index).map(|waiter| waiter.goal.scope().counter()) {
        if let Some(domain) = scope.as_domain() {
            producers.entry(domain.status().resolve()).or_insert(index);
        } else if let Some(goal) = scope.continuation().filter(|_| scopes.insert(scope)) {
            waiters.push(Waiter { goal, needs: Vec::new(), after: Some(index) });
        }
        index += 1;
    }
    // A declared output is a better guess than an argument that a goal merely holds.
    for is_declared in [true, false] {
        for (index, waiter) in
            waiters.iter().enumerate().filter(|(_, waiter)| is_declared || !is_internal(w, waiter.goal))
        {
            let is_undeclared = matches!(runtime(w).site(Entry(waiter.goal.entry())).code, Code::Predicate(predicate) if !predicate.modes.contains('^'));
            for (arg, mode) in moded(w, waiter.goal) {
                let may_bind = if is_declared {
                    "^*".contains(mode)
                } else {
                    mode == ':' || is_undeclared || arg.resolve().is_compound()
                };
                for variable in variables(arg).filter(|variable| may_bind && !waiter.needs.contains(variable)) {
                    producers.entry(variable).or_insert(index);
                }
            }
        }
    }
    for waiter in waiters.iter_mut().filter(|waiter| !waiter.needs.is_empty()) {
        waiter.after = waiter.needs.iter().find_map(|variable| producers.get(variable).copied());
    }
    waiters
}

/// The goals that wait for no other, then each cycle in its order.
fn root_causes(waiters: &[Waiter]) -> Vec<usize> {
    let mut roots: Vec<_> = (0..waiters.len()).filter(|&index| waiters[index].after.is_none()).collect();
    let mut reached_from = vec![usize::MAX; waiters.len()];
    for start in 0..waiters.len() {
        let mut next = Some(start);
        while let Some(index) = next.filter(|&index| reached_from[index] == usize::MAX) {
            reached_from[index] = start;
            next = waiters[index].after;
        }
        if let Some(first) = next.filter(|&index| reached_from[index] == start) {
            roots.extend(std::iter::successors(Some(first), |&index| {
                waiters[index].after.filter(|&next| next != first)
            }));
        }
    }
    roots
}

/// The name of a variable where it was made, or else of the goal's argument that holds it.
fn variable_name(w: &Worker, goal: Goal, variable: Term) -> Option<String> {
    let is_inside = is_library(w, goal);
    w.symbols().name_of(variable).or_else(|| {
        let mut named = runtime(w).site(Entry(goal.entry())).names.split(' ').zip(goal.args()).enumerate();
        named.find_map(|(position, (name, &arg))| {
            let name = match name {
                "" | "_" if is_inside => "an argument".into(),
                "" | "_" => format!("argument {}", position + 1),
                // The library's name for it is not in the user's text.
                _ if is_inside => format!("its {}", parlog_syntax::snake_case(name).replace('_', " ")),
                _ => name.to_owned(),
            };
            match arg.resolve() {
                whole if whole == variable => Some(name),
                _ => variables(arg).any(|part| part == variable).then(|| format!("a part of {name}")),
            }
        })
    })
}

fn reason(w: &mut Worker, waiters: &[Waiter], waiter: &Waiter) -> String {
    if paused_on(waiter.goal.scope().domain().supervisor(), None).is_some() {
        return "is suspended by `call/3`".into();
    }
    let causes = std::iter::successors(waiter.after, |&index| waiters[index].after).take(SEARCHED);
    let cause =
        causes.map(|index| waiters[index].goal).find(|&goal| !is_internal(w, goal)).map(|goal| goal_text(w, goal));
    let names: Vec<_> =
        waiter.needs.iter().filter_map(|&variable| variable_name(w, waiter.goal, variable)).take(4).collect();
    match (names.join(" or "), cause) {
        (_, Some(cause)) if waiter.needs.is_empty() => format!("is held back by `&` until {cause} has succeeded"),
        (names, Some(cause)) if names.is_empty() => format!("waits for {cause}"),
        (names, Some(cause)) => format!("waits for {names}, from {cause}"),
        (names, None) if names.is_empty() => "waits for a variable that no other goal can bind".into(),
        (names, None) => format!("waits for {names}, which no other goal can bind"),
    }
}

fn describe(w: &mut Worker, waiters: &[Waiter], waiter: &Waiter) -> String {
    format!("{}: {} {}", place(w, waiter.goal), goal_text(w, waiter.goal), reason(w, waiters, waiter))
}

/// A `call` whose goal is unbound.
fn is_unknown_goal(w: &Worker, waiter: &Waiter) -> bool {
    matches!(runtime(w).site(Entry(waiter.goal.entry())).code, Code::Primitive(Primitive::Call))
        && !waiter.needs.is_empty()
}

pub(super) fn report(w: &mut Worker, goals: &[Goal], start: &Start) -> String {
    let waiters = waiters(w, goals);
    // What a `&` in the library holds back is a part of the call that is shown for the goals before it.
    let is_inner = |waiter: &Waiter| {
        is_internal(w, waiter.goal) || (is_library(w, waiter.goal) && waiter.needs.is_empty() && waiter.after.is_some())
    };
    let is_shown: Vec<_> = waiters.iter().map(|waiter| !is_inner(waiter) || is_unknown_goal(w, waiter)).collect();
    let mut roots = root_causes(&waiters);
    roots.retain(|&index| is_shown[index]);
    let mut text = match is_shown.iter().filter(|is_shown| **is_shown).count() {
        1 => "deadlock: 1 goal is waiting\n".to_owned(),
        count => format!("deadlock: {count} goals are waiting\n"),
    };
    let listed = &roots[..roots.len().min(LISTED)];
    let mut said = HashSet::new();
    for waiter in listed.iter().map(|&index| &waiters[index]) {
        let line = describe(w, &waiters, waiter);
        // One call of the library may have many goals.
        if !is_library(w, waiter.goal) || said.insert(line.clone()) {
            _ = writeln!(text, "  {line}{}", start.lines(w, waiter.goal, "    "));
        }
    }
    let mut others: BTreeMap<_, (&Waiter, usize)> = BTreeMap::new();
    for (_, waiter) in waiters.iter().enumerate().filter(|(index, _)| is_shown[*index] && !listed.contains(index)) {
        others.entry(kind(w, waiter.goal)).or_insert((waiter, 0)).1 += 1;
    }
    if !others.is_empty() {
        text.push_str("behind them:\n");
    }
    for &(waiter, count) in others.values().take(LISTED) {
        let more = if count > 1 { format!(" (and {} more like it)", count - 1) } else { String::new() };
        _ = writeln!(text, "  {}{more}", describe(w, &waiters, waiter));
    }
    match others.values().skip(LISTED).map(|(_, count)| count).sum::<usize>() {
        0 => text,
        rest => format!("{text}  and {rest} more\n"),
    }
}
