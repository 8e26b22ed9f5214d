//! Deep guards.
//!
//! A guard first runs natively, like a call. Only if it leaves goals behind does it become a domain,
//! and the call then suspends on the status of each such *rival*. One goal record resumes the call, so
//! only one worker ever commits it.
//!
//! The call's state is a list. A small integer in it numbers a clause whose guard has failed, and
//! `'$rival'(Clause, Domain, Outputs...)` stands for one whose guard is a domain.

use super::scope::{Marks, stop};
use super::{Ending, Worker};
use crate::heap::{Allocate, Chain, Header, Kind, Scope, Term};

pub enum Rival {
    Unstarted,
    /// With its status variable.
    Running(Term),
    Failed,
    /// It has succeeded or thrown: its record and its status.
    Ended(Term, Term),
}

impl Rival {
    /// The status of the condition, if this is the state of an if-then-else met at run time.
    pub fn running(rivals: Term) -> impl Iterator<Item = Term> {
        let is_rival = |record: &Term| record.functor() == functor!("$rival" / 2) && record.arg(1).is_kind(Kind::Scope);
        records(rivals).take(1).filter(is_rival).map(|record| domain(record).field(Scope::STATUS).get().resolve())
    }

    #[inline]
    pub fn find(rivals: Term, clause: u32) -> Rival {
        let number = Term::int(clause.into());
        match records(rivals).find(|&record| record == number || (record.is_boxed() && record.arg(0) == number)) {
            None => Rival::Unstarted,
            Some(record) if record == number => Rival::Failed,
            Some(record) => match domain(record).field(Scope::STATUS).get().resolve() {
                status if status.is_var() => Rival::Running(status),
                status if matches!(Ending::of(status), Ending::Failed(_)) => Rival::Failed,
                status => Rival::Ended(record, status),
            },
        }
    }
}

fn records(rivals: Term) -> impl Iterator<Item = Term> {
    let cell = |list: Term| list.is_cons().then_some(list);
    std::iter::successors(cell(rivals), move |list| cell(list.tail())).map(Term::head)
}

fn domain(record: Term) -> Scope {
    Scope::of(record.arg(1))
}

/// What to restore when a guard has had its native run.
#[derive(Clone, Copy)]
pub struct Entered {
    marks: Marks,
    outer: Chain,
}

impl Worker {
    /// Advances one clause's deep guard. If it has succeeded, commits to the clause and gives the
    /// guard's outputs.
    #[inline(always)]
    pub fn guard<const N: usize>(
        &mut self,
        rivals: &mut Term,
        clause: u32,
        run: impl FnOnce(&mut Worker) -> [Term; N],
    ) -> Option<[Term; N]> {
        if self.halt.is_some() {
            return None;
        }
        if *rivals != Term::NIL && !matches!(Rival::find(*rivals, clause), Rival::Unstarted) {
            let record = self.resume_guard(*rivals, clause)?;
            return Some(std::array::from_fn(|index| record.arg(2 + index)));
        }
        let entered = self.enter_guard();
        let outputs = run(self);
        if self.finished(entered.marks.loose) {
            self.commit(self.birth, entered.outer, *rivals);
            return Some(outputs);
        }
        *rivals = self.leave_guard(entered, *rivals, clause, &outputs);
        None
    }

    /// Whether the guard that was just tried may still succeed.
    #[inline]
    pub fn guard_is_open(&self, rivals: Term, clause: u32) -> bool {
        !matches!(Rival::find(rivals, clause), Rival::Failed)
    }

    #[inline]
    fn enter_guard(&mut self) -> Entered {
        let owner = self.new_object(Header::traced(Kind::Owner, 2), &[Term::int(0), Chain::OPEN]);
        self.private = self.top;
        Entered { marks: self.marks(), outer: std::mem::replace(&mut self.birth, Chain::EMPTY.with_address(owner)) }
    }

    /// Hands the winning guard's variables to the code round it, with one store.
    #[inline]
    fn commit(&mut self, winner: Chain, outer: Chain, rivals: Term) {
        let link = winner.address().at(Chain::LINK);
        link.store(outer.0);
        self.remember_field(link);
        self.birth = outer;
        self.dismiss(rivals);
    }

    /// Stops the guards that have lost.
    #[inline]
    pub fn dismiss(&mut self, rivals: Term) {
        for record in records(rivals).filter(|record| record.is_boxed()) {
            stop(domain(record));
        }
    }

    /// For a guard that failed, threw or left goals behind. Gives the call's new state.
    #[inline(never)]
    fn leave_guard(&mut self, entered: Entered, rivals: Term, clause: u32, outputs: &[Term]) -> Term {
        let Entered { marks, outer } = entered;
        let mut record = Term::int(clause.into());
        if let Some(status) = self.halt {
            self.discard(marks.loose, marks.placed, marks.scopes);
            self.birth = outer;
            if !matches!(Ending::of(status), Ending::Failed(_)) {
                return rivals;
            }
            self.recover();
        } else {
            let domain = self.enclose_in_domain(marks);
            self.birth = outer;
            let fields: Vec<_> = [record, domain.term()].iter().chain(outputs).copied().collect();
            record = self.new_compound(atom!("$rival"), &fields);
        }
        self.new_list(&[record], rivals)
    }

    #[inline(never)]
    fn resume_guard(&mut self, rivals: Term, clause: u32) -> Option<Term> {
        let Rival::Ended(record, status) = Rival::find(rivals, clause) else { return None };
        if status != atom!("succeeded") {
            self.halt_with(status);
            return None;
        }
        self.commit(Chain(domain(record).field(Scope::BIRTH).get()), self.birth, rivals);
        Some(record)
    }
}
