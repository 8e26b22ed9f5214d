//! What becomes of a goal that cannot go on now: it is suspended, fails or throws.

use super::arithmetic::operation_of;
use super::probe::{Verdict, probe};
use super::program::Code;
use super::worker::literal;
use crate::concurrent::runtime;
use crate::context::{Context, Errors, Outcome, Stop};
use parlog_heap::{Allocate, Term, subterms};
use parlog_machine::{Entry, Worker};
use parlog_syntax::vocabulary::{Operation, Primitive};

/// Carries out what a primitive's outcome calls for.
#[inline]
pub fn conclude(w: &mut Worker, outcome: Outcome, entry: Entry, args: &[Term]) {
    match outcome {
        Ok(()) => {}
        Err(Stop::Wait) => w.postpone(entry, args),
        Err(Stop::Fail) => w.fail(entry, args),
        Err(Stop::Error(formal)) => raise(w, formal, entry, args),
    }
}

/// The same, out of line, for a primitive that has not succeeded.
#[cold]
#[inline(never)]
pub fn conclude_stopped(w: &mut Worker, stop: Stop, entry: Entry, args: &[Term]) {
    conclude(w, Err(stop), entry, args);
}

/// Throws `error(Formal, Name/Arity)`.
#[cold]
pub fn raise(w: &mut Worker, formal: Term, entry: Entry, args: &[Term]) {
    let (name, arity) = match runtime(w).site(entry).code {
        Code::Predicate(predicate) => {
            (if predicate.auxiliary { atom!("call") } else { w.symbols().intern(predicate.name) }, predicate.arity())
        }
        Code::Primitive(Primitive::Steer) => (atom!("call"), 3),
        Code::Primitive(primitive) => (w.symbols().intern(primitive.name()), primitive.arity()),
        Code::Evaluate(template, _) => match operation_of(literal(w, template)).and_then(Operation::reported_as) {
            Some((name, arity)) => (w.symbols().intern(name), arity),
            None => (atom!("is"), 2),
        },
        Code::Compare(_, template, _) => (literal(w, template).functor().name(), 2),
    };
    let context = w.indicator(name, arity);
    let ball = w.new_compound(atom!("error"), &[formal, context]);
    w.throw(ball, entry, args);
}

/// For a call that chose no clause: it is put off, suspended or failed, and its outputs (the holes in `args`) become
/// new variables.
#[inline(never)]
pub fn stall_slowly(w: &mut Worker, entry: Entry, args: &mut [Term]) {
    if w.is_out_of_fuel() {
        return w.postpone_preempted(entry, args);
    }
    let verdict = probe(w, entry, None, args);
    w.heed_clock();
    w.fill_holes(args);
    match verdict {
        Verdict::Ready | Verdict::Waits => w.postpone(entry, args),
        Verdict::Failed => w.fail(entry, args),
        Verdict::Error(formal) => raise(w, formal, entry, args),
    }
}

/// Whether a group of clauses, none of which was chosen, keeps the next from being tried.
#[inline(never)]
pub fn is_undecided(w: &mut Worker, entry: Entry, group: u32, args: &[Term]) -> bool {
    let verdict = probe(w, entry, Some(group), args);
    w.waits().clear();
    verdict != Verdict::Failed || w.halt_status().is_some()
}

/// Waits for the first `awaited` variable in a list of terms, and gives the parts that are yet to be
/// seen. So a stream that arrives cell by cell is not walked again each time.
pub fn still_unseen(w: &mut Worker, mut unseen: Term, awaited: fn(Term) -> bool) -> Option<Term> {
    while unseen.is_cons() {
        let variables: Vec<_> = subterms(unseen.head()).filter(|&part| awaited(part)).collect();
        unseen = w.new_list(&variables, unseen.tail());
        if let Some(&first) = variables.first() {
            w.wait_for(first);
            return Some(unseen);
        }
    }
    None
}
