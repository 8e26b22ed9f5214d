//! Reading, and files.

use super::output::{as_output, wrong_stream};
use super::stall::conclude;
use crate::context::{Arguments, Context, Errors, Outcome, Stop};
use crate::io::{Encoding, Input, Next, STDIN, Text};
use crate::primitives::import::{Variables, import};
use parlog_heap::{Allocate, Term};
use parlog_machine::{Entry, Signal, Worker};
use std::borrow::Cow;
use std::sync::Arc;

/// The most items that a lazy list grows by at once.
const BATCH: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Item {
    Term,
    Line,
    Char,
    Peek,
    All,
}

enum Taken {
    Item(Term),
    End,
    NotYet,
}

fn as_input(w: &mut Worker, stream: Term) -> Outcome<Arc<Input>> {
    let stream = w.bound(stream)?;
    let input = if stream == atom!("user_input") { Some(Arc::clone(&STDIN)) } else { w.heap().handles().get(stream) };
    input.ok_or_else(|| wrong_stream(w, atom!("input"), stream))
}

/// The next item from the text that has been read so far.
#[inline]
fn take_item(w: &mut Worker, name: &str, text: &mut Text, item: Item) -> Outcome<Taken> {
    if item == Item::Line
        && let Some(line) = text.take_line(|line| w.new_string(line))
    {
        return Ok(Taken::Item(line));
    }
    take_other(w, name, text, item)
}

/// Any item but a line that has its line break.
fn take_other(w: &mut Worker, name: &str, text: &mut Text, item: Item) -> Outcome<Taken> {
    let (unused, has_ended) = (text.unused(), text.has_ended());
    let (value, length) = match (item, unused.chars().next()) {
        (Item::All, _) if has_ended => (w.new_string(unused), unused.len()),
        (_, None) if has_ended => return Ok(Taken::End),
        (Item::Term, _) => return take_term(w, name, text),
        (Item::Char, Some(first)) => (w.character_atom(first), first.len_utf8()),
        (Item::Peek, Some(first)) => (w.character_atom(first), 0),
        (Item::Line, _) if has_ended => (w.new_string(unused), unused.len()),
        _ => {
            text.searched = if item == Item::Line { unused.len() } else { 0 };
            return Ok(Taken::NotYet);
        }
    };
    text.consume(length);
    Ok(Taken::Item(value))
}

fn take_term(w: &mut Worker, name: &str, text: &mut Text) -> Outcome<Taken> {
    Ok(match text.term(name, w.symbols().ops()) {
        None => Taken::NotYet,
        Some(Ok(None)) => Taken::End,
        Some(Ok(Some(term))) => Taken::Item(import(w, &term, &mut Variables::new())),
        Some(Err(message)) => return Err(w.error_saying(atom!("syntax_error"), &[], &message)),
    })
}

/// Reads until `take` has an answer.
pub fn await_text<T>(
    w: &mut Worker,
    input: &Arc<Input>,
    text: &mut Text,
    mut take: impl FnMut(&mut Worker, &mut Text) -> Outcome<Option<T>>,
) -> Outcome<T> {
    loop {
        if let Some(answer) = take(w, text)? {
            return Ok(answer);
        }
        match text.fill(input, || Signal::new(w)) {
            Next::More => {}
            Next::Pending(signal) => return Err(w.wait_for(signal.variable(w))),
            Next::Broken(why) => return Err(w.io_error(atom!("read"), &input.name, &why)),
        }
    }
}

/// `None` at the end.
fn next_item(w: &mut Worker, input: &Arc<Input>, text: &mut Text, item: Item) -> Outcome<Option<Term>> {
    await_text(w, input, text, |w, text| {
        Ok(match take_item(w, &input.name, text, item)? {
            Taken::Item(value) => Some(Some(value)),
            Taken::End => Some(None),
            Taken::NotYet => None,
        })
    })
}

pub fn read(w: &mut Worker, stream: Term, item: Item, result: Term) -> Outcome {
    // Borrowing standard input saves the atomic count of its owners.
    let input = match stream.resolve() {
        name if name == atom!("user_input") => Cow::Borrowed(&*STDIN),
        _ => Cow::Owned(as_input(w, stream)?),
    };
    let value = next_item(w, &input, &mut input.text(), item)?;
    w.give(result, value.unwrap_or(atom!("end_of_file")))
}

/// A name is opened once, and the goal goes on with the stream in its place.
fn as_source(w: &mut Worker, source: Term) -> Outcome<Term> {
    let source = w.bound(source)?;
    let is_name = (source.is_atom() || source.is_string()) && source != atom!("user_input");
    if is_name { open_file(w, source, atom!("read"), Encoding::Unknown) } else { Ok(source) }
}

pub fn read_file(w: &mut Worker, site: Entry, source: Term, result: Term) -> Outcome {
    let stream = as_source(w, source)?;
    let outcome = read(w, stream, Item::All, result);
    conclude(w, outcome, site, &[stream, result]);
    Ok(())
}

/// Adds a batch to a lazy list if it is needed, or if that costs no wait. A third argument marks the later runs.
pub fn read_lazily(w: &mut Worker, site: Entry, item: Item, args: &[Term]) -> Outcome {
    let (stream, list) = (as_source(w, args[0])?, args[1].resolve());
    let input = as_input(w, stream)?;
    let (mut text, record) = (input.text(), [stream, list, Term::NIL]);
    if list.is_var() && !list.is_awaited() && (args.len() > 2 || !text.is_at_hand()) {
        w.when_needed(list, site, &record);
        return Ok(());
    }
    let first = match next_item(w, &input, &mut text, item) {
        Ok(Some(first)) => first,
        Ok(None) => return w.give(list, Term::NIL),
        Err(stop) => {
            conclude(w, Err(stop), site, &record);
            return Ok(());
        }
    };
    let (mut items, mut tail, mut fault) = (vec![first], w.new_variable(), None);
    while items.len() < BATCH && tail.is_var() && fault.is_none() {
        match take_item(w, &input.name, &mut text, item) {
            Ok(Taken::Item(value)) => items.push(value),
            Ok(Taken::End) => tail = Term::NIL,
            Ok(Taken::NotYet) if text.is_at_hand() && matches!(text.fill(&input, || Signal::new(w)), Next::More) => {}
            Ok(Taken::NotYet) => break,
            Err(stop) => fault = Some(stop),
        }
    }
    if tail.is_var() {
        w.when_needed(tail, site, &[stream, tail, Term::NIL]);
    }
    let batch = w.new_list(&items, tail);
    w.give(list, batch).and(fault.map_or(Ok(()), Err))
}

fn open_file(w: &mut Worker, name: Term, mode: Term, encoding: Encoding) -> Outcome<Term> {
    let path = w.any_text(name)?.to_string();
    let opened = if mode == atom!("read") {
        Input::open(&path, encoding).map(|input| w.new_handle(Arc::new(input)))
    } else {
        w.world().create(&path, mode == atom!("append")).map(|output| w.new_handle(output))
    };
    opened.map_err(|error| w.open_error(name, &path, &error))
}

pub fn open_stream(w: &mut Worker, name: Term, mode: Term, stream: Term, options: Term) -> Outcome {
    let (mode, mut encoding) = (w.bound(mode)?, Encoding::Unknown);
    if ![atom!("read"), atom!("write"), atom!("append")].contains(&mode) {
        return Err(w.domain_error(atom!("io_mode"), mode));
    }
    for option in w.items(options)? {
        let option = w.bound(option)?;
        let value = if option.functor() == functor!("encoding" / 1) { w.bound(option.arg(0))? } else { Term::NIL };
        encoding = match value {
            _ if value == atom!("utf8") => Encoding::Unknown,
            _ if value == atom!("latin1") && mode == atom!("read") => Encoding::Latin1,
            _ => return Err(w.domain_error(atom!("stream_option"), option)),
        };
    }
    let opened = open_file(w, name, mode, encoding)?;
    w.give(stream, opened)
}

pub fn close(w: &mut Worker, stream: Term) -> Outcome {
    match as_input(w, stream) {
        Ok(input) if Arc::ptr_eq(&input, &STDIN) => Ok(()),
        Ok(input) => {
            input.close();
            Ok(())
        }
        Err(Stop::Wait) => Err(Stop::Wait),
        Err(_) => as_output(w, stream).and_then(|output| w.written(&output, output.close())),
    }
}
