//! Lets the conditions in a query bind their own variables, as those in a clause do.
//!
//! A variable that occurs only inside one if-then-else or negation is renamed in the condition and
//! listed in `'$local'(v(Variables...), Condition)`, which hands it to the guard. The branch that
//! follows binds the original to it.

use parlog_syntax::{Lambda, Name, Term};
use std::collections::{HashMap, HashSet};

type Counts<'a> = HashMap<&'a Name, usize>;

fn counts(term: &Term) -> Counts<'_> {
    let mut counts = HashMap::new();
    term.variables().for_each(|name| *counts.entry(name).or_default() += 1);
    counts
}

pub(super) fn mark_locals(query: &Term) -> Term {
    mark(query, &counts(query))
}

fn mark(goal: &Term, everywhere: &Counts) -> Term {
    let apply = |name, args| Term::apply(name, args, goal.span);
    match goal.as_callable() {
        Some((";", [arm, otherwise])) => apply(";", vec![mark_arm(goal, arm, everywhere), mark(otherwise, everywhere)]),
        Some(("->", [_, _])) => mark_arm(goal, goal, everywhere),
        Some((name @ ("not" | "~" | "\\+"), [negated])) => apply(name, vec![localise(goal, negated, everywhere).0]),
        Some((name @ ("," | "and" | "&"), [left, right])) => {
            apply(name, vec![mark(left, everywhere), mark(right, everywhere)])
        }
        // Any other argument may be a goal that gets called, but only these are sure to be.
        Some((name, args)) => {
            let is_goal = |at: usize| {
                matches!((name, at), ("catch", 0 | 2) | ("call" | "\\", 0) | ("+\\" | "^" | ":", 1))
                    || Lambda::of(&args[at]).is_some()
            };
            apply(
                name,
                (0..args.len())
                    .map(|at| if is_goal(at) { mark(&args[at], everywhere) } else { args[at].clone() })
                    .collect(),
            )
        }
        None => goal.clone(),
    }
}

fn mark_arm(whole: &Term, arm: &Term, everywhere: &Counts) -> Term {
    let Some(("->", [condition, then])) = arm.as_callable() else { return arm.clone() };
    let (condition, export) = localise(whole, condition, everywhere);
    Term::apply("->", vec![condition, Term::apply(",", vec![export, mark(then, everywhere)], arm.span)], arm.span)
}

/// The marked condition, and the goal that exports its variables.
fn localise(whole: &Term, condition: &Term, everywhere: &Counts) -> (Term, Term) {
    let apply = |name, args| Term::apply(name, args, condition.span);
    let inside = counts(whole);
    let (mut listed, mut originals, mut renamed) = (HashSet::new(), Vec::new(), Vec::new());
    let marked = mark(condition, everywhere).rewrite(&mut |term| {
        let name =
            term.as_variable().filter(|name| inside.contains_key(name) && inside.get(name) == everywhere.get(name))?;
        let local = Term::variable(format!("{name}#{}", condition.span.start).into(), term.span);
        if listed.insert(name.clone()) {
            originals.push(term.clone());
            renamed.push(local.clone());
        }
        Some(local)
    });
    let own = apply("v", renamed);
    (apply("$local", vec![own.clone(), marked]), apply("=", vec![apply("v", originals), own]))
}
