//! Between the engine and the solver.
//!
//! A constrained Prolog variable has the number of its solver variable as its attribute `'$clpfd'`, and the engine
//! keeps it pinned, so that it can be bound when the solver finds its value.

mod expression;
mod globals;
pub mod predicates;
mod residue;
mod truth;

use crate::domain::Domain;
use crate::int::Int;
use crate::solver::Solver;
use crate::store::{Conflict, Done, Var};
use parlog_builtins::context::{Arguments, Context, Errors, Outcome, Stop};
use parlog_heap::{Allocate, Term};
use parlog_prolog::generated::{Engine, Value};

const MODULE: Term = atom!("$clpfd");
/// The engine is charged for the solver's work in lots of so many runs.
const CHARGE: usize = 256;
/// The most subterms of one constraint, which also ends a cyclic one.
const MAX_SUBTERMS: usize = 1 << 24;

/// One call of the solver.
pub struct Bridge<'a> {
    e: &'a mut Engine,
    solver: &'a mut Solver,
    /// How many variables it has given attributes.
    attached: usize,
    /// How many subterms it has read.
    subterms: usize,
}

fn failing<T>(done: Done<T>) -> Outcome<T> {
    done.map_err(|Conflict| Stop::Fail)
}

/// The value of a resolved term.
#[inline]
fn int_of(term: Term) -> Option<Int> {
    if term.is_small() { Some(term.small_value().into()) } else { term.is_integer().then(|| term.big_value().into()) }
}

impl Bridge<'_> {
    /// Brings the solver to where the search is, and lends it.
    #[inline]
    fn look<T>(e: &mut Engine, borrower: impl FnOnce(&mut Bridge) -> T) -> T {
        e.with_guest(|e, solver: &mut Solver| {
            solver.return_to(e.bookmark());
            borrower(&mut Bridge { e, solver, attached: 0, subterms: 0 })
        })
    }

    /// The same for a change, whose consequences it then works out.
    #[inline]
    fn change(e: &mut Engine, change: impl FnOnce(&mut Bridge) -> Outcome) -> Outcome {
        Bridge::look(e, |bridge| {
            bridge.solver.store.start_round();
            change(bridge).and_then(|()| bridge.settle())
        })
    }

    #[inline]
    fn settle(&mut self) -> Outcome {
        let outcome = self.solver.propagate();
        if self.solver.work >= CHARGE {
            self.e.charge(std::mem::take(&mut self.solver.work));
        }
        if std::mem::take(&mut self.solver.store.has_overflowed) || self.solver.store.memory() > self.e.most_words() {
            return Err(self.e.memory_error());
        }
        let pause = failing(outcome)?;
        for at in 0..self.solver.store.agenda.fixed.len() {
            let var = self.solver.store.agenda.fixed[at];
            // One that is bound already has a hook to come, which compares the two values.
            let variable = self.solver.store.links(var).pin.map(|pin| self.e.pinned(pin).value());
            if let Some((variable, value)) =
                variable.filter(|variable| variable.is_var()).zip(self.solver.store.value(var))
            {
                let value = self.int_term(&value);
                self.e.settle(variable, value);
            }
        }
        self.keep()?;
        if let Some(number) = pause {
            let goal = self.apply("$fd_resume", &[Term::int(number as i64)]);
            self.e.reserve(Engine::GUEST_WORDS)?;
            if !self.e.has_spilled() {
                self.e.then_call(MODULE, goal);
            }
        }
        Ok(())
    }

    /// Makes the changes so far last until the search backtracks.
    #[inline]
    fn keep(&mut self) -> Outcome {
        if self.solver.store.bookmark() != self.e.bookmark() {
            self.e.reserve(Engine::GUEST_WORDS)?;
            self.e.set_bookmark(self.solver.store.bookmark());
        }
        Ok(())
    }

    fn apply(&mut self, name: &str, args: &[Term]) -> Term {
        self.e.new_compound(self.e.symbols().intern(name), args)
    }

    /// The name and the arguments of a resolved term. The name is empty if it has none.
    fn parts<'t>(&mut self, term: &'t Term) -> Outcome<(&'static str, &'t [Term])> {
        self.subterms += 1;
        if self.subterms > MAX_SUBTERMS {
            return Err(self.e.memory_error());
        }
        let name = if term.is_compound() { term.name() } else { *term };
        Ok((if name.is_atom() { self.e.name_of(name) } else { "" }, term.args()))
    }

    fn domain_error(&mut self, expected: &str, culprit: Term) -> Stop {
        self.e.domain_error(self.e.symbols().intern(expected), culprit)
    }

    #[inline]
    fn int_term(&mut self, value: &Int) -> Term {
        match value {
            Int::Small(value) => Term::int(*value),
            Int::Big(value) => self.e.new_big(value),
            Int::Inf => self.apply("inf", &[]),
            Int::Sup => self.apply("sup", &[]),
        }
    }

    fn integer(&mut self, term: Term) -> Outcome<Int> {
        let term = self.e.bound(term)?;
        int_of(term).ok_or_else(|| self.e.type_error(atom!("integer"), term))
    }

    fn small(&mut self, term: Term) -> Outcome<i64> {
        self.integer(term)?.small().ok_or_else(|| {
            let limit = self.apply("max_integer", &[]);
            self.e.error(atom!("representation_error"), &[limit])
        })
    }

    /// The solver's variable for a resolved term, if it has one.
    #[inline]
    fn known(&self, term: Term) -> Option<Var> {
        self.e
            .attribute(term, MODULE)
            .filter(|number| number.is_small())
            .and_then(|number| self.solver.store.var(number.small_value()))
    }

    /// Makes an unbound variable stand for one of the solver's.
    fn attach(&mut self, variable: Term, var: Var) -> Outcome {
        const WORDS: usize = Engine::ATTRIBUTE_WORDS + Engine::GUEST_WORDS;
        // If there is no room the call starts again, so it asks for more each time.
        self.attached += 1;
        if self.e.has_spilled() || !self.e.has_room(WORDS) {
            self.e.reserve(4 * WORDS * self.attached)?;
            return Err(Stop::Wait);
        }
        self.e.put_attribute(variable, MODULE, Term::int(var.0.into()));
        if self.solver.store.links(var).pin.is_none() {
            let pin = self.e.pin(variable);
            self.solver.store.set_pin(var, pin);
        }
        Ok(())
    }

    /// For a variable or an integer.
    fn var(&mut self, term: Term) -> Outcome<Var> {
        let term = term.value();
        if let Some(var) = self.known(term) {
            return Ok(var);
        }
        if !term.is_var() {
            return self.integer(term).map(|value| self.solver.store.constant(&value));
        }
        let var = self.solver.store.new_var();
        self.attach(term, var).map(|()| var)
    }

    fn vars(&mut self, list: Term) -> Outcome<Vec<Var>> {
        self.e.items(list)?.into_iter().map(|item| self.var(item)).collect()
    }

    fn bound(&mut self, term: Term) -> Outcome<Option<Int>> {
        let term = self.e.bound(term)?;
        Ok(match self.parts(&term)? {
            ("inf", []) => Some(Int::Inf),
            ("sup", []) => Some(Int::Sup),
            _ => int_of(term),
        })
    }

    /// Reads `Low..High`, `One \/ Other`, an integer, `\ Domain`, `One /\ Other` or `{A, B}`.
    fn domain(&mut self, whole: Term, depth: usize) -> Outcome<Domain> {
        let (mut intervals, mut pending) = (Vec::new(), vec![whole]);
        while let Some(part) = pending.pop() {
            let part = self.e.bound(part)?;
            match self.parts(&part)? {
                ("\\/" | ",", both @ [_, _]) | ("{}", both @ [_]) => pending.extend(both),
                ("..", &[low, high]) if let Some(bounds) = self.bound(low)?.zip(self.bound(high)?) => {
                    intervals.push(bounds)
                }
                ("\\", &[inner]) if depth > 0 => {
                    intervals.extend_from_slice(self.domain(inner, depth - 1)?.complement().intervals())
                }
                ("/\\", &[one, other]) if depth > 0 => intervals.extend_from_slice(
                    self.domain(one, depth - 1)?.intersection(&self.domain(other, depth - 1)?).intervals(),
                ),
                _ if let Some(value) = int_of(part) => intervals.push((value.clone(), value)),
                _ => return Err(self.domain_error("clpfd_domain", whole)),
            }
        }
        Ok(Domain::of(intervals))
    }

    /// The domain is not empty.
    fn domain_term(&mut self, domain: &Domain) -> Term {
        let mut whole = None;
        for (low, high) in domain.intervals() {
            let ends = [self.int_term(low), self.int_term(high)];
            let part = if low == high && domain.intervals().len() > 1 { ends[0] } else { self.apply("..", &ends) };
            whole = Some(whole.map_or(part, |before| self.apply("\\/", &[before, part])));
        }
        whole.unwrap_or(Term::NIL)
    }
}
