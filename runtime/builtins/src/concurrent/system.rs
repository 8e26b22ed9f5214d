//! Ending the program, and timers.

use crate::context::{Arguments, Context, Errors, Outcome};
use crate::number::Number;
use crate::primitives::evaluate::evaluate;
use parlog_heap::Term;
use parlog_machine::{Signal, Worker};
use std::time::Duration;

pub fn exit(w: &mut Worker, status: Term) -> Outcome {
    let status = u8::try_from(w.integer(status)?).map_err(|_| w.domain_error(atom!("exit_status"), status))?;
    w.halt_job(status);
    Ok(())
}

pub fn timer(w: &mut Worker, seconds: Term, done: Term) -> Outcome {
    let seconds = Number::to_float(&evaluate(w, seconds, &[], false)?);
    let signal = Signal::new(w);
    let variable = signal.variable(w);
    let time = Duration::try_from_secs_f64(seconds.max(0.0)).unwrap_or(Duration::MAX);
    if !w.world().timers.set(time, Box::new(signal)) {
        return Err(w.memory_error());
    }
    w.give(done, variable)
}
