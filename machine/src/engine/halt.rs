//! Failure and exceptions.
//!
//! Neither is checked for at call sites. The task loses its fuel, so every later call returns at once,
//! and when the stack has unwound the task's domain ends with the status left here.

use super::Worker;
use crate::heap::{Allocate, Chain, Goal, Term};
use crate::program::{Code, Entry};

/// A domain's status, taken apart. The goals are the culprits, kept for the report.
#[derive(Clone, Copy)]
pub enum Ending {
    Succeeded,
    /// Also the output, and the value for it, if the goal failed because those clashed.
    Failed(Option<(Goal, Option<(usize, Term)>)>),
    Threw(Term, Option<Goal>),
    Stopped,
    /// With an exit status.
    Halted(u8),
    /// By the host, with a handle on the cause.
    Aborted(Term),
}

impl Ending {
    pub fn of(status: Term) -> Ending {
        let goal = |term: Term| term.is_boxed().then(|| Goal::of(term));
        match *status.args() {
            [] if status.is_boxed() => Ending::Aborted(status),
            [] if status.is_small() => Ending::Halted(status.small_value() as u8),
            [] if status == atom!("succeeded") => Ending::Succeeded,
            [] if status == atom!("failed") => Ending::Failed(None),
            [culprit] => Ending::Failed(Some((Goal::of(culprit), None))),
            [culprit, position, value] => {
                Ending::Failed(Some((Goal::of(culprit), Some((position.small_value() as usize, value)))))
            }
            [ball, culprit] => Ending::Threw(ball, goal(culprit)),
            _ => Ending::Stopped,
        }
    }
}

impl Worker {
    pub fn halt_with(&mut self, status: Term) {
        self.waits.clear();
        if self.halt.is_none() {
            self.halt = Some(status);
            self.fuel_at_halt = self.fuel;
            self.preempt();
        }
    }

    /// Goes on after a failure that has been dealt with.
    pub fn recover(&mut self) {
        self.halt = None;
        self.set_fuel(self.fuel_at_halt);
    }

    fn fail_with(&mut self, entry: Entry, args: &[Term], clash: &[Term]) {
        // A guard's failure is never reported.
        let status = if self.birth == Chain::EMPTY && self.halt.is_none() {
            let culprit = self.new_goal(entry, args).term();
            self.new_compound(atom!("failed"), &[&[culprit], clash].concat())
        } else {
            atom!("failed")
        };
        self.halt_with(status);
    }

    #[cold]
    pub fn fail(&mut self, entry: Entry, args: &[Term]) {
        self.fail_with(entry, args, &[]);
    }

    /// Fails a call whose output at `position` does not unify with the `value` that it made.
    #[cold]
    pub fn clash(&mut self, entry: Entry, args: &[Term], position: usize, value: Term) {
        self.fail_with(entry, args, &[Term::int(position as i64), value]);
    }

    #[cold]
    pub fn throw(&mut self, ball: Term, entry: Entry, args: &[Term]) {
        let culprit = self.new_goal(entry, args).term();
        let status = self.new_compound(atom!("exception"), &[ball, culprit]);
        self.halt_with(status);
    }

    /// Throws `error(Formal, Name/Arity)`.
    #[cold]
    pub fn raise(&mut self, formal: Term, entry: Entry, args: &[Term]) {
        let (name, arity) = match self.site(entry).code {
            Code::Predicate(predicate) => (
                if predicate.auxiliary { atom!("call") } else { self.machine.atoms.intern(predicate.name) },
                predicate.arity(),
            ),
            Code::Primitive(primitive) => (self.machine.atoms.intern(primitive.name()), primitive.arity()),
            Code::Evaluate(..) => (atom!("is"), 2),
            Code::Compare(_, template, _) => (self.literal(template).functor().name(), 2),
        };
        let context = self.indicator(name, arity);
        let ball = self.new_compound(atom!("error"), &[formal, context]);
        self.throw(ball, entry, args);
    }
}
