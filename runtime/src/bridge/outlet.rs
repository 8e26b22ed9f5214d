//! The caller's end of one result.

use super::Fault;
use super::link::Link;
use super::wait::block_on;
use crate::{Error, Runtime, Term};
use std::collections::VecDeque;
use std::sync::Arc;

/// Dropping it says that the result is not wanted.
pub struct Outlet {
    link: Arc<Link>,
    index: usize,
    items: VecDeque<Term>,
    has_ended: bool,
    runtime: Runtime,
    #[cfg(feature = "futures")]
    alarm: alarm::Alarm,
}

type Next = Option<Result<Term, Error>>;

impl Outlet {
    pub(super) fn new(link: &Arc<Link>, index: usize, runtime: &Runtime) -> Outlet {
        Outlet {
            link: Arc::clone(link),
            index,
            items: VecDeque::new(),
            has_ended: false,
            runtime: runtime.clone(),
            #[cfg(feature = "futures")]
            alarm: Default::default(),
        }
    }

    fn accept(&mut self, batch: Result<VecDeque<Term>, Fault>) -> Next {
        self.has_ended = !batch.as_ref().is_ok_and(|items| !items.is_empty());
        match batch {
            Ok(items) => self.items = items,
            Err(fault) => return Some(Err(fault.raise())),
        }
        self.items.pop_front().map(Ok)
    }

    pub(crate) fn wait(&mut self) -> Next {
        while self.items.is_empty() && !self.has_ended {
            match block_on(self.runtime.timeout(), |context| self.link.poll(self.index, context.waker())) {
                Some(batch) => return self.accept(batch),
                None => self.link.stop(Error::Timeout.into()),
            }
        }
        self.items.pop_front().map(Ok)
    }

    /// Lets another thread end a wait for this result.
    pub(crate) fn closer(&self) -> Box<dyn Fn() + Send + Sync> {
        let (link, index) = (Arc::clone(&self.link), self.index);
        Box::new(move || link.abandon(index))
    }
}

impl Drop for Outlet {
    fn drop(&mut self) {
        self.link.abandon(self.index);
    }
}

#[cfg(feature = "futures")]
mod alarm {
    use super::{Error, Link, Next, Outlet};
    use parlog_builtins::io::Timers;
    use std::sync::{Arc, LazyLock, Weak};
    use std::task::{Context, Poll};
    use std::time::Instant;

    static TIMERS: LazyLock<Timers> = LazyLock::new(Timers::default);

    /// The timeout of a caller that does not block.
    #[derive(Default)]
    pub struct Alarm {
        waiting_since: Option<Instant>,
        /// One timer serves all the waits until it rings.
        rings_at: Option<Instant>,
    }

    struct Ring(Weak<Link>, usize);

    impl parlog_builtins::io::Timed for Ring {}

    impl Drop for Ring {
        fn drop(&mut self) {
            let waker = self.0.upgrade().and_then(|link| link.state().queues[self.1].waker.take());
            if let Some(waker) = waker {
                waker.wake();
            }
        }
    }

    impl Outlet {
        pub(crate) fn poll(&mut self, context: &mut Context) -> Poll<Next> {
            if !self.items.is_empty() || self.has_ended {
                return Poll::Ready(self.items.pop_front().map(Ok));
            }
            if let Poll::Ready(batch) = self.link.poll(self.index, context.waker()) {
                self.alarm.waiting_since = None;
                return Poll::Ready(self.accept(batch));
            }
            let now = Instant::now();
            match self.runtime.timeout().and_then(|time| self.alarm.waiting_since.get_or_insert(now).checked_add(time))
            {
                Some(deadline) if deadline <= now => self.link.stop(Error::Timeout.into()),
                Some(deadline) if self.alarm.rings_at.is_none_or(|time| time <= now) => {
                    self.alarm.rings_at = Some(deadline);
                    TIMERS.set(deadline - now, Box::new(Ring(Arc::downgrade(&self.link), self.index)));
                }
                _ => {}
            }
            Poll::Pending
        }
    }
}
