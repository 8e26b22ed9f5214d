//! The slow, exact half of clause selection.
//!
//! A predicate's decision tree only finds a clause that can commit. When it finds none, the predicate's
//! probe makes every test of every clause, to tell failure from suspension: a clause fails as soon as any
//! part can never match, even while another part waits. The parts of what is not there are [`Term::HOLE`],
//! on which no test is made.

use super::guard::Rival;
use super::{Outcome, Stop, Worker};
use crate::heap::{Functor, Term};
use crate::program::{Literal, Predicate};
use parlog_syntax::vocabulary::{Order, Primitive};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// A variable was bound since the tree looked at it, and a clause can commit after all.
    Ready,
    /// For the variables in `Worker::waits`.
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
}

impl<'a> Probe<'a> {
    #[inline]
    pub(super) fn new(worker: &'a mut Worker) -> Probe<'a> {
        worker.is_probing = true;
        Probe {
            worker,
            first_wait: 0,
            clause: 0,
            is_unstarted: false,
            failed: false,
            error: None,
            verdict: Verdict::Failed,
        }
    }

    #[inline]
    pub(super) fn verdict(self) -> Verdict {
        self.worker.is_probing = false;
        match self.verdict {
            Verdict::Ready => self.worker.waits.clear(),
            _ if !self.worker.waits.is_empty() => return Verdict::Waits,
            _ => {}
        }
        self.verdict
    }

    /// Ends one clause's tests. An error counts only if nothing else stands in the clause's way.
    pub fn end_clause(&mut self) {
        if !self.worker.tentative.is_empty() {
            self.wait_for_tentative();
        }
        if self.failed {
            self.worker.waits.truncate(self.first_wait);
        } else if self.worker.waits.len() == self.first_wait {
            self.note_ready();
        }
        self.clause += 1;
        (self.first_wait, self.failed, self.error) = (self.worker.waits.len(), false, None);
    }

    #[cold]
    fn note_ready(&mut self) {
        if self.verdict != Verdict::Ready {
            self.verdict = self.error.map_or(Verdict::Ready, Verdict::Error);
        }
        let is_unstarted = std::mem::take(&mut self.is_unstarted);
        if let (Some(ready), None) = (&mut self.worker.ready, self.error) {
            ready.push((self.clause, is_unstarted));
        }
    }

    /// If the clause must wait, whoever binds one of these may change its answer too.
    #[cold]
    fn wait_for_tentative(&mut self) {
        let Worker { tentative, waits, .. } = self.worker;
        let is_waiting = waits.len() > self.first_wait;
        waits.extend(tentative.drain(..).filter(|_| is_waiting));
    }

    /// The term, if it is bound and the clause still has a chance.
    #[inline(always)]
    fn look(&mut self, term: Term) -> Option<Term> {
        if self.failed || term == Term::HOLE {
            return None;
        }
        let term = term.resolve();
        if term.is_var() {
            self.worker.waits.push(term);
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
        let earlier = std::mem::take(&mut self.worker.waits);
        let outcome = test(self.worker);
        let waits = std::mem::replace(&mut self.worker.waits, earlier);
        match outcome {
            Ok(value) => return Some(value),
            Err(Stop::Fail) => self.failed = true,
            Err(Stop::Wait) => self.worker.waits.extend(waits),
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
    pub fn arg(&self, structure: Term, index: usize) -> Term {
        if structure == Term::HOLE { structure } else { structure.arg(index) }
    }

    pub fn check(&mut self, primitive: Primitive, term: Term) {
        match crate::primitives::type_test(primitive) {
            Some(test) => _ = self.expect(term, test),
            None => _ = self.attempt(&[term], |w| crate::primitives::run(w, primitive, &[term])),
        }
    }

    fn accept(&mut self, accept: Order, order: Option<Order>) {
        self.failed |= order.is_some_and(|order| !order.is(accept));
    }

    /// For a comparison of two small integers, or of one operand with a constant.
    pub fn compare(&mut self, accept: Order, template: Literal, operands: &[Term]) {
        let sides = self.worker.literal(template);
        let order = self.attempt(operands, |w| w.compare_numbers(accept, [sides.arg(0), sides.arg(1)], operands, true));
        self.accept(accept, order);
    }

    pub fn identity(&mut self, accept: Order, left: Term, right: Term) {
        let order = self.attempt(&[left, right], |w| w.compare_identity(left, right));
        self.accept(accept, order);
    }

    pub fn standard(&mut self, accept: Order, left: Term, right: Term) {
        let order = self.attempt(&[left, right], |w| w.compare_standard(left, right));
        self.accept(accept, order.map(Order::from));
    }

    pub fn evaluate(&mut self, template: Literal, operands: &[Term]) -> Term {
        self.attempt(operands, |w| w.evaluate_term(w.literal(template), operands, true)).unwrap_or(Term::HOLE)
    }

    pub fn instantiate(&mut self, template: Literal, operands: &[Term]) -> Term {
        self.attempt(operands, |w| Ok(w.instantiate(template, operands))).unwrap_or(Term::HOLE)
    }

    pub fn literal(&self, literal: Literal) -> Term {
        self.worker.literal(literal)
    }

    pub fn fail(&mut self) {
        self.failed = true;
    }

    pub fn guard(&mut self, rivals: Term, clause: u32) {
        match Rival::find(rivals, clause) {
            Rival::Failed => self.failed = true,
            Rival::Running(status) => self.worker.waits.push(status),
            Rival::Unstarted => self.is_unstarted = !self.failed && self.worker.waits.len() == self.first_wait,
            Rival::Ended(..) => {}
        }
    }
}

impl Worker {
    /// Whether the tree may commit to this clause.
    #[inline(always)]
    pub fn allows(&self, clause: u32) -> bool {
        self.chosen == clause + 1
    }

    /// The clauses of the first group that has not failed which can go on, as [`Worker::ready`] has them.
    pub fn ready_clauses(&mut self, predicate: &Predicate, args: &[Term]) -> Vec<(u32, bool)> {
        let (mut clause, dormant) = (0, self.dormant.len());
        self.ready = Some(Vec::new());
        for group in 0..predicate.groups {
            let mut probe = Probe { clause, ..Probe::new(self) };
            (predicate.probe)(&mut probe, group, args);
            clause = probe.clause;
            if probe.verdict() != Verdict::Failed {
                break;
            }
        }
        self.waits.clear();
        self.dormant.truncate(dormant);
        self.ready.take().unwrap_or_default()
    }
}
