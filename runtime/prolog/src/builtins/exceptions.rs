//! `catch/3`, `throw/1`, and the choice point by which `call_cleanup/2` notices a cut.
//!
//! A `catch` leaves a choice point, to know what to undo, and a frame. It is active just while that frame is in the
//! chain of what is left to do.

use crate::engine::Record;
use crate::engine::{Engine, Exit, FAIL, THROW, Value};
use crate::library::step;
use crate::program::Next;
use parlog_builtins::context::{Context, Outcome, Stop};
use parlog_heap::Term;

pub fn catch_3(e: &mut Engine) -> Next {
    let [goal, catcher, recovery] = e.args();
    e.push_with_choice(step::LEAVE_0, [Term::int(e.bags.len() as i64), catcher, recovery]);
    e.set_args([goal, atom!("user")]);
    step::CALL_2
}

/// The goal of a `catch` has succeeded.
pub fn leave_0(e: &mut Engine) -> Next {
    let [level] = e.pop();
    e.dismiss(level);
    e.proceed()
}

pub fn throw_1(e: &mut Engine) -> Next {
    if e.args[0].value().is_var() {
        return e.conclude(step::THROW_1, Err(Stop::Wait));
    }
    e.ball = Record::of(&e.args[..1]);
    THROW
}

pub fn unwind_0(e: &mut Engine) -> Next {
    let mut passed = 0usize;
    while e.frame != Term::NIL {
        if e.proceed() != step::LEAVE_0 {
            e.frame = e.frame.arg(0);
            continue;
        }
        e.unwind_to(e.frame.arg(1));
        e.bags.truncate(e.frame.arg(2).small_value() as usize);
        if !e.has_room(e.ball.size()) && !e.is_exhausted && !e.collect(0, e.ball.size()) {
            e.exhaust();
        }
        passed += 1;
        // Unwinding frees nothing below a term that has been kept. Collecting at every `catch` would be quadratic.
        if e.is_exhausted && e.has_kept && passed.is_power_of_two() {
            e.collect(0, 0);
        }
        let [_, _, catcher, recovery] = e.pop();
        if e.is_exhausted && !e.has_recovered() {
            continue;
        }
        let (mark, ball) = (e.mark(), std::mem::take(&mut e.ball));
        let [loaded] = ball.load(e);
        if e.unify(catcher, loaded) {
            e.is_exhausted = false;
            e.set_args([recovery, atom!("user")]);
            return step::CALL_2;
        }
        e.undo(mark);
        e.ball = ball;
    }
    e.stop(Exit::Threw(e.ball.to_concurrent(), e.place))
}

pub fn guard_1(e: &mut Engine) -> Next {
    e.choose(step::UNGUARD_1, &e.args::<1>());
    e.guards.push(e.level());
    e.proceed()
}

pub fn unguard_1(e: &mut Engine) -> Next {
    e.guards.pop();
    FAIL
}

/// Whether the goal has left no choice point.
pub fn is_at_guard_1(e: &mut Engine, [answer]: [Term; 1]) -> Outcome {
    e.give(answer, if e.guards.last() == Some(&e.level()) { atom!("true") } else { atom!("false") })
}
