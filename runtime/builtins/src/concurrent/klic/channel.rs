//! Streams of messages about input and output. One server knows those of `io`, `klicio`, `unix` and GHC.

mod console;
mod plain;
mod reading;

use super::arrays::as_string;
use super::terms::principal;
use super::unix::unix;
use super::write::{Notation, write};
use crate::concurrent::stall::{conclude, still_unseen};
use crate::context::{Arguments, Context, Errors, Outcome, Stop};
use crate::io::{Input, Output, STDIN};
use crate::terms::new_bytes;
use console::Console;
use parlog_heap::sync::lock;
use parlog_heap::{Allocate, Term, subterms};
use parlog_machine::{Entry, Worker};
use parlog_syntax::{Dialect, Ops};
use plain::Plain;
use reading::Reading;
use std::io::{self, SeekFrom};
use std::sync::{Arc, LazyLock, Mutex};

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
    ops: Mutex<Option<Arc<Ops>>>,
    reading: Mutex<Reading>,
    /// What a stream of GHC's has besides.
    console: Option<Mutex<Console>>,
}

impl Channel {
    pub fn new(input: Option<Arc<Input>>, output: Option<Arc<Output>>, is_updated: bool) -> Channel {
        Channel { input, output, is_updated, ..Channel::default() }
    }

    /// KLIC's streams have its operators, whatever the dialect of the program's first file.
    fn ops(&self, w: &Worker) -> Arc<Ops> {
        static KL1: LazyLock<Arc<Ops>> = LazyLock::new(|| Arc::new(Ops::of(Dialect::Kl1)));
        let usual = Some(w.symbols().ops()).filter(|ops| ops.dialect == Dialect::Kl1 || self.console.is_some());
        Arc::clone(lock(&self.ops).as_ref().or(usual).unwrap_or_else(|| &KL1))
    }

    fn close(&self) -> io::Result<()> {
        self.console.as_ref().map_or(Ok(()), |console| lock(console).close_all())?;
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
        console: is_console.then(Mutex::default),
        ..Channel::default()
    }
}

/// The arguments are the channel or its name, the messages, and what was last seen unbound in a term to write. A
/// channel that writes to memory is `'$collect'(Channel, String)`.
pub fn serve(w: &mut Worker, site: Entry, args: &[Term]) {
    let (mut handle, mut messages) = (args[0].resolve(), args[1]);
    let collected = (handle.functor() == functor!("$collect" / 2)).then(|| (handle.arg(0).resolve(), handle.arg(1)));
    let channel = w.heap().handles().get::<Channel>(collected.map_or(handle, |parts| parts.0)).unwrap_or_else(|| {
        let channel = Arc::new(standard_channel(w, handle));
        handle = w.new_handle(Arc::<Channel>::clone(&channel));
        channel
    });
    let mut unseen = args.get(2).and_then(|&unseen| still_unseen(w, unseen, Term::is_var));
    // An observed task is one message, and a file that is also read has its position to keep.
    let (mut plain, takes_runs) = (Plain::default(), !w.is_stepping() && !channel.is_updated);
    let is_redirected = || channel.console.as_ref().is_some_and(|console| lock(console).is_telling());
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
            && !is_redirected()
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
                (Some(output), _) if let Some((_, string)) = collected => {
                    let written = new_bytes(w, &output.bytes());
                    let Err(stop) = w.give(string, written) else { return };
                    Err(stop)
                }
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
    if let ("print" | "putt" | "puttq" | "putwt" | "putwtq" | "write" | "writeq" | "writeln" | "display", &[term]) =
        (name, args)
        && subterms(term).any(Term::is_var)
    {
        let whole = w.new_list(&[term], Term::NIL);
        *unseen = still_unseen(w, whole, Term::is_var);
        if unseen.is_some() {
            return Err(Stop::Wait);
        }
    }
    if let Some(console) = &channel.console
        && lock(console).obey(w, channel, name, args)?
    {
        return Ok(());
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
        ("fseek", &[offset, origin, _], ..) => {
            let moved = match (w.integer(offset)?, w.integer(origin)?) {
                (offset @ 0.., 0) => channel.seek(SeekFrom::Start(offset as u64)),
                (offset, 1) => channel.seek(SeekFrom::Current(offset)),
                (offset, 2) => channel.seek(SeekFrom::End(offset)),
                _ => Err(io::ErrorKind::InvalidInput.into()),
            };
            lock(&channel.reading).has_met_end &= moved.is_err();
            status(moved)
        }
        ("on_error", &[exit], ..) => return w.integer(exit).map(|exit| lock(&channel.reading).on_error = exit),
        ("addop", &[op, specifier, priority], ..) => return change_op(w, channel, op, specifier, priority),
        ("rmop", &[op, specifier], ..) => return change_op(w, channel, op, specifier, Term::int(0)),
        (_, _, Some(input), _) if reading::obey(w, channel, input, name, args)? => return Ok(()),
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
    Ok(Some(match (name, args) {
        ("nl", []) => vec![b'\n'],
        ("putc", &[byte]) => vec![w.integer(byte)? as u8],
        ("fwrite", &[string] | &[string, _]) | ("puts", &[string]) => as_string(w, string)?.to_vec(),
        ("print", &[term]) => write(w, term, Notation::Print)?,
        ("putt" | "puttq" | "putwt" | "putwtq", &[term]) => {
            let ops = channel.ops(w);
            let find = |_, name: &str| ops.named(name);
            write(w, term, if name.starts_with("putt") { Notation::Putt(&find) } else { Notation::Wrapped(&find) })?
        }
        _ => return console::text_to_write(w, channel, name, args),
    }))
}

fn change_op(w: &mut Worker, channel: &Channel, op: Term, specifier: Term, priority: Term) -> Outcome {
    let (name, specifier, priority) = (w.atom_name(op)?, w.atom_name(specifier)?, w.integer(priority)?);
    let mut ops = Ops::clone(&channel.ops(w));
    ops.declare(priority, specifier, name).map_err(|_| w.domain_error(atom!("message"), op))?;
    *lock(&channel.ops) = Some(Arc::new(ops));
    Ok(())
}

/// `builtin:print`. A third argument marks a goal that has waited for all the others.
pub fn print_soon(w: &mut Worker, site: Entry, args: &[Term]) -> Outcome {
    if args.len() == 2 && subterms(args[0]).any(Term::is_var) {
        w.postpone_idle(site, &[args[0], args[1], Term::NIL]);
        return Ok(());
    }
    let (end, output) = (w.atomic_text(args[1])?, Arc::clone(&w.world().stdout));
    let text = write(w, args[0], Notation::Print)?;
    w.written(&output, output.put([&text, end.as_bytes()].concat()))
}
