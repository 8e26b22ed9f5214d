//! Ports: a cell that holds the open end of a stream, to which any goal can add in constant time.

use crate::context::{Context, Outcome};
use parlog_heap::{Allocate, Term};
use parlog_machine::Worker;

pub fn open_port(w: &mut Worker, stream: Term, port: Term) -> Outcome {
    let cell = w.new_cell(stream, Term::NIL);
    w.give(port, cell)
}

/// Makes `new` the open end, and binds the old one to `value`.
fn advance(w: &mut Worker, port: Term, new: Term, value: Term) -> Outcome {
    let end = w.swap_cell(port, new);
    w.give(end, value)
}

pub fn send(w: &mut Worker, port: Term, message: Term) -> Outcome {
    let (port, end) = (w.bound(port)?, w.new_variable());
    let cell = w.new_list(&[message], end);
    advance(w, port, end, cell)
}

pub fn shut(w: &mut Worker, port: Term) -> Outcome {
    let port = w.bound(port)?;
    advance(w, port, Term::NIL, Term::NIL)
}
