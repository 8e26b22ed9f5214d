//! The slow, exact half of clause selection.
//!
//! A predicate's decision tree only finds a clause that can commit. When it finds none, the predicate's
//! probe makes every test of every clause, to tell failure from suspension: a clause fails as soon as any
//! part can never match, even while another part waits. The parts of what is not there are [`Term::HOLE`],
//! on which no test is made.

use super::arithmetic::evaluate_term;
use super::program::Code;
use super::program::{Literal, Predicate};
use super::worker::{instantiate, literal, local};
use crate::concurrent::runtime;
use crate::context::{Outcome, Stop};
use crate::primitives::compare::{compare_identity, compare_standard};
use crate::primitives::evaluate::compare_numbers;
use crate::primitives::type_test;
use parlog_heap::{Functor, Term};
use parlog_machine::{Entry, GuardState, Worker};
use parlog_syntax::vocabulary::{Order, Primitive};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// A variable was bound since the tree looked at it, and a clause can commit after all.
    Ready,
    /// For the variables in [`Worker::waits`].
    Waits,
    Failed,
    Error(Term),
}

pub struct Probe<'a> {
    worker: &'a mut Worker,
    /// Where the waits of the clause at hand begin.
    first_wait: usize,
    /// Its number.
    clause: u32,
    is_unstarted: bool,
    failed: bool,
    error: Option<Term>,
    verdict: Verdict,
    /// The variables that the head at hand would bind.
    tentative: Vec<Term>,
    /// If they are wanted: each clause that can go on, and whether its deep guard has yet to start.
    ready: Option<Vec<(u32, bool)>>,
}

impl<'a> Probe<'a> {
    #[inline]
    fn new(worker: &'a mut Worker) -> Probe<'a> {
        Probe {
            worker,
            first_wait: 0,
            clause: 0,
            is_unstarted: false,
            failed: false,
            error: None,
            verdict: Verdict::Failed,
            tentative: Vec::new(),
            ready: None,
        }
    }

    #[inline]
    fn verdict(&mut self) -> Verdict {
        match self.verdict {
            Verdict::Ready => self.worker.waits().clear(),
            _ if !self.worker.waits().is_empty() => return Verdict::Waits,
            _ => {}
        }
        self.verdict
    }

    /// Ends one clause's tests. An error counts only if nothing else stands in the clause's way.
    pub fn end_clause(&mut self) {
        if !self.tentative.is_empty() {
            self.wait_for_tentative();
        }
        if self.failed {
            self.worker.waits().truncate(self.first_wait);
        } else if self.worker.waits().len() == self.first_wait {
            self.note_ready();
        }
        self.clause += 1;
        (self.first_wait, self.failed, self.error) = (self.worker.waits().len(), false, None);
    }

    #[cold]
    fn note_ready(&mut self) {
        if self.verdict != Verdict::Ready {
            self.verdict = self.error.map_or(Verdict::Ready, Verdict::Error);
        }
        let is_unstarted = std::mem::take(&mut self.is_unstarted);
        if let (Some(ready), None) = (&mut self.ready, self.error) {
            ready.push((self.clause, is_unstarted));
        }
    }

    /// If the clause must wait, whoever binds one of these may change its answer too.
    #[cold]
    fn wait_for_tentative(&mut self) {
        let waits = self.worker.waits();
        let is_waiting = waits.len() > self.first_wait;
        waits.extend(self.tentative.drain(..).filter(|_| is_waiting));
    }

    /// The term, if it is bound and the clause still has a chance.
    #[inline(always)]
    fn look(&mut self, term: Term) -> Option<Term> {
        if self.failed || term == Term::HOLE {
            return None;
        }
        let term = term.resolve();
        if term.is_var() {
            self.worker.waits().push(term);
            return None;
        }
        Some(term)
    }

    #[inline(always)]
    fn expect(&mut self, term: Term, test: impl FnOnce(Term) -> bool) -> Option<Term> {
        let term = self.look(term)?;
        self.failed = !test(term);
        (!self.failed).then_some(term)
    }

    fn attempt<T>(&mut self, operands: &[Term], test: impl FnOnce(&mut Worker) -> Outcome<T>) -> Option<T> {
        if self.failed || operands.contains(&Term::HOLE) {
            return None;
        }
        // The test has the list of waits to itself.
        let earlier = (!self.worker.waits().is_empty()).then(|| std::mem::take(self.worker.waits()));
        let outcome = test(self.worker);
        if !matches!(outcome, Err(Stop::Wait)) {
            self.worker.waits().clear();
        }
        if let Some(earlier) = earlier {
            let waits = std::mem::replace(self.worker.waits(), earlier);
            self.worker.waits().extend(waits);
        }
        match outcome {
            Ok(value) => return Some(value),
            Err(Stop::Fail) => self.failed = true,
            Err(Stop::Wait) => {}
            Err(Stop::Error(formal)) => self.error = Some(formal),
        }
        None
    }

    pub fn constant(&mut self, term: Term, constant: Term) {
        self.expect(term, |term| term == constant);
    }

    pub fn cons(&mut self, term: Term) -> (Term, Term) {
        self.expect(term, Term::is_cons).map_or((Term::HOLE, Term::HOLE), |cell| (cell.head(), cell.tail()))
    }

    pub fn structure(&mut self, term: Term, functor: Functor) -> Term {
        self.expect(term, |term| term.functor() == functor).unwrap_or(Term::HOLE)
    }

    /// An argument of what [`Probe::structure`] gave.
    #[inline]
    pub fn arg(&self, structure: Term, index: usize) -> Term {
        if structure == Term::HOLE { structure } else { structure.arg(index) }
    }

    pub fn check(&mut self, primitive: Primitive, term: Term) {
        match type_test(primitive) {
            Some(test) => _ = self.expect(term, test),
            None => _ = self.attempt(&[term], |w| crate::primitives::run(w, primitive, &[term])),
        }
    }

    fn accept(&mut self, accept: Order, order: Option<Order>) {
        self.failed |= order.is_some_and(|order| !order.is(accept));
    }

    /// For a comparison of two small integers, or of one operand with a constant.
    pub fn compare(&mut self, accept: Order, template: Literal, operands: &[Term]) {
        let sides = literal(self.worker, template);
        let order =
            self.attempt(operands, |w| compare_numbers(w, accept, [sides.arg(0), sides.arg(1)], operands, true));
        self.accept(accept, order);
    }

    pub fn identity(&mut self, accept: Order, left: Term, right: Term) {
        let order = self.attempt(&[left, right], |w| compare_identity(w, left, right));
        self.accept(accept, order);
    }

    pub fn standard(&mut self, accept: Order, left: Term, right: Term) {
        let order = self.attempt(&[left, right], |w| compare_standard(w, left, right));
        self.accept(accept, order.map(Order::from));
    }

    pub fn evaluate(&mut self, template: Literal, operands: &[Term]) -> Term {
        local(self.worker).tentative = Some(std::mem::take(&mut self.tentative));
        let value = self.attempt(operands, |w| evaluate_term(w, literal(w, template), operands, true));
        self.tentative = local(self.worker).tentative.take().unwrap_or_default();
        value.unwrap_or(Term::HOLE)
    }

    pub fn instantiate(&mut self, template: Literal, operands: &[Term]) -> Term {
        self.attempt(operands, |w| Ok(instantiate(w, template, operands))).unwrap_or(Term::HOLE)
    }

    pub fn literal(&self, number: Literal) -> Term {
        literal(self.worker, number)
    }

    /// Makes the tests of some clauses in a function of their own.
    #[inline(never)]
    pub fn apart(&mut self, tests: impl FnOnce(&mut Self)) {
        tests(self);
    }

    pub fn fail(&mut self) {
        self.failed = true;
    }

    pub fn guard(&mut self, guards: Term, clause: u32) {
        match GuardState::find(guards, clause) {
            GuardState::Failed => self.failed = true,
            GuardState::Running(status) => self.worker.waits().push(status),
            GuardState::Unstarted => self.is_unstarted = !self.failed && self.worker.waits().len() == self.first_wait,
            GuardState::Ended(..) => {}
        }
    }
}

/// The verdict on one group of a predicate's clauses, or else on the first that has not failed.
#[inline(always)]
pub fn probe(w: &mut Worker, entry: Entry, group: Option<u32>, args: &[Term]) -> Verdict {
    let &Code::Predicate(Predicate { probe: tests, groups, .. }) = runtime(w).code(entry) else {
        unreachable!("only a predicate has clauses")
    };
    for group in group.map_or(0..groups, |group| group..group + 1) {
        let mut probe = Probe::new(w);
        tests(&mut probe, group, args);
        match probe.verdict() {
            Verdict::Failed => {}
            verdict => return verdict,
        }
    }
    Verdict::Failed
}

/// The clauses that can go on in the first group that has not failed, each with whether its deep guard has yet to start.
pub fn ready_clauses(w: &mut Worker, predicate: &Predicate, args: &[Term]) -> Vec<(u32, bool)> {
    w.dry_run(|w| {
        let (mut clause, mut ready) = (0, Some(Vec::new()));
        for group in 0..predicate.groups {
            let mut probe = Probe { clause, ready, ..Probe::new(w) };
            (predicate.probe)(&mut probe, group, args);
            let verdict = probe.verdict();
            (clause, ready) = (probe.clause, probe.ready);
            if verdict != Verdict::Failed {
                break;
            }
        }
        ready.unwrap_or_default()
    })
}
