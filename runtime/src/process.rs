//! Predicates that keep running, and answer requests.

use crate::bridge::job::{self, Export};
use crate::bridge::outlet::Outlet;
use crate::bridge::{Block, requests};
use crate::call::{Finish, Inputs, Start};
use crate::{Call, Error, Runtime};
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

/// A running predicate that reads a stream of requests. Each type that a `process` line declares derefs to this.
///
/// Clones lead to the same process, which is stopped when they and their unanswered requests have all been dropped. If
/// it goes wrong, every request from then on gives that error.
///
/// ```
/// parlog::parlog! {
///     process Counter = counter(start: i64) {
///         fn add(amount: i64);
///         fn total() -> i64;
///     }
///
///     mode counter(requests?, total?).
///     counter([], _).
///     counter([add(N)|Requests], Total) <- Next is Total+N, counter(Requests, Next).
///     counter([total(Reply)|Requests], Total) <- Reply = Total, counter(Requests, Total).
/// }
///
/// let counter = Counter::spawn(40)?;
/// counter.add(2)?;
/// assert_eq!(counter.total()?, 42);
/// counter.close().wait()?;
/// assert_eq!(counter.total(), Err(parlog::Error::Ended));
/// # Ok::<(), parlog::Error>(())
/// ```
#[derive(Clone)]
pub struct Process {
    /// It gets nothing, and keeps the job wanted.
    anchor: Arc<Outlet>,
    runtime: Runtime,
}

impl UnwindSafe for Process {}
impl RefUnwindSafe for Process {}

/// Starts the predicate, whose first argument is the stream.
pub fn spawn(block: &'static Block, export: &'static Export, inputs: Inputs) -> Result<Process, Error> {
    let runtime = Runtime::current();
    let anchor = Arc::new(job::start_process(&runtime, block, export, inputs.packet()?)?);
    Ok(Process { anchor, runtime })
}

/// Sends `name(Inputs..., Replies...)`.
pub fn request<T>(process: &Process, name: &'static str, inputs: Inputs, replies: usize, finish: Finish<T>) -> Call<T> {
    Call::new(process.limits(), Start::Request(Arc::clone(&process.anchor), name, replies), inputs, finish)
}

impl Process {
    /// Those of a runtime that is installed here, or else of the one under which it was spawned.
    fn limits(&self) -> Runtime {
        match Runtime::installed() {
            Some(installed) => Runtime { host: Arc::clone(&self.runtime.host), ..installed },
            None => self.runtime.clone(),
        }
    }

    /// Ends its stream at once, after the requests that have been sent. Gives the wait for it to end.
    pub fn close(&self) -> Call<()> {
        requests::close(self.anchor.link());
        Call::new(self.limits(), Start::End(Arc::clone(&self.anchor)), Inputs::default(), |_| Ok(()))
    }

    /// The wait for it to end, with no timeout.
    ///
    /// Its `extern async fn`s are polled by whoever waits for it. Spawn this as a task, and they go on between
    /// requests.
    pub fn ended(&self) -> Call<()> {
        let runtime = Runtime { timeout: None, ..self.limits() };
        Call::new(runtime, Start::End(Arc::clone(&self.anchor)), Inputs::default(), |_| Ok(()))
    }
}

impl fmt::Debug for Process {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Process").finish_non_exhaustive()
    }
}
