//! Lists that cross between Rust and Parlog while the program runs.

use crate::bridge::Fault;
use crate::bridge::outlet::Outlet;
use crate::bridge::stream_in::{Driver, Feed, InputStream};
use crate::bridge::wait::block_on;
use crate::call::{Output, Results};
use crate::packet::Packet;
use crate::{AnyHandle, Error, FromTerm, IntoTerm, Term};
use std::fmt;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::task::{Context, Poll, ready};
use std::time::Duration;

/// Nothing can interrupt the wait for a channel, so a thread looks this often whether that is still wanted.
const CHANNEL_WAIT: Duration = Duration::from_millis(50);

/// A stream between Rust and Parlog.
///
/// **As a result**, it gives each item of a list as soon as that is ground. The program pauses while a thousand or
/// so are unread, and stops when its streams are dropped. If the call goes wrong, the last item is the error.
///
/// **As an argument**, it is a lazy list. Items are taken from the source when the program asks for more: at most as
/// many again as it has had, and at most 1,024. The source is dropped with the call.
///
/// ```
/// use parlog::Stream;
///
/// parlog::parlog! {
///     fn sums(numbers: Stream<u64>, so_far: u64) -> Stream<u64>;
///
///     mode sums(?, ?, ^).
///     sums([], _, []).
///     sums([N|Ns], A, [B|Sums]) <- B is A+N, sums(Ns, B, Sums).
/// }
///
/// let mut sums = sums(Stream::new(1..), 0)?;
/// assert_eq!(sums.nth(99), Some(Ok(5050)));
/// # Ok::<(), parlog::Error>(())
/// ```
#[must_use = "dropping a stream stops its work"]
pub struct Stream<T>(Source<T>);

enum Source<T> {
    Program(Box<Outlet>, fn(&mut Outlet) -> Result<T, Error>),
    Iterator(Box<dyn Iterator<Item = T> + Send>),
    /// It gives up after a while.
    Channel(Box<dyn FnMut() -> Result<T, RecvTimeoutError> + Send>),
    #[cfg(feature = "futures")]
    Async(std::pin::Pin<Box<dyn futures_core::Stream<Item = T> + Send>>),
}

impl<T> Stream<T> {
    /// The items of an iterator, which may block or be endless. A spare thread advances it.
    pub fn new(items: impl IntoIterator<Item = T, IntoIter: Send + 'static>) -> Stream<T> {
        Stream(Source::Iterator(Box::new(items.into_iter())))
    }

    /// It blocks if the source does.
    #[inline]
    fn poll(&mut self, context: &mut Context) -> Poll<Option<Result<T, Error>>> {
        Poll::Ready(match &mut self.0 {
            Source::Program(outlet, read) => match ready!(outlet.poll(context)) {
                Ok(has_item) => has_item.then(|| read(outlet)),
                Err(error) => Some(Err(error)),
            },
            Source::Iterator(items) => items.next().map(Ok),
            Source::Channel(receive) => {
                let has_come = |item: &Result<T, _>| !matches!(item, Err(RecvTimeoutError::Timeout));
                std::iter::repeat_with(receive).find(has_come).and_then(Result::ok).map(Ok)
            }
            #[cfg(feature = "futures")]
            Source::Async(items) => ready!(items.as_mut().poll_next(context)).map(Ok),
        })
    }

    fn wait(&mut self) -> Option<Result<T, Error>> {
        let host =
            if let Source::Program(outlet, _) = &self.0 { Some(Arc::clone(&outlet.runtime().host)) } else { None };
        block_on(host.as_deref(), |context| self.poll(context))
    }
}

impl<T: Send + 'static> From<Receiver<T>> for Stream<T> {
    fn from(receiver: Receiver<T>) -> Stream<T> {
        let receive = move || receiver.try_recv().or_else(|_| receiver.recv_timeout(CHANNEL_WAIT));
        Stream(Source::Channel(Box::new(receive)))
    }
}

impl<T> fmt::Debug for Stream<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").finish_non_exhaustive()
    }
}

impl<T> Iterator for Stream<T> {
    type Item = Result<T, Error>;

    #[inline]
    fn next(&mut self) -> Option<Result<T, Error>> {
        match &mut self.0 {
            Source::Program(outlet, read) if outlet.has_item() => Some(read(outlet)),
            Source::Iterator(items) => items.next().map(Ok),
            _ => self.wait(),
        }
    }
}

impl<T: IntoTerm> Feed for Stream<T> {
    fn feed(&mut self, into: &mut Packet, context: &mut Context) -> Poll<Result<bool, Fault>> {
        let item = match &mut self.0 {
            Source::Program(outlet, read) => ready!(outlet.fetch(context, false))?.then(|| read(outlet)).transpose()?,
            Source::Iterator(items) => items.next(),
            Source::Channel(receive) => match receive() {
                Err(RecvTimeoutError::Timeout) => return Poll::Pending,
                item => item.ok(),
            },
            #[cfg(feature = "futures")]
            Source::Async(items) => ready!(items.as_mut().poll_next(context)),
        };
        Poll::Ready(item.map_or(Ok(false), |item| into.put(item).map(|()| true)).map_err(Fault::from))
    }
}

impl<T: IntoTerm + 'static> IntoTerm for Stream<T> {
    fn into_term(self) -> Term {
        let driver = match &self.0 {
            Source::Program(outlet, _) => Driver::Worker(Arc::downgrade(outlet.link())),
            Source::Iterator(_) | Source::Channel(_) => Driver::Thread,
            #[cfg(feature = "futures")]
            Source::Async(_) => Driver::Caller,
        };
        Term::Handle(AnyHandle(Arc::new(InputStream::new(Box::new(self), driver))))
    }
}

impl<T: FromTerm> Output for Stream<T> {
    const IS_STREAM: bool = true;

    fn take(results: &mut Results) -> Result<Stream<T>, Error> {
        Ok(Stream(Source::Program(Box::new(results.outlet()), Outlet::read)))
    }
}

#[cfg(feature = "futures")]
mod futures {
    use super::{Error, Source, Stream};
    use std::pin::Pin;
    use std::task::{Context, Poll};

    impl<T> Stream<T> {
        /// The items of a `futures` stream. It is polled by whoever waits for the call's results, so it can use their
        /// executor, and takes no thread.
        pub fn from_async(items: impl futures_core::Stream<Item = T> + Send + 'static) -> Stream<T> {
            Stream(Source::Async(Box::pin(items)))
        }

        /// The same stream, but no iterator, so that `next` and `map` have one meaning.
        pub fn into_async(self) -> impl futures_core::Stream<Item = Result<T, Error>> + Send + Unpin {
            self
        }
    }

    impl<T> futures_core::Stream for Stream<T> {
        type Item = Result<T, Error>;

        #[inline]
        fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
            self.get_mut().poll(context)
        }
    }
}
