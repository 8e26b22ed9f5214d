//! Between Rust's threads and a machine's workers. Heap terms stay on the workers, and only copies cross.
//!
//! | file | job |
//! | --- | --- |
//! | `call` | starts a job, and reports its end |
//! | `link` | what a job and its caller share |
//! | `outlet` | the caller's end of one result |
//! | `stream_out` | the goal that sends a stream out |
//! | `stream_in` | the goal and the thread that bring a stream in |
//! | `function` | the goal that calls an `extern fn` |
//! | `transfer` | copies terms to and from the heap |
//! | `wait` | blocks a thread on a poll |

pub mod call;
pub mod function;
mod link;
pub mod outlet;
pub mod stream_in;
mod stream_out;
mod transfer;
pub mod wait;

use crate::Error;
use function::Function;
use parlog_builtins::concurrent::Native;
use parlog_builtins::concurrent::program::Program;
use parlog_builtins::concurrent::runtime;
use parlog_heap::Term as Word;
use parlog_heap::sync::lock;
use parlog_launch::{Config, Host};
use parlog_machine::Pool;
use parlog_machine::Worker;
use std::any::Any;
use std::sync::{Arc, Mutex};

/// A compiled program, with the Rust functions that it calls.
pub struct Block {
    program: &'static Program,
    functions: &'static [Function],
}

impl Block {
    /// # Safety
    ///
    /// The program is as the compiler wrote it, for these functions. Its code gets the heap's own terms.
    #[allow(unsafe_code)]
    pub const unsafe fn new(program: &'static Program, functions: &'static [Function]) -> Block {
        Block { program, functions }
    }

    pub(crate) fn start(
        &self,
        config: Config,
        prepare_thread: impl Fn() + Send + Sync + 'static,
    ) -> Result<Pool, Error> {
        let mut natives: Vec<Native> = self.functions.iter().map(Function::native).collect();
        natives.extend([Box::new(stream_out::run) as Native, Box::new(stream_in::run)]);
        let host = Host { natives, prepare_thread: Box::new(prepare_thread) };
        // SAFETY: `new` was promised the program. This crate's natives and jobs give the user's code only copies.
        #[allow(unsafe_code)]
        let started = unsafe { parlog_launch::start(self.program, config, Some(host)) };
        let (pool, running) = started.map_err(|_| {
            Error::exhausted("memory", "error: the system refused the memory or the threads for the workers")
        })?;
        match parlog_launch::load_prolog(&running, false) {
            Some(verdict) => Err(Error::Failure { message: verdict.message }),
            None => Ok(pool),
        }
    }
}

/// The natives that come after the block's own, counted from the end.
#[derive(Clone, Copy)]
enum Service {
    StreamIn = 1,
    StreamOut = 2,
}

impl Service {
    fn number(self, w: &Worker) -> Word {
        let count = runtime(w).natives.len();
        Word::int(count as i64 - self as i64)
    }
}

/// What ends a call badly.
#[derive(Clone)]
enum Fault {
    Error(Error),
    /// The first of the callers to hear of it takes the payload.
    Panic(Arc<Mutex<Option<Box<dyn Any + Send>>>>),
}

impl Fault {
    fn panic(payload: Box<dyn Any + Send>) -> Fault {
        Fault::Panic(Arc::new(Mutex::new(Some(payload))))
    }

    fn abort(self, w: &mut Worker) {
        w.abort_job(Arc::new(self));
    }

    /// On the caller's thread, where a panic goes on.
    fn raise(self) -> Error {
        let payload = match self {
            Fault::Error(error) => return error,
            Fault::Panic(payload) => lock(&payload).take(),
        };
        std::panic::resume_unwind(payload.unwrap_or_else(|| Box::new("a function that Parlog called has panicked")))
    }
}

impl<T: Into<Error>> From<T> for Fault {
    fn from(error: T) -> Fault {
        Fault::Error(error.into())
    }
}
