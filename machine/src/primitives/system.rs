//! The process that a program runs in, and its clock.

use crate::arithmetic::Number;
use crate::engine::{Outcome, Stop, Worker};
use crate::heap::{Allocate, Term};
use crate::scheduler::Signal;
use std::time::Duration;

impl Worker {
    pub fn arguments(&mut self) -> Term {
        let words = std::env::args_os().skip(1).map(|word| self.machine.atoms.intern(&word.to_string_lossy()));
        self.new_list(&words.collect::<Vec<_>>(), Term::NIL)
    }

    pub(super) fn getenv(&mut self, name: Term, value: Term) -> Outcome {
        let found = std::env::var_os(&*self.atomic_text(name)?).ok_or(Stop::Fail)?;
        self.give(value, self.machine.atoms.intern(&found.to_string_lossy()))
    }

    pub(super) fn exit(&mut self, status: Term) -> Outcome {
        let status =
            u8::try_from(self.integer(status)?).map_err(|_| self.domain_error(atom!("exit_status"), status))?;
        self.halt_job(status);
        Ok(())
    }

    pub(super) fn give_seconds(&mut self, result: Term, time: Duration) -> Outcome {
        let seconds = self.new_float(time.as_secs_f64());
        self.give(result, seconds)
    }

    pub(super) fn timer(&mut self, seconds: Term, done: Term) -> Outcome {
        let seconds = Number::to_float(&self.evaluate(seconds, &[], false)?);
        let signal = Signal::new(self);
        let variable = signal.variable(self);
        if !self
            .machine
            .world
            .timers
            .set(Duration::try_from_secs_f64(seconds.max(0.0)).unwrap_or(Duration::MAX), Box::new(signal))
        {
            return Err(self.memory_error());
        }
        self.give(done, variable)
    }
}
