//! The primitives on which the library builds `catch` and the supervised call, and priorities.

use super::call::call;
use super::program::entry_of;
use super::worker::deliver;
use crate::context::{Arguments, Context, Errors, Outcome};
use crate::primitives::unify::{may_unify, unify_terms};
use parlog_heap::{Allocate, Domain, Term};
use parlog_machine::HIGHEST_PRIORITY;
use parlog_machine::{Ending, Entry, Worker};
use parlog_syntax::vocabulary::Primitive;

pub fn try_goal(w: &mut Worker, goal: Term, end: Term) -> Outcome {
    let (status, _) = w.isolate(|w| call(w, goal, entry_of(Primitive::Call)));
    deliver(w, end, status);
    Ok(())
}

/// Binds nothing unless the whole ball fits.
pub fn catch(w: &mut Worker, status: Term, catcher: Term) -> Outcome {
    let status = w.bound(status)?;
    match Ending::of(status) {
        Ending::Threw(ball, _) if may_unify(catcher, ball) => unify_terms(w, catcher, ball),
        _ => {
            w.halt_with(status);
            Ok(())
        }
    }
}

/// Control messages that are there already are obeyed before the goal starts.
pub fn start_supervised(w: &mut Worker, goal: Term, control: Term, end: Term, task: Term) -> Outcome {
    // Another worker could take the goal before the supervisor has seen the message.
    let first = if control.resolve().is_cons() { control.resolve().head() } else { control }.resolve();
    let (starts_paused, entry) = ([atom!("suspend"), atom!("stop")].contains(&first), entry_of(Primitive::Call));
    let (status, domain) = w.supervise(starts_paused, |w| match control.resolve().is_var() {
        true => call(w, goal, entry),
        false => w.postpone_last(entry, &[goal]),
    });
    deliver(w, end, status);
    deliver(w, task, domain.map_or(Term::NIL, Domain::term));
    Ok(())
}

/// `task` is the call's domain, or `[]` if it has ended.
pub fn steer(w: &mut Worker, task: Term, message: Term) -> Outcome {
    let (task, message) = (w.bound(task)?, w.bound(message)?);
    if ![atom!("suspend"), atom!("continue"), atom!("stop")].contains(&message) {
        return Err(w.domain_error(atom!("control_message"), message));
    }
    match Domain::of(task) {
        Some(domain) if message == atom!("stop") => w.end_domain(domain, atom!("stopped")),
        Some(domain) => w.set_paused(domain, message == atom!("suspend")),
        None => {}
    }
    Ok(())
}

/// A status as a program sees it.
pub fn visible_status(w: &mut Worker, status: Term) -> Outcome<Term> {
    Ok(match Ending::of(w.bound(status)?) {
        Ending::Succeeded => atom!("succeeded"),
        Ending::Failed(_) => atom!("failed"),
        Ending::Threw(ball, _) => w.new_compound(atom!("exception"), &[ball]),
        Ending::Stopped | Ending::Halted(_) | Ending::Aborted(_) => atom!("stopped"),
    })
}

/// A third argument marks the goal's own task, in which its scope is known.
pub fn prioritise(w: &mut Worker, site: Entry, args: &[Term]) -> Outcome {
    let priority = w.integer(args[1])?.clamp(0, HIGHEST_PRIORITY);
    if args.len() == 2 {
        w.postpone(site, &[args[0], Term::int(priority), Term::NIL]);
    } else {
        w.spawn_with_priority(priority, entry_of(Primitive::Call), &args[..1]);
    }
    Ok(())
}
