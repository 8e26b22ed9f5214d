//! A call as a future. A function that is not `async` makes one too, and waits for it.

use crate::bridge::job::{self, Export};
use crate::bridge::link::{Link, Queue};
use crate::bridge::outlet::Outlet;
use crate::bridge::wait::block_on;
use crate::bridge::{Block, requests};
use crate::packet::Packet;
use crate::{ConversionError, Error, FromTerm, IntoTerm, Runtime};
use std::collections::VecDeque;
use std::fmt;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll, ready};
use std::time::Duration;

/// What an `async fn` of a block returns. It has copied its arguments, starts when it is first polled, and holds no
/// thread while it waits. It needs no particular executor.
///
/// Dropping it stops its goals. A request to a [`Process`](crate::Process) is withdrawn if that has not read it yet.
///
/// ```
/// use std::time::Duration;
///
/// parlog::parlog! {
///     async fn nap(seconds: f64);
///     nap(Seconds) <- sleep(Seconds).
/// }
///
/// async fn impatient() -> Result<(), parlog::Error> {
///     nap(60.0).timeout(Duration::from_millis(10)).await
/// }
///
/// assert_eq!(nap(60.0).timeout(Duration::from_millis(10)).wait(), Err(parlog::Error::Timeout));
/// ```
#[must_use = "a call does nothing until it is awaited"]
pub struct Call<T> {
    runtime: Runtime,
    stage: Stage,
    finish: Finish<T>,
}

pub type Finish<T> = fn(&mut Results) -> Result<T, Error>;

pub(crate) enum Start {
    /// With a flag for each result that is a stream.
    Job(&'static Block, &'static Export, &'static [bool]),
    /// With the message's name, and how many replies it takes.
    Request(Arc<Outlet>, &'static str, usize),
    /// Waits for a process to end.
    End(Arc<Outlet>),
}

enum Stage {
    Unstarted(Start, Inputs),
    Running(Results),
    Done,
}

/// The arguments of a call.
#[derive(Default)]
pub struct Inputs {
    packet: Packet,
    error: Option<ConversionError>,
}

impl Inputs {
    /// None yet.
    pub fn new() -> Inputs {
        Inputs::default()
    }

    /// Adds the next.
    pub fn with(mut self, value: impl IntoTerm) -> Inputs {
        self.error = self.packet.put(value).err().or(self.error);
        self
    }

    pub(crate) fn packet(self) -> Result<Packet, ConversionError> {
        self.error.map_or(Ok(self.packet), Err)
    }
}

/// The results of a call, to be taken in order.
pub struct Results {
    /// One for each result if any is a stream, and else one for them all.
    outlets: VecDeque<Outlet>,
    /// Empty in the second case.
    streams: &'static [bool],
}

/// What an exported function can return for one `^` argument.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be taken from Parlog",
    note = "derive `parlog::FromTerm`, or wrap it in a `parlog::Handle`"
)]
pub trait Output: Sized {
    /// Whether it is taken item by item.
    const IS_STREAM: bool;

    /// The next of the results.
    fn take(results: &mut Results) -> Result<Self, Error>;
}

#[diagnostic::do_not_recommend]
impl<T: FromTerm> Output for T {
    const IS_STREAM: bool = false;

    fn take(results: &mut Results) -> Result<T, Error> {
        results.value()
    }
}

impl Results {
    /// The next, which is no stream.
    pub fn value<T: FromTerm>(&mut self) -> Result<T, Error> {
        if self.streams.is_empty() { self.outlets[0].read() } else { self.outlet().read() }
    }

    pub(crate) fn outlet(&mut self) -> Outlet {
        self.outlets.pop_front().expect("there is one for each result")
    }

    /// Waits for all that are no streams.
    fn poll(&mut self, context: &mut Context) -> Poll<Result<(), Error>> {
        for (_, outlet) in self.outlets.iter_mut().enumerate().filter(|(at, _)| self.streams.get(*at) != Some(&true)) {
            if !ready!(outlet.poll(context))? {
                return Poll::Ready(Err(Error::Ended));
            }
        }
        Poll::Ready(Ok(()))
    }
}

impl Start {
    fn start(self, inputs: Packet, runtime: &Runtime) -> Result<Results, Error> {
        runtime.host.crew.check_process()?;
        if runtime.cancel.as_ref().is_some_and(crate::Cancel::is_cancelled) {
            return Err(Error::Cancelled);
        }
        let one = |link: &Arc<Link>, queue| Results {
            outlets: [Outlet::new(link, link.add_queue(queue), runtime)].into(),
            streams: &[],
        };
        Ok(match self {
            Start::Job(block, export, streams) => {
                let outlets = job::start(runtime, block, export, inputs, streams)?;
                Results { outlets, streams: if streams.contains(&true) { streams } else { &[] } }
            }
            Start::Request(process, name, replies) => {
                requests::check_caller(process.link())?;
                one(process.link(), Queue::request(requests::Request { name, inputs, replies }))
            }
            Start::End(process) => {
                requests::check_caller(process.link())?;
                one(process.link(), Queue::for_end())
            }
        })
    }
}

/// The call of an exported predicate.
pub fn call<T>(
    block: &'static Block,
    export: &'static Export,
    inputs: Inputs,
    streams: &'static [bool],
    finish: Finish<T>,
) -> Call<T> {
    Call::new(Runtime::current(), Start::Job(block, export, streams), inputs, finish)
}

impl<T> Call<T> {
    pub(crate) fn new(runtime: Runtime, start: Start, inputs: Inputs, finish: Finish<T>) -> Call<T> {
        Call { runtime, stage: Stage::Unstarted(start, inputs), finish }
    }

    /// Gives it a timeout of its own, in place of the runtime's. It counts from the first poll.
    pub fn timeout(mut self, time: Duration) -> Call<T> {
        self.runtime.timeout = Some(time);
        if let Stage::Running(results) = &mut self.stage {
            results.outlets.iter_mut().for_each(|outlet| outlet.set_timeout(time));
        }
        self
    }

    /// Blocks this thread until it is done.
    pub fn wait(mut self) -> Result<T, Error> {
        let host = Arc::clone(&self.runtime.host);
        block_on(Some(&host), |context| Pin::new(&mut self).poll(context))
    }
}

impl<T> Future for Call<T> {
    type Output = Result<T, Error>;

    fn poll(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Result<T, Error>> {
        let call = self.get_mut();
        let mut results = match std::mem::replace(&mut call.stage, Stage::Done) {
            Stage::Unstarted(start, inputs) => start.start(inputs.packet()?, &call.runtime)?,
            Stage::Running(results) => results,
            Stage::Done => panic!("a call was polled after it was done"),
        };
        if results.poll(context)?.is_pending() {
            call.stage = Stage::Running(results);
            return Poll::Pending;
        }
        Poll::Ready((call.finish)(&mut results))
    }
}

impl<T> fmt::Debug for Call<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Call").finish_non_exhaustive()
    }
}
