//! A call of an exported predicate, or a process, as a job.

use super::export::Exporter;
use super::import::{atom_of, import_arguments};
use super::link::{CAPACITY, Link, Queue};
use super::outlet::Outlet;
use super::{Block, Fault, requests, stream_out};
use crate::packet::{Cell, Cursor, Packet};
use crate::{Error, Runtime, Term};
use parlog_builtins::atom;
use parlog_builtins::concurrent::call::{self, call_entry};
use parlog_builtins::concurrent::program::entry_of;
use parlog_builtins::context::Context;
use parlog_heap::Allocate;
use parlog_heap::Term as Word;
use parlog_launch::Verdict;
use parlog_machine::{Ending, Finish, Worker};
use parlog_syntax::vocabulary::Primitive;
use std::collections::VecDeque;
use std::sync::Arc;

/// An exported predicate.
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

/// Gives an outlet for each result if any is a stream, and else one for them all.
pub(crate) fn start(
    runtime: &Runtime,
    block: &'static Block,
    export: &'static Export,
    inputs: Packet,
    streams: &'static [bool],
) -> Result<VecDeque<Outlet>, Error> {
    let machine = runtime.host.machine(block, false)?;
    let (link, is_streaming) = (Link::new(&machine, &runtime.host.crew, &inputs, false), streams.contains(&true));
    let queues = if is_streaming { streams.len() } else { 1 };
    let outlets = (0..queues).map(|_| Outlet::new(&link, link.add_queue(Queue::default()), runtime)).collect();
    machine.start(
        link.ticket.clone(),
        move |w| with_inputs(w, inputs, |w, inputs| begin(w, export, inputs, streams)),
        move |w, finish, kept| report(w, &link, finish, kept.args(), is_streaming),
    );
    Ok(outlets)
}

/// Gives an outlet that gets nothing.
pub(crate) fn start_process(
    runtime: &Runtime,
    block: &'static Block,
    export: &'static Export,
    inputs: Packet,
) -> Result<Outlet, Error> {
    let machine = runtime.host.machine(block, true)?;
    let link = Link::new(&machine, &runtime.host.crew, &inputs, true);
    let outlet = Outlet::new(&link, link.add_queue(Queue::default()), runtime);
    let begin = move |w: &mut Worker, mut inputs: Vec<Word>| {
        inputs.insert(0, requests::lazy_tail(w));
        begin(w, export, inputs, &[]);
    };
    machine.start(
        link.ticket.clone(),
        move |w| with_inputs(w, inputs, begin),
        move |w, finish, _| report(w, &link, finish, &[], true),
    );
    Ok(outlet)
}

fn with_inputs(w: &mut Worker, packet: Packet, begin: impl FnOnce(&mut Worker, Vec<Word>)) {
    let inputs = import_arguments(w, &packet);
    discard(w, packet);
    match inputs {
        Ok(inputs) => begin(w, inputs),
        Err(error) => Fault::from(error).abort(w),
    }
}

/// For a packet that may have the last handle on a value of the user's.
pub(super) fn discard(w: &mut Worker, packet: Packet) {
    if packet.handles().next().is_some() {
        _ = w.call_host(|_| drop(packet));
    }
}

fn begin(w: &mut Worker, export: &Export, inputs: Vec<Word>, streams: &[bool]) {
    let mut inputs = inputs.into_iter();
    let mut outputs: Vec<_> = streams.iter().map(|_| w.new_variable()).collect();
    let is_search = export.is_prolog && streams == [true];
    let results: Vec<_> =
        if is_search { export.modes.matches('^').map(|_| w.new_variable()).collect() } else { outputs.clone() };
    let mut unused = results.iter().copied();
    let args: Vec<_> =
        export.modes.chars().filter_map(|mode| if mode == '?' { inputs.next() } else { unused.next() }).collect();
    let goal = w.new_compound(atom_of(w, export.name), &args);
    let goal = w.new_compound(atom!(":"), &[atom_of(w, export.module), goal]);

    let goal = match export.is_prolog {
        true if is_search => {
            let item = results.into_iter().rev().reduce(|rest, result| w.new_compound(atom!(","), &[result, rest]));
            w.new_compound(atom_of(w, Primitive::Set.name()), &[outputs[0], item.unwrap_or(Word::NIL), goal])
        }
        true => w.new_compound(atom_of(w, Primitive::Solve.name()), &[goal]),
        false => goal,
    };
    if streams.contains(&true) {
        w.make_job_pausable();
        for (queue, (output, &is_stream)) in outputs.iter_mut().zip(streams).enumerate() {
            let list = if is_stream { *output } else { w.new_list(&[*output], Word::NIL) };
            *output = stream_out::start(w, queue, list);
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

/// The caller hears of the end only when the job's handles have been dropped, and its files closed.
fn report(w: &mut Worker, link: &Arc<Link>, finish: Finish, outputs: &[Word], is_streaming: bool) {
    let (mut end, mut results) = (ending(w, finish), Packet::default());
    if is_streaming {
        for (queue, &cell) in outputs.iter().enumerate() {
            // Far more than a program makes between two runs of `stream_out`, and an end to a cyclic list.
            _ = stream_out::drain(w, link, queue as u64, cell, 1024 * CAPACITY, false);
        }
    } else if end.is_ok() {
        let mut exporter = Exporter::new(w.symbols(), &mut results, Some(&link.ticket)).numbering_variables();
        end = exporter.add(outputs).map_err(|obstacle| obstacle.error().into());
    }
    for value in link.ticket.job().map(|job| w.heap().handles().release(job)).unwrap_or_default() {
        _ = w.call_host(|_| drop(value));
    }
    if let Some(message) = w.world().flush().first() {
        end = end.and(Err(Error::exhausted("output", &format!("error: {message}")).into()));
    }

    let mut state = link.state();
    let has_results = !is_streaming && end.is_ok() && state.end.is_none();
    if let Some(queue) = state.queues.get_mut(&0).filter(|_| has_results) {
        if results.is_empty() {
            results.cells.push(Cell::List(0));
        }
        (queue.items, queue.count) = (std::mem::take(&mut results), 1);
    }
    link.end(state, end);
    discard(w, results);
}

fn ending(w: &mut Worker, finish: Finish) -> Result<(), Fault> {
    let ending = if let Finish::Ended(ending) = finish { Some(ending) } else { None };
    let message = Verdict::of(w, &finish).message.trim_end().to_owned();
    Err(Fault::Error(match ending {
        Some(Ending::Succeeded) => return Ok(()),
        Some(Ending::Aborted(cause)) if let Some(fault) = w.heap().handles().get(cause) => {
            return Err(Fault::clone(&fault));
        }
        // Whoever has stopped it has said why, or else the runtime is gone.
        Some(Ending::Stopped | Ending::Aborted(_)) => Error::Cancelled,
        Some(Ending::Halted(status)) => Error::Halted(status),
        Some(Ending::Failed(_)) => Error::Failure { message },
        Some(Ending::Threw(ball, _)) => {
            let mut packet = Packet::default();
            let is_copied = Exporter::new(w.symbols(), &mut packet, None).numbering_variables().add(&[ball]).is_ok();
            let ball = is_copied.then(|| packet.get(&mut Cursor::default(), || None).ok()).flatten();
            Error::Exception { ball: ball.unwrap_or(Term::Variable(0)), message }
        }
        None => Error::Deadlock { message },
    }))
}
