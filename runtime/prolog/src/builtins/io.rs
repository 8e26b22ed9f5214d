//! Reading and writing.

use super::{Channel, Stream};
use crate::engine::{Engine, Exit, Value};
use parlog_builtins::context::{Arguments, Context, Errors, Outcome, Stop, require};
use parlog_builtins::io::{Input, Next, Output, REPLIES, Text};
use parlog_builtins::primitives::format::{format, term_text};
use parlog_builtins::primitives::import::{Variables, import};
use parlog_builtins::primitives::text::parse_text;
use parlog_heap::{Allocate, Term};
use parlog_syntax::{self as syntax, Style};
use std::collections::HashMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Unit {
    Char,
    Code,
    Byte,
}

impl Engine {
    fn typed_stream(&mut self, name: Term, direction: Term, is_binary: bool) -> Outcome<Arc<Stream>> {
        let stream = self.stream(name, Some(direction))?;
        // The standard streams take bytes too.
        let kind = match stream.is_binary {
            true if !is_binary => atom!("binary_stream"),
            false if is_binary && stream.number > 2 => atom!("text_stream"),
            _ if stream.is_past_end.load(Relaxed) && stream.eof_action == atom!("error") => atom!("past_end_of_stream"),
            _ => return Ok(stream),
        };
        Err(self.error(atom!("permission_error"), &[direction, kind, name]))
    }

    fn input(&mut self, name: Term, is_binary: bool) -> Outcome<(Arc<Input>, Arc<Stream>)> {
        let stream = self.typed_stream(name, atom!("input"), is_binary)?;
        let Channel::Input(input) = &stream.channel else { return Err(Stop::Fail) };
        if is_binary {
            input.text().read_bytes();
        }
        Ok((Arc::clone(input), stream))
    }

    fn output(&mut self, name: Term, is_binary: bool) -> Outcome<Arc<Output>> {
        let Channel::Output(output) = &self.typed_stream(name, atom!("output"), is_binary)?.channel else {
            return Err(Stop::Fail);
        };
        Ok(Arc::clone(output))
    }

    /// Reads until `take` has an answer. If that would block, the search waits as a concurrent goal does.
    fn read<T>(&mut self, input: &Arc<Input>, mut take: impl FnMut(&Engine, &mut Text) -> Option<T>) -> Outcome<T> {
        let mut text = input.text();
        loop {
            if let Some(answer) = take(self, &mut text) {
                return Ok(answer);
            }
            if !text.is_at_hand() {
                return Err(self.pause(Exit::Input(Arc::clone(input), text.unused().len())));
            }
            if let Next::Broken(why) = text.fill(input, || unreachable!("the text is at hand")) {
                return Err(self.io_error(atom!("read"), &input.name, &why));
            }
        }
    }

    fn next_character(&mut self, input: &Arc<Input>, consumes: bool) -> Outcome<Option<char>> {
        self.read(input, |_, text| {
            let next = text.unused().chars().next();
            if let Some(character) = next.filter(|_| consumes) {
                text.consume(character.len_utf8());
            }
            (next.is_some() || text.has_ended()).then_some(next)
        })
    }

    pub(super) fn peek(&mut self, input: &Arc<Input>) -> Outcome<Option<char>> {
        self.next_character(input, false)
    }

    fn get(&mut self, [stream, result]: [Term; 2], unit: Unit, consumes: bool) -> Outcome {
        let (input, stream) = self.input(stream, unit == Unit::Byte)?;
        let (fits, expected) = match unit {
            Unit::Char => (
                result == atom!("end_of_file") || result.is_var() || self.character(result).is_ok(),
                atom!("in_character"),
            ),
            Unit::Code => (result.is_integer(), atom!("integer")),
            Unit::Byte => (result.is_small() && (-1..256).contains(&result.small_value()), atom!("in_byte")),
        };
        if !fits && !result.is_var() {
            return Err(self.type_error(expected, result));
        }
        let next = self.next_character(&input, consumes)?;
        stream.is_past_end.store(consumes && next.is_none(), Relaxed);
        let value = match (unit, next) {
            (Unit::Char, Some(character)) => self.symbols().character(character),
            (Unit::Char, None) => atom!("end_of_file"),
            _ => Term::int(next.map_or(-1, |character| u32::from(character).into())),
        };
        self.give(result, value)
    }

    fn put(&mut self, stream: Term, text: impl FnOnce(&mut Engine, &Output) -> Outcome<String>) -> Outcome {
        let output = self.output(stream, false)?;
        let text = text(self, &output)?;
        self.written(&output, output.put(text))
    }

    /// With `Name = Variable` for its named variables, and for those that occur once.
    fn give_term(&mut self, term: &syntax::Term, [result, names, singletons]: [Term; 3]) -> Outcome {
        let (mut variables, mut counts) = (Variables::new(), HashMap::<_, usize>::new());
        let imported = import(self, term, &mut variables);
        let is_first =
            |name: &&syntax::Name| *counts.entry((*name).clone()).and_modify(|count| *count += 1).or_insert(1) == 1;
        let named: Vec<_> = term.variables().filter(|name| !name.starts_with("_#")).filter(is_first).collect();
        let pair = |name: &&syntax::Name| {
            let parts = [self.symbols().intern(name), variables[*name]];
            self.new_compound(atom!("="), &parts)
        };
        let pairs: Vec<_> = named.iter().map(pair).collect();
        let single: Vec<_> =
            named.iter().zip(&pairs).filter(|(name, _)| counts[**name] == 1).map(|(_, pair)| *pair).collect();
        self.give(result, imported)?;
        self.give_list(names, &pairs).and_then(|()| self.give_list(singletons, &single))
    }
}

pub fn get_char_2(e: &mut Engine, args: [Term; 2]) -> Outcome {
    e.get(args, Unit::Char, true)
}

pub fn peek_char_2(e: &mut Engine, args: [Term; 2]) -> Outcome {
    e.get(args, Unit::Char, false)
}

pub fn get_code_2(e: &mut Engine, args: [Term; 2]) -> Outcome {
    e.get(args, Unit::Code, true)
}

pub fn peek_code_2(e: &mut Engine, args: [Term; 2]) -> Outcome {
    e.get(args, Unit::Code, false)
}

pub fn get_byte_2(e: &mut Engine, args: [Term; 2]) -> Outcome {
    e.get(args, Unit::Byte, true)
}

pub fn peek_byte_2(e: &mut Engine, args: [Term; 2]) -> Outcome {
    e.get(args, Unit::Byte, false)
}

pub fn at_end_of_stream_1(e: &mut Engine, [stream]: [Term; 1]) -> Outcome {
    let Channel::Input(input) = &e.stream(stream, None)?.channel else { return Err(Stop::Fail) };
    require(e.peek(input)?.is_none())
}

/// Reads up to the first of some characters, or so many characters, or else to the end. Gives the text as a string, and
/// the code that ended it or -1.
pub fn read_until_5(e: &mut Engine, [stream, stops, most, string, stop]: [Term; 5]) -> Outcome {
    let ((input, _), stops) = (e.input(stream, false)?, e.any_text(stops)?);
    let most = if most.is_var() { None } else { Some(e.natural(most)?) };
    let (length, found) = e.read(&input, |_, text| {
        let unused = text.unused();
        let end = match most {
            Some(most) => unused.char_indices().map(|(at, _)| at).chain([unused.len()]).nth(most).map(|at| (at, None)),
            None => {
                let at = unused[text.searched..].find(|next| stops.contains(next)).map(|at| text.searched + at);
                at.map(|at| (at, unused[at..].chars().next()))
            }
        };
        let length = unused.len();
        text.searched = if end.is_none() && most.is_none() { length } else { 0 };
        end.or(text.has_ended().then_some((length, None)))
    })?;
    // Once the text is used up, the call cannot be made again.
    e.reserve(length / 4 + Engine::GUEST_WORDS)?;
    let mut text = input.text();
    let read = e.new_string(text.unused().get(..length).ok_or(Stop::Fail)?);
    let used = (length + found.map_or(0, char::len_utf8)).min(text.unused().len());
    let used = text.unused().floor_char_boundary(used);
    text.consume(used);
    e.give(string, read)?;
    e.give(stop, Term::int(found.map_or(-1, |found| u32::from(found).into())))
}

pub fn read_term_4(e: &mut Engine, [stream, result, names, singletons]: [Term; 4]) -> Outcome {
    let term = match e.unread.take() {
        Some(term) => term,
        None => {
            let (input, stream) = e.input(stream, false)?;
            let read = e.read(&input, |e, text| e.with_ops(|ops| text.term(&input.name, ops)))?;
            let term = read.map_err(|message| e.error_saying(atom!("syntax_error"), &[], &message))?;
            stream.is_past_end.store(term.is_none(), Relaxed);
            term.unwrap_or_else(|| syntax::Term::atom("end_of_file", Default::default()))
        }
    };
    let outcome = e.give_term(&term, [result, names, singletons]);
    e.unread = e.has_spilled().then_some(term);
    outcome
}

pub fn parse_4(e: &mut Engine, [text, result, names, singletons]: [Term; 4]) -> Outcome {
    let text = e.any_text(text)?;
    let term = parse_text(e, if text.trim().is_empty() { "end_of_file" } else { &text })
        .map_err(|message| e.error_saying(atom!("syntax_error"), &[], &message))?;
    e.give_term(&term, [result, names, singletons])
}

pub fn put_char_2(e: &mut Engine, [stream, character]: [Term; 2]) -> Outcome {
    e.put(stream, |e, _| e.character(character).map(String::from))
}

pub fn put_code_2(e: &mut Engine, [stream, code]: [Term; 2]) -> Outcome {
    e.put(stream, |e, _| e.code(code).map(String::from))
}

pub fn put_byte_2(e: &mut Engine, [stream, byte]: [Term; 2]) -> Outcome {
    let (output, byte) = (e.output(stream, true)?, e.bound(byte)?);
    let value = u8::try_from(byte.small_value())
        .ok()
        .filter(|_| byte.is_small())
        .ok_or_else(|| e.type_error(atom!("byte"), byte))?;
    e.written(&output, output.put([value]))
}

pub fn write_2(e: &mut Engine, [stream, term]: [Term; 2]) -> Outcome {
    e.put(stream, |e, _| term_text(e, 'w', term))
}

pub fn writeq_2(e: &mut Engine, [stream, term]: [Term; 2]) -> Outcome {
    e.put(stream, |e, _| term_text(e, 'q', term))
}

pub fn writeln_2(e: &mut Engine, [stream, term]: [Term; 2]) -> Outcome {
    e.put(stream, |e, _| Ok(term_text(e, 'w', term)? + "\n"))
}

/// The library has checked the options, which come as `[Quoted, IgnoreOps, NumberVars, Spaced, MaxDepth]`.
pub fn write_term_3(e: &mut Engine, [stream, term, options]: [Term; 3]) -> Outcome {
    let options = e.items(options)?;
    let (is_on, depth) = (|index: usize| options[index].value() == atom!("true"), e.natural(options[4])?);
    let style = Style {
        quoted: is_on(0),
        operators: !is_on(1),
        numbered: is_on(2),
        spaced: is_on(3),
        budget: if depth == 0 { usize::MAX } else { depth },
        ..Style::PLAIN
    };
    e.put(stream, |e, _| Ok(e.with_ops(|ops| e.symbols().text_with(term, style, ops))))
}

pub fn format_3(e: &mut Engine, [stream, text, arguments]: [Term; 3]) -> Outcome {
    let arguments = if arguments.is_list() { arguments } else { e.cons(arguments, Term::NIL) };
    e.put(stream, |e, output| format(e, text, arguments, output.column()))
}

pub fn flush_output_1(e: &mut Engine, [stream]: [Term; 1]) -> Outcome {
    let Channel::Output(output) = &e.stream(stream, Some(atom!("output")))?.channel else { return Err(Stop::Fail) };
    e.written(output, output.flush())
}

/// Whether the user wants another solution.
pub fn wants_more_0(e: &mut Engine, []: [Term; 0]) -> Outcome {
    require(e.next_character(&REPLIES, true)? == Some(';'))
}
