//! A caller's end of one queue.

use super::Fault;
use super::link::{Interruption, Link};
use crate::packet::{Cursor, Packet};
use crate::{Error, FromTerm, Runtime};
use parlog_builtins::io::Timed;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

/// Dropping it says that the result is not wanted.
pub struct Outlet {
    link: Arc<Link>,
    queue: u64,
    items: Packet,
    cursor: Cursor,
    has_ended: bool,
    /// The job has just been given work.
    expects_news: bool,
    runtime: Runtime,
    /// When the wait for the next item began, if there is a timeout and a wait.
    waiting_since: Option<Instant>,
    /// One timer serves all the waits until it rings.
    rings_at: Option<Instant>,
}

/// Makes a caller look at the time.
struct Ring(Interruption);

impl Timed for Ring {
    fn is_wanted(&self) -> bool {
        self.0.is_wanted()
    }
}

impl Drop for Ring {
    fn drop(&mut self) {
        if let Some(link) = self.0.link() {
            link.change(self.0.queue, |_| {});
        }
    }
}

impl Outlet {
    pub(crate) fn new(link: &Arc<Link>, queue: u64, runtime: &Runtime) -> Outlet {
        let outlet = Outlet {
            link: Arc::clone(link),
            queue,
            items: Packet::default(),
            cursor: Cursor::default(),
            has_ended: false,
            expects_news: true,
            runtime: runtime.clone(),
            waiting_since: None,
            rings_at: None,
        };
        if let Some(cancel) = &runtime.cancel {
            cancel.cover(outlet.interruption());
        }
        outlet
    }

    pub(crate) fn link(&self) -> &Arc<Link> {
        &self.link
    }

    pub(crate) fn runtime(&self) -> &Runtime {
        &self.runtime
    }

    pub(crate) fn set_timeout(&mut self, time: Duration) {
        (self.runtime.timeout, self.rings_at) = (Some(time), None);
    }

    fn interruption(&self) -> Interruption {
        Interruption { link: Arc::downgrade(&self.link), queue: self.queue }
    }

    #[inline]
    pub(crate) fn has_item(&self) -> bool {
        !self.items.is_empty()
    }

    /// The next item, which has come. The time that is left of the wait for it covers the conversion too.
    #[inline]
    pub(crate) fn read<T: FromTerm>(&mut self) -> Result<T, Error> {
        let (timeout, mut since) = (self.runtime.timeout, self.waiting_since.take());
        let deadline = || timeout.and_then(|time| since.get_or_insert_with(Instant::now).checked_add(time));
        let value = self.items.get(&mut self.cursor, deadline);
        if matches!(value, Err(Error::Timeout)) {
            self.give_up();
        } else if self.cursor.cell == self.items.cells.len() {
            self.items.clear();
            self.cursor = Cursor::default();
        }
        value
    }

    #[cold]
    fn give_up(&mut self) {
        (self.items, self.has_ended) = (Packet::default(), true);
        self.interruption().end(Error::Timeout);
    }

    /// For a caller, which runs the job's errands meanwhile. True when there is an item, and false at the end.
    #[inline]
    pub(crate) fn poll(&mut self, context: &mut Context) -> Poll<Result<bool, Error>> {
        if self.has_item() { Poll::Ready(Ok(true)) } else { self.fetch(context, true).map_err(Fault::raise) }
    }

    pub(crate) fn fetch(&mut self, context: &mut Context, is_caller: bool) -> Poll<Result<bool, Fault>> {
        if self.has_item() || self.has_ended {
            return Poll::Ready(Ok(self.has_item()));
        }
        let outcome = match self.link.crew.check_process() {
            Ok(()) => std::task::ready!(self.take(context, is_caller)),
            Err(error) => Err(error.into()),
        };
        self.has_ended = !matches!(outcome, Ok(true));
        Poll::Ready(outcome)
    }

    fn take(&mut self, context: &mut Context, is_caller: bool) -> Poll<Result<bool, Fault>> {
        if is_caller {
            let (link, mut is_new) = (&self.link, std::mem::take(&mut self.expects_news));
            let mut spins_until = None;
            loop {
                let news = link.news();
                is_new |= link.run_errands(|run| Runtime::of(Arc::clone(&self.runtime.host)).install(run));
                if !is_new {
                    break;
                }
                if let Poll::Ready(outcome) = link.take(self.queue, &mut self.items, None) {
                    return Poll::Ready(outcome);
                }
                // With many callers, the executor has better things to do.
                if link.has_crowd() || !link.crew.spins.wait(&mut spins_until, || link.news() != news) {
                    break;
                }
            }
        }
        loop {
            let outcome = self.link.take(self.queue, &mut self.items, Some(context.waker()));
            if outcome.is_ready() {
                return outcome;
            } else if !self.is_overdue() {
                break;
            }
            self.interruption().end(Error::Timeout);
        }
        // The errands that have become ready since the caller ran them have had nobody to wake.
        if is_caller && self.link.state().errands.has_ready() {
            context.waker().wake_by_ref();
        }
        Poll::Pending
    }

    /// If not, makes sure that the caller is woken when it is.
    fn is_overdue(&mut self) -> bool {
        let Some(timeout) = self.runtime.timeout else { return false };
        let now = Instant::now();
        let Some(deadline) = self.waiting_since.get_or_insert(now).checked_add(timeout) else { return false };
        if deadline > now && self.rings_at.is_none_or(|time| time <= now) {
            self.rings_at = Some(deadline);
            self.link.crew.timers.set(deadline - now, Box::new(Ring(self.interruption())));
        }
        deadline <= now
    }
}

impl Drop for Outlet {
    fn drop(&mut self) {
        match self.link.crew.check_process() {
            Ok(()) => self.link.abandon(self.queue),
            Err(_) => std::mem::forget(Arc::clone(&self.link)),
        }
    }
}
