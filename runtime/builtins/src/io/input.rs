//! Input that never holds a worker. A regular file is read in place. Anything else, which may block
//! for ever, is read by a thread of its own, and only when a goal asks for more.

use super::decode::{Decoder, Encoding};
use super::{find_byte, reason};
use parlog_heap::sync::lock;
use parlog_machine::Signal;
use parlog_syntax::encoding::BAD_BYTES;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::mpsc::{Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, Weak};

const CHUNK: usize = 64 << 10;
/// What DOS put at the end of a text file.
const END_MARK: char = '\x1A';

type Opener = Box<dyn FnOnce() -> io::Result<Box<dyn Read>> + Send>;

enum Source {
    File(File),
    /// Standard input, before it is known what that is.
    Stdin,
    /// Standard input from a regular file. It is read in place, but like a pipe only when a goal asks for more.
    Redirected,
    Unstarted(Opener),
    Thread(Sender<()>),
    Ended,
    /// With the reason.
    Broken(String),
}

pub struct Input {
    pub name: String,
    text: Mutex<Text>,
}

/// What has been read and not yet used.
pub struct Text {
    source: Source,
    decoder: Decoder,
    buffer: String,
    used: usize,
    /// Where the first bad bytes after `used` are. Only the reader of terms looks beyond, since they may be in a comment.
    bad: Option<usize>,
    pub(super) is_reading_term: bool,
    /// How much of what is unused was found to hold no whole item.
    pub searched: usize,
    pub line: usize,
    /// In a file of bytes, how many have been used.
    position: u64,
    /// The file, once all of it has been read.
    spent: Option<File>,
    /// One for each goal that waits for more.
    signals: Vec<Signal>,
}

pub enum Next<'a> {
    More,
    /// The caller must wait for this, then look again.
    Pending(&'a Signal),
    Broken(String),
}

fn read_chunk(source: &mut dyn Read, size: usize) -> io::Result<Vec<u8>> {
    let mut bytes = vec![0; size];
    loop {
        match source.read(&mut bytes) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            count => {
                bytes.truncate(count?);
                return Ok(bytes);
            }
        }
    }
}

#[cfg(unix)]
fn is_stdin_a_file() -> bool {
    let copy = std::os::fd::AsFd::as_fd(&io::stdin()).try_clone_to_owned();
    copy.and_then(|copy| File::from(copy).metadata()).is_ok_and(|metadata| metadata.is_file())
}

#[cfg(not(unix))]
fn is_stdin_a_file() -> bool {
    false
}

impl Input {
    fn new(name: &str, source: Source, encoding: Encoding) -> Input {
        let mut decoder = Decoder::default();
        decoder.encoding = encoding;
        let text = Text {
            source,
            decoder,
            buffer: String::new(),
            used: 0,
            bad: None,
            is_reading_term: false,
            searched: 0,
            line: 1,
            position: 0,
            spent: None,
            signals: Vec::new(),
        };
        Input { name: name.into(), text: Mutex::new(text) }
    }

    pub fn stdin() -> Input {
        Input::new("user_input", Source::Stdin, Encoding::Unknown)
    }

    pub fn of_text(text: &str) -> Input {
        let input = Input::new("string", Source::Ended, Encoding::Unknown);
        input.text().buffer = text.into();
        input
    }

    pub fn of_bytes(bytes: &[u8]) -> Input {
        let input = Input::new("string", Source::Ended, Encoding::Bytes);
        input.text().accept(Ok(bytes.to_vec()));
        input
    }

    /// Before anything has been read: takes the text from another source.
    pub fn read_from(&self, source: impl Read + Send + 'static) {
        self.text().source = Source::Unstarted(Box::new(|| Ok(Box::new(source))));
    }

    pub fn open(path: &str, encoding: Encoding) -> io::Result<Input> {
        let (kind, owned) = (std::fs::metadata(path)?.file_type(), path.to_owned());
        let source = match () {
            () if kind.is_dir() => return Err(io::ErrorKind::IsADirectory.into()),
            () if kind.is_file() => Source::File(File::open(path)?),
            // Even opening a pipe may block.
            () => Source::Unstarted(Box::new(move || Ok(Box::new(File::open(owned)?)))),
        };
        Ok(Input::new(path, source, encoding))
    }

    pub fn text(&self) -> MutexGuard<'_, Text> {
        lock(&self.text)
    }

    pub fn close(&self) {
        let mut text = self.text();
        (text.source, text.buffer, text.used, text.searched) =
            (Source::Broken("it is closed".into()), String::new(), 0, 0);
        (text.spent, text.bad) = (None, None);
        text.signals.clear();
    }
}

impl Text {
    /// An end mark is held back until more follows it.
    #[inline]
    pub fn unused(&self) -> &str {
        let unused = &self.buffer[self.used..self.barrier().unwrap_or(self.buffer.len())];
        unused.strip_suffix(END_MARK).filter(|_| self.encoding() != Encoding::Bytes).unwrap_or(unused)
    }

    fn barrier(&self) -> Option<usize> {
        self.bad.filter(|_| !self.is_reading_term)
    }

    fn find_bad(&mut self, from: usize) {
        let text = &self.buffer[from..];
        self.bad = if text.is_ascii() { None } else { text.find(BAD_BYTES).map(|at| from + at) };
    }

    pub fn encoding(&self) -> Encoding {
        self.decoder.encoding
    }

    /// Too late once something has been read.
    pub fn read_bytes(&mut self) {
        if self.encoding() == Encoding::Unknown {
            self.decoder.encoding = Encoding::Bytes;
        }
    }

    pub fn put_back(&mut self, character: char) {
        let start = self.buffer.floor_char_boundary(self.used.saturating_sub(character.len_utf8()));
        self.buffer.replace_range(start..self.used, character.encode_utf8(&mut [0; 4]));
        (self.used, self.searched, self.position) = (start, 0, self.position.saturating_sub(1));
        self.line -= usize::from(character == '\n' && self.line > 1);
        if self.bad.is_some() {
            self.find_bad(start);
        }
    }

    /// In a file of bytes.
    pub fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        if let Some(file) = self.spent.take().filter(|_| self.has_ended()) {
            self.source = Source::File(file);
        }
        let Source::File(file) = &mut self.source else { return Err(io::ErrorKind::NotSeekable.into()) };
        self.position = file.seek(match to {
            SeekFrom::Current(offset) => {
                SeekFrom::Start(self.position.checked_add_signed(offset).ok_or(io::ErrorKind::InvalidInput)?)
            }
            to => to,
        })?;
        (self.buffer, self.used, self.searched) = (String::new(), 0, 0);
        Ok(self.position)
    }

    pub fn has_ended(&self) -> bool {
        matches!(self.source, Source::Ended) && self.barrier().is_none()
    }

    /// Whether more may be read before anybody asks for it, which never has to wait.
    pub fn is_at_hand(&self) -> bool {
        !matches!(self.source, Source::Stdin | Source::Redirected | Source::Unstarted(_) | Source::Thread(_))
    }

    /// Uses up the next line, if its line break has come.
    #[inline]
    pub fn take_line<T>(&mut self, make: impl FnOnce(&str) -> T) -> Option<T> {
        let unused = self.unused();
        let end = self.searched + find_byte(&unused.as_bytes()[self.searched..], b'\n')?;
        let line = make(&unused[..end]);
        self.line += 1;
        self.advance(end + 1);
        Some(line)
    }

    pub fn consume(&mut self, bytes: usize) {
        self.line += self.unused()[..bytes].bytes().filter(|&byte| byte == b'\n').count();
        self.advance(bytes);
    }

    #[inline]
    fn advance(&mut self, bytes: usize) {
        if self.encoding() == Encoding::Bytes {
            self.position += self.unused()[..bytes].chars().count() as u64;
        }
        self.used += bytes;
        if self.bad.is_some_and(|bad| bad < self.used) {
            self.find_bad(self.used);
        }
        self.searched = 0;
    }

    fn accept(&mut self, chunk: io::Result<Vec<u8>>) {
        self.bad = self.bad.map(|bad| bad - self.used);
        self.buffer.drain(..std::mem::take(&mut self.used));
        let known = self.buffer.len();
        match chunk.map(|bytes| (self.decoder.decode(&bytes, &mut self.buffer), bytes.is_empty())) {
            Ok((Ok(()), false)) => {}
            Ok((Ok(()), true)) => {
                if let Source::File(file) = std::mem::replace(&mut self.source, Source::Ended)
                    && self.encoding() == Encoding::Bytes
                {
                    self.spent = Some(file);
                }
            }
            Ok((Err(encoding), _)) => {
                let line = self.line + self.buffer.matches('\n').count();
                self.source = Source::Broken(format!("line {line} has bytes that are not {encoding}"));
            }
            Err(error) => self.source = Source::Broken(reason(&error)),
        }
        if self.bad.is_none() {
            self.find_bad(known);
        }
        self.signals.clear();
    }

    /// Asks for more text. `input` is the stream that this belongs to.
    pub fn fill(&mut self, input: &Arc<Input>, signal: impl FnOnce() -> Signal) -> Next<'_> {
        if self.barrier().is_some() {
            return Next::Broken(format!(
                "line {} has bytes that are not UTF-8",
                self.line + self.unused().matches('\n').count()
            ));
        }
        if matches!(self.source, Source::Stdin) {
            let unstarted = Source::Unstarted(Box::new(|| Ok(Box::new(io::stdin()))));
            self.source = if is_stdin_a_file() { Source::Redirected } else { unstarted };
        }
        if matches!(self.source, Source::Unstarted(_))
            && let Source::Unstarted(open) = std::mem::replace(&mut self.source, Source::Ended)
        {
            self.source =
                spawn(Arc::downgrade(input), open).map_or_else(|error| Source::Broken(reason(&error)), Source::Thread);
        }
        match &mut self.source {
            Source::File(file) => {
                // Doubling keeps the cost of one huge item linear.
                let chunk = read_chunk(file, CHUNK.max(self.buffer.len() - self.used));
                self.accept(chunk);
                Next::More
            }
            Source::Redirected => {
                self.accept(read_chunk(&mut io::stdin(), CHUNK));
                Next::More
            }
            Source::Thread(requests) => {
                if self.signals.is_empty() {
                    _ = requests.send(());
                }
                if self.signals.len() == self.signals.capacity() {
                    self.signals.retain(Signal::is_wanted);
                    self.signals.reserve(self.signals.len());
                }
                Next::Pending(self.signals.push_mut(signal()))
            }
            Source::Broken(why) => Next::Broken(why.clone()),
            Source::Stdin | Source::Unstarted(_) | Source::Ended => Next::More,
        }
    }
}

fn spawn(input: Weak<Input>, open: Opener) -> io::Result<Sender<()>> {
    let (sender, requests) = channel();
    std::thread::Builder::new().name("parlog-input".into()).spawn(move || {
        let mut source = open();
        for () in requests {
            let chunk = match &mut source {
                Ok(source) => read_chunk(source, CHUNK),
                Err(error) => Err(io::Error::other(reason(error))),
            };
            let Some(input) = input.upgrade() else { return };
            let mut text = input.text();
            if !text.is_at_hand() {
                text.accept(chunk);
            }
        }
    })?;
    Ok(sender)
}
