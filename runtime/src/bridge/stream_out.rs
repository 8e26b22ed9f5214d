//! The goal that sends a list's items to the caller as they become ground.
//!
//! Its place in the list is in a cell, which the job keeps, so that what was made before a failure is not lost.

use super::link::{CAPACITY, Link, Queue};
use super::transfer::{Exporter, Obstacle};
use super::{Fault, Service};
use crate::ConversionError;
use parlog_builtins::atom;
use parlog_builtins::concurrent::program::entry_of;
use parlog_builtins::concurrent::stall::still_unseen;
use parlog_builtins::context::{Context, Outcome};
use parlog_heap::Allocate;
use parlog_heap::Term as Word;
use parlog_machine::{Entry, Signal, Worker};
use parlog_syntax::vocabulary::Primitive;
use std::sync::Arc;

/// Gives the cell.
pub fn start(w: &mut Worker, link: &Arc<Link>, index: usize, list: Word) -> Word {
    let cell = w.new_cell(list, Word::NIL);
    let (goal, link) = (w.new_compound(atom!("stream"), &[list]), w.new_handle(Arc::<Link>::clone(link)));
    w.postpone(
        entry_of(Primitive::Native),
        &[Service::StreamOut.number(w), goal, cell, link, Word::int(index as i64), Word::NIL],
    );
    cell
}

/// Moves the items that are ready, up to `most`, and gives the rest of the list.
pub fn drain(w: &mut Worker, cell: Word, queue: &mut Queue, most: usize) -> Result<Word, ConversionError> {
    let mut rest = cell.content().expect("`start` makes the cell");
    let mut fault = None;
    for _ in 0..most {
        match rest.is_cons().then(|| Exporter::ground(w.symbols(), rest.head())) {
            Some(Ok(item)) => queue.items.push_back(item),
            Some(Err(Obstacle::Unfit(error))) => {
                fault = Some(error);
                break;
            }
            None | Some(Err(Obstacle::Unbound)) => break,
        }
        rest = rest.tail().resolve();
    }
    w.swap_cell(cell, rest);
    if !rest.is_var() && !rest.is_list() {
        fault = Some(ConversionError::new(format!("expected a list, found {}", w.symbols().excerpt(rest))));
    }
    fault.map_or(Ok(rest), Err)
}

/// The last argument lists the parts of the next item that were last seen unbound.
pub fn run(w: &mut Worker, site: Entry, args: &[Word]) -> Outcome {
    let &[number, goal, cell, handle, index, unseen] = args else { unreachable!("`start` makes the goal") };
    if let Some(unseen) = still_unseen(w, unseen, Word::is_var) {
        w.postpone(site, &[number, goal, cell, handle, index, unseen]);
        return Ok(());
    }
    let link = w.heap().handles().get::<Link>(handle).expect("the handle is on a link");
    let mut state = link.state();
    let queue = &mut state.queues[index.small_value() as usize];
    let rest = if queue.is_abandoned {
        w.swap_cell(cell, Word::NIL);
        Ok(Word::NIL)
    } else {
        drain(w, cell, queue, CAPACITY)
    };
    queue.is_complete = rest == Ok(Word::NIL);
    Link::announce(state);

    let mut state = link.state();
    if state.should_pause() && state.pause.is_none() && state.end.is_none() {
        let signal = state.pause.insert(Signal::new(w));
        w.pause_job(signal.variable(w));
    }
    drop(state);

    match rest {
        Ok(Word::NIL) => {}
        Ok(rest) => {
            let unseen = if rest.is_var() {
                w.wait_for(rest);
                None
            } else {
                let item = w.new_list(&[rest.head()], Word::NIL);
                still_unseen(w, item, Word::is_var)
            };
            let unseen = unseen.unwrap_or(Word::NIL);
            let goal = w.new_compound(atom!("stream"), &[rest]);
            w.postpone(site, &[number, goal, cell, handle, index, unseen]);
        }
        Err(error) => Fault::from(error).abort(w),
    }
    Ok(())
}
