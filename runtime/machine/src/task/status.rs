//! The terms in which domains and deep guards keep their state.

use crate::atoms;
use crate::heap::{Domain, Functor, Goal, Term};

/// A domain's status, taken apart. The goals are the culprits, kept for the report.
#[derive(Clone, Copy)]
pub enum Ending {
    Succeeded,
    /// Also the output, and the value for it, if the goal failed because those clashed.
    Failed(Option<(Goal, Option<(usize, Term)>)>),
    Threw(Term, Option<Goal>),
    Stopped,
    /// With an exit status.
    Halted(u8),
    /// By the host, with a handle on the cause.
    Aborted(Term),
}

impl Ending {
    #[inline(always)]
    pub fn of(status: Term) -> Ending {
        let goal = |term: Term| term.is_boxed().then(|| Goal::of(term));
        match *status.args() {
            [] if status.is_boxed() => Ending::Aborted(status),
            [] if status.is_small() => Ending::Halted(status.small_value() as u8),
            [] if status == atoms::SUCCEEDED => Ending::Succeeded,
            [] if status == atoms::FAILED => Ending::Failed(None),
            [culprit] => Ending::Failed(Some((Goal::of(culprit), None))),
            [culprit, position, value] => {
                Ending::Failed(Some((Goal::of(culprit), Some((position.small_value() as usize, value)))))
            }
            [ball, culprit] => Ending::Threw(ball, goal(culprit)),
            _ => Ending::Stopped,
        }
    }
}

/// How far one clause's deep guard has come.
///
/// A call keeps the state of all its guards as a list. A small integer in it numbers a clause whose guard has failed,
/// and `'$guard'(Clause, Domain, Outputs...)` stands for one whose guard is a domain. In place of `[]`, the list may
/// end in a small integer with a bit for each of the first clauses whose guard has failed.
pub enum GuardState {
    Unstarted,
    /// With its status variable.
    Running(Term),
    Failed,
    /// It has succeeded or thrown: its record and its status.
    Ended(Term, Term),
}

impl GuardState {
    #[inline(always)]
    pub fn find(mut guards: Term, clause: u32) -> GuardState {
        let number = Term::int(clause.into());
        while guards.is_cons() {
            match guards.head() {
                record if record == number => return GuardState::Failed,
                record if record.is_boxed() && record.arg(0) == number => return GuardState::of_domain(record),
                _ => guards = guards.tail(),
            }
        }
        if failures(guards) & bit(clause) == 0 { GuardState::Unstarted } else { GuardState::Failed }
    }

    /// The state once this clause's guard has failed, if it has yet to start and that takes no room.
    #[inline(always)]
    pub fn with_failure(guards: Term, clause: u32) -> Option<Term> {
        (!guards.is_cons() && bit(clause) & !failures(guards) != 0).then(|| Term::int(failures(guards) | bit(clause)))
    }

    #[inline(never)]
    fn of_domain(record: Term) -> GuardState {
        match domain(record).status().resolve() {
            status if status.is_var() => GuardState::Running(status),
            status if matches!(Ending::of(status), Ending::Failed(_)) => GuardState::Failed,
            status => GuardState::Ended(record, status),
        }
    }

    /// The status of the guard, if `term` is the state of a call with one guard that has no outputs.
    pub fn sole_status(term: Term) -> Option<Term> {
        let record = records(term).next().filter(|record| record.functor() == Functor::new(atoms::GUARD, 2))?;
        Some(Domain::of(record.arg(1))?.status().resolve())
    }
}

/// The clause's bit, or 0 if it has none.
#[inline(always)]
fn bit(clause: u32) -> i64 {
    if clause < 62 { 1 << clause } else { 0 }
}

#[inline(always)]
fn failures(end: Term) -> i64 {
    if end.is_small() { end.small_value() } else { 0 }
}

#[inline]
fn records(guards: Term) -> impl Iterator<Item = Term> {
    let mut rest = guards;
    std::iter::from_fn(move || {
        let record = rest.is_cons().then(|| rest.head())?;
        rest = rest.tail();
        Some(record)
    })
}

#[inline]
fn domain(record: Term) -> Domain {
    Domain::of(record.arg(1)).expect("a guard's record holds its domain")
}

/// The domains of the guards that have not failed at once.
#[inline]
pub fn guard_domains(guards: Term) -> impl Iterator<Item = Domain> {
    records(guards).filter(|record| record.is_boxed()).map(domain)
}
