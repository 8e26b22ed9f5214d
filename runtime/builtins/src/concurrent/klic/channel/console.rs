//! The messages of GHC's `instream` and `outstream`, which are the input and output goals of Edinburgh Prolog.

use super::Channel;
use super::reading::next_code;
use crate::concurrent::input::await_text;
use crate::concurrent::klic::arrays::klic_text;
use crate::context::{Arguments, Context, Errors, Outcome, Stop};
use crate::io::{Encoding, Input, Output, STDIN, reason};
use crate::primitives::format::repeated;
use crate::primitives::import::{Variables, import};
use parlog_heap::{Allocate, Term};
use parlog_machine::Worker;
use parlog_syntax::Style;
use std::io;
use std::sync::Arc;

/// The name of standard input and output.
const USER: &str = "user";

/// A file stays open, and keeps its place, while another is in use.
#[derive(Default)]
pub(super) struct Console {
    inputs: Vec<Arc<Input>>,
    outputs: Vec<Arc<Output>>,
    seen: Option<Arc<Input>>,
    told: Option<Arc<Output>>,
    prompt: Option<&'static str>,
    /// After `nofileerrors`, a file that cannot be opened makes the stream wait for good.
    is_lenient: bool,
}

/// What a message writes, if it is one that does.
pub(super) fn text_to_write(w: &mut Worker, channel: &Channel, name: &str, args: &[Term]) -> Outcome<Option<Vec<u8>>> {
    let text =
        |w: &Worker, term, style| w.symbols().text_with(term, Style { numbered: true, ..style }, &channel.ops(w));
    Ok(Some(Vec::from(match (name, args) {
        ("nl" | "ttynl", []) => "\n".into(),
        ("put" | "ttyput", &[code]) => w.code(code)?.to_string(),
        ("tab" | "ttytab", &[count]) => w.integer(count).and_then(|count| repeated(w, ' ', count.max(0) as usize))?,
        ("write" | "print", &[term]) => text(w, term, Style::PLAIN),
        ("writeln", &[term]) => text(w, term, Style::PLAIN) + "\n",
        ("writeq", &[term]) => text(w, term, Style::QUOTED),
        ("display", &[term]) => w.symbols().text(term, Style { operators: false, ..Style::PLAIN }),
        _ => return Ok(None),
    })))
}

impl Console {
    pub(super) fn is_telling(&self) -> bool {
        self.told.is_some()
    }

    pub(super) fn close_all(&mut self) -> io::Result<()> {
        self.outputs.drain(..).try_for_each(|output| output.close())
    }

    /// False if the message is not one of these.
    pub(super) fn obey(&mut self, w: &mut Worker, channel: &Channel, name: &str, args: &[Term]) -> Outcome<bool> {
        let is_for_terminal = name.starts_with("tty") || name == "display";
        if let Some(text) = text_to_write(w, channel, name, args)? {
            let output = Arc::clone(self.told.as_ref().filter(|_| !is_for_terminal).unwrap_or(&w.world().stdout));
            return w.written(&output, output.put(text)).map(|()| true);
        }
        let input = Arc::clone(self.seen.as_ref().filter(|_| !is_for_terminal).unwrap_or(&STDIN));
        let next_code = |w: &mut Worker| next_code(w, &input, &mut input.text());
        match (name, args) {
            ("see" | "tell", &[file]) => klic_text(w, file).and_then(|file| self.select(w, &file, name == "see"))?,
            ("seen", []) => self.seen.take().map_or(Ok(()), |seen| self.close(w, &seen.name))?,
            ("told", []) => self.told.take().map_or(Ok(()), |told| self.close(w, &told.name))?,
            ("close", &[file]) => klic_text(w, file).and_then(|file| self.close(w, &file))?,
            ("seeing", &[file]) => {
                w.give(file, w.symbols().intern(self.seen.as_ref().map_or(USER, |seen| &seen.name)))?
            }
            ("telling", &[file]) => {
                w.give(file, w.symbols().intern(self.told.as_ref().map_or(USER, |told| &told.name)))?
            }
            ("fileerrors" | "nofileerrors", []) => self.is_lenient = name == "nofileerrors",
            ("prompt", &[old, new]) => {
                let last = self.prompt.replace(w.atom_name(new)?).unwrap_or("|: ");
                w.give(old, w.symbols().intern(last))?
            }
            ("get0" | "ttyget0" | "get" | "ttyget", &[result]) => {
                let mut code = next_code(w)?;
                while !name.ends_with('0') && (0..=32).contains(&code) {
                    code = next_code(w)?;
                }
                w.give(result, Term::int(code))?
            }
            ("skip" | "ttyskip", &[wanted]) => {
                let ends = [w.integer(wanted)?, -1];
                while !ends.contains(&next_code(w)?) {}
            }
            ("read", &[result]) => read_ground(w, &input).and_then(|term| w.give(result, term))?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn select(&mut self, w: &mut Worker, file: &str, is_input: bool) -> Outcome {
        let selected = match (file, is_input) {
            (USER, true) => {
                self.seen = None;
                Ok(())
            }
            (USER, false) => {
                self.told = None;
                Ok(())
            }
            (_, true) => find_or_open(
                &mut self.inputs,
                |input| input.name == file,
                || Input::open(file, Encoding::Unknown).map(Arc::new),
            )
            .map(|input| self.seen = Some(input)),
            (_, false) => {
                find_or_open(&mut self.outputs, |output| output.name == file, || w.world().create(file, false))
                    .map(|output| self.told = Some(output))
            }
        };
        selected.map_err(|error| self.refusal(w, file, &error))
    }

    fn refusal(&self, w: &mut Worker, file: &str, error: &io::Error) -> Stop {
        if !self.is_lenient {
            return w.io_error(atom!("open"), file, &reason(error));
        }
        let never = w.new_variable();
        w.wait_for(never)
    }

    fn close(&mut self, w: &mut Worker, file: &str) -> Outcome {
        self.seen.take_if(|seen| seen.name == file);
        self.told.take_if(|told| told.name == file);
        self.inputs.retain(|input| input.name != file);
        let mut closed = self.outputs.extract_if(.., |output| output.name == file);
        closed.next().map_or(Ok(()), |output| w.written(&output, output.close()))
    }
}

fn find_or_open<T>(
    open: &mut Vec<Arc<T>>,
    is_wanted: impl Fn(&T) -> bool,
    new: impl FnOnce() -> io::Result<Arc<T>>,
) -> io::Result<Arc<T>> {
    match open.iter().find(|file| is_wanted(file)) {
        Some(file) => Ok(Arc::clone(file)),
        None => Ok(Arc::clone(open.push_mut(new()?))),
    }
}

/// The next term, with `'$VAR'(0)`, `'$VAR'(1)` and so on for its variables.
fn read_ground(w: &mut Worker, input: &Arc<Input>) -> Outcome<Term> {
    let read = await_text(w, input, &mut input.text(), |w, text| Ok(text.term(&input.name, w.symbols().ops())))?;
    let Some(term) = read.map_err(|why| w.error_saying(atom!("syntax_error"), &[], &why))? else {
        return Ok(atom!("end_of_file"));
    };
    let mut variables = Variables::new();
    for name in term.variables() {
        let number = Term::int(variables.len() as i64);
        variables.entry(name.clone()).or_insert_with(|| w.new_compound(w.symbols().intern("$VAR"), &[number]));
    }
    Ok(import(w, &term, &mut variables))
}
