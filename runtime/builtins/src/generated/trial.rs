//! Trials: a deep guard's goals, run as plain code that binds nothing of the caller's and leaves no goal.

use super::{Entry, Order, Sides, Term, Worker};
use crate::concurrent::dispatch::Builtin;
use crate::context::Stop;
use parlog_machine::GuardState;

/// Why a trial has no outputs.
#[derive(Clone, Copy)]
pub enum Miss {
    Fails,
    /// It would wait or throw, or has no fuel. The guard must run as any other does.
    GivesUp,
}

pub type Trial<T = ()> = Result<T, Miss>;

#[inline(always)]
fn verdict(holds: bool, is_decided: bool) -> Trial {
    match (holds, is_decided) {
        (true, _) => Ok(()),
        (false, true) => Err(Miss::Fails),
        (false, false) => Err(Miss::GivesUp),
    }
}

impl Sides {
    /// For an arithmetic comparison. A non-number may be an error, so it decides nothing.
    #[inline(always)]
    pub fn require(self, accept: Order) -> Trial {
        let are_numbers = !matches!(self, Sides::Other(order) if !order.is(Order::APART.or(Order::EQUAL)));
        verdict(are_numbers && self.is(accept), are_numbers)
    }
}

pub trait Trials: super::Compiled {
    /// [`Worker::guard`], unless the trial decides first.
    #[inline(always)]
    fn tried_guard<const N: usize>(
        &mut self,
        guards: &mut Term,
        clause: u32,
        trial: impl FnOnce(&mut Worker) -> Trial<[Term; N]>,
        run: impl FnOnce(&mut Worker) -> [Term; N],
    ) -> Option<[Term; N]> {
        let w = self.worker();
        if let Some(failed) = GuardState::with_failure(*guards, clause) {
            match trial(w) {
                Ok(outputs) => return Some(outputs),
                Err(Miss::Fails) => {
                    *guards = failed;
                    return None;
                }
                Err(Miss::GivesUp) => {}
            }
        }
        std::hint::cold_path();
        let (outputs, state) = apart(w, *guards, clause, run);
        *guards = state;
        outputs
    }

    /// The end of a trial in which every clause has failed. That is no reduction.
    #[inline(always)]
    fn miss(&mut self) -> Miss {
        self.worker().refuel();
        Miss::Fails
    }

    /// `=` on two terms that exist.
    #[inline(always)]
    fn require_same(&mut self, left: Term, right: Term) -> Trial {
        let order = self.identity(left, right);
        verdict(order == Order::EQUAL, order == Order::UNLIKE)
    }

    /// A built-in with no effect. `given` are those of its arguments that it could bind, and that are not new.
    #[inline(always)]
    fn require(&mut self, builtin: Builtin, args: &[Term], given: &[Term]) -> Trial {
        verdict(given.iter().all(|term| term.resolve().is_atomic()), false)?;
        let outcome = builtin(self.worker(), Entry(0), args);
        self.worker().waits().clear();
        verdict(outcome.is_ok(), outcome == Err(Stop::Fail))
    }
}

impl Trials for Worker {}

#[inline(never)]
fn apart<const N: usize>(
    w: &mut Worker,
    mut guards: Term,
    clause: u32,
    run: impl FnOnce(&mut Worker) -> [Term; N],
) -> (Option<[Term; N]>, Term) {
    (w.guard(&mut guards, clause, run), guards)
}
