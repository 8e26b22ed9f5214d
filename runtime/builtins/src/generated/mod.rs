//! What compiled code calls.
//!
//! Two things here rest on that code being as the compiler wrote it: it allocates without a check, within the
//! [`Program::clause_words`] that it declares, and it fills each [`Hole`] before anyone else can reach it. Code is
//! given a [`Worker`] only through [`start`](crate::start::start), which is `unsafe` for that reason.

#![allow(unsafe_code)]

mod float;
mod hole;
pub mod operation;
mod small;
mod trial;
mod unboxed;
mod waits;

pub use crate::concurrent::dispatch::builtin;
pub use crate::concurrent::probe::Probe;
pub use crate::concurrent::program::{Code, Directive, Literal, Predicate, Program, Search, Site};
pub use crate::primitives::are_fresh;
pub use float::{AsFloat, Float};
pub use hole::{Hole, Slot};
pub use parlog_heap::{Functor, Term};
pub use parlog_machine::{Entry, Worker};
pub use parlog_syntax::Dialect;
pub use parlog_syntax::vocabulary::{Order, Primitive};
pub use small::{AsSmall, Sides, Small};
pub use trial::{Miss, Trial, Trials};
pub use unboxed::{AsUnboxed, Unboxed};
pub use waits::Waits;

use crate::concurrent::{arithmetic, dispatch, goals, stall, worker};

/// How a part of a predicate with very many clauses has ended.
pub enum Flow<T> {
    /// None of its clauses was chosen.
    Next,
    /// The same, and no later one may be.
    Stall,
    /// In a tail call.
    Again,
    Done(T),
}

/// The quick way to the host's function of number `F`.
pub trait Host<const F: usize> {
    /// Fills all the outputs, or else does nothing and gives false.
    fn call(w: &mut Worker, site: Entry, name: Term, inputs: &[Term], outputs: &mut [Term]) -> bool;
}

/// The built-ins, as methods of the worker that compiled code has. `concurrent` describes each.
pub trait Compiled {
    fn worker(&mut self) -> &mut Worker;

    #[inline(always)]
    fn cons(&mut self, head: Term, tail: Term) -> Term {
        // SAFETY: the program has declared these words, and this fills them.
        unsafe {
            let cell = self.worker().bump(2);
            cell.set(head);
            cell.at(1).set(tail);
            Term::list_at(cell)
        }
    }

    /// A list cell whose tail is a hole.
    #[inline(always)]
    fn open_cons(&mut self, head: Term) -> Term {
        // SAFETY: the program has declared these words, and fills the second before anyone else can reach it.
        unsafe {
            let cell = self.worker().bump(2);
            cell.set(head);
            Term::list_at(cell)
        }
    }

    #[inline(always)]
    fn structure<const N: usize>(&mut self, functor: Functor, args: [Term; N]) -> Term {
        // SAFETY: the program has declared these words, and this fills them. The compiler gives a functor of arity `N`.
        unsafe {
            let object = self.worker().bump(1 + N);
            object.set(Term::from_bits(functor.bits()));
            let mut index = 0;
            while index < N {
                object.at(1 + index).set(args[index]);
                index += 1;
            }
            Term::boxed_at(object)
        }
    }

    /// The head or the tail of a list cell that was just built with [`Term::HOLE`] there.
    #[inline(always)]
    fn cons_hole<'a>(&mut self, cell: Term, index: usize) -> Hole<'a> {
        _ = self.worker();
        // SAFETY: only compiled code has a worker, and it asks for no other field.
        unsafe { Hole::at(cell.cons_fields().at(index)) }
    }

    /// The same for an argument of a structure.
    #[inline(always)]
    fn arg_hole<'a>(&mut self, structure: Term, index: usize) -> Hole<'a> {
        _ = self.worker();
        // SAFETY: as in `cons_hole`.
        unsafe { Hole::at(structure.structure_fields().at(index)) }
    }

    /// A new variable. `name` numbers its name in the source, or is 0.
    #[inline(always)]
    fn variable(&mut self, name: u16) -> Term {
        let w = self.worker();
        // SAFETY: the program has declared this word, and this fills it.
        unsafe {
            let cell = w.bump(1);
            cell.set(w.unbound(name).word());
            Term::variable_at(cell)
        }
    }

    #[inline(always)]
    fn new_variables(&mut self, count: usize) -> Vec<Term> {
        goals::new_variables(self.worker(), count)
    }

    #[inline(always)]
    fn literal(&mut self, literal: Literal) -> Term {
        worker::literal(self.worker(), literal)
    }

    #[inline(always)]
    fn instantiate(&mut self, template: Literal, operands: &[Term]) -> Term {
        worker::instantiate(self.worker(), template, operands)
    }

    #[inline(always)]
    fn unify(&mut self, site: Entry, left: Term, right: Term) {
        worker::unify(self.worker(), site, left, right);
    }

    #[inline(always)]
    fn deliver(&mut self, target: Term, value: Term) -> bool {
        worker::deliver(self.worker(), target, value)
    }

    #[inline(always)]
    fn publish(&mut self, entry: Entry, args: &[Term], position: usize, value: Term) {
        worker::publish(self.worker(), entry, args, position, value);
    }

    /// For a call that chose no clause. If it is known to wait for whole arguments, `awaited` has a bit for each. Gives
    /// `args` with a new variable in each hole.
    #[inline(always)]
    fn stall_call<const N: usize>(&mut self, entry: Entry, mut args: [Term; N], awaited: u32) -> [Term; N] {
        if !self.worker().try_suspend(entry, &mut args, awaited) {
            stall::stall_slowly(self.worker(), entry, &mut args);
        }
        args
    }

    /// The worker, once it has paid for a call.
    #[inline(always)]
    fn spent(&mut self) -> &mut Worker {
        self.worker().spend();
        self.worker()
    }

    /// [`Compiled::stall_call`] for a call that got no fuel.
    #[cold]
    #[inline(always)]
    fn put_off<const N: usize>(&mut self, entry: Entry, args: [Term; N]) -> [Term; N] {
        self.stall_call(entry, args, 0)
    }

    /// [`Worker::after`], giving `args` with a new variable in each hole.
    #[inline(always)]
    fn call_after<const N: usize>(&mut self, mark: usize, entry: Entry, mut args: [Term; N]) -> [Term; N] {
        self.worker().after(mark, entry, &mut args);
        args
    }

    #[inline(always)]
    fn is_undecided(&mut self, entry: Entry, group: u32, args: &[Term]) -> bool {
        stall::is_undecided(self.worker(), entry, group, args)
    }

    /// Whether a seeded run may commit to this clause.
    #[inline(always)]
    fn allows(&mut self, clause: u32) -> bool {
        worker::local(self.worker()).chosen == Some(clause)
    }

    /// Only a build that counts reductions calls this.
    #[inline]
    fn count_reduction(&mut self, entry: Entry) {
        if let Some(count) = worker::local(self.worker()).reductions.get_mut(entry.0 as usize) {
            *count += 1;
        }
    }

    #[inline(always)]
    fn run(&mut self, builtin: dispatch::Builtin, site: Entry, args: &[Term]) {
        let w = self.worker();
        if w.halt_status().is_none()
            && let Err(stop) = builtin(w, site, args)
        {
            stall::conclude_stopped(w, stop, site, args);
        }
    }

    /// Calls the host's function `F`, whose predicate has this name.
    #[inline(always)]
    fn call_native<H: Host<F>, const F: usize, const N: usize, const M: usize>(
        &mut self,
        site: Entry,
        name: Term,
        inputs: [Term; N],
    ) -> [Term; M] {
        let (w, inputs, mut outputs) = (self.worker(), inputs.map(Term::resolve), [Term::NIL; M]);
        if H::call(w, site, name, &inputs, &mut outputs) {
            return outputs;
        }
        // With copies of its own, the slow path leaves the others in registers.
        let mut outputs = [Term::HOLE; M];
        dispatch::run_native(w, site, F, name, &{ inputs }, &mut outputs);
        outputs
    }

    /// What a built-in has just bound a new variable to, if it has.
    #[inline(always)]
    fn result(&mut self, variable: Term) -> Term {
        _ = self.worker();
        variable.binding().unwrap_or(variable)
    }

    /// The slow path of an `is` or a comparison in a body.
    #[inline(always)]
    fn run_primitive(&mut self, site: Entry, args: &[Term]) {
        dispatch::run_primitive(self.worker(), site, args);
    }

    #[inline(always)]
    fn run_goals(&mut self, goals: Term) {
        goals::run_goals(self.worker(), goals);
    }

    /// `ground` or `is_list` in a guard. `None` if it must wait.
    #[inline(always)]
    fn check(&mut self, primitive: Primitive, term: Term) -> Option<bool> {
        match primitive {
            Primitive::Ground => dispatch::check_ground(self.worker(), term),
            _ => dispatch::check_list(self.worker(), term),
        }
    }

    /// `==` and `\==` in a guard.
    #[inline(always)]
    fn identity(&mut self, left: Term, right: Term) -> Order {
        if left == right {
            Order::EQUAL
        } else if !left.is_pointer() && !right.is_pointer() {
            Order::UNLIKE
        } else {
            arithmetic::identity_of_parts(self.worker(), left, right)
        }
    }

    /// `@<` and its relatives in a guard.
    #[inline(always)]
    fn standard(&mut self, left: Term, right: Term) -> Sides {
        match left.small().order(right.small()) {
            Some(sides) => sides,
            None => Sides::Other(arithmetic::standard_of_parts(self.worker(), left, right)),
        }
    }

    #[inline(always)]
    fn order(&mut self, template: Literal, operands: &[Term]) -> Order {
        arithmetic::guard_order(self.worker(), template, operands)
    }

    #[inline(always)]
    fn value(&mut self, template: Literal, operands: &[Term]) -> Option<Term> {
        arithmetic::guard_value(self.worker(), template, operands)
    }

    #[inline(always)]
    fn compute<const N: usize>(&mut self, site: Entry, mut args: [Term; N]) -> Term {
        arithmetic::compute(self.worker(), site, &mut args)
    }

    /// Runs a part of a predicate in a function of its own.
    #[inline(never)]
    fn apart<T>(&mut self, part: impl FnOnce(&mut Worker) -> Flow<T>) -> Flow<T> {
        part(self.worker())
    }
}

impl Compiled for Worker {
    #[inline(always)]
    fn worker(&mut self) -> &mut Worker {
        self
    }
}
