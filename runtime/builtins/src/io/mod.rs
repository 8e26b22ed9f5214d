//! The world outside a program: its streams, its files and its clock. Nothing here knows of terms.

mod decode;
mod input;
mod output;
mod search;
mod sentence;
mod timer;

pub use decode::Encoding;
pub use input::{Input, Next, Text};
pub use output::{Output, OutputFailed, Run};
pub use parlog_syntax::diagnostic::reason;
pub use search::find_byte;
pub use timer::{Timed, Timers};

use parlog_heap::sync::lock;
use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, MutexGuard};
use std::time::{Duration, Instant};

/// One for the process, since two programs in it must not each keep a part of what is typed.
pub static STDIN: LazyLock<Arc<Input>> = LazyLock::new(|| Arc::new(Input::stdin()));

/// What the user at a prompt says to each solution of a search.
pub static REPLIES: LazyLock<Arc<Input>> = LazyLock::new(|| Arc::new(Input::stdin()));

pub struct World {
    pub stdout: Arc<Output>,
    pub stderr: Arc<Output>,
    /// Those that are open for writing, which must be flushed at the end.
    files: Mutex<Vec<Arc<Output>>>,
    pub timers: Arc<Timers>,
    pub started: Instant,
    /// The environment variables that the program has set.
    pub environment: Mutex<HashMap<String, String>>,
    /// What was last printed for each variable that a query watches.
    pub watched: Mutex<HashMap<&'static str, String>>,
}

impl World {
    pub fn new(stdout: Arc<Output>, stderr: Arc<Output>, timers: Arc<Timers>) -> World {
        World {
            stdout,
            stderr,
            files: Mutex::default(),
            timers,
            started: Instant::now(),
            environment: Mutex::default(),
            watched: Mutex::default(),
        }
    }

    pub fn create(&self, path: &str, appends: bool) -> std::io::Result<Arc<Output>> {
        let file = std::fs::File::options().create(true).write(true).append(appends).truncate(!appends).open(path)?;
        Ok(self.add_file(Output::file(path, file)))
    }

    pub fn add_file(&self, file: Output) -> Arc<Output> {
        let mut files = lock(&self.files);
        if files.len().is_power_of_two() {
            files.retain(|file| file.is_open());
        }
        Arc::clone(files.push_mut(Arc::new(file)))
    }

    /// Sends all output on its way, and closes the files that nothing else holds. Gives a message for each file that
    /// would not take its text.
    pub fn flush(&self) -> Vec<String> {
        self.stdout.flush_if_stale();
        let mut messages = Vec::new();
        lock(&self.files).retain(|file| {
            // Asked first, since a file that is held may be written to again.
            let is_held = Arc::strong_count(file) > 1;
            let error = file.is_open().then(|| file.flush().err()).flatten();
            messages.extend(error.map(|error| format!("cannot write `{}`: {}", file.name, reason(&error))));
            is_held
        });
        messages
    }

    /// Flushes as far as that can be done, for a thread that may hold any lock.
    pub fn rescue(&self) {
        if let Some(files) = try_lock(&self.files) {
            files.iter().for_each(|file| file.rescue());
        }
        self.stdout.rescue();
    }
}

/// Gives up after some milliseconds, since this very thread may hold the lock.
fn try_lock<T>(mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    for _ in 0..20 {
        match mutex.try_lock() {
            Ok(guard) => return Some(guard),
            Err(_) => std::thread::sleep(Duration::from_millis(1)),
        }
    }
    None
}
