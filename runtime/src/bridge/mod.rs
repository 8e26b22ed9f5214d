//! Between Rust's threads and a machine's workers. Heap terms stay on the workers, and only copies cross.
//!
//! | file | job |
//! | --- | --- |
//! | `call` | starts a job, and reports its end |
//! | `link` | what a job and its caller share |
//! | `outlet` | the caller's end of one result |
//! | `pour` | the goal that sends a stream out |
//! | `feed` | the goal and the thread that bring a stream in |
//! | `function` | the goal that calls an `extern fn` |
//! | `transfer` | copies terms to and from the heap |
//! | `wait` | blocks a thread on a poll |

pub mod call;
pub mod feed;
pub mod function;
mod link;
pub mod outlet;
mod pour;
mod transfer;
pub mod wait;

use crate::Error;
use function::Function;
use parlog_machine::engine::Worker;
use parlog_machine::heap::Term as Word;
use parlog_machine::program::Program;
use parlog_machine::scheduler::{Config, Crew, Host, Native};
use parlog_machine::sync::lock;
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
    ) -> Result<Crew, Error> {
        let mut natives: Vec<Native> = self.functions.iter().map(Function::native).collect();
        natives.extend([Box::new(pour::run) as Native, Box::new(feed::run)]);
        let crew = Crew::start(self.program, config, Some(Host { natives, prepare_thread: Box::new(prepare_thread) }));
        let crew = crew.map_err(|_| {
            Error::exhausted("memory", "error: the system refused the memory or the threads for the workers")
        })?;
        match parlog_machine::launch::load_prolog(&crew.machine, false) {
            Some(verdict) => Err(Error::Failure { message: verdict.message }),
            None => Ok(crew),
        }
    }
}

/// The natives that come after the block's own, counted from the end.
#[derive(Clone, Copy)]
enum Service {
    Feed = 1,
    Pour = 2,
}

impl Service {
    fn number(self, w: &Worker) -> Word {
        let count = w.machine.host.as_ref().map_or(0, |host| host.natives.len());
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
