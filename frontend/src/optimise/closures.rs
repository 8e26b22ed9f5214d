//! Copies a predicate for each goal that its callers are known to pass, and makes its `call/N` a plain call.
//!
//! The copy still takes the goal as a term, and a match in its guard gives it the values that the goal has captured.

use super::dispatch::{Data, adds_to};
use super::known::{Called, Held, Known, adds_arguments, parts};
use super::{add_auxiliary, add_copy, primitives};
use crate::kernel::{Callee, Clause, Goal, Origin, Predicate, PredicateId, Program, Role, Step};
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::{Class, Primitive};
use parlog_syntax::{MADE, Name, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most clauses in all the copies, besides as many as the program has. rustc's time is the user's.
const BUDGET: usize = 600;
/// A lambda with more goals than this stays a call.
const MAX_INLINED: usize = 16;

struct Specialiser<'a> {
    program: &'a mut Program,
    /// The predicates as they were, with no call rewritten.
    written: Vec<Predicate>,
    called: Called,
    data: Data,
    /// Some of that data could be called.
    has_goals: bool,
    copies: FxHashMap<(PredicateId, Vec<Option<Known>>), PredicateId>,
    /// Each predicate that has yet to be rewritten, with what is known of its arguments.
    pending: Vec<(PredicateId, Vec<Option<Known>>)>,
    wrappers: FxHashMap<(Primitive, Span), PredicateId>,
    budget: usize,
    variables: usize,
}

pub(super) fn specialise(program: &mut Program) {
    let called = Called::find(program);
    let passes_goals = |goal: &Goal| (0..goal.args.len()).any(|at| called.is_called(goal, at));
    let ids = program.own_ids().filter(|&id| program[id].clauses.iter().flat_map(Clause::goals).any(passes_goals));
    let mut pending: Vec<_> = ids.map(|id| (id, Vec::new())).collect();
    if pending.is_empty() {
        return;
    }
    pending.reverse();
    let budget = BUDGET + program.own_ids().map(|id| program[id].clauses.len()).sum::<usize>();
    let (written, copies, wrappers) = (program.predicates.clone(), FxHashMap::default(), FxHashMap::default());
    let data = Data::find(program, &called);
    let has_goals = data.has_goals(program);
    let mut specialiser =
        Specialiser { program, written, called, data, has_goals, copies, pending, wrappers, budget, variables: 0 };
    while let Some((id, known)) = specialiser.pending.pop() {
        let mut clauses = std::mem::take(&mut specialiser.program.predicates[id.0].clauses);
        for clause in &mut clauses {
            specialiser.clause(id, clause, &known);
        }
        specialiser.program.predicates[id.0].clauses = clauses;
    }
}

impl Specialiser<'_> {
    fn variable(&mut self, name: &str, span: Span) -> Term {
        self.variables += 1;
        Term::variable(format!("{name}{MADE}copy{}", self.variables).into(), span)
    }

    fn clause(&mut self, id: PredicateId, clause: &mut Clause, known: &[Option<Known>]) {
        let (mut held, span) = (Held::default(), clause.span);
        let used: FxHashSet<Name> = clause.goals().flat_map(Goal::variables).cloned().collect();
        for (arg, known) in clause.head.iter().zip(known) {
            let (Some(name), Some(known)) = (arg.as_variable().filter(|name| used.contains(*name)), known) else {
                continue;
            };
            let pattern = known.pattern(&mut || self.variable("Captured", span), span);
            if !pattern.is_ground() {
                clause.tests.push(Goal::primitive(Primitive::Match, vec![pattern.clone(), arg.clone()], span));
            }
            held.insert(name.clone(), pattern);
        }
        if let Some(guard) = &mut clause.deep_guard {
            self.goal(guard, &held);
        }
        let given: FxHashSet<_> = self.program[id].given(clause).collect();
        for step in &clause.body {
            if let Step::Goal(Goal { callee: Callee::Primitive(Primitive::Unify), args, .. }) = step
                && let Some(name) = args[0].as_variable().filter(|name| !given.contains(name))
            {
                held.entry(name.clone()).or_insert_with(|| args[1].clone());
            }
        }
        let may_inline = !self.program[id].in_guard;
        clause.body = self.steps(std::mem::take(&mut clause.body), &held, may_inline);
    }

    fn steps(&mut self, steps: Vec<Step>, held: &Held, may_inline: bool) -> Vec<Step> {
        let mut rewritten = Vec::new();
        for step in steps {
            match step {
                Step::Then(first, mut then) => {
                    self.goal(&mut then, held);
                    rewritten.push(Step::Then(self.steps(first, held, may_inline), then));
                }
                Step::Goal(mut goal) => {
                    self.resolve(&mut goal, held);
                    if may_inline && let Some((body, held)) = self.lambda_body(&goal, held) {
                        // Only one level is inlined, since a lambda may call itself.
                        rewritten.extend(self.steps(body, &held, false));
                    } else {
                        self.goal(&mut goal, held);
                        self.dispatch(&mut goal);
                        rewritten.push(Step::Goal(goal));
                    }
                }
            }
        }
        rewritten
    }

    /// Makes a `call/N` of a known goal a call of that goal, if it surely means the same.
    fn resolve(&mut self, goal: &mut Goal, held: &Held) {
        let Some((module, name, own)) = adds_arguments(goal).then(|| parts(&goal.args[0], held)).flatten() else {
            return;
        };
        if !adds_to(self.program, goal, name, own.len()) {
            return;
        }
        let args = [own, &goal.args[1..]].concat();
        let callee = match (self.program.lookup(module, name, args.len()), Primitive::named(name, args.len())) {
            (Some(id), _) => Callee::Predicate(id),
            (_, Some(primitive)) if primitives::is_arithmetic(primitive) => {
                let add = || primitives::wrapper(self.program, primitive, goal.span);
                Callee::Predicate(*self.wrappers.entry((primitive, goal.span)).or_insert_with(add))
            }
            (_, Some(primitive))
                if primitive.is_documented()
                    && primitive != Primitive::Is
                    && matches!(primitive.class(), Class::Pure | Class::Test) =>
            {
                Callee::Primitive(primitive)
            }
            _ => return,
        };
        (goal.callee, goal.args) = (callee, args);
    }

    /// Gives a `call/N` that is left a choice among the goals that it may meet.
    fn dispatch(&mut self, goal: &mut Goal) {
        let Some(clauses) = adds_arguments(goal).then(|| self.data.clauses(self.program, goal)).flatten() else {
            return;
        };
        if let Some(left) = self.budget.checked_sub(clauses.len()) {
            self.budget = left;
            goal.callee = Callee::Predicate(add_auxiliary(self.program, "call", Role::Dispatch, clauses, goal.span));
        }
    }

    /// The body of the lambda that the goal calls, for its arguments, and the goals that its variables hold.
    fn lambda_body(&mut self, goal: &Goal, held: &Held) -> Option<(Vec<Step>, Held)> {
        let lambda = self.written.get(goal.predicate()?.0)?;
        let clause = lambda.clauses.first().filter(|_| matches!(lambda.origin, Origin::Auxiliary(Role::Closure, _)))?;
        let mut clause = (clause.goals().count() <= MAX_INLINED).then(|| clause.clone())?;
        let (mut values, mut held, mut body) = (FxHashMap::default(), held.clone(), Vec::new());
        for (parameter, arg) in clause.head.iter().zip(&goal.args) {
            // A term that stood in an expression would be evaluated, where a variable's value might not be.
            let value = if arg.as_variable().is_some() { arg.clone() } else { self.variable("Given", arg.span) };
            if value != *arg {
                body.push(Step::Goal(Goal::primitive(Primitive::Unify, vec![value.clone(), arg.clone()], goal.span)));
                held.insert(value.as_variable()?.clone(), arg.clone());
            }
            values.insert(parameter.as_variable()?.clone(), value);
        }
        let mut rename = |part: &Term| {
            let name = part.as_variable()?;
            let value = values.entry(name.clone()).or_insert_with(|| self.variable(name, part.span));
            Some(Term { span: part.span, ..value.clone() })
        };
        Step::change_goals(&mut clause.body, &mut |goal| {
            goal.args = goal.args.iter().map(|arg| arg.rewrite(&mut rename)).collect();
        });
        body.append(&mut clause.body);
        Some((body, held))
    }

    /// Sends a call that passes known goals to the copy for them.
    fn goal(&mut self, goal: &mut Goal, held: &Held) {
        let Some(id) = goal.predicate() else { return };
        let known = |(at, arg)| self.called.is_called(goal, at).then(|| self.called.known(arg, held))?;
        let key = (id, goal.args.iter().enumerate().map(known).collect::<Vec<_>>());
        // The library's own code has no choice among this program's goals.
        let needs_choice =
            self.has_goals && self.program[id].is_library() && self.called.of_goal(goal).next().is_some();
        if key.1.iter().all(Option::is_none) && !needs_choice {
            return;
        }
        if !self.copies.contains_key(&key) {
            let Some(left) = self.budget.checked_sub(self.written[id.0].clauses.len()) else { return };
            let copy = add_copy(self.program, id, self.written[id.0].clone());
            self.budget = left;
            self.pending.push((copy, key.1.clone()));
            self.copies.insert(key.clone(), copy);
        }
        goal.callee = Callee::Predicate(self.copies[&key]);
    }
}
