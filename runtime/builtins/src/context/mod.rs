//! What a built-in needs from the engine that calls it: room for terms, a way to bind, and a way to wait.

mod arguments;
mod errors;
mod names;

pub use arguments::{Arguments, Chars, Items};
pub use errors::Errors;

use crate::io::World;
use crate::number::{self, Fault, Number};
use crate::terms::Symbols;
use parlog_heap::{Allocate, Term};
pub use parlog_machine::Bound;
use parlog_syntax::vocabulary::Function;
use parlog_syntax::{Habits, Ops, Style};
use std::cmp::Ordering;

/// Why a built-in did not succeed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    Fail,
    /// For the variables in [`Context::waits`].
    Wait,
    /// With this term as the first argument of `error/2`.
    Error(Term),
}

pub type Outcome<T = ()> = Result<T, Stop>;

#[inline]
pub fn require(holds: bool) -> Outcome {
    if holds { Ok(()) } else { Err(Stop::Fail) }
}

/// What an engine keeps between calls, to save making it again.
#[derive(Default)]
pub struct Scratch {
    /// For walking two terms together.
    pub(crate) pairs: Vec<(Term, Term)>,
    pub(crate) evaluator: number::Stacks,
    pub(crate) names: names::Names,
    /// For putting a text together.
    text: String,
}

pub trait Context: Allocate {
    fn new_variable(&mut self) -> Term;

    /// Binds a variable that was unbound when it was resolved.
    fn bind(&mut self, variable: Term, value: Term) -> Bound;

    /// Binds one of two different variables to the other.
    fn bind_variables(&mut self, one: Term, other: Term) -> Bound;

    /// Unifies an output with its value. It never waits, so the built-in is not run again.
    fn give(&mut self, output: Term, value: Term) -> Outcome;

    /// The variables that the goal at hand must wait for.
    fn waits(&mut self) -> &mut Vec<Term>;

    fn scratch(&mut self) -> &mut Scratch;

    fn symbols(&self) -> &Symbols;

    fn world(&self) -> &World;

    fn with_ops<T>(&self, read: impl FnOnce(&Ops) -> T) -> T;

    // From here to `wait_for` is where languages differ.

    #[inline(always)]
    fn habits(&self) -> Habits {
        Habits::PLAIN
    }

    /// Whether a list of characters or codes may stand where an atom or a string is wanted.
    #[inline(always)]
    fn takes_any_text(&self) -> bool {
        false
    }

    /// How the `format` directive of this letter writes a term: `w`, `q` or `p`. It may wait for the term.
    fn style_for(&mut self, directive: char, term: Term) -> Outcome<Style>;

    /// The order of two different resolved terms, where it is not the usual one.
    #[inline(always)]
    fn own_order(&self, _left: Term, _right: Term) -> Option<Ordering> {
        None
    }

    #[inline(always)]
    fn apply(&self, function: Function, left: Number, right: Number) -> Result<Number, Fault> {
        number::binary(function, left, right)
    }

    /// The expression that a term stands for, if it is no number and no function.
    #[inline(always)]
    fn own_expression(_term: Term) -> Option<Term> {
        None
    }

    /// The arithmetic function that a term calls, if only this language has it.
    #[inline(always)]
    fn own_function(&self, _term: Term) -> Option<number::Own> {
        None
    }

    /// Notes that the goal at hand needs `variable`.
    #[inline]
    fn wait_for(&mut self, variable: Term) -> Stop {
        if self.waits().last() != Some(&variable) {
            self.waits().push(variable);
        }
        Stop::Wait
    }

    /// The same for each of two terms that is a variable.
    fn wait_for_either(&mut self, left: Term, right: Term) -> Stop {
        self.waits().extend([left, right].into_iter().filter(|side| side.is_var()));
        Stop::Wait
    }

    /// The term, once it is bound.
    #[inline]
    fn bound(&mut self, term: Term) -> Outcome<Term> {
        let term = term.resolve();
        if term.is_var() { Err(self.wait_for(term)) } else { Ok(term) }
    }
}
