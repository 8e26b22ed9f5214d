//! Standard output, and the primitives that write to it.

use crate::engine::{Outcome, Worker};
use crate::heap::{Allocate, State, Term};
use crate::program::Entry;
use crate::scheduler::lock;
use parlog_frontend::syntax::Style;
use std::io::{IsTerminal, Write};
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

const BUFFER: usize = 32 << 10;

/// Buffered, but flushed whenever a worker ends a turn or goes idle, so that no text waits long.
pub(crate) struct Output {
    buffer: Mutex<Buffer>,
    is_stale: AtomicBool,
    is_terminal: bool,
}

#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    mid_line: bool,
}

impl Output {
    pub fn new() -> Output {
        Output {
            buffer: Mutex::default(),
            is_stale: AtomicBool::new(false),
            is_terminal: std::io::stdout().is_terminal(),
        }
    }

    pub fn put(&self, text: &str) {
        let mut buffer = lock(&self.buffer);
        buffer.bytes.extend_from_slice(text.as_bytes());
        buffer.mid_line = text.bytes().next_back().map_or(buffer.mid_line, |last| last != b'\n');
        if buffer.bytes.len() >= BUFFER || (self.is_terminal && !buffer.mid_line) {
            self.send(&mut buffer);
        } else {
            self.is_stale.store(true, Relaxed);
        }
    }

    /// Puts `text` on a line of its own.
    pub fn put_line(&self, text: &str) {
        let mid_line = lock(&self.buffer).mid_line;
        self.put(&format!("{}{text}\n", if mid_line { "\n" } else { "" }));
    }

    pub fn flush_if_stale(&self) {
        if self.is_stale.load(Relaxed) {
            self.send(&mut lock(&self.buffer));
        }
    }

    fn send(&self, buffer: &mut Buffer) {
        self.is_stale.store(false, Relaxed);
        let mut stdout = std::io::stdout().lock();
        if let Err(error) = stdout.write_all(&buffer.bytes).and_then(|()| stdout.flush()) {
            crate::launch::output_failed(&error);
        }
        buffer.bytes.clear();
    }
}

impl Worker {
    pub(super) fn put(&mut self, text: &str) -> Outcome {
        if !self.domain.is(State::Ended) {
            self.machine.output.put(text);
        }
        Ok(())
    }

    pub(super) fn write(&mut self, term: Term, style: Style) -> Outcome {
        self.put(&self.machine.text(term, style))
    }

    /// A suspended `print` has a second argument: the variables that it has yet to see bound. So a
    /// stream that arrives cell by cell is not walked again each time.
    pub(super) fn print(&mut self, site: Entry, args: &[Term]) {
        let mut unseen = args.get(1).copied().unwrap_or_else(|| self.new_list(&args[..1], Term::NIL));
        while unseen.is_cons() {
            let variables: Vec<_> = crate::terms::subterms(unseen.head()).filter(|part| part.is_var()).collect();
            unseen = self.new_list(&variables, unseen.tail());
            if let Some(&first) = variables.first() {
                self.wait_for(first);
                return self.postpone(site, &[args[0], unseen]);
            }
        }
        _ = self.write(args[0], Style::PLAIN);
    }
}
