//! A plain interpreter that finds every way in which a query may end. It shares only the reader with the compiler.
//!
//! It runs each goal once, after the goals that produce its inputs, and goes on past failures and errors. So a goal
//! sees as much as it could under any schedule, and what would wait here waits for ever.

mod library;
mod number;
mod primitives;
mod term;
mod verdict;

use super::program::Predicate;
use crate::read;
use parlog_syntax::Term as Written;
use primitives::Place;
use std::collections::HashMap;
use std::rc::Rc;
use term::{Names, Term};
use verdict::{Unsure, Verdict};

const MOST_STEPS: usize = 30_000;

#[derive(Debug, PartialEq)]
pub enum Ending {
    /// With the value of `Out`.
    Succeeded(String),
    /// With the error's formal term.
    Raised(String),
    Failed,
    Deadlocked,
}

impl Ending {
    pub fn name(&self) -> &str {
        match self {
            Ending::Succeeded(_) => "succeeded",
            Ending::Raised(formal) => formal.trim_start_matches("evaluation_error(").split(['(', ')']).next().unwrap(),
            Ending::Failed => "failed",
            Ending::Deadlocked => "deadlocked",
        }
    }
}

/// A ground term as an [`Ending`] holds it.
pub fn canonical(written: &Written) -> Option<String> {
    Term::build(written, &mut Names::new()).text()
}

struct Rule {
    /// `c(i(Inputs...), o(Outputs...), Guard, Body)`.
    whole: Written,
    is_output: Vec<bool>,
    is_fallback: bool,
}

/// The inputs and the outputs.
fn split<T: Clone>(args: &[T], is_output: &[bool]) -> [Vec<T>; 2] {
    [false, true].map(|kept| args.iter().zip(is_output).filter(|arg| *arg.1 == kept).map(|arg| arg.0.clone()).collect())
}

#[derive(Clone, Copy)]
struct Context {
    place: Place,
    /// The goal is in a clause or a compiled lambda, not in a query or a term.
    is_compiled: bool,
}

const BODY: Context = Context { place: Place::Body, is_compiled: true };

pub struct Interpreter {
    rules: HashMap<(String, usize), Rc<[Rule]>>,
    steps_left: usize,
    /// How many guards the goal at hand is under.
    guards: usize,
}

impl Interpreter {
    pub fn new(predicates: &[Predicate]) -> Interpreter {
        let mut rules = HashMap::new();
        for Predicate { name, modes, clauses } in predicates.iter().chain(&library::predicates()) {
            let arity = read(&clauses[0].head).children().count();
            let is_output: Vec<_> =
                modes.clone().unwrap_or("?".repeat(arity)).chars().map(|mode| mode == '^').collect();
            let own = clauses.iter().map(|clause| {
                let head = read(&clause.head);
                let [inputs, outputs] = split(head.as_callable().unwrap().1, &is_output);
                let [inputs, outputs] =
                    [("i", inputs), ("o", outputs)].map(|(n, args)| Written::apply(n, args, head.span));
                let whole =
                    Written::apply("c", vec![inputs, outputs, read(&clause.guard), read(&clause.body)], head.span);
                Rule { whole, is_output: is_output.clone(), is_fallback: clause.is_fallback }
            });
            rules.insert((name.clone(), arity), own.collect());
        }
        Interpreter { rules, steps_left: 0, guards: 0 }
    }

    pub fn endings(&mut self, query: &str) -> Result<Vec<Ending>, Unsure> {
        self.steps_left = MOST_STEPS;
        let mut names = Names::new();
        let verdict = self.run(&Term::build(&read(query), &mut names), Context { is_compiled: false, ..BODY })?;
        if verdict.succeeds() {
            return Ok(vec![Ending::Succeeded(names["Out"].text().ok_or(Unsure)?)]);
        }
        let mut endings: Vec<_> = verdict.errors.into_iter().map(Ending::Raised).collect();
        endings.extend(verdict.fails.then_some(Ending::Failed));
        endings.extend(endings.is_empty().then_some(Ending::Deadlocked));
        Ok(endings)
    }

    fn run(&mut self, goal: &Term, context: Context) -> Result<Verdict, Unsure> {
        self.steps_left = self.steps_left.checked_sub(1).ok_or(Unsure)?;
        let (name, args) = goal.parts().unwrap();
        let mut args = args.to_vec();
        // A lambda is sure to be compiled only where it is written in a goal that is known just to call it.
        if let ("call" | "include" | "exclude" | "partition", Some(Term::Node(inner, _))) = (name, args.first())
            && context.is_compiled
            && matches!(&**inner, "\\" | "+\\")
        {
            args[0] = Term::node("compiled", &args[..1]);
        }
        Ok(match (name, &args[..]) {
            (",", [first, second]) | ("and", [second, first]) => {
                self.run(first, context)?.and(self.run(second, context)?)
            }
            ("&", [first, second]) => match self.run(first, context)? {
                verdict if verdict.succeeds() => self.run(second, context)?,
                verdict => verdict,
            },
            (";", [branch, otherwise]) => {
                let Some(("->", [condition, then])) = branch.parts() else { unreachable!() };
                match self.guard(condition, context)? {
                    verdict if verdict.succeeds() => self.run(then, context)?,
                    verdict if verdict.fails => self.run(otherwise, context)?,
                    verdict => verdict,
                }
            }
            ("not", [negated]) => match self.guard(negated, context)? {
                verdict if verdict.succeeds() || verdict.fails => Verdict::of(Some(verdict.fails)),
                verdict => verdict,
            },
            ("catch", [risky, _, recovery]) => match self.run(risky, context)?.settled()? {
                verdict if verdict.errors.is_empty() => verdict,
                _ => self.run(recovery, context)?,
            },
            ("call", [closure, added @ ..]) => self.call(closure, added, context.place)?,
            _ => match self.rules.get(&(name.into(), args.len())).cloned() {
                Some(rules) => self.choose(&rules, &args)?,
                // A goal that is a term cannot tell an expression in a variable from one that was written there.
                None if !context.is_compiled
                    && primitives::is_arithmetic(name)
                    && args.iter().any(Term::holds_compound) =>
                {
                    return Err(Unsure);
                }
                None => primitives::run(name, &args, context.place)?,
            },
        })
    }

    fn guard(&mut self, goal: &Term, context: Context) -> Result<Verdict, Unsure> {
        self.guards += 1;
        let verdict = self.run(goal, Context { place: Place::Guard, ..context });
        self.guards -= 1;
        verdict?.settled()
    }

    fn call(&mut self, closure: &Term, added: &[Term], place: Place) -> Result<Verdict, Unsure> {
        let (closure, context) = match closure.parts() {
            None => return Ok(Verdict::of(None)),
            Some(("compiled", [lambda])) => (lambda, BODY),
            Some((name, _)) if self.guards > 0 && (place != Place::Guard || matches!(name, "\\" | "+\\")) => {
                (closure, Context { place: Place::Either, is_compiled: false })
            }
            _ => (closure, Context { place, is_compiled: false }),
        };
        let (mut goal, mut added) = (closure.clone(), added);
        if let Some(("\\" | "+\\", [free @ .., rest])) = closure.parts() {
            let free = free.iter().flat_map(|free| free.parts().unwrap().1.to_vec());
            goal = rest.rename(&mut free.map(|variable| (variable.clone(), variable)).collect());
            while let Some(("^", [parameter, rest])) = goal.parts() {
                parameter.unify(added.split_off_first().unwrap());
                goal = rest.clone();
            }
        }
        let (name, args) = goal.parts().unwrap();
        self.run(&Term::node(name, &[args, added].concat()), context)
    }

    fn choose(&mut self, rules: &[Rule], args: &[Term]) -> Result<Verdict, Unsure> {
        let [given, results] = split(args, &rules[0].is_output);
        let (given, results) = (Term::node("i", &given), Term::node("o", &results));
        for rivals in rules.chunk_by(|_, next| !next.is_fallback) {
            let (mut chosen, mut undecided) = (None, Verdict::default());
            for rule in rivals {
                let whole = Term::build(&rule.whole, &mut Names::new());
                let Some((_, [inputs, outputs, guard, body])) = whole.parts() else { unreachable!() };
                let matched = Verdict::of(inputs.fits(&given));
                if matched.fails {
                    continue;
                }
                match self.guard(guard, BODY)? {
                    // Whether a guard starts before the match is over depends on the guard.
                    verdict if matched.waits && (verdict.fails || !verdict.errors.is_empty()) => return Err(Unsure),
                    verdict if verdict.fails => {}
                    verdict if verdict.succeeds() && matched.succeeds() => {
                        chosen = Some((outputs.clone(), body.clone()))
                    }
                    verdict => undecided = undecided.and(verdict).and(matched),
                }
            }
            match chosen {
                Some(_) if !undecided.errors.is_empty() => return Err(Unsure),
                Some((outputs, body)) => {
                    return Ok(Verdict::of(Some(outputs.unify(&results))).and(self.run(&body, BODY)?));
                }
                None if undecided.succeeds() => {}
                None => return Ok(undecided),
            }
        }
        Ok(Verdict::of(Some(false)))
    }
}
