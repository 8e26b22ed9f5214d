//! Running the primitive at a site. Those that need no worker are passed on to [`primitives::run`].

use super::answer::{show, show_grown, watch};
use super::arithmetic::evaluate_term;
use super::call::{apply, branch, call_or_supervise, call_with};
use super::goals::run_goals;
use super::input::Item;
use super::input::{close, open_stream, read, read_file, read_lazily};
use super::klic::channel::{print_soon, serve};
use super::klic::random::randoms;
use super::output::{format_to, write};
use super::port::{open_port, send, shut};
use super::program::Code;
use super::read_only::{forward, settle_head};
use super::stall::{conclude, still_unseen};
use super::supervise::{catch, prioritise, start_supervised, steer, try_goal, visible_status};
use super::system::{exit, timer};
use super::worker::literal;
use crate::concurrent::runtime;
use crate::context::{Context, Errors, Outcome, Stop, require};
use crate::primitives;
use crate::primitives::evaluate::compare_numbers;
use crate::primitives::unify::unify_terms;
use parlog_heap::{Allocate, Term};
use parlog_machine::{Entry, Worker};
use parlog_syntax::vocabulary::Class;
use parlog_syntax::vocabulary::{Order, Primitive};

/// Runs one primitive. The site is that of the goal records which it may leave.
pub type Builtin = fn(&mut Worker, Entry, &[Term]) -> Outcome;

macro_rules! builtins {
    ($($name:ident)*) => {
        /// A function for each primitive, which compiled code calls by name.
        #[allow(non_snake_case)]
        pub mod builtin {
            use super::*;
            $(
                #[inline(never)]
                pub fn $name(w: &mut Worker, site: Entry, args: &[Term]) -> Outcome {
                    let outcome = run_at(w, site, Primitive::$name, args);
                    w.heed_clock();
                    outcome
                }
            )*
        }

        static BUILTINS: [Builtin; Primitive::ALL.len()] = [$(builtin::$name),*];
    };
}

parlog_syntax::with_primitives!(builtins);

/// Runs the primitive at `site`. If it must wait, it leaves a goal record.
#[inline(never)]
pub fn run_primitive(w: &mut Worker, site: Entry, args: &[Term]) {
    if w.halt_status().is_some() {
        return;
    }
    let outcome = match runtime(w).site(site).code {
        Code::Primitive(primitive) => BUILTINS[primitive as usize](w, site, args),
        Code::Evaluate(..) if w.defers_builtins() => Err(Stop::Wait),
        Code::Evaluate(template, in_guard) => {
            let value = evaluate_term(w, literal(w, template), args, in_guard);
            value.and_then(|value| unify_terms(w, args[args.len() - 1], value))
        }
        Code::Compare(accept, template, in_guard) => {
            let sides = literal(w, template);
            let order = compare_numbers(w, accept, [sides.arg(0), sides.arg(1)], args, in_guard);
            order.and_then(|order| require(order.is(accept)))
        }
        Code::Predicate(_) => unreachable!("a predicate has a task of its own"),
    };
    w.heed_clock();
    conclude(w, outcome, site, args);
}

/// The general way to call a function of the host. Its outputs, which are holes, become new variables.
#[inline(never)]
pub fn run_native(w: &mut Worker, site: Entry, number: usize, name: Term, inputs: &[Term], outputs: &mut [Term]) {
    w.fill_holes(outputs);
    let goal = w.new_compound(name, &[inputs, outputs].concat());
    run_primitive(w, site, &[Term::int(number as i64), goal]);
    outputs.iter_mut().for_each(|output| *output = output.resolve());
}

/// The primitives that leave goal records of their own making. `primitive` is a constant, so one arm is left.
#[inline(always)]
fn run_at(w: &mut Worker, site: Entry, primitive: Primitive, args: &[Term]) -> Outcome {
    use Primitive as P;
    match primitive {
        // Another worker may have stopped this goal's domain.
        _ if primitive.class() == Class::Effect && w.is_stopped() => {}
        _ if primitive.class() == Class::Pure && w.defers_builtins() => return Err(Stop::Wait),
        P::Call => call_with(w, site, args),
        P::Branch => branch(w, site, [args[0], args[1], args[2], args[3]]),
        P::Goals => run_goals(w, args[0]),
        P::Throw => w.bound(args[0]).map(|ball| w.throw(ball, site, args))?,
        P::Yield if args.is_empty() => w.postpone_last(site, &[Term::NIL]),
        // This task's lazy variables are not labelled until it ends.
        P::Force if w.has_new_dormant() => w.postpone(site, args),
        P::Print | P::PrintTo | P::Ground | P::Force => {
            let (own, awaited) =
                (&args[..primitive.arity()], if primitive == P::Force { Term::is_lazy } else { Term::is_var });
            let unseen = args.get(own.len()).copied().unwrap_or_else(|| w.new_list(&own[own.len() - 1..], Term::NIL));
            match still_unseen(w, unseen, awaited) {
                Some(unseen) => w.postpone(site, &[own, &[unseen]].concat()),
                None if primitive == P::Ground => {}
                None => return run(w, primitive, own),
            }
        }
        P::Native => return runtime(w).natives[args[0].small_value() as usize].run(w, site, args),
        P::Set | P::Subset | P::Solve => {
            return match runtime(w).program.search {
                Some(search) => (search.run)(w, site, primitive, args),
                None => Err(w.error_saying(
                    atom!("unsupported"),
                    &[],
                    "a search in a program that neither loads Prolog nor calls `set` or `subset`",
                )),
            };
        }
        P::Watch => return watch(w, site, args),
        P::Serve => serve(w, site, args),
        P::Prioritise => return prioritise(w, site, args),
        P::PrintSoon => return print_soon(w, site, args),
        P::Randoms => return randoms(w, site, args),
        P::ReadTerms => return read_lazily(w, site, Item::Term, args),
        P::ReadLines => return read_lazily(w, site, Item::Line, args),
        P::ReadChars => return read_lazily(w, site, Item::Char, args),
        P::ReadFile => return read_file(w, site, args[0], args[1]),
        _ => return run(w, primitive, args),
    }
    Ok(())
}

#[inline(never)]
pub fn check_ground(w: &mut Worker, term: Term) -> Option<bool> {
    check(w, Primitive::Ground, term)
}

#[inline(never)]
pub fn check_list(w: &mut Worker, term: Term) -> Option<bool> {
    check(w, Primitive::IsList, term)
}

/// A test in a guard. `None` if it must wait.
#[inline(always)]
fn check(w: &mut Worker, primitive: Primitive, term: Term) -> Option<bool> {
    let outcome = primitives::run_known(w, primitive, &[term]);
    w.waits().clear();
    w.heed_clock();
    (outcome != Err(Stop::Wait)).then_some(outcome.is_ok())
}

/// The primitives that need no site.
#[inline(always)]
fn run(w: &mut Worker, primitive: Primitive, args: &[Term]) -> Outcome {
    use Primitive as P;
    let in_guard = w.is_in_guard();
    let assign = |w: &mut Worker, result: Term, expression: Term| {
        let value = evaluate_term(w, expression, &[], in_guard)?;
        unify_terms(w, result, value)
    };
    let take = |w: &mut Worker, item| match *args {
        [stream, result] => read(w, stream, item, result),
        _ => read(w, atom!("user_input"), item, args[0]),
    };
    match primitive {
        P::Yield | P::Force => Ok(()),
        P::Supervise => call_or_supervise(w, args),
        P::Apply => apply(w, args[0], args[1]),
        P::Try => try_goal(w, args[0], args[1]),
        P::Catch => catch(w, args[0], args[1]),
        P::Start => start_supervised(w, args[0], args[1], args[2], args[3]),
        P::Steer => steer(w, args[0], args[1]),
        P::Outcome => visible_status(w, args[0]).and_then(|status| w.give(args[1], status)),
        P::Port => open_port(w, args[0], args[1]),
        P::Send => send(w, args[0], args[1]),
        P::Shut => shut(w, args[0]),
        P::Show | P::Grown => {
            if primitive == P::Show {
                show(w, args[0])
            } else {
                show_grown(w, args[0])
            }
            Ok(())
        }

        P::Settle => settle_head(w, args[0]),
        P::Forward => {
            forward(w, args[0], args[1]);
            Ok(())
        }

        P::Is => assign(w, args[0], args[1]),
        P::Plus | P::Times => {
            let expression = w.new_compound(if primitive == P::Plus { atom!("+") } else { atom!("*") }, &args[..2]);
            assign(w, args[2], expression)
        }
        P::Less
        | P::AtMost
        | P::Greater
        | P::AtLeast
        | P::Equal
        | P::Different
        | P::Apart
        | P::OldLess
        | P::OldAtMost => {
            let accept = primitive.accepts().unwrap_or(Order::NONE);
            require(compare_numbers(w, accept, [args[0], args[1]], &[], in_guard)?.is(accept))
        }

        P::Write
        | P::Writeq
        | P::Writeln
        | P::WriteCanonical
        | P::Print
        | P::Nl
        | P::Tab
        | P::PutChar
        | P::FormatText
        | P::Format
        | P::Flush => write(w, primitive, atom!("user_output"), args),
        P::WriteTo
        | P::WriteqTo
        | P::WritelnTo
        | P::WriteCanonicalTo
        | P::PrintTo
        | P::NlTo
        | P::TabTo
        | P::PutCharTo
        | P::FlushTo => write(w, primitive, args[0], &args[1..]),
        P::FormatTo => format_to(w, args),

        P::Read | P::ReadFrom => take(w, Item::Term),
        P::ReadLine | P::ReadLineFrom => take(w, Item::Line),
        P::GetChar | P::GetCharFrom => take(w, Item::Char),
        P::PeekChar | P::PeekCharFrom => take(w, Item::Peek),
        P::Open => open_stream(w, args[0], args[1], args[2], Term::NIL),
        P::OpenWith => open_stream(w, args[0], args[1], args[2], args[3]),
        P::Close => close(w, args[0]),

        P::Halt => exit(w, Term::int(0)),
        P::HaltWith => exit(w, args[0]),
        P::Timer => timer(w, args[0], args[1]),
        _ => primitives::run_known(w, primitive, args),
    }
}
