//! The process that a program runs in, and its clock.

use crate::context::{Arguments, Context, Outcome, Stop};
use parlog_heap::Term;
use std::time::Duration;

pub fn arguments(cx: &mut impl Context) -> Term {
    let words = std::env::args_os().skip(1).map(|word| cx.symbols().intern(&word.to_string_lossy()));
    cx.new_list(&words.collect::<Vec<_>>(), Term::NIL)
}

pub fn getenv(cx: &mut impl Context, name: Term, value: Term) -> Outcome {
    let found = std::env::var_os(&*cx.atomic_text(name)?).ok_or(Stop::Fail)?;
    cx.give(value, cx.symbols().intern(&found.to_string_lossy()))
}

pub fn give_seconds(cx: &mut impl Context, result: Term, time: Duration) -> Outcome {
    let seconds = cx.new_float(time.as_secs_f64());
    cx.give(result, seconds)
}
