//! Reading, and files.

use crate::engine::{Outcome, Stop, Worker};
use crate::heap::{Allocate, Term};
use crate::io::{Encoding, Input, Next, STDIN, Text, reason};
use crate::program::Entry;
use crate::scheduler::Signal;
use crate::terms::Variables;
use std::io::ErrorKind;
use std::sync::Arc;

/// The most items that a lazy list grows by at once.
const BATCH: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Item {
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

impl Worker {
    fn input(&mut self, stream: Term) -> Outcome<Arc<Input>> {
        let stream = self.bound(stream)?;
        let input = if stream == atom!("user_input") {
            Some(Arc::clone(&STDIN))
        } else {
            self.machine.heap.handles.get(stream)
        };
        input.ok_or_else(|| self.wrong_stream(atom!("input"), stream))
    }

    /// The next item from the text that has been read so far.
    fn take(&mut self, name: &str, text: &mut Text, item: Item) -> Outcome<Taken> {
        let (unused, has_ended) = (text.unused(), text.has_ended());
        let line_end = || unused[text.searched..].find('\n').map(|at| text.searched + at);
        let (value, length) = match (item, unused.chars().next()) {
            (Item::All, _) if has_ended => (self.new_string(unused), unused.len()),
            (_, None) if has_ended => return Ok(Taken::End),
            (Item::Term, _) => return self.take_term(name, text),
            (Item::Char, Some(first)) => (self.new_character(first), first.len_utf8()),
            (Item::Peek, Some(first)) => (self.new_character(first), 0),
            (Item::Line, _) if let Some(end) = line_end() => (self.new_string(&unused[..end]), end + 1),
            (Item::Line, _) if has_ended => (self.new_string(unused), unused.len()),
            _ => {
                text.searched = if item == Item::Line { unused.len() } else { 0 };
                return Ok(Taken::NotYet);
            }
        };
        text.consume(length);
        Ok(Taken::Item(value))
    }

    fn take_term(&mut self, name: &str, text: &mut Text) -> Outcome<Taken> {
        Ok(match text.term(name, self.machine.ops()) {
            None => Taken::NotYet,
            Some(Ok(None)) => Taken::End,
            Some(Ok(Some(term))) => Taken::Item(self.import(&term, &mut Variables::default())),
            Some(Err(message)) => return Err(self.error_saying(atom!("syntax_error"), &[], &message)),
        })
    }

    /// Reads until `take` has an answer.
    pub fn await_text<T>(
        &mut self,
        input: &Arc<Input>,
        text: &mut Text,
        mut take: impl FnMut(&mut Worker, &mut Text) -> Outcome<Option<T>>,
    ) -> Outcome<T> {
        loop {
            if let Some(answer) = take(self, text)? {
                return Ok(answer);
            }
            match text.fill(input, || Signal::new(self)) {
                Next::More => {}
                Next::Pending(signal) => return Err(self.wait_for(signal.variable(self))),
                Next::Broken(why) => return Err(self.io_error(atom!("read"), &input.name, &why)),
            }
        }
    }

    /// `None` at the end.
    fn next_item(&mut self, input: &Arc<Input>, text: &mut Text, item: Item) -> Outcome<Option<Term>> {
        self.await_text(input, text, |w, text| {
            Ok(match w.take(&input.name, text, item)? {
                Taken::Item(value) => Some(Some(value)),
                Taken::End => Some(None),
                Taken::NotYet => None,
            })
        })
    }

    pub(super) fn read(&mut self, stream: Term, item: Item, result: Term) -> Outcome {
        let input = self.input(stream)?;
        let value = self.next_item(&input, &mut input.text(), item)?;
        self.give(result, value.unwrap_or(atom!("end_of_file")))
    }

    /// A name is opened once, and the goal goes on with the stream in its place.
    fn source(&mut self, source: Term) -> Outcome<Term> {
        let source = self.bound(source)?;
        let is_name = (source.is_atom() || source.is_string()) && source != atom!("user_input");
        if is_name { self.open_file(source, atom!("read"), Encoding::Unknown) } else { Ok(source) }
    }

    pub(super) fn read_file(&mut self, site: Entry, source: Term, result: Term) -> Outcome {
        let stream = self.source(source)?;
        let outcome = self.read(stream, Item::All, result);
        self.conclude(outcome, site, &[stream, result]);
        Ok(())
    }

    /// Adds a batch to a lazy list if it is needed, or if that costs no wait. A third argument marks the later runs.
    pub(super) fn read_lazily(&mut self, site: Entry, item: Item, args: &[Term]) -> Outcome {
        let (stream, list) = (self.source(args[0])?, args[1].resolve());
        let input = self.input(stream)?;
        let (mut text, record) = (input.text(), [stream, list, Term::NIL]);
        if list.is_var() && !list.is_awaited() && (args.len() > 2 || !text.is_at_hand()) {
            self.when_needed(list, site, &record);
            return Ok(());
        }
        let first = match self.next_item(&input, &mut text, item) {
            Ok(Some(first)) => first,
            Ok(None) => return self.give(list, Term::NIL),
            Err(stop) => {
                self.conclude(Err(stop), site, &record);
                return Ok(());
            }
        };
        let (mut items, mut tail, mut fault) = (vec![first], self.new_variable(0), None);
        while items.len() < BATCH && tail.is_var() && fault.is_none() {
            match self.take(&input.name, &mut text, item) {
                Ok(Taken::Item(value)) => items.push(value),
                Ok(Taken::End) => tail = Term::NIL,
                Ok(Taken::NotYet)
                    if text.is_at_hand() && matches!(text.fill(&input, || Signal::new(self)), Next::More) => {}
                Ok(Taken::NotYet) => break,
                Err(stop) => fault = Some(stop),
            }
        }
        if tail.is_var() {
            self.when_needed(tail, site, &[stream, tail, Term::NIL]);
        }
        let batch = self.new_list(&items, tail);
        self.give(list, batch).and(fault.map_or(Ok(()), Err))
    }

    fn open_file(&mut self, name: Term, mode: Term, encoding: Encoding) -> Outcome<Term> {
        let (path, machine) = (self.any_text(name)?, Arc::clone(&self.machine));
        let opened = if mode == atom!("read") {
            Input::open(&path, encoding).map(|input| machine.heap.handles.add(self, Arc::new(input)))
        } else {
            machine.world.create(&path, mode == atom!("append")).map(|output| machine.heap.handles.add(self, output))
        };
        opened.map_err(|error| self.open_error(name, &path, &error))
    }

    pub fn open_error(&mut self, name: Term, path: &str, error: &std::io::Error) -> Stop {
        match error.kind() {
            ErrorKind::NotFound => self.error(atom!("existence_error"), &[atom!("source_sink"), name]),
            ErrorKind::PermissionDenied => {
                self.error(atom!("permission_error"), &[atom!("open"), atom!("source_sink"), name])
            }
            _ => self.io_error(atom!("open"), path, &reason(error)),
        }
    }

    pub(super) fn open_stream(&mut self, name: Term, mode: Term, stream: Term, options: Term) -> Outcome {
        let (mode, mut encoding) = (self.bound(mode)?, Encoding::Unknown);
        if ![atom!("read"), atom!("write"), atom!("append")].contains(&mode) {
            return Err(self.domain_error(atom!("io_mode"), mode));
        }
        for option in self.items(options)? {
            let option = self.bound(option)?;
            let value =
                if option.functor() == functor!("encoding" / 1) { self.bound(option.arg(0))? } else { Term::NIL };
            encoding = match value {
                _ if value == atom!("utf8") => Encoding::Unknown,
                _ if value == atom!("latin1") && mode == atom!("read") => Encoding::Latin1,
                _ => return Err(self.domain_error(atom!("stream_option"), option)),
            };
        }
        let opened = self.open_file(name, mode, encoding)?;
        self.give(stream, opened)
    }

    pub(super) fn close(&mut self, stream: Term) -> Outcome {
        match self.input(stream) {
            Ok(input) if Arc::ptr_eq(&input, &STDIN) => Ok(()),
            Ok(input) => {
                input.close();
                Ok(())
            }
            Err(Stop::Wait) => Err(Stop::Wait),
            Err(_) => self.output(stream).and_then(|output| self.written(&output, output.close())),
        }
    }
}
