//! The goal that calls an `extern fn`.

use super::Fault;
use super::arguments::{Arguments, Refusal};
use super::deferred::{self, Parcel, Work};
use super::import::import;
use crate::{ConversionError, Error};
use parlog_builtins::atom;
use parlog_builtins::concurrent::stall::{conclude, still_unseen};
use parlog_builtins::concurrent::worker::deliver;
use parlog_builtins::concurrent::{Native, Pace};
use parlog_builtins::context::{Context, Errors, Outcome, Stop, require};
use parlog_heap::Allocate;
use parlog_heap::Term as Word;
use parlog_machine::{Entry, Worker, atoms};

/// Takes its inputs, calls the user's function, and gives its outputs.
pub type Plain = fn(&mut Arguments) -> Result<(), Refusal>;

/// How a function is run.
#[derive(Clone, Copy)]
pub enum Body {
    /// On the worker.
    Plain(Plain),
    /// On a spare thread.
    Blocking(fn(&mut Parcel) -> Result<(), Refusal>),
    /// By the job's caller.
    Async(fn(Parcel) -> Work),
}

/// An `extern fn`.
pub struct Function {
    number: usize,
    /// How many of its predicate's arguments are inputs.
    inputs: usize,
    body: Body,
    pace: Pace,
}

/// What a function has done, or its panic.
pub(super) type Done<T> = std::thread::Result<Result<T, Refusal>>;

impl Function {
    /// `number` is its place among the block's functions.
    pub const fn new(number: usize, inputs: usize, body: Body) -> Function {
        Function { number, inputs, body, pace: Pace::unknown() }
    }

    /// The quick way, for compiled code. `body` is the function's own, given again so that it can be inlined. It fills
    /// all the outputs, or else does nothing and gives false.
    #[inline(always)]
    pub fn call<const N: usize, const M: usize>(
        &self,
        w: &mut Worker,
        (site, name): (Entry, Word),
        inputs: &[Word],
        outputs: &mut [Word],
        body: impl FnOnce(&mut Arguments) -> Result<(), Refusal>,
    ) -> bool {
        // Another worker may have stopped this goal's domain.
        if w.halt_status().is_some() || w.is_stopped() {
            return false;
        }
        // The slow paths get copies, so that the arguments can stay in registers.
        let copies = || (std::array::from_fn::<_, N, _>(|at| inputs[at]), [Word::NIL; M]);
        if !self.pace.begin_quickly(w) {
            std::hint::cold_path();
            let (inputs, mut given) = copies();
            let is_called = self.call_timed(w, site, name, &inputs, &mut given);
            outputs.copy_from_slice(&given);
            return is_called;
        }
        match w.call_host(|w| body(&mut Arguments::new(w, inputs, outputs))) {
            Ok(Ok(())) => {}
            // No report will show the goal.
            Ok(Err(Refusal::Failed)) if w.is_in_guard() => w.halt_with(atoms::FAILED),
            done => {
                let (inputs, mut given) = copies();
                self.end_badly(w, site, name, &inputs, &mut given, done);
                outputs.copy_from_slice(&given);
            }
        }
        self.pace.end_quickly(w);
        true
    }

    #[inline(never)]
    fn call_timed(&self, w: &mut Worker, site: Entry, name: Word, inputs: &[Word], outputs: &mut [Word]) -> bool {
        let (Body::Plain(body), false) = (self.body, self.pace.is_worth_sharing()) else { return false };
        let done = self.invoke_timed(w, body, inputs, outputs);
        if !matches!(done, Ok(Ok(()))) {
            self.end_badly(w, site, name, inputs, outputs, done);
        }
        true
    }

    fn invoke_timed(&self, w: &mut Worker, body: Plain, inputs: &[Word], outputs: &mut [Word]) -> Done<()> {
        self.pace.time(w, |w| w.call_host(|w| body(&mut Arguments::new(w, inputs, outputs))))
    }

    /// For a call in line that has given no outputs.
    #[cold]
    fn end_badly(
        &self,
        w: &mut Worker,
        site: Entry,
        name: Word,
        inputs: &[Word],
        outputs: &mut [Word],
        done: Done<()>,
    ) {
        outputs.iter_mut().for_each(|output| *output = w.new_variable());
        let args = [Word::int(self.number as i64), w.new_compound(name, &[inputs, outputs].concat())];
        let outcome = self.conclude(w, site, &args, done.map(|done| done.map(|()| Vec::new())));
        conclude(w, outcome, site, &args);
    }

    /// `args` are the goal's.
    pub(super) fn conclude(&self, w: &mut Worker, site: Entry, args: &[Word], done: Done<Vec<Word>>) -> Outcome {
        let (inputs, outputs) = args[1].args().split_at(self.inputs);
        let refusal = match done {
            Ok(Ok(values)) => {
                return require(outputs.iter().zip(values).all(|(&output, value)| deliver(w, output, value)));
            }
            Ok(Err(refusal)) => refusal,
            Err(payload) => {
                Fault::panic(payload).abort(w);
                return Ok(());
            }
        };
        match refusal {
            Refusal::Failed => Err(Stop::Fail),
            Refusal::TooLarge => Err(w.memory_error()),
            Refusal::Error(cause) => match import(w, &cause) {
                Ok(cause) => throw(w, site, args, atom!("extern_error"), &cause),
                Err(error) => unfit(w, site, args, args[1], &error),
            },
            Refusal::Unfit(found) if found.0.is_none() => unfit(w, site, args, args[1], &found.1),
            // The function has not been called, and nothing is an error until all its inputs are there.
            Refusal::Unbound | Refusal::Unfit(_) => {
                let all = w.new_list(inputs, Word::NIL);
                match (still_unseen(w, all, Word::is_var), &refusal) {
                    (None, Refusal::Unfit(found)) if let (Some(at), error) = &**found => {
                        unfit(w, site, args, inputs[*at], error)
                    }
                    (unseen, _) => put_off(w, site, args, unseen.unwrap_or(Word::NIL)),
                }
            }
        }
    }
}

impl Native for Function {
    /// A third argument marks a goal that has been put off, and lists what was last seen unbound. A fourth is a handle
    /// on a call that is under way elsewhere.
    fn run(&'static self, w: &mut Worker, site: Entry, args: &[Word]) -> Outcome {
        match *args {
            [_, _, _, handle] if let Some(done) = deferred::finish(w, handle) => {
                return self.conclude(w, site, args, done);
            }
            [_, _, _, _] => {
                Fault::from(Error::Cancelled).abort(w);
                return Ok(());
            }
            [_, _, unseen] if let Some(unseen) = still_unseen(w, unseen, Word::is_var) => {
                return put_off(w, site, args, unseen);
            }
            [_, _] if matches!(self.body, Body::Plain(_)) && self.pace.asks_to_share(w) => {
                return put_off(w, site, args, Word::NIL);
            }
            _ => {}
        }
        let (inputs, outputs) = args[1].args().split_at(self.inputs);
        let (inputs, mut values): (Vec<_>, _) =
            (inputs.iter().map(|input| input.resolve()).collect(), outputs.to_vec());
        let done = match self.body {
            Body::Plain(body) => self.invoke_timed(w, body, &inputs, &mut values),
            body => match deferred::begin(w, body, &inputs) {
                Ok(handle) => {
                    w.postpone(site, &[args[0], args[1], Word::NIL, handle]);
                    return Ok(());
                }
                Err(refusal) => Ok(Err(refusal)),
            },
        };
        self.conclude(w, site, args, done.map(|done| done.map(|()| values)))
    }
}

fn put_off(w: &mut Worker, site: Entry, args: &[Word], unseen: Word) -> Outcome {
    w.postpone(site, &[args[0], args[1], unseen]);
    Ok(())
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
