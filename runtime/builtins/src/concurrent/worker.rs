//! A worker as the context of built-ins, and the unifications that may leave a goal behind.

use super::Runtime;
use super::program::Literal;
use super::program::entry_of;
use super::stall::conclude;
use crate::context::{Bound, Scratch};
use crate::context::{Context, Outcome, Stop, require};
use crate::io::World;
use crate::primitives::compare::require_ground;
use crate::primitives::unify::unify_terms;
use crate::terms::Symbols;
use crate::terms::fill;
use parlog_heap::Term;
use parlog_machine::Attachment;
use parlog_machine::{Entry, Worker};
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Ops, Style};
use std::sync::Arc;

/// What this crate keeps with each worker.
pub struct Local {
    runtime: Arc<Runtime>,
    scratch: Scratch,
    /// While a probe runs a test: the variables that the test would bind.
    pub(super) tentative: Option<Vec<Term>>,
    /// The only clause that the next reduction may commit to, in a seeded run.
    pub chosen: Option<u32>,
    /// The reductions at each site. It is empty unless somebody counts them.
    pub reductions: Vec<u64>,
}

impl Local {
    pub(crate) fn attachment(runtime: Arc<Runtime>) -> Attachment {
        let scratch = Scratch::default();
        Attachment::new(Local { runtime, scratch, tentative: None, chosen: None, reductions: Vec::new() })
    }
}

#[inline(always)]
pub fn local(w: &mut Worker) -> &mut Local {
    w.attachment_mut().get_mut()
}

#[inline(always)]
pub fn runtime(w: &Worker) -> &Arc<Runtime> {
    &w.attachment().get::<Local>().runtime
}

#[inline]
pub fn literal(w: &Worker, literal: Literal) -> Term {
    w.literals()[literal.0 as usize]
}

impl Context for Worker {
    #[inline]
    fn new_variable(&mut self) -> Term {
        self.new_labelled_variable(0)
    }

    #[inline(always)]
    fn bind(&mut self, variable: Term, value: Term) -> Bound {
        Worker::bind(self, variable, value)
    }

    #[inline]
    fn bind_variables(&mut self, one: Term, other: Term) -> Bound {
        Worker::bind_variables(self, one, other)
    }

    #[inline]
    fn give(&mut self, output: Term, value: Term) -> Outcome {
        require(deliver(self, output, value))
    }

    #[inline(always)]
    fn waits(&mut self) -> &mut Vec<Term> {
        Worker::waits(self)
    }

    #[inline(always)]
    fn scratch(&mut self) -> &mut Scratch {
        &mut local(self).scratch
    }

    #[inline(always)]
    fn symbols(&self) -> &Symbols {
        &runtime(self).symbols
    }

    #[inline]
    fn world(&self) -> &World {
        &runtime(self).world
    }

    fn with_ops<T>(&self, read: impl FnOnce(&Ops) -> T) -> T {
        read(self.symbols().ops())
    }

    fn style_for(&mut self, directive: char, term: Term) -> Outcome<Style> {
        if directive == 'p' {
            require_ground(self, term)?;
        }
        Ok(if directive == 'q' { Style::QUOTED } else { Style::PLAIN })
    }
}

/// Builds a term that is too large to build in code.
pub fn instantiate(w: &mut Worker, template: Literal, operands: &[Term]) -> Term {
    fill(w, literal(w, template), operands)
}

/// Binds the target, if it is unbound and nothing forbids that. The value is often the open end of a list.
#[inline(always)]
fn bind_quickly(w: &mut Worker, target: Term, value: Term) -> bool {
    let target = target.resolve();
    match value.resolve() {
        _ if !target.is_var() => false,
        value if value.is_var() => value != target && w.bind_variables(target, value) == Bound::Yes,
        value => w.bind(target, value) == Bound::Yes,
    }
}

/// `Left = Right` in a body.
#[inline(never)]
pub fn unify(w: &mut Worker, site: Entry, left: Term, right: Term) {
    if bind_quickly(w, left, right) {
        return;
    }
    if let stopped @ Err(_) = unify_terms(w, left, right) {
        conclude(w, stopped, site, &[left, right]);
    }
    w.heed_clock();
}

/// Gives a call's output to what the caller had there. False if they clash.
#[inline(never)]
pub fn deliver(w: &mut Worker, target: Term, value: Term) -> bool {
    bind_quickly(w, target, value) || deliver_slowly(w, target, value)
}

#[inline(never)]
fn deliver_slowly(w: &mut Worker, target: Term, value: Term) -> bool {
    match unify_terms(w, target, value) {
        Err(Stop::Wait) => w.postpone(entry_of(Primitive::Unify), &[target, value]),
        Err(_) => return false,
        Ok(()) => w.heed_clock(),
    }
    true
}

/// The end of a task: binds the output at `position` of the goal that ran.
#[inline(never)]
pub fn publish(w: &mut Worker, entry: Entry, args: &[Term], position: usize, value: Term) {
    let target = args[position];
    if !bind_quickly(w, target, value) && !deliver_slowly(w, target, value) {
        w.clash(entry, args, position, value);
    }
}
