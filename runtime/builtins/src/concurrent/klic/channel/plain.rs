//! Runs of the messages that only write bytes, which are most of what a KL1 program sends.

use super::message_parts;
use crate::io::{Output, Run};
use parlog_heap::{Functor, Term};
use parlog_machine::Worker;

/// A run holds the output's lock and cannot be preempted, so it is kept to a few microseconds.
const LONGEST: u32 = 1024;
const ROW: usize = 128;
/// Writing a message must cost less fuel than making one, or else the server falls ever further behind.
const MESSAGES_PER_STEP: u32 = 16;

/// The functors that have been met. They differ between programs, so each is first known by its name.
#[derive(Default)]
pub(super) struct Plain {
    putc: Option<Functor>,
    fwrite: Option<Functor>,
    nl: Option<Term>,
}

impl Plain {
    /// Obeys the messages at the front that can neither wait nor go wrong, and gives their number and the rest.
    pub(super) fn write(&mut self, w: &mut Worker, output: &Output, mut messages: Term) -> (u32, Term) {
        let Some(mut run) = output.run() else { return (0, messages) };
        let mut count = 0;
        while count < LONGEST {
            // Bare bytes are by far the commonest, so a row of them is added at once.
            let (mut row, mut length, mut rest) = ([0; ROW], 0, messages.resolve());
            while length < ROW && rest.is_cons() && rest.head().is_small() {
                row[length] = rest.head().small_value() as u8;
                (length, rest) = (length + 1, rest.tail().resolve());
            }
            if length > 0 && run.add(&row[..length]) {
                (messages, count) = (rest, count + length as u32);
                continue;
            }
            let cell = messages.resolve();
            if !cell.is_cons() || !self.add(&mut run, cell.head().resolve()) {
                break;
            }
            (messages, count) = (cell.tail(), count + 1);
        }
        w.charge(count / MESSAGES_PER_STEP);
        (count, messages)
    }

    #[inline(always)]
    fn add(&self, run: &mut Run, message: Term) -> bool {
        if message.is_small() {
            return run.add_byte(message.small_value() as u8);
        }
        let functor = Some(message.functor());
        if functor == self.putc {
            let byte = message.arg(0).resolve();
            byte.is_small() && run.add_byte(byte.small_value() as u8)
        } else if functor == self.fwrite {
            message.arg(0).resolve().as_str().is_some_and(|text| run.add(text.as_bytes()))
        } else {
            Some(message) == self.nl && run.add(b"\n")
        }
    }

    /// Whether a message is of one of these kinds. If so, it is known by its functor from now on.
    pub(super) fn learn(&mut self, w: &Worker, message: Term) -> bool {
        match message_parts(w, &message) {
            ("putc", [_]) => self.putc = Some(message.functor()),
            ("fwrite", [_]) => self.fwrite = Some(message.functor()),
            ("nl", []) if message.is_atom() => self.nl = Some(message),
            _ => return message.is_small(),
        }
        true
    }
}
