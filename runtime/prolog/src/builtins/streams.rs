//! The table of streams. Each is known as `'$stream'(Number)`, or by an alias.

use crate::engine::{Engine, Value};
use parlog_builtins::context::{Arguments, Context, Errors, Outcome, Stop};
use parlog_builtins::io::{Encoding, Input, Output, STDIN, World};
use parlog_heap::sync::lock;
use parlog_heap::{Allocate, Term, subterms};
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

/// Their numbers are their places here.
const STANDARD: [Term; 3] = [atom!("user_input"), atom!("user_output"), atom!("user_error")];

pub enum Channel {
    Input(Arc<Input>),
    Output(Arc<Output>),
}

pub struct Stream {
    pub number: i64,
    pub channel: Channel,
    pub mode: Term,
    pub is_binary: bool,
    /// `error`, `eof_code` or `reset`.
    pub eof_action: Term,
    pub is_past_end: AtomicBool,
}

pub struct Streams {
    open: BTreeMap<i64, Arc<Stream>>,
    aliases: Vec<(Term, i64)>,
    issued: i64,
}

impl Streams {
    pub fn new(world: &World) -> Streams {
        let mut streams =
            Streams { open: BTreeMap::new(), aliases: STANDARD.into_iter().zip(0..).collect(), issued: 0 };
        streams.add(Channel::Input(Arc::clone(&STDIN)), atom!("read"), false, atom!("reset"));
        for output in [&world.stdout, &world.stderr] {
            streams.add(Channel::Output(Arc::clone(output)), atom!("append"), false, atom!("reset"));
        }
        streams
    }

    fn add(&mut self, channel: Channel, mode: Term, is_binary: bool, eof_action: Term) -> i64 {
        let number = self.issued;
        self.issued += 1;
        self.open.insert(
            number,
            Arc::new(Stream { number, channel, mode, is_binary, eof_action, is_past_end: false.into() }),
        );
        number
    }
}

impl Engine {
    fn stream_term(&mut self, number: i64) -> Term {
        self.new_compound(atom!("$stream"), &[Term::int(number)])
    }

    /// For a term that outlives the search.
    #[inline]
    pub(crate) fn keep_streams_in(&mut self, term: Term) {
        if !self.own_streams.is_empty() {
            for stream in subterms(term).filter(|part| part.functor() == functor!("$stream" / 1)) {
                self.own_streams.retain(|&number| stream.arg(0).value() != Term::int(number));
            }
        }
    }

    pub(crate) fn close_own_streams(&mut self) {
        for number in self.own_streams.drain(..) {
            lock(&self.database.streams).open.remove(&number);
        }
    }

    /// `user` is the standard input or output, as the `direction` has it.
    pub(super) fn stream(&mut self, name: Term, direction: Option<Term>) -> Outcome<Arc<Stream>> {
        let (name, is_input) = (self.bound(name)?, direction == Some(atom!("input")));
        let database = Arc::clone(&self.database);
        let streams = lock(&database.streams);
        let number = match name {
            _ if name == atom!("user") => Some(i64::from(!is_input)),
            _ if name.is_atom() => streams.aliases.iter().find(|alias| alias.0 == name).map(|alias| alias.1),
            _ if name.functor() == functor!("$stream" / 1) && name.arg(0).value().is_small() => {
                Some(name.arg(0).value().small_value())
            }
            _ => return Err(self.domain_error(atom!("stream_or_alias"), name)),
        };
        let stream = number.and_then(|number| streams.open.get(&number).cloned());
        let stream = stream.ok_or_else(|| self.error(atom!("existence_error"), &[atom!("stream"), name]))?;
        match direction.filter(|_| matches!(stream.channel, Channel::Input(_)) != is_input) {
            Some(direction) => Err(self.error(atom!("permission_error"), &[direction, atom!("stream"), name])),
            None => Ok(stream),
        }
    }

    /// The standard one takes the place of a stream that has been closed.
    fn current(&mut self, which: usize, stream: Term) -> Outcome {
        if !stream.is_var() && stream.functor() != functor!("$stream" / 1) && !STANDARD.contains(&stream) {
            return Err(self.domain_error(atom!("stream"), stream));
        }
        if self.current[which] > 2 && !lock(&self.database.streams).open.contains_key(&self.current[which]) {
            self.current[which] = which as i64;
        }
        if STANDARD.get(self.current[which] as usize) == Some(&stream) {
            return Ok(());
        }
        let current = self.stream_term(self.current[which]);
        self.give(stream, current)
    }
}

pub fn current_input_1(e: &mut Engine, [stream]: [Term; 1]) -> Outcome {
    e.current(0, stream)
}

pub fn current_output_1(e: &mut Engine, [stream]: [Term; 1]) -> Outcome {
    e.current(1, stream)
}

pub fn set_input_1(e: &mut Engine, [stream]: [Term; 1]) -> Outcome {
    e.stream(stream, Some(atom!("input"))).map(|stream| e.current[0] = stream.number)
}

pub fn set_output_1(e: &mut Engine, [stream]: [Term; 1]) -> Outcome {
    e.stream(stream, Some(atom!("output"))).map(|stream| e.current[1] = stream.number)
}

/// The library has checked the mode and the options, which come as `[Type, EofAction, Encoding|Aliases]`.
pub fn open_4(e: &mut Engine, [name, mode, stream, options]: [Term; 4]) -> Outcome {
    let options: Vec<_> = e.items(options)?.into_iter().map(Term::value).collect();
    let (path, is_binary, aliases) = (e.any_text(name)?, options[0] == atom!("binary"), &options[3..]);
    let encoding = if is_binary {
        Encoding::Bytes
    } else if options[2] == atom!("latin1") {
        Encoding::Latin1
    } else {
        Encoding::Unknown
    };
    let channel = match mode == atom!("read") {
        true => Input::open(&path, encoding).map(|input| Channel::Input(Arc::new(input))),
        false => e.world().create(&path, mode == atom!("append")).map(Channel::Output),
    };
    let channel = channel.map_err(|error| e.open_error(name, &path, &error))?;
    let mut streams = lock(&e.database.streams);
    let number = streams.add(channel, mode, is_binary, options[1]);
    streams.aliases.extend(aliases.iter().map(|&alias| (alias, number)));
    drop(streams);
    if aliases.is_empty() && e.is_hosted() {
        e.own_streams.push(number);
    }
    let opened = e.stream_term(number);
    e.give(stream, opened)
}

pub fn open_memory_1(e: &mut Engine, [stream]: [Term; 1]) -> Outcome {
    let number = lock(&e.database.streams).add(
        Channel::Output(Arc::new(Output::memory())),
        atom!("write"),
        false,
        atom!("error"),
    );
    let opened = e.stream_term(number);
    e.give(stream, opened)
}

pub fn open_string_2(e: &mut Engine, [text, stream]: [Term; 2]) -> Outcome {
    let channel = Channel::Input(Arc::new(Input::of_text(&e.any_text(text)?)));
    let number = lock(&e.database.streams).add(channel, atom!("read"), false, atom!("eof_code"));
    if e.is_hosted() {
        e.own_streams.push(number);
    }
    let opened = e.stream_term(number);
    e.give(stream, opened)
}

/// What has been written to such a stream, as a string.
pub fn contents_2(e: &mut Engine, [stream, text]: [Term; 2]) -> Outcome {
    let Channel::Output(output) = &e.stream(stream, None)?.channel else { return Err(Stop::Fail) };
    let contents = e.new_string(&output.contents());
    e.give(text, contents)
}

pub fn close_1(e: &mut Engine, [stream]: [Term; 1]) -> Outcome {
    let stream = e.stream(stream, None)?;
    if stream.number < STANDARD.len() as i64 {
        return Ok(());
    }
    e.own_streams.retain(|&own| own != stream.number);
    let mut streams = lock(&e.database.streams);
    streams.open.remove(&stream.number);
    streams.aliases.retain(|alias| alias.1 != stream.number);
    drop(streams);
    match &stream.channel {
        Channel::Input(input) => {
            input.close();
            Ok(())
        }
        Channel::Output(output) => e.written(output, output.close()),
    }
}

/// `stream(Stream, Name, Mode, Type, EofAction, Position, Aliases)` for each open stream. A position is `not`, `at` or
/// `past` the end, as far as that is known without waiting.
pub fn streams_1(e: &mut Engine, [list]: [Term; 1]) -> Outcome {
    let (open, aliases) = {
        let streams = lock(&e.database.streams);
        (streams.open.clone(), streams.aliases.clone())
    };
    let mut items = Vec::new();
    for stream in open.values() {
        let (name, position) = match &stream.channel {
            Channel::Input(input) if stream.is_past_end.load(Relaxed) => (&input.name, atom!("past")),
            Channel::Input(input) => {
                let is_at_hand = input.text().is_at_hand();
                (&input.name, if is_at_hand && e.peek(input) == Ok(None) { atom!("at") } else { atom!("not") })
            }
            Channel::Output(output) => (&output.name, atom!("not")),
        };
        let own: Vec<_> = aliases.iter().filter(|alias| alias.1 == stream.number).map(|alias| alias.0).collect();
        let kind = if stream.is_binary { atom!("binary") } else { atom!("text") };
        let parts = [
            e.stream_term(stream.number),
            e.symbols().intern(name),
            stream.mode,
            kind,
            stream.eof_action,
            position,
            e.new_list(&own, Term::NIL),
        ];
        items.push(e.new_compound(atom!("stream"), &parts));
    }
    e.give_list(list, &items)
}
