//! Running a goal that is a term: queries, `call/N` and lambdas.

use super::dispatch::run_primitive;
use super::program::{Code, entry_of};
use super::stall::conclude;
use super::worker::unify;
use crate::concurrent::runtime;
use crate::context::{Arguments, Context, Errors, Outcome, Stop};
use parlog_heap::{Allocate, Functor, Shape, Term, duplicate};
use parlog_machine::{Entry, GuardState, Worker};
use parlog_syntax::vocabulary::{MAX_ARITY, Primitive};

const PARALLEL: Functor = functor!("," / 2);
const AND: Functor = functor!("and" / 2);
const SEQUENCE: Functor = functor!("&" / 2);
const ELSE: Functor = functor!(";" / 2);
const THEN: Functor = functor!("->" / 2);
const LOCAL: Functor = functor!("$local" / 2);
const IN_MODULE: Functor = functor!(":" / 2);
const LAMBDA: Functor = functor!("\\" / 1);
const SHARING_LAMBDA: Functor = functor!("+\\" / 2);
const PARAMETER: Functor = functor!("^" / 2);
const NEGATIONS: [Functor; 3] = [functor!("not" / 1), functor!("~" / 1), functor!("\\+" / 1)];

/// Arguments up to this many are joined on the stack.
const FEW: usize = 12;

fn is_control(goal: Term) -> bool {
    [PARALLEL, AND, SEQUENCE, ELSE, THEN].contains(&goal.functor()) || NEGATIONS.contains(&goal.functor())
}

/// A goal without its `Module:`.
#[derive(Clone, Copy)]
struct Callable {
    module: Option<Term>,
    goal: Term,
    name: Term,
}

#[inline(always)]
fn to_callable(w: &mut Worker, goal: Term) -> Outcome<Callable> {
    // More than anybody nests, and an end to a cyclic term.
    const MAX_MODULES: usize = 1 << 20;
    let (mut module, mut goal) = (None, w.bound(goal)?);
    for _ in 0..MAX_MODULES {
        match goal.shape() {
            Shape::Compound(_, &[name, inner]) if goal.functor() == IN_MODULE => {
                (module, goal) = (Some(w.bound(name)?), w.bound(inner)?)
            }
            Shape::Compound(name, _) => return Ok(Callable { module, goal, name }),
            Shape::Atom => return Ok(Callable { module, goal, name: goal }),
            _ => break,
        }
    }
    Err(w.type_error(atom!("callable"), goal))
}

fn within(w: &mut Worker, module: Option<Term>, goal: Term) -> Term {
    module.map_or(goal, |module| w.new_compound(atom!(":"), &[module, goal]))
}

pub fn call(w: &mut Worker, goal: Term, site: Entry) {
    call_with(w, site, &[goal]);
}

/// `site` is a site of `call/N`, and `record` holds the goal and the arguments to add to it.
pub fn call_with(w: &mut Worker, site: Entry, record: &[Term]) {
    let mut next = call_step(w, site, record);
    while let Some(goal) = next {
        next = call_step(w, site, &[goal]);
    }
}

/// Gives the goal that is left to call, if there is one.
fn call_step(w: &mut Worker, site: Entry, record: &[Term]) -> Option<Term> {
    // Control constructs spend fuel too, which bounds the depth of this recursion.
    if !w.step() {
        w.postpone(site, record);
        return None;
    }
    let outcome = to_callable(w, record[0]).and_then(|callable| call_callable(w, site, callable, &record[1..]));
    outcome.unwrap_or_else(|stop| {
        conclude(w, Err(stop), site, record);
        None
    })
}

fn call_callable(w: &mut Worker, site: Entry, callable: Callable, added: &[Term]) -> Outcome<Option<Term>> {
    let Callable { module, goal, name } = callable;
    let args = goal.args();
    let arity = args.len() + added.len();
    if arity > MAX_ARITY {
        return Err(w.error(atom!("representation_error"), &[atom!("max_arity")]));
    }
    if let Some(entry) = runtime(w).lookup(module, name, arity) {
        let mut few = [Term::NIL; FEW];
        if args.is_empty() || added.is_empty() {
            call_entry(w, entry, if args.is_empty() { added } else { args });
        } else if let Some(joined) = few.get_mut(..arity) {
            joined.iter_mut().zip(args.iter().chain(added)).for_each(|(slot, &arg)| *slot = arg);
            call_entry(w, entry, joined);
        } else {
            call_entry(w, entry, &[args, added].concat());
        }
        return Ok(None);
    }
    match goal.functor() {
        LAMBDA => return lambda(w, site, module, Term::NIL, args[0], added),
        SHARING_LAMBDA => return lambda(w, site, module, args[0], args[1], added),
        LOCAL if added.is_empty() => {
            let locals = args[0].resolve();
            for variable in locals.args().iter().map(|variable| variable.resolve()).filter(|part| part.is_var()) {
                let own = w.new_variable();
                w.bind_shared(variable, own);
            }
            return Ok(Some(within(w, module, args[1])));
        }
        _ => {}
    }
    let whole = if added.is_empty() { goal } else { w.new_compound(name, &[args, added].concat()) };
    if is_control(whole) { control(w, site, module, whole) } else { Err(unknown_procedure(w, name, arity)) }
}

fn unknown_procedure(w: &mut Worker, name: Term, arity: usize) -> Stop {
    let indicator = w.indicator(name, arity);
    w.error(atom!("existence_error"), &[atom!("procedure"), indicator])
}

fn control(w: &mut Worker, site: Entry, module: Option<Term>, goal: Term) -> Outcome<Option<Term>> {
    let (first, second) = (goal.arg(0), goal.args().get(1).copied().unwrap_or(Term::NIL));
    let arms = match goal.functor() {
        functor @ (PARALLEL | AND | SEQUENCE) => {
            let (mark, first, second) = (w.mark(), within(w, module, first), within(w, module, second));
            call(w, first, site);
            if functor != SEQUENCE || w.finished(mark) {
                return Ok(Some(second));
            }
            w.after(mark, site, &mut [second]);
            return Ok(None);
        }
        ELSE => match w.bound(first)? {
            atom if atom == atom!("otherwise") => return Ok(Some(within(w, module, second))),
            arm if arm.functor() == THEN => [arm.arg(0), arm.arg(1), second],
            _ => return Err(unknown_procedure(w, atom!(";"), 2)),
        },
        THEN => [first, second, atom!("fail")],
        _ => [first, atom!("fail"), atom!("true")],
    };
    let [condition, then, otherwise] = arms.map(|arm| within(w, module, arm));
    branch(w, entry_of(Primitive::Branch), [condition, then, otherwise, Term::NIL]);
    Ok(None)
}

fn lambda(
    w: &mut Worker,
    site: Entry,
    module: Option<Term>,
    free: Term,
    rest: Term,
    mut added: &[Term],
) -> Outcome<Option<Term>> {
    let rest = w.bound(rest)?;
    let mut body = duplicate(w, rest, free, Worker::new_variable).resolve();
    while body.functor() == PARAMETER {
        let Some((&argument, others)) = added.split_first() else {
            return Err(w.error(atom!("representation_error"), &[atom!("lambda_parameters")]));
        };
        unify(w, entry_of(Primitive::Unify), body.arg(0), argument);
        (body, added) = (body.arg(1).resolve(), others);
    }
    let body = within(w, module, body);
    if added.is_empty() {
        return Ok(Some(body));
    }
    call_with(w, site, &[&[body], added].concat());
    Ok(None)
}

/// `call/3` supervises a whole goal, and adds its arguments to anything else.
pub fn call_or_supervise(w: &mut Worker, args: &[Term]) -> Outcome {
    let Callable { module, goal, name } = to_callable(w, args[0])?;
    let is_defined = |added| runtime(w).lookup(module, name, goal.args().len() + added).is_some();
    let is_lambda = [LAMBDA, SHARING_LAMBDA].contains(&goal.functor());
    if is_lambda || (!is_control(goal) && !is_defined(0) && is_defined(2)) {
        call_with(w, entry_of(Primitive::Call), args);
    } else {
        call_entry(w, runtime(w).supervise, args);
    }
    Ok(())
}

pub fn apply(w: &mut Worker, goal: Term, list: Term) -> Outcome {
    let mut record = w.items(list)?;
    if record.len() >= MAX_ARITY {
        return Err(w.error(atom!("representation_error"), &[atom!("max_arity")]));
    }
    record.insert(0, goal);
    call_with(w, entry_of(Primitive::Call), &record);
    Ok(())
}

pub fn call_entry(w: &mut Worker, entry: Entry, args: &[Term]) {
    // The goal may call the library itself, and the call that has led here goes on afterwards.
    let caller = w.caller();
    match runtime(w).site(entry).code {
        Code::Predicate(predicate) if predicate.modes.len() > args.len() => {
            (predicate.task)(w, &[args, &[Term::NIL]].concat())
        }
        Code::Predicate(predicate) => (predicate.task)(w, args),
        _ => run_primitive(w, entry, args),
    }
    w.set_caller(caller);
}

/// The last argument is the state of the condition, which is a deep guard.
pub fn branch(w: &mut Worker, site: Entry, [condition, then, otherwise, mut guards]: [Term; 4]) {
    let entry = entry_of(Primitive::Call);
    let run = |w: &mut Worker| {
        call(w, condition, entry);
        []
    };
    if w.guard(&mut guards, 0, run).is_some() {
        return call(w, then, entry);
    }
    match GuardState::find(guards, 0) {
        _ if w.halt_status().is_some() => return,
        GuardState::Failed => return call(w, otherwise, entry),
        GuardState::Running(status) => _ = w.wait_for(status),
        GuardState::Unstarted | GuardState::Ended(..) => {}
    }
    w.postpone(site, &[condition, then, otherwise, guards]);
}
