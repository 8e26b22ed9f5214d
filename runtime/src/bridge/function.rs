//! The goal that calls an `extern fn`.

use super::Fault;
use super::transfer::{Exporter, Obstacle, import};
use crate::{ConversionError, FromTerm, IntoTerm, Term};
use parlog_builtins::atom;
use parlog_builtins::concurrent::Native;
use parlog_builtins::concurrent::stall::still_unseen;
use parlog_builtins::concurrent::worker::deliver;
use parlog_builtins::context::{Context, Errors, Outcome, Stop};
use parlog_heap::Allocate;
use parlog_heap::Term as Word;
use parlog_machine::{Entry, Worker};
use std::fmt::Display;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

/// A call that takes this many steps' time is worth handing to another worker.
const WORTH_SHARING: u32 = 4096;
const NANOSECONDS_PER_STEP: u128 = 4;

/// An `extern fn`.
pub struct Function {
    /// How many of its predicate's arguments are inputs.
    pub inputs: usize,
    /// Gives the outputs.
    pub call: fn(&mut Arguments) -> Result<Vec<Term>, Refusal>,
}

/// The inputs of a call.
pub struct Arguments(std::iter::Enumerate<std::vec::IntoIter<Term>>);

impl Arguments {
    /// The next.
    pub fn take<T: FromTerm>(&mut self) -> Result<T, Refusal> {
        let (position, term) = self.0.next().expect("there is one for each parameter");
        T::from_term(term).map_err(|error| Refusal::Argument(position, error))
    }
}

/// Why a function gave no outputs.
pub enum Refusal {
    /// It returned `false`.
    Failed,
    /// It returned this `Err`.
    Error(Term),
    /// The input at this position does not fit.
    Argument(usize, ConversionError),
}

/// An `Err`'s value, which crosses as a term if it can, and otherwise as text. Method lookup makes the choice.
pub struct Cause<E>(pub std::cell::Cell<Option<E>>);

/// The first choice.
pub trait AsTerm {
    /// What is thrown.
    fn refusal(&self) -> Refusal;
}

/// The second choice.
pub trait AsText {
    /// What is thrown.
    fn refusal(&self) -> Refusal;
}

impl<E: IntoTerm> AsTerm for Cause<E> {
    fn refusal(&self) -> Refusal {
        Refusal::Error(self.0.take().expect("it is asked once").into_term())
    }
}

impl<E: Display> AsText for &Cause<E> {
    fn refusal(&self) -> Refusal {
        Refusal::Error(Term::String(self.0.take().expect("it is asked once").to_string()))
    }
}

impl Function {
    pub(super) fn native(&'static self) -> Native {
        let is_slow = AtomicBool::new(true);
        Box::new(move |w, site, args| self.run(w, site, args, &is_slow))
    }

    /// A third argument marks a goal that has been put off, and lists what was last seen unbound.
    fn run(&self, w: &mut Worker, site: Entry, args: &[Word], is_slow: &AtomicBool) -> Outcome {
        let (inputs, outputs) = args[1].args().split_at(self.inputs);
        let put_off = |w: &mut Worker, unseen| {
            w.postpone(site, &[args[0], args[1], unseen]);
            Ok(())
        };
        match args.get(2) {
            Some(&unseen) if let Some(unseen) = still_unseen(w, unseen, Word::is_var) => return put_off(w, unseen),
            None if is_slow.load(Relaxed) => {
                w.charge(WORTH_SHARING);
                return put_off(w, Word::NIL);
            }
            _ => {}
        }
        let terms =
            match inputs.iter().map(|&input| Exporter::ground(w.symbols(), input)).collect::<Result<Vec<_>, _>>() {
                Ok(terms) => terms,
                Err(Obstacle::Unbound) => {
                    let all = w.new_list(inputs, Word::NIL);
                    let unseen = still_unseen(w, all, Word::is_var);
                    return put_off(w, unseen.unwrap_or(Word::NIL));
                }
                Err(Obstacle::Unfit(error)) => return unfit(w, site, args, args[1], &error),
            };

        let start = Instant::now();
        let result = w.call_host(|| (self.call)(&mut Arguments(terms.into_iter().enumerate())));
        let steps = u32::try_from(start.elapsed().as_nanos() / NANOSECONDS_PER_STEP).unwrap_or(u32::MAX);
        w.charge(steps);
        if is_slow.load(Relaxed) != (steps > WORTH_SHARING) {
            is_slow.store(steps > WORTH_SHARING, Relaxed);
        }

        let (terms, is_error) = match result {
            Ok(Ok(terms)) => (terms, false),
            Ok(Err(Refusal::Error(cause))) => (vec![cause], true),
            Ok(Err(Refusal::Failed)) => return Err(Stop::Fail),
            Ok(Err(Refusal::Argument(position, error))) => return unfit(w, site, args, inputs[position], &error),
            Err(payload) => {
                Fault::panic(payload).abort(w);
                return Ok(());
            }
        };
        match import(w, terms) {
            Ok(cause) if is_error => throw(w, site, args, atom!("extern_error"), &cause),
            Ok(values) if outputs.iter().zip(&values).all(|(&output, &value)| deliver(w, output, value)) => Ok(()),
            Ok(_) => Err(Stop::Fail),
            Err(error) => unfit(w, site, args, args[1], &error),
        }
    }
}

fn unfit(w: &mut Worker, site: Entry, args: &[Word], culprit: Word, error: &ConversionError) -> Outcome {
    let message = w.new_string(&error.to_string());
    throw(w, site, args, atom!("conversion_error"), &[culprit, message])
}

fn throw(w: &mut Worker, site: Entry, args: &[Word], class: Word, details: &[Word]) -> Outcome {
    let name = if args[1].is_atom() { args[1] } else { args[1].functor().name() };
    let parts = [w.new_compound(class, details), w.indicator(name, args[1].args().len())];
    let ball = w.new_compound(atom!("error"), &parts);
    w.throw(ball, site, args);
    Ok(())
}
