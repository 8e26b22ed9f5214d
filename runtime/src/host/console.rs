//! Where `user_output` and `user_error` lead.
//!
//! Rust's own handles have locks, and the thread that holds one may be waiting for the program that wants it. So no
//! worker takes them.

use super::Crew;
use super::threads::Threads;
use parlog_builtins::io::Output;
use parlog_heap::sync::lock;
use std::fs::File;
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

/// Whoever holds standard output's lock for this long is taken to be keeping it.
const PATIENCE: Duration = Duration::from_millis(100);

/// A writer of the user's.
#[derive(Clone)]
pub struct Sink(Arc<Mutex<Box<dyn Write + Send>>>);

impl Sink {
    pub fn new(writer: impl Write + Send + 'static) -> Sink {
        Sink(Arc::new(Mutex::new(Box::new(writer))))
    }

    fn attempt<T>(&self, act: impl FnOnce(&mut dyn Write) -> io::Result<T>) -> io::Result<T> {
        let outcome = catch_unwind(AssertUnwindSafe(|| act(&mut *lock(&self.0))));
        outcome.unwrap_or_else(|_| Err(io::Error::other("the writer has panicked")))
    }
}

impl std::fmt::Debug for Sink {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Sink")
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.attempt(|writer| writer.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.attempt(|writer| writer.flush())
    }
}

pub fn stdout(sink: Option<Sink>, crew: &Crew) -> Output {
    Output::stdout(None).redirected(match sink {
        Some(sink) => Box::new(sink),
        None => Box::new(Stdout { threads: Arc::clone(&crew.feeders), offer: Arc::default() }),
    })
}

pub fn stderr(sink: Option<Sink>) -> Output {
    Output::stderr().redirected(sink.map_or(Box::new(Stderr), |sink| Box::new(sink)))
}

/// The file behind one of Rust's handles. The descriptor is copied each time, since the process may replace it.
#[cfg(unix)]
fn behind(handle: impl std::os::fd::AsFd) -> io::Result<File> {
    handle.as_fd().try_clone_to_owned().map(File::from)
}

#[cfg(windows)]
fn behind(handle: impl std::os::windows::io::AsHandle) -> io::Result<File> {
    handle.as_handle().try_clone_to_owned().map(File::from)
}

/// Rust's handle has no buffer, so going past it keeps the order.
struct Stderr;

impl Write for Stderr {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // With nowhere to complain, a lost complaint is no error.
        _ = behind(io::stderr()).and_then(|mut file| file.write_all(bytes));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Rust's handle may have half a line in its buffer. So another thread is asked to write through it, and only if that
/// cannot get the lock does the text go past.
struct Stdout {
    threads: Arc<Threads>,
    /// The text, for whoever takes it first. A thread that still shares it is waiting for the lock.
    offer: Arc<Mutex<Option<Vec<u8>>>>,
}

impl Stdout {
    /// `None` if the text is still to be written.
    fn write_in_order(&mut self, bytes: &[u8]) -> Option<io::Result<()>> {
        *lock(Arc::get_mut(&mut self.offer)?) = Some(bytes.to_vec());
        let (offer, (sender, receiver)) = (Arc::clone(&self.offer), mpsc::sync_channel(1));
        self.threads.run(move || {
            let mut stdout = io::stdout().lock();
            let bytes = lock(&offer).take();
            drop(offer);
            if let Some(bytes) = bytes {
                _ = sender.send(stdout.write_all(&bytes).and_then(|()| stdout.flush()));
            }
        });
        receiver.recv_timeout(PATIENCE).ok().or_else(|| {
            let is_taken = lock(&self.offer).take().is_none();
            is_taken.then(|| receiver.recv().ok())?
        })
    }
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_in_order(bytes).unwrap_or_else(|| behind(io::stdout())?.write_all(bytes)).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
