//! Deep guards.
//!
//! A guard first runs natively, like a call. Only if it leaves goals behind does it become a domain, and the call then
//! suspends on the status of each such guard. One goal record resumes the call, so only one worker ever commits it.
//! [`GuardState`] describes `guards`, the state that the call keeps meanwhile.

use super::Worker;
use crate::heap::{Allocate, Chain, Domain, Header, Kind, Term};
use crate::task::{Marks, guard_domains};
use crate::{Ending, GuardState, atoms};

/// What to restore when a guard has had its native run.
#[derive(Clone, Copy)]
struct Entered {
    marks: Marks,
    outer: Chain,
}

impl Worker {
    #[inline(always)]
    pub fn is_in_guard(&self) -> bool {
        self.scope.owner() != Chain::EMPTY
    }

    /// Advances one clause's deep guard. If it has succeeded, commits to the clause and gives the guard's outputs.
    #[inline(always)]
    pub fn guard<const N: usize>(
        &mut self,
        guards: &mut Term,
        clause: u32,
        run: impl FnOnce(&mut Worker) -> [Term; N],
    ) -> Option<[Term; N]> {
        if self.halt.is_some() {
            return None;
        }
        if *guards != Term::NIL && !matches!(GuardState::find(*guards, clause), GuardState::Unstarted) {
            let record = self.resume_guard(*guards, clause)?;
            return Some(std::array::from_fn(|index| record.arg(2 + index)));
        }
        let entered = self.enter_guard();
        let outputs = run(self);
        if self.finished(entered.marks.unscoped) {
            self.commit(self.scope.owner(), entered.outer, *guards);
            return Some(outputs);
        }
        *guards = self.leave_guard(entered, *guards, clause, &outputs);
        None
    }

    /// Whether the guard that was just tried may still succeed.
    #[inline]
    pub fn guard_is_open(&self, guards: Term, clause: u32) -> bool {
        !matches!(GuardState::find(guards, clause), GuardState::Failed)
    }

    #[inline]
    fn enter_guard(&mut self) -> Entered {
        // SAFETY: an owner has an unused field and a link.
        let owner = unsafe {
            Chain::EMPTY.with_address(self.new_object(Header::traced(Kind::Owner, 2), &[Term::int(0), Chain::OPEN]))
        };
        // The guard may not bind what was made before it, so that must take the checked way.
        self.heap.publish();
        Entered { marks: self.goals.marks(), outer: self.scope.set_owner(owner) }
    }

    /// Hands the winning guard's variables to the code round it, with one store.
    #[inline]
    fn commit(&mut self, winner: Chain, outer: Chain, guards: Term) {
        let link = winner.address().at(Chain::LINK);
        // SAFETY: `winner` is a guard's owner, and its link is remembered.
        unsafe {
            link.store(outer.word());
            self.heap.remember_field(link);
        }
        self.scope.set_owner(outer);
        self.stop_guards(guards);
    }

    /// Stops the guards that have lost.
    #[inline]
    pub fn stop_guards(&mut self, guards: Term) {
        for domain in guard_domains(guards) {
            domain.stop();
        }
    }

    /// For a guard that failed, threw or left goals behind. Gives the call's new state.
    #[inline(never)]
    fn leave_guard(&mut self, entered: Entered, guards: Term, clause: u32, outputs: &[Term]) -> Term {
        let Entered { marks, outer } = entered;
        let mut record = Term::int(clause.into());
        if let Some(status) = self.halt {
            self.goals.discard(marks);
            self.scope.set_owner(outer);
            if !matches!(Ending::of(status), Ending::Failed(_)) {
                return guards;
            }
            self.recover();
            if let Some(failed) = GuardState::with_failure(guards, clause) {
                return failed;
            }
        } else {
            let domain = self.enclose_in_domain(marks);
            self.scope.set_owner(outer);
            let fields: Vec<_> = [record, domain.term()].iter().chain(outputs).copied().collect();
            record = self.new_compound(atoms::GUARD, &fields);
        }
        self.new_list(&[record], guards)
    }

    #[inline(never)]
    fn resume_guard(&mut self, guards: Term, clause: u32) -> Option<Term> {
        let GuardState::Ended(record, status) = GuardState::find(guards, clause) else { return None };
        if status != atoms::SUCCEEDED {
            self.halt_with(status);
            return None;
        }
        self.commit(Domain::of(record.arg(1))?.owner(), self.scope.owner(), guards);
        Some(record)
    }
}
