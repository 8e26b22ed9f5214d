//! Streams of messages about input and output. One server knows those of `io`, `klicio`, `unix` and GHC.

mod plain;

use super::arrays::{as_byte, as_string};
use super::terms::{principal, unwrap_with, wrap};
use super::unix::unix;
use crate::concurrent::input::await_text;
use crate::concurrent::stall::{conclude, still_unseen};
use crate::context::{Arguments, Context, Errors, Outcome, Stop};
use crate::io::{Input, Output, STDIN, Text};
use crate::primitives::format::repeated;
use crate::primitives::import::{Variables, import};
use crate::terms::new_bytes;
use parlog_heap::sync::lock;
use parlog_heap::{Allocate, Term, subterms};
use parlog_machine::{Entry, Worker};
use parlog_syntax::{self as syntax, MAX_DEPTH, Ops, Style};
use plain::Plain;
use std::io::{self, SeekFrom};
use std::sync::{Arc, Mutex};

/// How many messages a new server may take without fuel: more than one task can have sent. Its producer may have been
/// preempted before it started. In the queue it would then be behind that for a whole turn, with the messages piling up.
const CATCH_UP: u32 = 1 << 15;

#[derive(Default)]
pub struct Channel {
    pub input: Option<Arc<Input>>,
    pub output: Option<Arc<Output>>,
    /// Both ends are one file, which has one position.
    pub is_updated: bool,
    /// Set once they differ from the program's.
    pub ops: Mutex<Option<Ops>>,
}

impl Channel {
    fn close(&self) -> io::Result<()> {
        if let Some(input) = self.input.as_ref().filter(|input| !Arc::ptr_eq(input, &STDIN)) {
            input.close();
        }
        self.output.as_ref().map_or(Ok(()), |output| output.close())
    }

    fn seek(&self, to: SeekFrom) -> io::Result<u64> {
        match (&self.input, &self.output) {
            (Some(input), _) => input.text().seek(to),
            (_, Some(output)) => output.seek(to),
            _ => Err(io::ErrorKind::NotSeekable.into()),
        }
    }

    fn put(&self, output: &Output, bytes: &[u8]) -> io::Result<()> {
        if !self.is_updated {
            return output.put(bytes);
        }
        output.seek(SeekFrom::Start(self.seek(SeekFrom::Current(0))?))?;
        output.put(bytes)?;
        self.seek(SeekFrom::Start(output.seek(SeekFrom::Current(0))?)).map(drop)
    }
}

/// As C's library gives it.
pub(super) fn status<T>(result: io::Result<T>) -> Term {
    Term::int(if result.is_ok() { 0 } else { -1 })
}

pub fn standard_channel(w: &mut Worker, name: Term) -> Channel {
    let (world, is_console) = (w.world(), name == atom!("console"));
    if name == atom!("user_input") {
        STDIN.text().read_bytes();
    }
    let output = match name {
        _ if is_console || name == atom!("user_output") => Some(Arc::clone(&world.stdout)),
        _ => (name == atom!("user_error")).then(|| Arc::clone(&world.stderr)),
    };
    Channel {
        input: (is_console || name == atom!("user_input")).then(|| Arc::clone(&STDIN)),
        output,
        ..Channel::default()
    }
}

/// The arguments are the channel or its name, the messages, and what was last seen unbound in a term to write.
pub fn serve(w: &mut Worker, site: Entry, args: &[Term]) {
    let (mut handle, mut messages) = (args[0].resolve(), args[1]);
    let channel = w.heap().handles().get::<Channel>(handle).unwrap_or_else(|| {
        let channel = Arc::new(standard_channel(w, handle));
        handle = w.new_handle(Arc::<Channel>::clone(&channel));
        channel
    });
    let mut unseen = args.get(2).and_then(|&unseen| still_unseen(w, unseen, Term::is_var));
    // An observed task is one message, and a file that is also read has its position to keep.
    let (mut plain, takes_runs) = (Plain::default(), !w.is_stepping() && !channel.is_updated);
    let mut unpaid = if args.len() == 2 && !w.is_stepping() { CATCH_UP } else { 0 };
    let stop = loop {
        if unseen.is_some() || !(w.step() || (unpaid > 0 && w.halt_status().is_none() && !w.is_stopped())) {
            break Stop::Wait;
        }
        unpaid = unpaid.saturating_sub(1);
        if let (Some(output), cell) = (&channel.output, messages.resolve())
            && takes_runs
            && cell.is_cons()
            && plain.learn(w, cell.head().resolve())
        {
            let (count, rest) = plain.write(w, output, cell);
            if count > 0 {
                (messages, unpaid) = (rest, unpaid.saturating_sub(count));
                continue;
            }
        }
        let was_open =
            messages.resolve() == Term::NIL && channel.output.as_ref().is_some_and(|output| output.is_open());
        let outcome = match w.bound(messages) {
            Ok(Term::NIL) => match (&channel.output, channel.close()) {
                (Some(output), closed @ Err(_)) if was_open => w.written(output, closed),
                _ => return,
            },
            Ok(cell) if cell.is_cons() => {
                w.bound(cell.head()).and_then(|message| obey(w, &channel, message, &mut unseen))
            }
            Ok(other) => Err(w.type_error(atom!("list"), other)),
            Err(stop) => Err(stop),
        };
        match outcome {
            Ok(()) => messages = messages.resolve().tail(),
            Err(stop) => break stop,
        }
    };
    conclude(w, Err(stop), site, &[handle, messages, unseen.unwrap_or(Term::NIL)]);
}

fn obey(w: &mut Worker, channel: &Channel, message: Term, unseen: &mut Option<Term>) -> Outcome {
    let (name, args) =
        if message.is_small() { ("putc", std::slice::from_ref(&message)) } else { message_parts(w, &message) };
    if let ("print" | "putt" | "puttq" | "putwt" | "putwtq" | "write" | "writeq" | "writeln", &[term]) = (name, args) {
        let whole = w.new_list(&[term], Term::NIL);
        *unseen = still_unseen(w, whole, Term::is_var);
        if unseen.is_some() {
            return Err(Stop::Wait);
        }
    }
    if let Some(output) = &channel.output
        && let Some(bytes) = text_to_write(w, channel, name, args)?
    {
        w.written(output, channel.put(output, &bytes))?;
        return args.get(1).map_or(Ok(()), |&count| w.give(count, Term::int(bytes.len() as i64)));
    }
    let result = match (name, args, &channel.input, &channel.output) {
        ("sync", [_], ..) => Term::int(0),
        ("fclose", [_], ..) => status(channel.close()),
        ("flush" | "ttyflush", [], _, Some(output)) => return w.written(output, output.flush()),
        ("fflush", [_], _, Some(output)) => status(output.flush()),
        ("feof", [_], None, Some(_)) => Term::int(0),
        ("ftell", [_], ..) => Term::int(channel.seek(SeekFrom::Current(0)).map_or(-1, |position| position as i64)),
        ("fseek", &[offset, origin, _], ..) => status(channel.seek(match (w.integer(offset)?, w.integer(origin)?) {
            (offset, 0) => SeekFrom::Start(offset as u64),
            (offset, 1) => SeekFrom::Current(offset),
            (offset, _) => SeekFrom::End(offset),
        })),
        ("addop", &[op, specifier, priority], ..) => return change_op(w, channel, op, specifier, priority),
        ("rmop", &[op, specifier], ..) => return change_op(w, channel, op, specifier, Term::int(0)),
        ("ungetc", &[byte], Some(input), _) => {
            return as_byte(w, byte).map(|byte| input.text().put_back(byte.into()));
        }
        ("linecount", [_], Some(input), _) => Term::int(input.text().line as i64 - 1),
        ("getc" | "get0" | "feof" | "gett" | "getwt" | "read", [_], Some(input), _)
        | ("fread", [_, _], Some(input), _) => {
            let most = if name == "fread" { w.natural(args[0])? } else { 1 };
            await_text(w, input, &mut input.text(), |w, text| take_for(w, channel, &input.name, text, name, most))?
        }
        (_, _, None, None) => return unix(w, message),
        _ => return Err(w.domain_error(atom!("message"), message)),
    };
    w.give(args[args.len() - 1], result)
}

pub fn message_parts<'a>(w: &Worker, message: &'a Term) -> (&'static str, &'a [Term]) {
    let (name, args) = principal(message);
    (if name.is_atom() { w.symbols().name(name) } else { "" }, args)
}

fn text_to_write(w: &mut Worker, channel: &Channel, name: &str, args: &[Term]) -> Outcome<Option<Vec<u8>>> {
    let text = |w: &Worker, term, style| {
        w.symbols().text_with(term, style, lock(&channel.ops).as_ref().unwrap_or(w.symbols().ops())).into_bytes()
    };
    Ok(Some(match (name, args) {
        ("nl", []) => vec![b'\n'],
        ("putc", &[byte]) => vec![w.integer(byte)? as u8],
        ("put", &[code]) => w.code(code)?.to_string().into(),
        ("tab", &[count]) => w.natural(count).and_then(|count| repeated(w, ' ', count))?.into(),
        ("fwrite", &[string] | &[string, _]) | ("puts", &[string]) => as_string(w, string)?.to_vec(),
        ("print", &[term]) if channel.input.is_none() || channel.is_updated => text(w, term, Style::PRINT),
        ("putt" | "puttq", &[term]) => text(w, term, Style::PUTT),
        ("write" | "print", &[term]) => text(w, term, Style::PLAIN),
        ("writeln", &[term]) => [text(w, term, Style::PLAIN), vec![b'\n']].concat(),
        ("writeq", &[term]) => text(w, term, Style::QUOTED),
        ("putwt" | "putwtq", &[wrapped]) => {
            let term = unwrap_with(w, wrapped, MAX_DEPTH, &mut |w, name| w.new_compound(atom!("$name"), &[name]))?;
            text(w, term, Style::PUTT)
        }
        _ => return Ok(None),
    }))
}

/// The answer to a message that reads, if enough has come.
fn take_for(
    w: &mut Worker,
    channel: &Channel,
    file: &str,
    text: &mut Text,
    message: &str,
    most: usize,
) -> Outcome<Option<Term>> {
    if !matches!(message, "gett" | "getwt" | "read") {
        let taken: String = text.unused().chars().take(most).collect();
        if taken.is_empty() && most > 0 && !text.has_ended() {
            return Ok(None);
        }
        text.consume(if message == "feof" { 0 } else { taken.len() });
        return Ok(Some(match message {
            "feof" => Term::int(taken.is_empty().into()),
            "fread" => new_bytes(w, &taken.chars().map(|byte| byte as u8).collect::<Vec<_>>()),
            _ => Term::int(taken.chars().next().map_or(-1, |byte| u32::from(byte).into())),
        }));
    }
    let mut variables = Variables::new();
    let term = loop {
        let found = text.term(file, lock(&channel.ops).as_ref().unwrap_or(w.symbols().ops()));
        match found {
            None => return Ok(None),
            Some(Ok(None)) => break None,
            Some(Ok(Some(term))) => break Some(import(w, &term, &mut variables)),
            Some(Err(why)) if message == "read" => return Err(w.error_saying(atom!("syntax_error"), &[], &why)),
            Some(Err(why)) => _ = w.world().stderr.put(format!("syntax error: {why}\n")),
        }
    };
    if message != "getwt" {
        return Ok(Some(term.unwrap_or(atom!("end_of_file"))));
    }
    let name = |variable| {
        variables
            .iter()
            .find(|(_, own)| **own == variable)
            .map_or("_", |(name, _)| syntax::Term::written_name(name))
            .into()
    };
    let wrapped = term.map_or(Ok(atom!("end_of_file")), |term| wrap(w, term, &name))?;
    Ok(Some(w.new_compound(atom!("normal"), &[wrapped])))
}

fn change_op(w: &mut Worker, channel: &Channel, op: Term, specifier: Term, priority: Term) -> Outcome {
    let (name, specifier, priority) = (w.atom_name(op)?, w.atom_name(specifier)?, w.integer(priority)?);
    let declared =
        lock(&channel.ops).get_or_insert_with(|| w.symbols().ops().clone()).declare(priority, specifier, name);
    declared.map_err(|_| w.domain_error(atom!("message"), op))
}

/// `builtin:print`. A third argument marks a goal that has waited for all the others.
pub fn print_soon(w: &mut Worker, site: Entry, args: &[Term]) -> Outcome {
    if args.len() == 2 && subterms(args[0]).any(Term::is_var) {
        w.postpone_idle(site, &[args[0], args[1], Term::NIL]);
        return Ok(());
    }
    let (end, output) = (w.atomic_text(args[1])?, Arc::clone(&w.world().stdout));
    w.written(&output, output.put(w.symbols().text(args[0], Style::PRINT) + &end))
}
