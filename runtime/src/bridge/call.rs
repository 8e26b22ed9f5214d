//! A call of an exported predicate, as a job.

use super::link::{CAPACITY, Link};
use super::outlet::Outlet;
use super::transfer::{Exporter, import};
use super::{Block, Fault, stream_out};
use crate::{Error, FromTerm, Runtime, Term};
use parlog_builtins::atom;
use parlog_builtins::concurrent::call::{self, call_entry};
use parlog_builtins::concurrent::program::entry_of;
use parlog_builtins::context::Context;
use parlog_heap::Allocate;
use parlog_heap::Term as Word;
use parlog_launch::Verdict;
use parlog_machine::{Ending, Finish, Worker};
use parlog_syntax::vocabulary::Primitive;
use std::sync::Arc;

/// An exported predicate.
#[derive(Clone, Copy)]
pub struct Export {
    /// Where it is defined.
    pub module: &'static str,
    /// Its name there.
    pub name: &'static str,
    /// `?` or `^` for each argument.
    pub modes: &'static str,
    /// Then one stream stands for all the `^` arguments, and has an item for each solution.
    pub is_prolog: bool,
}

/// What an exported function can return for one `^` argument.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be taken from Parlog",
    note = "derive `parlog::FromTerm`, or wrap it in a `parlog::Handle`"
)]
pub trait Output: Sized {
    /// Whether it is taken item by item.
    const IS_STREAM: bool;

    /// Waits for as much as it needs.
    fn take(outlet: Outlet) -> Result<Self, Error>;
}

#[diagnostic::do_not_recommend]
impl<T: FromTerm> Output for T {
    const IS_STREAM: bool = false;

    fn take(mut outlet: Outlet) -> Result<T, Error> {
        Ok(T::from_term(outlet.wait().expect("a job that succeeds has given every result")?)?)
    }
}

/// Starts the goal. With no stream among the results, waits for it to end.
pub fn call<const N: usize>(
    block: &'static Block,
    export: Export,
    inputs: Vec<Term>,
    streams: [bool; N],
) -> Result<[Outlet; N], Error> {
    let runtime = Runtime::current();
    let machine = runtime.machine(block)?;
    let is_streaming = streams.contains(&true);
    // Without streams, one more queue stays empty and ends with the job.
    let link = Arc::new(Link::new(Arc::downgrade(&machine), N + usize::from(!is_streaming)));
    let outlets = std::array::from_fn(|index| Outlet::new(&link, index, &runtime));

    let (for_start, for_report) = (Arc::clone(&link), Arc::clone(&link));
    machine.start(
        link.token.clone(),
        move |w| start(w, &for_start, export, inputs, &streams),
        move |w, finish, kept| report(w, &for_report, finish, kept.args(), is_streaming),
    );
    if !is_streaming {
        Outlet::new(&link, N, &runtime).wait().transpose()?;
    }
    Ok(outlets)
}

fn start(w: &mut Worker, link: &Arc<Link>, export: Export, inputs: Vec<Term>, streams: &[bool]) {
    let mut inputs = match import(w, inputs) {
        Ok(inputs) => inputs.into_iter(),
        Err(error) => return Fault::from(error).abort(w),
    };
    let mut outputs: Vec<_> = streams.iter().map(|_| w.new_variable()).collect();
    let is_search = export.is_prolog && streams == [true];
    let results: Vec<_> =
        if is_search { export.modes.matches('^').map(|_| w.new_variable()).collect() } else { outputs.clone() };
    let mut unused = results.iter().copied();
    let args: Vec<_> =
        export.modes.chars().filter_map(|mode| if mode == '?' { inputs.next() } else { unused.next() }).collect();
    let goal = w.new_compound(w.symbols().intern(export.name), &args);
    let goal = w.new_compound(atom!(":"), &[w.symbols().intern(export.module), goal]);

    let goal = match export.is_prolog {
        true if is_search => {
            let item = results.into_iter().rev().reduce(|rest, result| w.new_compound(atom!(","), &[result, rest]));
            w.new_compound(w.symbols().intern(Primitive::Set.name()), &[outputs[0], item.unwrap_or(Word::NIL), goal])
        }
        true => w.new_compound(w.symbols().intern(Primitive::Solve.name()), &[goal]),
        false => goal,
    };
    if streams.contains(&true) {
        w.make_job_pausable();
        for (index, (output, &is_stream)) in outputs.iter_mut().zip(streams).enumerate() {
            let list = if is_stream { *output } else { w.new_list(&[*output], Word::NIL) };
            *output = stream_out::start(w, link, index, list);
        }
    }
    let kept = w.new_compound(atom!("output"), &outputs);
    w.keep(kept);
    if is_search {
        call_entry(w, entry_of(Primitive::Set), goal.args())
    } else {
        call::call(w, goal, entry_of(Primitive::Call))
    }
}

fn report(w: &mut Worker, link: &Link, finish: Finish, outputs: &[Word], is_streaming: bool) {
    let mut end = ending(w, finish);
    if let Some(message) = w.world().flush().first() {
        end = end.and(Err(Error::exhausted("output", &format!("error: {message}")).into()));
    }
    let mut state = link.state();
    if is_streaming {
        for (queue, &cell) in state.queues.iter_mut().zip(outputs).filter(|(queue, _)| !queue.is_abandoned) {
            // Far more than a program makes between two runs of `stream_out`, and an end to a cyclic list.
            _ = stream_out::drain(w, cell, queue, 1024 * CAPACITY);
        }
    } else if end.is_ok() {
        match Exporter::all(w.symbols(), outputs) {
            Ok(terms) => state.queues.iter_mut().zip(terms).for_each(|(queue, term)| queue.items.push_back(term)),
            Err(error) => end = Err(error.into()),
        }
    }
    state.end.get_or_insert(end);
    state.pause = None;
    Link::announce(state);
}

fn ending(w: &mut Worker, finish: Finish) -> Result<(), Fault> {
    let ending = if let Finish::Ended(ending) = finish { Some(ending) } else { None };
    let message = Verdict::of(w, &finish).message.trim_end().to_owned();
    Err(Fault::Error(match ending {
        Some(Ending::Succeeded) => return Ok(()),
        Some(Ending::Aborted(cause)) => {
            return Err(Fault::clone(&w.heap().handles().get(cause).expect("the cause is a fault")));
        }
        // By a timeout, or else nobody is listening.
        Some(Ending::Stopped) => Error::Timeout,
        Some(Ending::Halted(status)) => Error::Halted(status),
        Some(Ending::Failed(_)) => Error::Failure { message },
        Some(Ending::Threw(ball, _)) => {
            let ball = Exporter::all(w.symbols(), &[ball]).map_or(Term::Variable(0), |mut terms| terms.remove(0));
            Error::Exception { ball, message }
        }
        None => Error::Deadlock { message },
    }))
}
