//! KLIC's messages that read bytes and terms.

use super::Channel;
use crate::concurrent::input::await_text;
use crate::concurrent::klic::syntax::import_wrapped;
use crate::context::{Arguments, Context, Errors, Outcome};
use crate::io::{Input, Text};
use crate::primitives::import::{Variables, import};
use crate::terms::new_bytes;
use parlog_heap::sync::lock;
use parlog_heap::{Allocate, Term};
use parlog_machine::Worker;
use parlog_syntax as syntax;
use std::sync::Arc;

#[derive(Default)]
pub(super) struct Reading {
    /// A read has come up short, which is what C's `feof` tells.
    pub has_met_end: bool,
    /// If it is negative, a syntax error ends the program with this status.
    pub on_error: i64,
}

/// False if the message is not one of these.
pub(super) fn obey(w: &mut Worker, channel: &Channel, input: &Arc<Input>, name: &str, args: &[Term]) -> Outcome<bool> {
    let (text, reading) = (&mut input.text(), &mut *lock(&channel.reading));
    let result = match (name, args) {
        ("ungetc", &[byte]) => {
            let byte = w.integer(byte)?;
            if byte != -1 {
                text.put_back((byte as u8).into());
                reading.has_met_end = false;
            }
            return Ok(true);
        }
        ("linecount", [_]) => Term::int(text.line as i64 - 1),
        ("feof", [_]) => Term::int(reading.has_met_end.into()),
        ("getc" | "get0", [_]) => {
            let code = next_code(w, input, text)?;
            reading.has_met_end |= code == -1;
            Term::int(code)
        }
        ("fread", &[count, _]) => {
            let count = w.natural(count)?;
            let bytes = await_text(w, input, text, |_, text| Ok(take_bytes(text, count)))?;
            reading.has_met_end |= bytes.len() < count;
            new_bytes(w, &bytes)
        }
        ("gett" | "getwt" | "read", [_]) => {
            let term = loop {
                let next = |w: &mut Worker, text: &mut Text| Ok(text.term(&input.name, &channel.ops(w)));
                match await_text(w, input, text, next)? {
                    Ok(term) => break term,
                    Err(why) if name == "read" => return Err(w.error_saying(atom!("syntax_error"), &[], &why)),
                    Err(why) => _ = w.world().stderr.put(format!("syntax error: {why}\n")),
                }
                if reading.on_error < 0 {
                    w.halt_job(reading.on_error as u8);
                    return Ok(true);
                }
            };
            reading.has_met_end |= term.is_none();
            answer(w, term, name == "getwt")
        }
        _ => return Ok(false),
    };
    w.give(args[args.len() - 1], result).map(|()| true)
}

/// -1 at the end.
pub(super) fn next_code(w: &mut Worker, input: &Arc<Input>, text: &mut Text) -> Outcome<i64> {
    await_text(w, input, text, |_, text| {
        let Some(first) = text.unused().chars().next() else { return Ok(text.has_ended().then_some(-1)) };
        text.consume(first.len_utf8());
        Ok(Some(u32::from(first).into()))
    })
}

/// So many, or all that are left, once they have come.
fn take_bytes(text: &mut Text, count: usize) -> Option<Vec<u8>> {
    if text.unused().len() < count && !text.has_ended() {
        return None;
    }
    let taken: String = text.unused().chars().take(count).collect();
    let bytes: Vec<_> = taken.chars().map(|byte| byte as u8).collect();
    (bytes.len() == count || text.has_ended()).then(|| {
        text.consume(taken.len());
        bytes
    })
}

fn answer(w: &mut Worker, term: Option<syntax::Term>, is_wrapped: bool) -> Term {
    let term = match term {
        None => atom!("end_of_file"),
        Some(term) if is_wrapped => import_wrapped(w, &term),
        Some(term) => import(w, &term, &mut Variables::new()),
    };
    if is_wrapped { w.new_compound(atom!("normal"), &[term]) } else { term }
}
