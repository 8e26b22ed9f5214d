//! Buffered output.

use super::{find_byte, try_lock};
use parlog_heap::sync::lock;
use std::fs::File;
use std::io::{self, IsTerminal, Seek, SeekFrom, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, MutexGuard};

const BUFFER: usize = 32 << 10;

/// Ends the process when standard output cannot be written. Without one, the goal that writes gets the error.
pub type OutputFailed = fn(io::Error) -> !;

/// Standard output is also flushed whenever a worker ends a turn or goes idle, so that no text waits long.
pub struct Output {
    pub name: String,
    buffer: Mutex<Buffer>,
    /// Changed only under the lock.
    column: AtomicUsize,
    is_stale: AtomicBool,
    is_terminal: bool,
    is_unbuffered: bool,
}

enum Target {
    Stdout(Option<OutputFailed>),
    Stderr,
    File(File),
    /// What the program round this one has given for a standard stream.
    Host(Box<dyn Write + Send>),
    Memory(Vec<u8>),
    Closed,
}

struct Buffer {
    target: Target,
    bytes: Vec<u8>,
}

/// Many small writes under one lock. It takes only those that need not be sent at once.
pub struct Run<'a> {
    output: &'a Output,
    buffer: MutexGuard<'a, Buffer>,
    start: usize,
}

impl Run<'_> {
    /// False if the text is left for [`Output::put`].
    #[inline(always)]
    pub fn add(&mut self, text: &[u8]) -> bool {
        let fits = self.buffer.bytes.len() + text.len() < BUFFER;
        if fits {
            self.buffer.bytes.extend_from_slice(text);
        }
        fits
    }

    #[inline(always)]
    pub fn add_byte(&mut self, byte: u8) -> bool {
        let fits = self.buffer.bytes.len() + 1 < BUFFER;
        if fits {
            self.buffer.bytes.push(byte);
        }
        fits
    }
}

impl Drop for Run<'_> {
    fn drop(&mut self) {
        if self.buffer.bytes.len() > self.start {
            self.output.move_column(&self.buffer.bytes[self.start..]);
            self.output.is_stale.store(true, Relaxed);
        }
    }
}

impl Output {
    fn new(name: &str, target: Target, is_terminal: bool) -> Output {
        let (buffer, column) = (Mutex::new(Buffer { target, bytes: Vec::new() }), AtomicUsize::new(0));
        Output {
            name: name.into(),
            buffer,
            column,
            is_stale: AtomicBool::new(false),
            is_terminal,
            is_unbuffered: false,
        }
    }

    pub fn stdout(on_failure: Option<OutputFailed>) -> Output {
        Output::new("user_output", Target::Stdout(on_failure), io::stdout().is_terminal())
    }

    pub fn stderr() -> Output {
        Output { is_unbuffered: true, ..Output::new("user_error", Target::Stderr, true) }
    }

    /// The same stream, with its text going to `target`.
    pub fn redirected(self, target: Box<dyn Write + Send>) -> Output {
        lock(&self.buffer).target = Target::Host(target);
        self
    }

    pub fn file(name: &str, file: File) -> Output {
        Output::new(name, Target::File(file), false)
    }

    pub fn memory() -> Output {
        Output::new("memory", Target::Memory(Vec::new()), false)
    }

    /// What has been written to memory.
    pub fn bytes(&self) -> Vec<u8> {
        let buffer = lock(&self.buffer);
        let sent = if let Target::Memory(sent) = &buffer.target { &sent[..] } else { &[] };
        [sent, &buffer.bytes].concat()
    }

    /// The same as text.
    pub fn contents(&self) -> String {
        String::from_utf8_lossy(&self.bytes()).into_owned()
    }

    pub fn is_open(&self) -> bool {
        !matches!(lock(&self.buffer).target, Target::Closed)
    }

    /// The characters since the last line break.
    pub fn column(&self) -> usize {
        self.column.load(Relaxed)
    }

    fn move_column(&self, text: &[u8]) {
        let has_break = text.last() == Some(&b'\n') || find_byte(text, b'\n').is_some();
        let (before, line) = match has_break {
            true => (0, text.rsplit(|&byte| byte == b'\n').next().unwrap_or(text)),
            false => (self.column(), text),
        };
        // A narrow sum is counted many bytes at a time.
        let characters =
            |bytes: &[u8]| usize::from(bytes.iter().map(|&byte| u8::from(byte & 0xC0 != 0x80)).sum::<u8>());
        self.column.store(before + line.chunks(128).map(characters).sum::<usize>(), Relaxed);
    }

    /// `None` where each write may have to be sent at once.
    pub fn run(&self) -> Option<Run<'_>> {
        let buffer = lock(&self.buffer);
        let is_buffered = !self.is_terminal && !matches!(buffer.target, Target::Closed);
        is_buffered.then(|| Run { output: self, start: buffer.bytes.len(), buffer })
    }

    pub fn put(&self, text: impl AsRef<[u8]>) -> io::Result<()> {
        let (mut buffer, text) = (lock(&self.buffer), text.as_ref());
        buffer.bytes.extend_from_slice(text);
        self.move_column(text);
        let is_urgent =
            self.is_unbuffered || matches!(buffer.target, Target::Closed) || (self.is_terminal && self.column() == 0);
        if is_urgent || buffer.bytes.len() >= BUFFER {
            return self.send(&mut buffer);
        }
        self.is_stale.store(true, Relaxed);
        Ok(())
    }

    /// Puts `text` on a line of its own. For standard output, which deals with its own errors.
    pub fn put_line(&self, text: &str) {
        _ = self.put(format!("{}{text}\n", if self.column() > 0 { "\n" } else { "" }));
    }

    /// Whether it has text that has not been sent.
    #[inline]
    pub fn is_stale(&self) -> bool {
        self.is_stale.load(Relaxed)
    }

    pub fn flush_if_stale(&self) {
        if self.is_stale() {
            _ = self.flush();
        }
    }

    pub fn flush(&self) -> io::Result<()> {
        self.send(&mut lock(&self.buffer))
    }

    pub(super) fn rescue(&self) {
        if let Some(mut buffer) = try_lock(&self.buffer) {
            if let Target::Stdout(on_failure) = &mut buffer.target {
                *on_failure = None;
            }
            _ = self.send(&mut buffer);
        }
    }

    pub fn seek(&self, to: SeekFrom) -> io::Result<u64> {
        let mut buffer = lock(&self.buffer);
        self.send(&mut buffer)?;
        if let Target::File(file) = &mut buffer.target { file.seek(to) } else { Err(io::ErrorKind::NotSeekable.into()) }
    }

    pub fn close(&self) -> io::Result<()> {
        let mut buffer = lock(&self.buffer);
        let sent = self.send(&mut buffer);
        if matches!(buffer.target, Target::File(_)) {
            buffer.target = Target::Closed;
        }
        sent
    }

    fn send(&self, Buffer { target, bytes }: &mut Buffer) -> io::Result<()> {
        let sent = match target {
            Target::Stdout(on_failure) => {
                let mut stdout = io::stdout().lock();
                let sent = stdout.write_all(bytes).and_then(|()| stdout.flush());
                sent.map_err(|error| if let Some(end) = on_failure { end(error) } else { error })
            }
            // With nowhere to complain, a lost complaint is no error.
            Target::Stderr => io::stderr().write_all(bytes).or(Ok(())),
            Target::File(file) => file.write_all(bytes),
            Target::Host(host) => host.write_all(bytes).and_then(|()| host.flush()),
            Target::Memory(sent) => sent.write_all(bytes),
            Target::Closed => Err(io::Error::other("it is closed")),
        };
        bytes.clear();
        // Not before, since whoever finds it fresh may write to the same place.
        self.is_stale.store(false, Relaxed);
        sent
    }
}
