//! The goals that bring a process its requests, and send its replies.
//!
//! Its stream is a lazy list that grows by one request at a time. So one that it has not asked for can be withdrawn.

use super::export::{Exporter, Obstacle};
use super::import::{atom_of, import};
use super::job::discard;
use super::link::Link;
use super::{NATIVE, Service};
use crate::Error;
use crate::host::is_worker_of;
use crate::packet::{Cell, Packet};
use parlog_builtins::atom;
use parlog_builtins::concurrent::stall::still_unseen;
use parlog_builtins::concurrent::worker::deliver;
use parlog_builtins::context::{Context, Outcome, require};
use parlog_heap::Allocate;
use parlog_heap::Term as Word;
use parlog_machine::{Signal, Worker};

pub(crate) struct Request {
    pub name: &'static str,
    pub inputs: Packet,
    /// How many variables follow the inputs in the message.
    pub replies: usize,
}

/// A worker that waits inside a function keeps its machine from collecting, and so from answering.
pub(crate) fn check_caller(link: &Link) -> Result<(), Error> {
    let message = "error: an `extern fn` that a process has called waits for a process of the same block\n\
        help: mark the function `#[blocking]`, or make it `async`";
    if is_worker_of(&link.machine) { Err(Error::WouldHang { message: message.into() }) } else { Ok(()) }
}

pub(crate) fn close(link: &Link) {
    if link.crew.check_process().is_ok() {
        let mut state = link.state();
        state.inbox.is_closed = true;
        state.inbox.signal = None;
    }
}

pub(super) fn lazy_tail(w: &mut Worker) -> Word {
    let tail = w.new_variable();
    let goal = w.new_compound(atom!("input"), &[tail]);
    w.when_needed(tail, NATIVE, &[Service::Requests.number(w), goal]);
    tail
}

pub(super) fn take(w: &mut Worker, link: &Link, args: &[Word]) -> Outcome {
    loop {
        let mut guard = link.state();
        let state = &mut *guard;
        let mut unread = state.queues.range_mut(state.inbox.next..);
        let Some((number, request)) = unread.find_map(|(&number, queue)| Some((number, queue.request.take()?))) else {
            if state.inbox.is_closed {
                drop(guard);
                return require(deliver(w, args[1].arg(0), Word::NIL));
            }
            let variable = state.inbox.signal.insert(Signal::new(w)).variable(w);
            return Err(w.wait_for(variable));
        };
        state.inbox.next = number + 1;
        drop(guard);

        let inputs = import(w, &request.inputs);
        discard(w, request.inputs);
        let mut parts = match inputs {
            Ok(inputs) => inputs,
            Err(error) => {
                answer(link, number, Err(error.into()));
                continue;
            }
        };
        let first_reply = parts.len();
        parts.extend((0..request.replies).map(|_| w.new_variable()));
        let (message, tail) = (w.new_compound(atom_of(w, request.name), &parts), lazy_tail(w));
        if let Some(&first) = parts.get(first_reply) {
            let replies = w.new_list(&parts[first_reply..], Word::NIL);
            let goal = w.new_compound(atom_of(w, "reply"), &[message]);
            w.wait_for(first);
            w.postpone(NATIVE, &[Service::Reply.number(w), goal, Word::int(number as i64), replies, Word::NIL]);
        } else {
            answer(link, number, Ok(Packet { cells: vec![Cell::List(0)], ..Packet::default() }));
        }
        let list = w.new_list(&[message], tail);
        return require(deliver(w, args[1].arg(0), list));
    }
}

/// Gives the packet back if nobody wants it.
fn answer(link: &Link, number: u64, answer: Result<Packet, Error>) -> Packet {
    let (mut packet, error) = answer.map_or_else(|error| (Packet::default(), Some(error)), |packet| (packet, None));
    link.change(number, |queue| match error {
        _ if queue.fault.is_some() => {}
        Some(error) => queue.fault = Some(error.into()),
        None => (queue.items, queue.count) = (std::mem::take(&mut packet), 1),
    });
    packet
}

/// The last argument lists the parts of the replies that were last seen unbound.
pub(super) fn reply(w: &mut Worker, link: &Link, args: &[Word]) -> Outcome {
    let &[service, goal, number, replies, unseen] = args else { unreachable!("`take` makes the goal") };
    let mut unseen = still_unseen(w, unseen, Word::is_var);
    if unseen.is_none() {
        let (mut packet, words) = (Packet::default(), list_items(replies));
        match Exporter::new(w.symbols(), &mut packet, Some(&link.ticket)).add(&words) {
            Err(Obstacle::Unbound) => unseen = Some(still_unseen(w, replies, Word::is_var).unwrap_or(Word::NIL)),
            outcome => {
                w.world().stdout.flush_if_stale();
                let unwanted =
                    answer(link, number.small_value() as u64, outcome.map(|()| packet).map_err(Obstacle::error));
                discard(w, unwanted);
            }
        }
    }
    if let Some(unseen) = unseen {
        w.postpone(NATIVE, &[service, goal, number, replies, unseen]);
    }
    Ok(())
}

fn list_items(list: Word) -> Vec<Word> {
    std::iter::successors(Some(list), |cell| Some(cell.tail()).filter(|tail| tail.is_cons())).map(Word::head).collect()
}
