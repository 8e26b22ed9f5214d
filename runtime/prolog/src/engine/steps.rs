//! What generated code calls. Nothing here checks for room: the heap has headroom for one grant of fuel.

use super::{Engine, Value};
use crate::library::step;
use crate::program::Next;
use parlog_builtins::concurrent::program::Literal;
use parlog_builtins::context::{Context, Outcome};
use parlog_builtins::number::Number;
use parlog_builtins::primitives::evaluate::evaluate;
use parlog_builtins::terms::operand;
use parlog_heap::{Allocate, Functor, Ptr, Term};
use parlog_syntax::vocabulary::Order;

/// Stands for a new variable that lives in its field.
pub const FRESH: Term = Term::HOLE;

/// `functor/3` makes a structure of up to so many arguments without a call.
const FEW_ARGUMENTS: i64 = 16;

/// # Safety
///
/// `field` is new room on the heap.
#[inline(always)]
unsafe fn fill(field: Ptr, value: Term) {
    // SAFETY: the caller's promise, and an unbound variable holds itself.
    unsafe { field.set(if value == FRESH { Term::variable_at(field) } else { value }) };
}

/// The `N` fields of a term that has just been matched or built, so that reading them needs no more checks.
#[derive(Clone, Copy)]
pub struct Fields<const N: usize>(Ptr);

impl<const N: usize> Fields<N> {
    #[inline(always)]
    pub fn arg(self, index: usize) -> Term {
        assert!(index < N);
        // SAFETY: the term has `N` fields.
        unsafe { self.0.at(index).get() }
    }

    #[inline(always)]
    pub fn head(self) -> Term {
        self.arg(0)
    }

    #[inline(always)]
    pub fn tail(self) -> Term {
        self.arg(1)
    }
}

impl Engine {
    #[inline(always)]
    pub fn spend(&mut self) -> bool {
        self.fuel -= 1;
        self.fuel >= 0
    }

    #[inline(always)]
    pub fn has_woken(&self) -> bool {
        !self.woken.is_empty()
    }

    #[inline(always)]
    pub fn args<const N: usize>(&self) -> [Term; N] {
        *self.args.first_chunk().expect("there is room for any call")
    }

    #[inline(always)]
    pub fn set_args<const N: usize>(&mut self, args: [Term; N]) {
        *self.args.first_chunk_mut().expect("there is room for any call") = args;
    }

    #[inline(always)]
    pub fn literal(&self, literal: Literal) -> Term {
        self.literals[literal.0 as usize]
    }

    #[inline(always)]
    pub(super) fn take(&mut self, words: usize) -> Ptr {
        let room = self.top;
        self.top = room.at(words);
        room
    }

    #[inline(always)]
    pub fn variable(&mut self) -> Term {
        let cell = self.take(1);
        // SAFETY: the room is new.
        unsafe {
            fill(cell, FRESH);
            Term::variable_at(cell)
        }
    }

    #[inline(always)]
    pub fn cons(&mut self, head: Term, tail: Term) -> Term {
        let cell = self.take(2);
        // SAFETY: the room is new, and aligned. Saying so spares the checks when a new variable is read from it.
        unsafe {
            fill(cell, head);
            fill(cell.at(1), tail);
            std::hint::assert_unchecked(Term::list_at(cell).is_cons());
            Term::list_at(cell)
        }
    }

    #[inline(always)]
    pub fn structure<const N: usize>(&mut self, functor: Functor, args: [Term; N]) -> Term {
        let object = self.take(1 + N);
        // SAFETY: as in `cons`. The callers give a functor of arity `N`.
        unsafe {
            let mut index = 0;
            while index < N {
                fill(object.at(1 + index), args[index]);
                index += 1;
            }
            object.set(Term::from_bits(functor.bits()));
            std::hint::assert_unchecked(Term::boxed_at(object).is_boxed());
            Term::boxed_at(object)
        }
    }

    /// A structure with the arguments of two others. The caller has made room.
    pub(crate) fn joined(&mut self, name: Term, first: &[Term], second: &[Term]) -> Term {
        let arity = first.len() + second.len();
        let object = self.take(1 + arity);
        // SAFETY: the room is new, and this fills all of it.
        unsafe {
            object.set(Term::from_bits(Functor::new(name, arity).bits()));
            first.iter().chain(second).enumerate().for_each(|(index, &arg)| object.at(1 + index).set(arg));
            Term::boxed_at(object)
        }
    }

    /// A copy of `term` down through the pairs that `is_branch` accepts, with `leaf` applied to what lies below them.
    /// The caller has made room.
    pub(crate) fn map_leaves(
        &mut self,
        term: Term,
        is_branch: fn(Functor) -> bool,
        leaf: fn(&mut Engine, Term) -> Term,
    ) -> Term {
        let root = self.cons(term, Term::NIL);
        let mut fields = vec![root.first_field()];
        while let Some(field) = fields.pop() {
            // SAFETY: each of `fields` is in a term made here.
            let part = unsafe { field.get() }.value();
            let copy = if is_branch(part.functor()) {
                let copy = self.structure(part.functor(), [part.arg(0), part.arg(1)]);
                fields.extend([copy.first_field(), copy.first_field().at(1)]);
                copy
            } else {
                leaf(self, part)
            };
            // SAFETY: as above.
            unsafe { field.set(copy) };
        }
        root.head()
    }

    /// The list cell that the term is, or is now bound to.
    #[inline(always)]
    pub fn as_cons(&mut self, term: Term, head: Term, tail: Term) -> Option<Fields<2>> {
        let term = term.value();
        if !term.is_var() {
            return term.is_cons().then(|| Fields(term.cons_fields()));
        }
        let cell = self.cons(head, tail);
        self.bind(term, cell);
        Some(Fields(cell.cons_fields()))
    }

    #[inline(always)]
    pub fn as_structure<const N: usize>(&mut self, term: Term, functor: Functor, args: [Term; N]) -> Option<Fields<N>> {
        let term = term.value();
        if term.is_var() {
            Some(Fields(self.bind_structure(term, functor, args).structure_fields()))
        } else {
            (term.functor() == functor).then(|| Fields(term.structure_fields()))
        }
    }

    #[inline(never)]
    fn bind_structure<const N: usize>(&mut self, variable: Term, functor: Functor, args: [Term; N]) -> Term {
        let structure = self.structure(functor, args);
        self.bind(variable, structure);
        structure
    }

    /// Makes `step` follow the next call, with these values.
    #[inline(always)]
    pub fn push<const N: usize>(&mut self, step: Next, values: [Term; N]) {
        let frame = self.open_frame(step, N);
        let mut index = 0;
        while index < N {
            // SAFETY: the frame has room for `N` values.
            unsafe { frame.at(index).set(values[index]) };
            index += 1;
        }
    }

    #[inline(always)]
    fn open_frame(&mut self, step: Next, values: usize) -> Ptr {
        let (frame, outer) = (self.take(2 + values), self.frame);
        // SAFETY: the room is new, and the callers fill in the values.
        unsafe {
            self.frame = Term::boxed_at(frame);
            frame.set(Term::from_bits(Functor::new(Term::atom(step.0), 1 + values).bits()));
            frame.at(1).set(outer);
        }
        frame.at(2)
    }

    #[inline(always)]
    pub fn pop<const N: usize>(&mut self) -> [Term; N] {
        let (fields, mut values, mut index) = (self.frame.structure_fields(), [Term::NIL; N], 0);
        // SAFETY: a step takes no more values than were pushed for it.
        unsafe {
            self.frame = fields.get();
            while index < N {
                values[index] = fields.at(1 + index).get();
                index += 1;
            }
        }
        values
    }

    /// For a goal that has succeeded.
    #[inline(always)]
    pub fn proceed(&self) -> Next {
        // SAFETY: the last frame reports a solution and is never taken, so there is always one.
        Next((unsafe { self.frame.structure_fields().back(1).get() }.bits() >> 32) as u32)
    }

    /// The step that a frame is for.
    pub(crate) fn step_of(frame: Term) -> Next {
        Next(frame.functor().name().atom_index())
    }

    /// Makes a step that takes arguments follow the next call.
    pub(crate) fn postpone_step(&mut self, step: Next, args: &[Term]) {
        let frame = self.open_frame(step::RESUME_0, 1 + args.len());
        // SAFETY: the frame has room for these.
        unsafe {
            frame.set(Term::int(step.0.into()));
            args.iter().enumerate().for_each(|(index, &arg)| frame.at(1 + index).set(arg));
        }
    }

    /// Leaves a frame for `step`, and a choice point that only fails. The frame's first value is the level of that.
    pub(crate) fn push_with_choice(&mut self, step: Next, [second, third, fourth]: [Term; 3]) {
        self.push(step, [Term::NIL, second, third, fourth]);
        self.choose(super::FAIL, &[]);
        // SAFETY: the frame has just been made, and its values follow the next frame.
        unsafe { self.frame.structure_fields().at(1).set(self.level()) };
    }

    /// Goes on with the goals in a template, which has so many variables. The first are `known`.
    #[cold]
    pub fn postpone(&mut self, template: Literal, known: &[Term], variables: usize) -> Next {
        self.postpone_with(parlog_builtins::terms::fill, template, known, variables)
    }

    /// The same, with the template's ground terms copied too, so that they can be changed.
    #[cold]
    pub fn postpone_copy(&mut self, template: Literal, known: &[Term], variables: usize) -> Next {
        fn copy(e: &mut Engine, part: Term, operands: &[Term]) -> Term {
            let args: Vec<_> = part.args().iter().map(|&arg| copy(e, arg, operands)).collect();
            if args.is_empty() { operand(part, operands) } else { e.new_compound(part.name(), &args) }
        }
        self.postpone_with(copy, template, known, variables)
    }

    fn postpone_with(
        &mut self,
        fill: fn(&mut Engine, Term, &[Term]) -> Term,
        template: Literal,
        known: &[Term],
        variables: usize,
    ) -> Next {
        let operands: Vec<_> = known.iter().copied().chain((known.len()..variables).map(|_| self.variable())).collect();
        // The goals are part of a clause, so the headroom has room for them.
        let limit = std::mem::replace(&mut self.limit, Ptr::of(usize::MAX as _));
        let goals = fill(self, self.literal(template).arg(1), &operands);
        for goal in goals.args().iter().rev() {
            self.postpone_step(Next(goal.arg(0).small_value() as u32), &goal.args()[1..]);
        }
        self.limit = limit;
        self.interrupt();
        self.proceed()
    }

    /// `None` if it needs the whole of `functor/3`.
    pub fn functor(&mut self, term: Term, name: Term, arity: Term) -> Option<bool> {
        if let Some((own_name, own_arity)) = term.principal() {
            return Some(self.unify(name, own_name) && self.unify(arity, own_arity));
        }
        let (name, arity) = (name.value(), arity.value());
        let made = match arity.is_small().then(|| arity.small_value())? {
            0 if name.is_atomic() => name,
            2 if name == atom!(".") => self.cons(FRESH, FRESH),
            count @ 1..=FEW_ARGUMENTS if name.is_atom() => {
                let object = self.take(1 + count as usize);
                // SAFETY: the room is new, and this fills all of it.
                unsafe {
                    object.set(Term::from_bits(Functor::new(name, count as usize).bits()));
                    (1..=count as usize).for_each(|index| fill(object.at(index), FRESH));
                    Term::boxed_at(object)
                }
            }
            _ => return None,
        };
        self.bind(term.value(), made);
        Some(true)
    }

    /// `None` once the ball is ready to be thrown.
    fn computed<T>(&mut self, outcome: Outcome<T>, name: Term, place: &'static str) -> Option<T> {
        outcome
            .map_err(|stop| {
                if !place.is_empty() {
                    self.place = place;
                }
                self.raise(stop, name, 2);
            })
            .ok()
    }

    /// The slow path of `is`.
    #[inline(never)]
    pub fn evaluate(&mut self, template: Literal, operands: &[Term], place: &'static str) -> Option<Term> {
        let number = self.value_of(self.literal(template), operands);
        let term = self.computed(number, atom!("is"), place)?.term(self);
        if let Some(spill) = self.spills.pop() {
            self.large.push(spill);
            self.memory.budget = 0;
            self.interrupt();
        }
        Some(term)
    }

    /// Whether `4/2` is 2, as the quick paths have it. Under the flag `iso` it is 2.0.
    #[inline]
    pub fn divides_to_integers(&self) -> bool {
        !self.habits().is_iso
    }

    /// A lone operand may hold an expression, which the quick way takes only as a term of its own.
    #[inline]
    fn value_of(&mut self, part: Term, operands: &[Term]) -> Outcome<Number> {
        let (expression, operands) = if part.is_mark() { (operand(part, operands), &[][..]) } else { (part, operands) };
        evaluate(self, expression, operands, false)
    }

    /// The slow path of a comparison.
    #[inline(never)]
    pub fn compare(&mut self, template: Literal, operands: &[Term], place: &'static str) -> Option<Order> {
        let sides = self.literal(template);
        let mut side = |index| self.value_of(sides.arg(index), operands);
        let order = side(0).and_then(|left: Number| Ok(left.compare(&side(1)?).into()));
        self.computed(order, sides.functor().name(), place)
    }
}
