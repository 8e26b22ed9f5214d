//! The primitives. Their names, modes and documentation are in the frontend's table.

mod control;
mod output;

pub(crate) use output::Output;

use crate::engine::{Outcome, Stop, Worker};
use crate::heap::{Allocate, Chain, Term};
use crate::program::{Code, Entry};
use parlog_frontend::syntax::Style;
use parlog_frontend::vocabulary::{Order, Primitive};

fn require(holds: bool) -> Outcome {
    if holds { Ok(()) } else { Err(Stop::Fail) }
}

impl Worker {
    /// Runs the primitive at `site`. If it must wait, it leaves a goal record.
    #[inline(never)]
    pub fn run_primitive(&mut self, site: Entry, args: &[Term]) {
        if self.halt.is_some() {
            return;
        }
        let outcome = match self.site(site).code {
            Code::Primitive(Primitive::Call) => return self.call(args[0], site),
            Code::Primitive(Primitive::Branch) => return self.branch(site, [args[0], args[1], args[2], args[3]]),
            Code::Primitive(Primitive::Print) => return self.print(site, args),
            Code::Primitive(primitive) => run(self, primitive, args),
            Code::Evaluate(template, in_guard) => {
                let value = self.evaluate_term(self.literal(template), args, in_guard);
                value.and_then(|value| self.unify_terms(args[args.len() - 1], value))
            }
            Code::Compare(accept, template, in_guard) => {
                let sides = self.literal(template);
                let order = self.compare_numbers(accept, [sides.arg(0), sides.arg(1)], args, in_guard);
                order.and_then(|order| require(order.is(accept)))
            }
            Code::Predicate(_) => unreachable!("a predicate has a task of its own"),
        };
        self.conclude(outcome, site, args);
    }

    /// A test in a guard that is not inlined. `None` if it must wait.
    #[inline(never)]
    pub fn check(&mut self, primitive: Primitive, term: Term) -> Option<bool> {
        let outcome = run(self, primitive, &[term]);
        self.waits.clear();
        (outcome != Err(Stop::Wait)).then_some(outcome.is_ok())
    }
}

/// For a primitive that waits for its argument and looks only at the top of it.
pub(crate) fn type_test(primitive: Primitive) -> Option<fn(Term) -> bool> {
    Some(match primitive {
        Primitive::Data => |_| true,
        Primitive::Atom => Term::is_atom,
        Primitive::Integer => Term::is_integer,
        Primitive::Float => Term::is_float,
        Primitive::Number => Term::is_number,
        Primitive::String => Term::is_string,
        Primitive::Atomic => Term::is_atomic,
        Primitive::Compound => Term::is_compound,
        Primitive::Callable => Term::is_callable,
        Primitive::List => Term::is_list,
        _ => return None,
    })
}

pub(crate) fn run(w: &mut Worker, primitive: Primitive, args: &[Term]) -> Outcome {
    use Primitive as P;
    let in_guard = w.birth != Chain::EMPTY;
    let standard = |w: &mut Worker, accept: Order| require(accept.is(w.compare_standard(args[0], args[1])?.into()));
    let evaluate = |w: &mut Worker, result: Term, expression: Term| {
        let value = w.evaluate_term(expression, &[], in_guard)?;
        w.unify_terms(result, value)
    };
    match primitive {
        P::True => Ok(()),
        P::Fail | P::False => Err(Stop::Fail),
        P::Call | P::Branch | P::Print => unreachable!("these choose their own goal record"),

        P::Unify => w.unify_terms(args[0], args[1]),
        P::Assign => match args[0].resolve() {
            variable if variable.is_var() => w.unify_terms(variable, args[1]),
            bound => Err(w.error(atom!("uninstantiation_error"), &[bound])),
        },
        P::Match => w.match_one_way(args[0], args[1]),
        P::Identical => require(w.compare_identity(args[0], args[1])? == Order::EQUAL),
        P::NotIdentical => require(w.compare_identity(args[0], args[1])? == Order::UNLIKE),

        P::Is => evaluate(w, args[0], args[1]),
        P::Plus | P::Times => {
            let expression = w.new_compound(if primitive == P::Plus { atom!("+") } else { atom!("*") }, &args[..2]);
            evaluate(w, args[2], expression)
        }
        P::Less | P::AtMost | P::Greater | P::AtLeast | P::Equal | P::Different | P::OldLess | P::OldAtMost => {
            let accept = primitive.accepts().unwrap_or(Order::NONE);
            require(w.compare_numbers(accept, [args[0], args[1]], &[], in_guard)?.is(accept))
        }

        P::Ground => w.require_ground(args[0]),
        P::Var => require(args[0].resolve().is_var()),
        P::Nonvar => require(!args[0].resolve().is_var()),
        P::Data
        | P::Atom
        | P::Integer
        | P::Float
        | P::Number
        | P::String
        | P::Atomic
        | P::Compound
        | P::Callable
        | P::List => {
            let term = w.bound(args[0])?;
            require(type_test(primitive).is_some_and(|test| test(term)))
        }
        P::IsList => require(w.list_end(args[0])? == Some(Term::NIL)),

        P::Before => standard(w, Order::LESS),
        P::NotAfter => standard(w, Order::AT_MOST),
        P::After => standard(w, Order::GREATER),
        P::NotBefore => standard(w, Order::AT_LEAST),
        P::Compare => {
            let order = w.compare_standard(args[1], args[2])?;
            w.unify_terms(args[0], [atom!("<"), atom!("="), atom!(">")][(order as i8 + 1) as usize])
        }

        P::Write => w.write(args[0], Style::PLAIN),
        P::Writeq => w.write(args[0], Style::QUOTED),
        P::Nl => w.put("\n"),
    }
}

impl Worker {
    /// What a list ends in, once that is bound, or `None` if it never ends.
    pub(crate) fn list_end(&mut self, list: Term) -> Outcome<Option<Term>> {
        let mut cell = self.bound(list)?;
        let (mut milestone, mut steps) = (cell, 0usize);
        while cell.is_cons() {
            cell = self.bound(cell.tail())?;
            steps += 1;
            if cell == milestone {
                return Ok(None);
            } else if steps.is_power_of_two() {
                milestone = cell;
            }
        }
        Ok(Some(cell))
    }
}
