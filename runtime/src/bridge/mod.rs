//! Between Rust's threads and a machine's workers. Heap terms stay on the workers, and only copies cross.
//!
//! | file | job |
//! | --- | --- |
//! | `job` | starts a call or a process, and reports its end |
//! | `link` | what a job and its callers share |
//! | `errands` | the futures that a job leaves for its callers to poll |
//! | `outlet` | a caller's end of one result |
//! | `wait` | blocks a thread on a poll |
//! | `stream_out`, `stream_in` | the goals that send a stream out, and bring one in |
//! | `requests` | the goals that bring a process its requests, and send its replies |
//! | `function`, `arguments` | the goal that calls an `extern fn`, and the values that it passes |
//! | `deferred` | the same for a function that is `#[blocking]` or `async` |
//! | `import`, `export` | copy a packet to the heap, and terms to a packet |
//! | `constants` | Rust's constants, as literals |

pub mod arguments;
pub mod constants;
pub mod deferred;
mod errands;
mod export;
pub mod function;
mod import;
pub mod job;
pub mod link;
pub mod outlet;
pub mod requests;
pub mod stream_in;
mod stream_out;
pub mod wait;

use crate::{Error, Term};
use function::Function;
use parlog_builtins::concurrent::program::{Program, entry_of};
use parlog_builtins::concurrent::{Native, runtime};
use parlog_builtins::context::Outcome;
use parlog_builtins::start::Origin;
use parlog_heap::Term as Word;
use parlog_heap::sync::lock;
use parlog_launch::{Config, Host, Running};
use parlog_machine::{Entry, Lender, Pool, Worker};
use parlog_syntax::vocabulary::Primitive;
use std::any::Any;
use std::sync::{Arc, Mutex};

/// A compiled program, with the Rust functions and constants that it uses.
pub struct Block {
    program: &'static Program,
    functions: &'static [Function],
    constants: fn() -> Vec<(&'static str, Term)>,
}

impl Block {
    /// # Safety
    ///
    /// The program is as the compiler wrote it, for these functions. Its code gets the heap's own terms.
    #[allow(unsafe_code)]
    pub const unsafe fn new(program: &'static Program, functions: &'static [Function]) -> Block {
        Block { program, functions, constants: Vec::new }
    }

    /// Each has its name.
    pub const fn with_constants(self, constants: fn() -> Vec<(&'static str, Term)>) -> Block {
        Block { constants, ..self }
    }

    pub(crate) fn constants(&self) -> Result<Vec<Term>, Error> {
        (self.constants)().into_iter().map(|(name, value)| constants::checked(name, value)).collect()
    }

    pub(crate) fn stack_bytes(&self) -> usize {
        parlog_machine::stack_bytes(self.program.frame_words, true)
    }

    /// A sibling is one of this block's.
    pub(crate) fn start(&self, config: Config, lender: Arc<dyn Lender>, origin: Origin) -> Option<(Pool, Running)> {
        let functions = self.functions.iter().map(|function| function as &dyn Native);
        let natives = functions.chain(Service::ALL.iter().map(|service| service as &dyn Native)).collect();
        // SAFETY: `new` was promised the program. This crate's natives and jobs give the user's code only copies.
        #[allow(unsafe_code)]
        unsafe { parlog_launch::start(self.program, config, Some(Host { natives, lender, origin })) }.ok()
    }
}

const NATIVE: Entry = entry_of(Primitive::Native);

/// The natives that come after the block's own.
#[derive(Clone, Copy)]
enum Service {
    StreamIn,
    StreamOut,
    Requests,
    Reply,
}

impl Service {
    const ALL: &[Service] = &[Service::StreamIn, Service::StreamOut, Service::Requests, Service::Reply];

    fn number(self, w: &Worker) -> Word {
        Word::int((runtime(w).natives.len() - Service::ALL.len() + self as usize) as i64)
    }
}

impl Native for Service {
    fn run(&'static self, w: &mut Worker, _: Entry, args: &[Word]) -> Outcome {
        // Another worker may have ended the job.
        let Some(link) = link::Link::of(w) else { return Ok(()) };
        match self {
            Service::StreamIn => stream_in::run(w, &link, args),
            Service::StreamOut => stream_out::run(w, &link, args),
            Service::Requests => requests::take(w, &link, args),
            Service::Reply => requests::reply(w, &link, args),
        }
    }
}

/// What ends a call badly.
#[derive(Clone)]
pub(crate) enum Fault {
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
    pub(crate) fn raise(self) -> Error {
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
