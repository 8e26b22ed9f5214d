//! A `call/N` whose goal is not known becomes a choice among the goals that the program has as data.
//!
//! Each clause of that choice matches one goal, and calls its predicate. The last makes the call as before. No `;`
//! parts them, so a goal that is not bound yet, or that came from outside, goes straight to the last.

use super::known::{Called, Held, parts};
use crate::kernel::{Callee, Clause, Goal, PredicateId, Program, Step};
use crate::lower::variables::is_arithmetic;
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Lambda, MADE, Name, Term};
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// The most goals in one choice.
const MAX_GOALS: usize = 32;

/// The names and arities of the terms that a program builds, other than to pass them straight to where they are called.
pub struct Data(BTreeSet<(Name, usize)>);

impl Data {
    pub fn find(program: &Program, called: &Called) -> Data {
        let names: FxHashSet<&str> = program.visible().map(|(key, _)| &*key.0).collect();
        let (mut found, held) = (BTreeSet::new(), Held::default());
        for id in program.own_ids() {
            for clause in &program[id].clauses {
                let passed =
                    clause.goals().flat_map(|goal| called.of_goal(goal)).filter(|term| parts(term, &held).is_some());
                let passed: FxHashSet<_> = passed.map(std::ptr::from_ref).collect();
                let terms = program[id].data(clause).flat_map(Term::subterms);
                let goals =
                    terms.filter(|term| !passed.contains(&std::ptr::from_ref(*term))).filter_map(Term::as_callable);
                found.extend(
                    goals.filter(|(name, _)| names.contains(name)).map(|(name, args)| (name.into(), args.len())),
                );
            }
        }
        Data(found)
    }

    /// Whether any call could have a choice.
    pub fn has_goals(&self, program: &Program) -> bool {
        let takes_more =
            |(name, arity): &(Name, usize)| (1..=4).any(|added| program.lookup(None, name, arity + added).is_some());
        !program.lambdas.terms.is_empty() || self.0.iter().any(takes_more)
    }

    /// The clauses of the choice for a call, if it has any but the last.
    pub fn clauses(&self, program: &Program, call: &Goal) -> Option<Vec<Clause>> {
        let span = call.span;
        let variables = |name: &str, count: usize| -> Vec<_> {
            (1..=count).map(|at| Term::variable(format!("{name}{at}{MADE}").into(), span)).collect()
        };
        let added = variables("Arg", call.args.len() - 1);
        let clause = |goal: Term, tests, callee, own: &[Term]| {
            let body = vec![Step::Goal(Goal { callee, args: [own, &added].concat(), span })];
            Clause { group: 0, tier: 0, head: [&[goal], &added[..]].concat(), tests, deep_guard: None, body, span }
        };
        let named = self.0.iter().filter_map(|(name, arity)| {
            let (id, own) = (target(program, call, None, name, *arity)?, variables("Captured", *arity));
            Some(clause(Term::apply(name, own.clone(), span), Vec::new(), Callee::Predicate(id), &own))
        });
        let lambdas = program.lambdas.terms.iter().filter_map(|(term, id, captured)| {
            let tests = lambda_tests(term, captured, &added)?;
            Some(clause(term.clone(), tests, Callee::Predicate(*id), captured))
        });
        let mut clauses: Vec<_> = lambdas.chain(named).take(MAX_GOALS).collect();
        let any = Term::variable("Goal".into(), span);
        clauses.push(clause(any.clone(), Vec::new(), call.callee, &[any]));
        (clauses.len() > 1).then_some(clauses)
    }
}

/// Whether the call adds its arguments to a goal with this name and arity. `call/3` supervises one that is whole.
pub fn adds_to(program: &Program, call: &Goal, name: &str, arity: usize) -> bool {
    let is_whole = || {
        let key = (name.into(), arity);
        program.modules.iter().any(|module| module.names.contains_key(&key))
            || Primitive::named(name, arity).is_some()
            || (arity <= 2 && ["wait", ",", "and", "&", ";", "->", "not", "~", "\\+"].contains(&name))
    };
    name != ":" && !(call.is(Primitive::Supervise) && is_whole())
}

/// The predicate that the call runs when its goal has this name and arity.
pub fn target(program: &Program, call: &Goal, module: Option<&Name>, name: &str, arity: usize) -> Option<PredicateId> {
    program.lookup(module, name, arity + call.args.len() - 1).filter(|_| adds_to(program, call, name, arity))
}

/// What must hold of a term that matches a lambda, for the lambda's code to do what calling the term would.
fn lambda_tests(term: &Term, captured: &[Term], added: &[Term]) -> Option<Vec<Goal>> {
    let (parameters, goal) =
        Lambda::of(term).map(|lambda| lambda.parts()).filter(|parts| parts.0.len() == added.len())?;
    let test = |primitive, arg: Term| Goal::primitive(primitive, vec![arg], term.span);
    let mut seen = FxHashSet::default();
    let own =
        term.subterms().filter(|part| part.as_variable().is_some() && !captured.contains(part) && seen.insert(*part));
    let mut tests = vec![test(Primitive::Fresh, Term::apply("variables", own.cloned().collect(), term.span))];
    // Compiled and interpreted arithmetic differ in what they make of a non-number.
    let operands = goal.subterms().filter(|part| is_arithmetic(part)).flat_map(|part| {
        let skipped = usize::from(matches!(part.as_callable(), Some(("is", _))));
        part.children().skip(skipped).flat_map(Term::subterms)
    });
    let operands: FxHashSet<_> = operands.collect();
    let given = parameters.into_iter().zip(added).chain(captured.iter().zip(captured));
    tests.extend(
        given.filter(|(own, _)| operands.contains(own)).map(|(_, value)| test(Primitive::Number, value.clone())),
    );
    Some(tests)
}
