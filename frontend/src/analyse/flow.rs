//! Orders a body so that producers run before their consumers, and finds its tail call.
//!
//! Any order is a legal schedule of a parallel conjunction. In this one a variable usually has its
//! value before anything reads it, so it is never made and nothing suspends on it.

use super::rows::argument_place;
use crate::kernel::{Callee, Clause, Goal, Mode, PredicateId, Program, Step};
use parlog_syntax::vocabulary::{Class, Primitive};
use parlog_syntax::{Name, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

#[derive(Debug)]
pub struct Body {
    /// In the order in which to run them.
    pub steps: Vec<Step>,
    /// The term for each returned output.
    pub results: Vec<Term>,
    /// The last step ends in a call of this same predicate, and each of its returned outputs is a new
    /// variable that stands exactly once in `results`. So the call can be a jump.
    pub loops: bool,
    /// The predicate that the last step calls, if that call could be a jump in the same way.
    pub tail: Option<PredicateId>,
    /// The runtime interprets it.
    pub is_data: bool,
}

pub(super) fn body(
    program: &Program,
    returned: &[Vec<bool>],
    clients: &[bool],
    id: PredicateId,
    clause: &Clause,
) -> Body {
    let mut flow = Flow { program, returned, clients, known: program[id].given(clause).cloned().collect() };
    let (mut first, mut results) = (Vec::new(), Vec::new());
    for position in program[id].positions(Mode::Output) {
        let term = &clause.head[position];
        if returned[id.0][position] {
            results.push(term.clone());
        } else {
            let argument = Term::variable(argument_place(position), term.span);
            flow.known.extend(term.variables().cloned());
            first.push(Step::Goal(Goal::primitive(Primitive::Unify, vec![term.clone(), argument], term.span)));
        }
    }
    let mut steps = clause.body.clone();
    flow.fold_into_results(&mut steps, &mut results);
    let is_data = super::length::is_long(program, &clause.body);
    let can_go_last =
        |steps: &[Step], at: usize| !is_data && !steps[at + 1..].iter().any(|later| flow.precedes(&steps[at], later));
    let tail = flow.tail_call(id, &steps, &results).filter(|&at| can_go_last(&steps, at)).map(|at| steps.remove(at));
    let loops = tail.is_some();
    let recursion =
        tail.or_else(|| early_recursion(id, &steps).filter(|&at| can_go_last(&steps, at)).map(|at| steps.remove(at)));
    steps.extend(recursion);
    first.extend(flow.order(steps, loops));
    let last = first.last().and_then(|step| step.last().predicate()).filter(|_| !is_data);
    let tail =
        last.filter(|&last| loops || (last != id && flow.tail_call(last, &first, &results) == Some(first.len() - 1)));
    Body { steps: first, results, loops, tail, is_data }
}

struct Flow<'a> {
    program: &'a Program,
    returned: &'a [Vec<bool>],
    /// For each predicate, whether it sends requests and waits for replies.
    clients: &'a [bool],
    /// The variables that exist when the body starts.
    known: FxHashSet<Name>,
}

fn count<'a>(names: impl Iterator<Item = &'a Name>) -> FxHashMap<Name, usize> {
    let mut counts = FxHashMap::default();
    for name in names {
        *counts.entry(name.clone()).or_default() += 1;
    }
    counts
}

fn occurrences(steps: &[Step]) -> FxHashMap<Name, usize> {
    count(Step::goals(steps).into_iter().flat_map(Goal::variables))
}

/// Whether the step must keep its place among the body's primitives.
fn is_ordered(step: &Step) -> bool {
    match step {
        Step::Goal(Goal { callee: Callee::Primitive(primitive), .. }) => {
            matches!(primitive.class(), Class::Effect | Class::Peek)
        }
        Step::Goal(_) => false,
        Step::Then(..) => true,
    }
}

fn is_call(step: &Step) -> bool {
    matches!(step, Step::Goal(Goal { callee: Callee::Predicate(_), .. }))
}

/// The body's only call of its own predicate, if other calls follow it. Run first, it would go to the end of its input
/// before any of those began, and leave a waiting goal at each step.
fn early_recursion(id: PredicateId, steps: &[Step]) -> Option<usize> {
    let mut own = (0..steps.len()).filter(|&at| is_call(&steps[at]) && steps[at].last().predicate() == Some(id));
    own.next().filter(|&at| own.next().is_none() && steps[at + 1..].iter().any(is_call))
}

/// How many calls deep [`may_inspect`] looks.
const INSPECTION_DEPTH: usize = 3;

/// Whether the goal may soon wait for the variable, and not just put it in a term.
fn may_inspect(program: &Program, goal: &Goal, name: &Name, depth: usize) -> bool {
    let Some(callee) = goal.predicate().map(|id| &program[id]) else {
        return !goal.is(Primitive::Unify) && goal.variables().any(|other| other == name);
    };
    let inspects = |clause: &Clause, position: usize| match clause.head[position].as_variable() {
        Some(own) if depth > 0 => {
            clause.tests.iter().chain(&clause.deep_guard).flat_map(Goal::variables).any(|other| other == own)
                || Step::goals(&clause.body).into_iter().any(|goal| may_inspect(program, goal, own, depth - 1))
        }
        _ => true,
    };
    let mut given = callee.positions(Mode::Input).filter(|&at| goal.args[at].as_variable() == Some(name));
    given.any(|position| callee.clauses.iter().any(|clause| inspects(clause, position)))
}

impl Flow<'_> {
    /// Whether a call must stay before a later one that it may take an input from. So must a client before another, or
    /// else the later one's requests would wait unseen. So must a call that gives nothing, since it may be the server.
    fn precedes(&self, earlier: &Step, later: &Step) -> bool {
        let callee = |step: &Step| step.last().predicate().filter(|_| is_call(step));
        callee(earlier).zip(callee(later)).is_some_and(|(earlier, later)| {
            self.clients[later.0] && (self.clients[earlier.0] || !self.returned[earlier.0].contains(&true))
        })
    }

    /// Turns `p(Out) <- Out = [a|T], ...` into `p([a|T]) <- ...`.
    fn fold_into_results(&self, steps: &mut Vec<Step>, results: &mut [Term]) {
        /// Each fold copies the results, so a huge body gets only its first few.
        const MAX_FOLDS: usize = 32;
        for _ in 0..MAX_FOLDS {
            let in_results = count(results.iter().flat_map(Term::variables));
            let in_steps = occurrences(steps);
            let is_private =
                |name: &Name| !self.known.contains(name) && in_results.get(name) == Some(&1) && in_steps[name] == 1;
            let found = steps.iter().enumerate().find_map(|(at, step)| {
                let Step::Goal(goal @ Goal { callee: Callee::Primitive(Primitive::Unify), .. }) = step else {
                    return None;
                };
                let side = goal.args.iter().position(|arg| arg.as_variable().is_some_and(is_private))?;
                Some((at, side))
            });
            let Some((at, side)) = found else { return };
            let step = steps.remove(at);
            let args = &step.last().args;
            for result in results.iter_mut() {
                *result = result.rewrite(&mut |term| (*term == args[side]).then(|| args[1 - side].clone()));
            }
        }
    }

    fn tail_call(&self, id: PredicateId, steps: &[Step], results: &[Term]) -> Option<usize> {
        let in_results = count(results.iter().flat_map(Term::variables));
        let in_steps = occurrences(steps);
        let is_private =
            |name: &Name| !self.known.contains(name) && in_results.get(name) == Some(&1) && in_steps[name] == 1;
        /// Larger results are built from a template, which can have no open end.
        const MAX_RESULT: usize = 256;
        if results.iter().flat_map(Term::subterms).nth(MAX_RESULT).is_some() {
            return None;
        }
        let last_primitive = steps.iter().rposition(|step| !is_call(step));
        (0..steps.len()).rfind(|&at| {
            let goal = steps[at].last();
            let mut outputs = goal.args.iter().zip(&self.returned[id.0]).filter(|(_, returned)| **returned);
            goal.callee == Callee::Predicate(id)
                && (is_call(&steps[at]) || Some(at) == last_primitive)
                && outputs.all(|(arg, _)| arg.as_variable().is_some_and(is_private))
        })
    }

    /// The new variables that the goal can give a value without their being made first.
    fn products<'g>(&self, goal: &'g Goal) -> impl Iterator<Item = &'g Name> {
        let produces = move |position: usize| match goal.callee {
            Callee::Predicate(id) => self.returned[id.0][position],
            Callee::Primitive(primitive) => matches!(primitive.mode(position), '^' | '*'),
        };
        let outputs = goal.args.iter().enumerate().filter(move |(position, _)| produces(*position));
        outputs.filter_map(|(_, arg)| arg.as_variable()).filter(|name| !self.known.contains(*name))
    }

    /// For each step, the steps that should run before it.
    fn needs(&self, steps: &[Step]) -> Vec<Vec<usize>> {
        let goals: Vec<_> = steps.iter().map(|step| Step::goals(std::slice::from_ref(step))).collect();
        let mut producers: FxHashMap<&Name, usize> = FxHashMap::default();
        // `=` works in either direction, so it produces only what no other goal does.
        for unifications in [false, true] {
            for (at, goals) in goals.iter().enumerate() {
                for goal in goals.iter().filter(|goal| goal.is(Primitive::Unify) == unifications) {
                    let new: Vec<_> = self.products(goal).filter(|name| !producers.contains_key(name)).collect();
                    producers
                        .extend(new.into_iter().take(if unifications { 1 } else { usize::MAX }).map(|name| (name, at)));
                }
            }
        }
        let (mut last_ordered, mut since) = (None, Vec::new());
        let needs = |(at, step): (usize, &Step)| {
            let read = goals[at].iter().flat_map(|goal| goal.variables());
            let is_needed = |&other: &usize| other < at || (other > at && !self.precedes(step, &steps[other]));
            let mut needs: Vec<_> = read.filter_map(|name| producers.get(name).copied()).filter(is_needed).collect();
            if is_ordered(step) {
                needs.extend(last_ordered.replace(at));
                needs.append(&mut since);
            } else if !is_call(step) {
                needs.extend(last_ordered);
                since.push(at);
            }
            needs
        };
        steps.iter().enumerate().map(needs).collect()
    }

    /// Where the steps that are `left` all need each other, as when a state goes forwards and the tail of a list
    /// backwards: a call that only passes on what it lacks, or else the first.
    fn start_of_cycle(&self, steps: &[Option<Step>], left: &BTreeSet<usize>, keep_last: bool) -> Option<usize> {
        /// More than a cycle written by hand has, and few enough to keep a huge body linear.
        const CANDIDATES: usize = 16;
        let candidates = || left.iter().take(CANDIDATES).filter_map(|&at| Some((at, steps[at].as_ref()?)));
        let goals = candidates().flat_map(|(_, step)| Step::goals(std::slice::from_ref(step)));
        let lacking: FxHashSet<_> = goals.flat_map(|goal| self.products(goal)).collect();
        let can_start = |&(at, step): &(usize, &Step)| match step {
            Step::Goal(goal) if is_call(step) && !(keep_last && at + 1 == steps.len()) => {
                !lacking.iter().any(|name| may_inspect(self.program, goal, name, INSPECTION_DEPTH))
            }
            _ => false,
        };
        candidates().find(can_start).map(|(at, _)| at).or_else(|| left.first().copied())
    }

    /// Runs the first step that is ready; in a cycle, simply the first.
    fn order(&self, steps: Vec<Step>, keep_last: bool) -> Vec<Step> {
        let needs = self.needs(&steps);
        let mut dependants = vec![Vec::new(); steps.len()];
        for (at, needs) in needs.iter().enumerate() {
            for &other in needs {
                dependants[other].push(at);
            }
        }
        let mut missing: Vec<_> = needs.iter().map(Vec::len).collect();
        if keep_last && let Some(last) = missing.last_mut() {
            *last = usize::MAX;
        }
        let mut left: BTreeSet<_> = (0..steps.len()).collect();
        let mut ready: BTreeSet<_> = left.iter().copied().filter(|&at| missing[at] == 0).collect();
        let mut steps: Vec<_> = steps.into_iter().map(Some).collect();
        let mut ordered = Vec::new();
        while let Some(at) = ready.pop_first().or_else(|| self.start_of_cycle(&steps, &left, keep_last)) {
            left.remove(&at);
            ordered.extend(steps[at].take().map(|step| match step {
                Step::Then(first, then) => Step::Then(self.order(first, false), then),
                goal => goal,
            }));
            for &other in &dependants[at] {
                missing[other] -= 1;
                if missing[other] == 0 && left.contains(&other) {
                    ready.insert(other);
                }
            }
        }
        ordered
    }
}
