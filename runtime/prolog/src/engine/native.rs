//! Calling a predicate that is written in Rust.
//!
//! Such a predicate cannot collect. If it runs out of room, what it did is undone, and it is called again when there
//! is enough. So one with an effect must not allocate much after it.

use super::Record;
use super::choice::Mark;
use super::{Engine, Exit, FAIL, THROW, Value};
use crate::program::Next;
use parlog_builtins::context::{Context, Errors, Outcome, Stop};
use parlog_heap::{Allocate, Term};
use parlog_syntax::vocabulary::Primitive;

/// No shared primitive has more arguments.
const MOST_SHARED: usize = 5;

impl Engine {
    #[inline(always)]
    pub fn native<const N: usize>(&mut self, own: Next, run: fn(&mut Engine, [Term; N]) -> Outcome) -> Next {
        let Some(mark) = self.enter_native() else { return own };
        let outcome = run(self, self.args().map(Term::value));
        self.leave_native(own, mark, outcome)
    }

    /// A primitive that would wait has an argument that is not bound far enough.
    pub(crate) fn shared(&mut self, own: Next, primitive: Primitive) -> Next {
        let Some(mark) = self.enter_native() else { return own };
        let outcome =
            parlog_builtins::primitives::run(self, primitive, &self.args::<MOST_SHARED>()[..primitive.arity()]);
        self.leave_native(own, mark, outcome)
    }

    fn enter_native(&mut self) -> Option<Mark> {
        if self.is_due() {
            self.interrupt();
            return None;
        }
        Some(self.mark())
    }

    fn leave_native(&mut self, own: Next, mark: Mark, outcome: Outcome) -> Next {
        if self.has_spilled() {
            self.wanted = self.top.bytes_from(mark.heap) / 8 + self.spills.iter().map(Vec::len).sum::<usize>();
        }
        if self.wanted > 0 || self.exit.is_some() {
            self.undo(mark);
            self.forget_attempt();
            self.interrupt();
            return own;
        }
        self.conclude(own, outcome.map(|()| self.proceed()))
    }

    pub(crate) fn conclude(&mut self, own: Next, outcome: Outcome<Next>) -> Next {
        match outcome {
            Ok(next) => next,
            Err(Stop::Fail) => FAIL,
            Err(stop) => {
                let step = self.database.steps[own.0 as usize];
                self.raise(stop, step.name, step.arity as usize)
            }
        }
    }

    pub fn has_spilled(&self) -> bool {
        !self.spills.is_empty()
    }

    fn forget_attempt(&mut self) {
        self.waits.clear();
        self.spills.clear();
    }

    /// If so, the step must return itself, and finds the room when it runs again.
    pub fn lacks(&mut self, words: usize) -> bool {
        if !self.has_room(words) {
            self.wanted = words.max(1);
            self.interrupt();
        }
        self.wanted > 0
    }

    /// For a native predicate: the same as an error, on which it returns at once.
    pub fn reserve(&mut self, words: usize) -> Outcome {
        if self.lacks(words) { Err(Stop::Wait) } else { Ok(()) }
    }

    /// Ends a native call, which is made again after the engine has stopped for this.
    pub(crate) fn pause(&mut self, exit: Exit) -> Stop {
        self.stop(exit);
        Stop::Wait
    }

    /// Prepares to throw `error(Formal, Name/Arity)`.
    #[cold]
    pub(crate) fn raise(&mut self, stop: Stop, name: Term, arity: usize) -> Next {
        let formal = if let Stop::Error(formal) = stop { formal } else { atom!("instantiation_error") };
        let context = if name == Term::NIL { self.variable() } else { self.indicator(name, arity) };
        self.ball = Record::of(&[self.new_compound(atom!("error"), &[formal, context])]);
        self.forget_attempt();
        THROW
    }

    /// Prepares to throw the resource error.
    pub(crate) fn exhaust(&mut self) -> Next {
        let stop = self.memory_error();
        self.is_exhausted = true;
        self.raise(stop, Term::NIL, 0)
    }

    pub fn give_list(&mut self, output: Term, items: &[Term]) -> Outcome {
        let list = self.new_list(items, Term::NIL);
        self.give(output, list)
    }
}
