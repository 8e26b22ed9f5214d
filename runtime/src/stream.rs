//! Lists that cross between Rust and Parlog while the program runs.

use crate::bridge::call::Output;
use crate::bridge::outlet::Outlet;
use crate::bridge::stream_in::InputStream;
use crate::{AnyHandle, ConversionError, Error, FromTerm, IntoTerm, Term};
use std::fmt;
use std::sync::Arc;
use std::sync::mpsc::Receiver;

/// A stream between Rust and Parlog.
///
/// **As a result**, it gives each item of a list as soon as that is ground. The program pauses while a thousand or
/// so are unread, and stops when its streams are dropped. If the call goes wrong, the last item is the error.
///
/// **As an argument**, it is a lazy list. A thread of its own takes items from the source when the program asks
/// for more: at most as many again as it has had, and at most 1,024.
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
    Program(Outlet, fn(Term) -> Result<T, ConversionError>),
    Iterator(Box<dyn Iterator<Item = T> + Send>),
    #[cfg(feature = "futures")]
    Async(std::pin::Pin<Box<dyn futures_core::Stream<Item = T> + Send>>),
}

impl<T> Stream<T> {
    /// The items of an iterator, which may block or be endless.
    pub fn new(items: impl IntoIterator<Item = T, IntoIter: Send + 'static>) -> Stream<T> {
        Stream(Source::Iterator(Box::new(items.into_iter())))
    }
}

impl<T: Send + 'static> From<Receiver<T>> for Stream<T> {
    fn from(receiver: Receiver<T>) -> Stream<T> {
        Stream::new(receiver)
    }
}

impl<T> fmt::Debug for Stream<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Stream").finish_non_exhaustive()
    }
}

impl<T> Iterator for Stream<T> {
    type Item = Result<T, Error>;

    fn next(&mut self) -> Option<Result<T, Error>> {
        match &mut self.0 {
            Source::Program(outlet, convert) => outlet.wait().map(|item| Ok(convert(item?)?)),
            Source::Iterator(items) => items.next().map(Ok),
            #[cfg(feature = "futures")]
            Source::Async(items) => {
                crate::bridge::wait::block_on(None, |context| items.as_mut().poll_next(context))?.map(Ok)
            }
        }
    }
}

impl<T: IntoTerm + 'static> IntoTerm for Stream<T> {
    fn into_term(self) -> Term {
        let upstream = if let Source::Program(outlet, _) = &self.0 { Some(outlet.closer()) } else { None };
        let items = self.map(|item| item.map(T::into_term));
        Term::Handle(AnyHandle(Arc::new(InputStream::new(Box::new(items), upstream))))
    }
}

impl<T: FromTerm> Output for Stream<T> {
    const IS_STREAM: bool = true;

    fn take(outlet: Outlet) -> Result<Stream<T>, Error> {
        Ok(Stream(Source::Program(outlet, T::from_term)))
    }
}

#[cfg(feature = "futures")]
mod futures {
    use super::{Error, Source, Stream};
    use std::pin::Pin;
    use std::task::{Context, Poll};

    impl<T> Stream<T> {
        /// The items of a `futures` stream, which is polled on a thread of its own.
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

        fn poll_next(self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<Option<Self::Item>> {
            match &mut self.get_mut().0 {
                Source::Program(outlet, convert) => {
                    outlet.poll(context).map(|next| next.map(|item| Ok(convert(item?)?)))
                }
                Source::Iterator(items) => Poll::Ready(items.next().map(Ok)),
                Source::Async(items) => items.as_mut().poll_next(context).map(|next| next.map(Ok)),
            }
        }
    }
}
