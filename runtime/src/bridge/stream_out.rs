//! The goal that sends a list's items to the caller as they become ground.
//!
//! Its place in the list is in a cell, which the job keeps, so that what was made before a failure is not lost.

use super::export::{Exporter, Obstacle};
use super::job::discard;
use super::link::{CAPACITY, Link};
use super::{Fault, NATIVE, Service};
use crate::packet::Packet;
use crate::{ConversionError, Error};
use parlog_builtins::atom;
use parlog_builtins::concurrent::stall::still_unseen;
use parlog_builtins::context::{Context, Outcome};
use parlog_heap::Allocate;
use parlog_heap::Term as Word;
use parlog_machine::{Signal, Worker};
use std::cell::Cell;

thread_local! {
    /// Empty, and kept for its room.
    static SPARE: Cell<Packet> = Cell::default();
}

/// Gives the cell.
pub fn start(w: &mut Worker, queue: usize, list: Word) -> Word {
    let (cell, goal) = (w.new_cell(list, Word::NIL), w.new_compound(atom!("stream"), &[list]));
    w.postpone(NATIVE, &[Service::StreamOut.number(w), goal, cell, Word::int(queue as i64), Word::NIL]);
    cell
}

/// Sends the items that are ready, up to `most`, and gives the rest of the list. While the job `is_running`, this may
/// complete the queue, or pause the job.
pub fn drain(
    w: &mut Worker,
    link: &Link,
    number: u64,
    cell: Word,
    most: usize,
    is_running: bool,
) -> Result<Word, Error> {
    let mut rest = cell.content().expect("`start` makes the cell");
    if !link.state().queues.contains_key(&number) {
        rest = Word::NIL;
    }
    let (mut items, mut count, mut fault) = (SPARE.take(), 0, None);
    let mut exporter = Exporter::new(w.symbols(), &mut items, Some(&link.ticket));
    while rest.is_cons() && count < most {
        match exporter.add(&[rest.head()]) {
            Ok(()) => (rest, count) = (rest.tail().resolve(), count + 1),
            Err(Obstacle::Unbound) => break,
            Err(obstacle) => {
                fault = Some(obstacle.error());
                break;
            }
        }
    }
    w.swap_cell(cell, rest);
    if !rest.is_var() && !rest.is_list() {
        fault = Some(ConversionError::new(format!("expected a list, found {}", w.symbols().excerpt(rest))).into());
    }

    w.world().stdout.flush_if_stale();
    let (mut state, is_complete) = (link.state(), is_running && rest == Word::NIL);
    if let Some(queue) = state.queues.get_mut(&number).filter(|_| count > 0 || is_complete) {
        queue.items.append(&mut items);
        (queue.count, queue.is_complete) = (queue.count + count, is_complete);
        let waker = queue.waker.take();
        // A caller that is being woken is about to make room.
        if is_running && waker.is_none() && state.should_pause() && state.pause.is_none() && state.end.is_none() {
            let signal = state.pause.insert(Signal::new(w));
            w.pause_job(signal.variable(w));
        }
        link.announce(state, waker);
    } else {
        drop(state);
    }
    if items.is_empty() {
        SPARE.set(items)
    } else {
        discard(w, items)
    }
    fault.map_or(Ok(rest), Err)
}

/// The last argument lists the parts of the next item that were last seen unbound.
pub fn run(w: &mut Worker, link: &Link, args: &[Word]) -> Outcome {
    let &[service, goal, cell, queue, unseen] = args else { unreachable!("`start` makes the goal") };
    if let Some(unseen) = still_unseen(w, unseen, Word::is_var) {
        w.postpone(NATIVE, &[service, goal, cell, queue, unseen]);
        return Ok(());
    }
    match drain(w, link, queue.small_value() as u64, cell, CAPACITY, true) {
        Ok(Word::NIL) => {}
        Ok(rest) => {
            let unseen = if rest.is_var() {
                w.wait_for(rest);
                None
            } else {
                let item = w.new_list(&[rest.head()], Word::NIL);
                still_unseen(w, item, Word::is_var)
            };
            let goal = w.new_compound(atom!("stream"), &[rest]);
            w.postpone(NATIVE, &[service, goal, cell, queue, unseen.unwrap_or(Word::NIL)]);
        }
        Err(error) => Fault::from(error).abort(w),
    }
    Ok(())
}
