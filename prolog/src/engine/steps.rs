//! What generated code calls. Nothing here checks for room: the heap has headroom for one grant of fuel.

use super::{Engine, Value};
use crate::library::step;
use crate::program::Next;
use parlog_machine::arithmetic::Number;
use parlog_machine::engine::Outcome;
use parlog_machine::heap::{Functor, Ptr, Term};
use parlog_machine::program::Literal;
use parlog_machine::syntax::vocabulary::Order;

/// Stands for a new variable that lives in its field.
pub const FRESH: Term = Term::HOLE;

/// `functor/3` makes a structure of up to so many arguments without a call.
const FEW_ARGUMENTS: i64 = 16;

#[inline(always)]
fn fill(field: Ptr, value: Term) {
    field.set(if value == FRESH { Term::variable_at(field) } else { value });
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
        self.w.literal(literal)
    }

    #[inline(always)]
    pub(crate) fn take(&mut self, words: usize) -> Ptr {
        let room = self.w.top;
        self.w.top = room.at(words);
        room
    }

    #[inline(always)]
    pub fn variable(&mut self) -> Term {
        let cell = self.take(1);
        fill(cell, FRESH);
        Term::variable_at(cell)
    }

    #[inline(always)]
    pub fn cons(&mut self, head: Term, tail: Term) -> Term {
        let cell = self.take(2);
        fill(cell, head);
        fill(cell.at(1), tail);
        Term::list_at(cell)
    }

    #[inline(always)]
    pub fn structure<const N: usize>(&mut self, functor: Functor, args: [Term; N]) -> Term {
        let object = self.take(1 + N);
        object.set(Term(functor.0));
        let mut index = 0;
        while index < N {
            fill(object.at(1 + index), args[index]);
            index += 1;
        }
        Term::boxed_at(object)
    }

    /// The list cell that the term is, or is now bound to.
    #[inline(always)]
    pub fn as_cons(&mut self, term: Term, head: Term, tail: Term) -> Option<Term> {
        let term = term.value();
        if !term.is_var() {
            return term.is_cons().then_some(term);
        }
        let cell = self.cons(head, tail);
        self.bind(term, cell);
        Some(cell)
    }

    #[inline(always)]
    pub fn as_structure<const N: usize>(&mut self, term: Term, functor: Functor, args: [Term; N]) -> Option<Term> {
        let term = term.value();
        if term.is_var() {
            Some(self.bind_structure(term, functor, args))
        } else {
            (term.functor() == functor).then_some(term)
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
            frame.at(index).set(values[index]);
            index += 1;
        }
    }

    #[inline(always)]
    fn open_frame(&mut self, step: Next, values: usize) -> Ptr {
        let (frame, outer) = (self.take(2 + values), self.frame);
        self.frame = Term::boxed_at(frame);
        frame.set(Term(Functor::new(Term::atom(step.0), 1 + values).0));
        frame.at(1).set(outer);
        frame.at(2)
    }

    #[inline(always)]
    pub fn pop<const N: usize>(&mut self) -> [Term; N] {
        let (frame, mut values, mut index) = (self.frame, [Term::NIL; N], 0);
        self.frame = frame.arg(0);
        while index < N {
            values[index] = frame.arg(1 + index);
            index += 1;
        }
        values
    }

    /// For a goal that has succeeded.
    #[inline(always)]
    pub fn proceed(&self) -> Next {
        Next((self.frame.header().0 >> 32) as u32)
    }

    /// Makes a step that takes arguments follow the next call.
    pub(crate) fn postpone_step(&mut self, step: Next, args: &[Term]) {
        let frame = self.open_frame(step::RESUME_0, 1 + args.len());
        frame.set(Term::int(step.0.into()));
        args.iter().enumerate().for_each(|(index, &arg)| frame.at(1 + index).set(arg));
    }

    /// Goes on with the goals in a template, which has so many variables. The first are `known`.
    #[cold]
    pub fn postpone(&mut self, template: Literal, known: &[Term], variables: usize) -> Next {
        let operands: Vec<_> = known.iter().copied().chain((known.len()..variables).map(|_| self.variable())).collect();
        // The goals are part of a clause, so the headroom has room for them.
        let limit = std::mem::replace(&mut self.w.limit, Ptr(usize::MAX));
        for goal in self.w.fill(self.literal(template).arg(1), &operands).args().iter().rev() {
            self.postpone_step(Next(goal.arg(0).small_value() as u32), &goal.args()[1..]);
        }
        self.w.limit = limit;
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
                object.set(Term(Functor::new(name, count as usize).0));
                (1..=count as usize).for_each(|index| fill(object.at(index), FRESH));
                Term::boxed_at(object)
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
        let number = self.w.evaluate(self.literal(template), operands, false);
        let term = self.computed(number, atom!("is"), place)?.term(&mut self.w);
        if let Some(spill) = self.w.guest.as_mut().and_then(|guest| guest.spills.pop()) {
            self.large.push(spill);
            self.memory.budget = 0;
            self.interrupt();
        }
        Some(term)
    }

    /// The slow path of a comparison.
    #[inline(never)]
    pub fn compare(&mut self, template: Literal, operands: &[Term], place: &'static str) -> Option<Order> {
        let sides = self.literal(template);
        let mut side = |index| self.w.evaluate(sides.arg(index), operands, false);
        let order = side(0).and_then(|left: Number| Ok(left.compare(&side(1)?).into()));
        self.computed(order, sides.functor().name(), place)
    }
}
