//! Splits a guard into inline tests and the deep part that needs a scope of its own.

use super::body::canonical;
use super::usage::{Counts, Usage};
use super::{Lowering, Parts};
use crate::kernel::{Callee, Clause, Goal, Mode, Role};
use parlog_syntax::vocabulary::{Class, Primitive};
use parlog_syntax::{Dialect, Term};

/// A guard with more alternatives than this is not multiplied out.
const MAX_ALTERNATIVES: usize = 64;

fn is_disjunction(goal: &Term) -> bool {
    matches!(goal.as_callable(), Some((";", [_, _])))
        && !goal.operands(&[";"]).iter().any(|arm| matches!(arm.as_callable(), Some(("->", [_, _]))))
}

/// The guard as alternatives, each a list of goals.
fn alternatives(guard: &Term) -> Vec<Vec<Term>> {
    let mut all = vec![Vec::new()];
    for goal in guard.operands(&[","]) {
        let arms = if is_disjunction(goal) { goal.operands(&[";"]) } else { Vec::new() };
        let own: Vec<_> = arms.iter().flat_map(|arm| alternatives(arm)).collect();
        if (1..=MAX_ALTERNATIVES).contains(&(own.len() * all.len())) {
            all = all.iter().flat_map(|before| own.iter().map(|arm| [&before[..], arm].concat())).collect();
            continue;
        }
        let tests =
            arms.into_iter().map(|arm| Term::apply("->", vec![arm.clone(), Term::atom("true", arm.span)], arm.span));
        let whole = tests
            .rev()
            .reduce(|rest, arm| Term::apply(";", vec![arm, rest], goal.span))
            .unwrap_or_else(|| goal.clone());
        for goals in &mut all {
            goals.push(whole.clone());
        }
    }
    all
}

impl Lowering<'_> {
    /// A clause for each alternative in the guard. Only the dialects other than Parlog can have several.
    pub(super) fn clauses(&mut self, parts: Parts) -> Vec<Clause> {
        let Some(guard) = parts.guard.filter(|_| self.dialect != Dialect::Parlog) else {
            return vec![self.clause(parts)];
        };
        let guards = alternatives(guard).into_iter().map(|goals| Term::conjunction(goals, guard.span));
        guards.map(|guard| self.clause(Parts { guard: Some(&guard), ..parts })).collect()
    }

    pub(super) fn guard(&mut self, guard: &Term, usage: &mut Usage) -> (Vec<Goal>, Option<Goal>) {
        let mut tests = Vec::new();
        let mut deep = self.conjuncts(guard);
        // A test may be written before the one that gives it a variable.
        loop {
            let before = deep.len();
            deep.retain(|goal| {
                let Some(test) = self.flat(goal, usage) else { return true };
                usage.see(test.variables());
                if !test.is(Primitive::True) {
                    tests.push(test);
                }
                false
            });
            if deep.len() == before {
                break;
            }
        }
        (tests, self.deep(&deep, usage))
    }

    /// The goal as an inline test, if it can be one with the variables seen so far.
    fn flat(&self, goal: &Term, usage: &Usage) -> Option<Goal> {
        let (Callee::Primitive(primitive), args) = self.resolve(goal)? else { return None };
        let mut test = canonical(primitive, args, goal.span);
        let Callee::Primitive(primitive) = test.callee else { return None };
        let known = |term: &Term| term.variables().all(|name| usage.is_seen(name));
        let is_new = |term: &Term| term.as_variable().is_some_and(|name| !usage.is_seen(name));
        let fits = match (primitive, &mut test.args[..]) {
            (Primitive::Is, [result, expression]) => {
                (is_new(result) || self.dialect != Dialect::Parlog) && known(expression)
            }
            (Primitive::Match, [_, subject]) => known(subject),
            // A guard cannot bind what it is given, so this is a match. The subject goes on the right.
            (Primitive::Unify, [left, right]) => {
                if known(left) && (!known(right) || right.as_variable().is_none()) {
                    std::mem::swap(left, right);
                }
                known(right)
            }
            (_, args) => matches!(primitive.class(), Class::Test | Class::Peek) && args.iter().all(known),
        };
        fits.then_some(test)
    }

    /// A call that runs `goals`, and returns the variables that they share with the rest of the clause.
    fn deep(&mut self, goals: &[&Term], usage: &mut Usage) -> Option<Goal> {
        let span = goals.first()?.span.to(goals.last()?.span);
        let mut inside = Counts::default();
        inside.add(goals.iter().flat_map(|goal| goal.variables()));
        let head = usage.shared(goals.iter().copied(), &inside);
        let modes = head
            .iter()
            .flat_map(Term::variables)
            .map(|name| if usage.is_seen(name) { Mode::Input } else { Mode::Output })
            .collect();
        let outer = std::mem::replace(&mut self.in_guard, true);
        let body = goals.iter().flat_map(|goal| self.steps(goal, usage)).collect();
        let clause = Clause { group: 0, tier: 0, head: head.clone(), tests: Vec::new(), deep_guard: None, body, span };
        let call = self.auxiliary(Role::Guard, head, modes, vec![clause], span);
        self.in_guard = outer;
        Some(call)
    }
}
