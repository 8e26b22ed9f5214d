//! Finds the predicates that a deep guard can *try*: run as plain code that binds nothing and leaves no goal.
//!
//! A trial succeeds, fails, or gives up. It gives up on whatever would wait or throw, and the guard then runs as any
//! other does. So a trial must have no effect, and every value must be at hand when a goal needs it.

use super::Body;
use crate::kernel::{Callee, Clause, Goal, Mode, PredicateId, Program, Step};
use parlog_syntax::vocabulary::{Class, Operation, Primitive};
use parlog_syntax::{Name, Term};
use rustc_hash::FxHashSet;

const MAX_CLAUSES: usize = 64;

/// Whether the body only hands over to code that a trial cannot follow, so that the trial gives up there.
pub fn gives_up(body: &Body) -> bool {
    matches!(&body.steps[..], [Step::Goal(goal)] if [Primitive::Call, Primitive::Supervise, Primitive::Throw].iter().any(|&own| goal.is(own)))
}

pub(super) fn triable(program: &Program, returned: &[Vec<bool>], bodies: &[Vec<Body>]) -> Vec<bool> {
    let mut triable = vec![false; program.predicates.len()];
    // Only a predicate whose callees are all known to be triable becomes so. The one recursion is therefore a loop.
    program.until_stable(|id| {
        let (predicate, bodies) = (&program[id], &bodies[id.0]);
        let fits = |(clause, body): (&Clause, &Body)| {
            let known = predicate.given(clause).collect();
            clause.deep_guard.iter().filter_map(Goal::predicate).all(|guard| triable[guard.0])
                && !clause.tests.iter().any(has_effect)
                && (gives_up(body) || Trial { program, triable: &triable, id, known }.body(body))
        };
        let is_news = !triable[id.0]
            && bodies.len() <= MAX_CLAUSES
            && !bodies.iter().all(gives_up)
            && predicate.positions(Mode::Output).all(|at| returned[id.0][at])
            && predicate.clauses.iter().zip(bodies).all(fits);
        triable[id.0] |= is_news;
        is_news
    });
    triable
}

fn has_effect(goal: &Goal) -> bool {
    use Operation::{Commit, Head, Own, Row, Unbound, View};
    goal.is(Primitive::Is)
        && matches!(Operation::of_term(&goal.args[1]), Some(Head | Commit | Row | View | Own | Unbound))
}

struct Trial<'a> {
    program: &'a Program,
    triable: &'a [bool],
    id: PredicateId,
    known: FxHashSet<&'a Name>,
}

impl<'a> Trial<'a> {
    fn body(mut self, body: &'a Body) -> bool {
        let mut goals = Step::goals(&body.steps);
        if let Some(tail) = goals.pop_if(|_| body.loops) {
            let predicate = &self.program[self.id];
            return goals.into_iter().all(|goal| self.goal(goal))
                && predicate.positions(Mode::Input).all(|at| self.has(&tail.args[at]))
                && predicate.positions(Mode::Output).map(|at| &tail.args[at]).eq(&body.results);
        }
        !body.is_data && goals.into_iter().all(|goal| self.goal(goal)) && body.results.iter().all(|term| self.has(term))
    }

    fn has(&self, term: &Term) -> bool {
        term.variables().all(|name| self.known.contains(name))
    }

    /// Whether a result can be given to the term, or else compared with it.
    fn takes(&mut self, term: &'a Term) -> bool {
        self.known.extend(term.as_variable());
        self.has(term)
    }

    fn goal(&mut self, goal: &'a Goal) -> bool {
        match (goal.callee, &goal.args[..]) {
            (Callee::Predicate(id), args) => {
                self.triable[id.0]
                    && self.program[id].positions(Mode::Input).all(|at| self.has(&args[at]))
                    && self.program[id].positions(Mode::Output).all(|at| self.takes(&args[at]))
            }
            (Callee::Primitive(Primitive::Unify), [left, right]) => {
                if self.has(right) {
                    self.takes(left)
                } else {
                    self.has(left) && self.takes(right)
                }
            }
            (Callee::Primitive(Primitive::Is), [result, expression]) => {
                !has_effect(goal) && self.has(expression) && self.takes(result)
            }
            (Callee::Primitive(primitive), args) => match primitive.class() {
                // As a goal, this leaves a record of how far it has come.
                _ if primitive == Primitive::Ground => false,
                Class::Test | Class::Peek => args.iter().all(|arg| self.has(arg)),
                Class::Pure if primitive.is_documented() && primitive != Primitive::Match => {
                    (0..args.len()).all(|at| primitive.mode(at) != '?' || self.has(&args[at]))
                        && args.iter().all(|arg| self.takes(arg))
                }
                _ => false,
            },
        }
    }
}
