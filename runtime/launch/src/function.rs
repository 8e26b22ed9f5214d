//! The functions of a Rust file that was named beside a program's. Numbers, text and lists of them cross, as they do in
//! `parlog!`.

use parlog_builtins::concurrent::stall::{conclude, still_unseen};
use parlog_builtins::concurrent::worker::deliver;
use parlog_builtins::concurrent::{Native, Pace};
use parlog_builtins::context::{Arguments as _, Context, Errors, Outcome, Stop, require};
use parlog_heap::{Allocate, Term};
use parlog_machine::{Entry, Worker, atoms};
use std::cell::Cell;

thread_local! {
    /// The function that this thread is in.
    static CALLED: Cell<Option<&'static Function>> = const { Cell::new(None) };
}

pub fn being_called() -> Option<&'static str> {
    CALLED.get().map(|function| function.name)
}

/// Why a function gave no outputs.
pub enum Refusal {
    /// It returned `false`.
    Failed,
    /// It returned an `Err` with this text.
    Error(String),
    /// What was expected of the input at this position, or else what is wrong with an output.
    Unfit(Option<usize>, String),
}

impl Refusal {
    pub fn of_text(text: String) -> Refusal {
        Refusal::Error(text)
    }
}

/// Only this crate's types cross, so the user's code never has a term.
mod sealed {
    use super::{Term, Worker};

    pub trait Value: Sized {
        /// The term is ground and resolved. The error is what was expected.
        fn take(w: &mut Worker, term: Term) -> Result<Self, &'static str>;
        fn give(&self, w: &mut Worker) -> Result<Term, String>;
    }
}
use sealed::Value;

macro_rules! integers {
    ($($type:ident)*) => {$(
        impl Value for $type {
            #[inline]
            fn take(_: &mut Worker, term: Term) -> Result<Self, &'static str> {
                let value = match () {
                    () if term.is_small() => term.small_value().try_into().ok(),
                    () if term.is_integer() => term.big_value().try_into().ok(),
                    () => None,
                };
                value.ok_or(concat!("an integer that fits ", stringify!($type)))
            }

            fn give(&self, w: &mut Worker) -> Result<Term, String> {
                Ok(match TryInto::<i64>::try_into(*self).ok() {
                    Some(value) => w.new_int(value),
                    None => w.new_big(&(*self).into()),
                })
            }
        }
    )*};
}
integers!(u8 u16 u32 u64 u128 usize i8 i16 i32 i64 i128 isize);

impl Value for f64 {
    fn take(_: &mut Worker, term: Term) -> Result<f64, &'static str> {
        let value = match () {
            () if term.is_small() => Some(term.small_value() as f64),
            () if term.is_integer() => Some(term.big_value().to_f64().value()),
            () => term.as_float(),
        };
        value.filter(|value| value.is_finite()).ok_or("a number")
    }

    fn give(&self, w: &mut Worker) -> Result<Term, String> {
        if self.is_finite() { Ok(w.new_float(*self)) } else { Err(format!("Parlog has no float {self}")) }
    }
}

impl Value for bool {
    fn take(_: &mut Worker, term: Term) -> Result<bool, &'static str> {
        let is_true = term == atom!("true");
        if is_true || term == atom!("false") { Ok(is_true) } else { Err("true or false") }
    }

    fn give(&self, _: &mut Worker) -> Result<Term, String> {
        Ok(if *self { atom!("true") } else { atom!("false") })
    }
}

impl Value for String {
    fn take(w: &mut Worker, term: Term) -> Result<String, &'static str> {
        let name = (term.is_atom() && term != Term::NIL).then(|| w.name_of(term));
        name.or(term.as_str()).map(String::from).ok_or("text")
    }

    fn give(&self, w: &mut Worker) -> Result<Term, String> {
        Ok(w.new_string(self))
    }
}

impl<T: Value> Value for Vec<T> {
    fn take(w: &mut Worker, term: Term) -> Result<Vec<T>, &'static str> {
        let items = w.items(term).map_err(|_| "a list")?;
        items.into_iter().map(|item| T::take(w, item.resolve())).collect()
    }

    fn give(&self, w: &mut Worker) -> Result<Term, String> {
        let items: Vec<_> = self.iter().map(|item| item.give(w)).collect::<Result<_, _>>()?;
        Ok(w.new_list(&items, Term::NIL))
    }
}

pub struct Arguments<'a> {
    w: &'a mut Worker,
    inputs: &'a [Term],
    outputs: &'a mut [Term],
}

impl Arguments<'_> {
    #[inline(always)]
    pub fn take<T: Value>(&mut self, position: usize) -> Result<T, Refusal> {
        let value = T::take(self.w, self.inputs[position].resolve());
        value.map_err(|expected| Refusal::Unfit(Some(position), format!("expected {expected}")))
    }

    /// The position is among the outputs.
    #[inline(always)]
    pub fn give<T: Value>(&mut self, position: usize, value: T) -> Result<(), Refusal> {
        self.outputs[position] = value.give(self.w).map_err(|why| Refusal::Unfit(None, why))?;
        Ok(())
    }
}

/// Takes the inputs, calls the user's function, and gives the outputs.
type Body = fn(&mut Arguments) -> Result<(), Refusal>;

#[derive(Debug)]
pub struct Function {
    name: &'static str,
    /// How many of its predicate's arguments are inputs.
    inputs: usize,
    body: Body,
    pace: Pace,
}

impl Function {
    pub const fn new(name: &'static str, inputs: usize, body: Body) -> Function {
        Function { name, inputs, body, pace: Pace::unknown() }
    }

    #[inline(always)]
    fn invoke(&'static self, body: Body, w: &mut Worker, inputs: &[Term], outputs: &mut [Term]) -> Result<(), Refusal> {
        CALLED.set(Some(self));
        let done = body(&mut Arguments { w, inputs, outputs });
        CALLED.set(None);
        done
    }

    /// The quick way, for compiled code. It fills all the outputs, or else does nothing and gives false. The goal that
    /// reports show starts with `number` and has this `name`. `body` is its own, given again so that it can be inlined.
    #[inline(always)]
    pub fn call(
        &'static self,
        w: &mut Worker,
        (site, number, name): (Entry, usize, Term),
        inputs: &[Term],
        outputs: &mut [Term],
        body: Body,
    ) -> bool {
        let is_plain = |input: &Term| !input.is_var() && !input.is_cons();
        if !inputs.iter().all(is_plain) || w.halt_status().is_some() || w.is_stopped() || !self.pace.begin_quickly(w) {
            return false;
        }
        match self.invoke(body, w, inputs, outputs) {
            Ok(()) => {}
            // No report will show the goal.
            Err(Refusal::Failed) if w.is_in_guard() => w.halt_with(atoms::FAILED),
            Err(refusal) => self.end_badly(w, (site, number, name), inputs, outputs, refusal),
        }
        self.pace.end_quickly(w);
        true
    }

    #[cold]
    fn end_badly(
        &self,
        w: &mut Worker,
        goal: (Entry, usize, Term),
        inputs: &[Term],
        outputs: &mut [Term],
        why: Refusal,
    ) {
        let (site, number, name) = goal;
        outputs.iter_mut().for_each(|output| *output = w.new_variable());
        let args = [Term::int(number as i64), w.new_compound(name, &[inputs, outputs].concat())];
        let outcome = self.refuse(w, site, &args, why);
        conclude(w, outcome, site, &args);
    }

    /// `args` are the goal's.
    fn refuse(&self, w: &mut Worker, site: Entry, args: &[Term], refusal: Refusal) -> Outcome {
        let formal = match refusal {
            Refusal::Failed => return Err(Stop::Fail),
            Refusal::Error(text) => {
                let text = w.new_string(&text);
                w.new_compound(atom!("extern_error"), &[text])
            }
            Refusal::Unfit(position, why) => {
                let details = [position.map_or(args[1], |at| args[1].arg(at)), w.new_string(&why)];
                w.new_compound(atom!("conversion_error"), &details)
            }
        };
        let name = w.symbols().intern(self.name);
        let parts = [formal, w.indicator(name, args[1].args().len())];
        let ball = w.new_compound(atom!("error"), &parts);
        w.throw(ball, site, args);
        Ok(())
    }
}

impl Native for Function {
    /// The second argument is the call. A third marks one that was put off, and lists what was last seen unbound.
    fn run(&'static self, w: &mut Worker, site: Entry, args: &[Term]) -> Outcome {
        let (inputs, outputs) = args[1].args().split_at(self.inputs);
        let unchecked = args.get(2).copied().unwrap_or_else(|| w.new_list(inputs, Term::NIL));
        let unseen = still_unseen(w, unchecked, Term::is_var);
        if unseen.is_some() || (args.len() == 2 && self.pace.asks_to_share(w)) {
            w.postpone(site, &[args[0], args[1], unseen.unwrap_or(Term::NIL)]);
            return Ok(());
        }
        let mut values = outputs.to_vec();
        match self.pace.time(w, |w| self.invoke(self.body, w, inputs, &mut values)) {
            Ok(()) => require(outputs.iter().zip(values).all(|(&output, value)| deliver(w, output, value))),
            Err(refusal) => self.refuse(w, site, args, refusal),
        }
    }
}
