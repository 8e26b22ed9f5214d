//! A caller's end of one queue.

use super::Fault;
use super::link::{Interruption, Link};
use crate::packet::{Cursor, Packet};
use crate::{Error, FromTerm, Runtime};
use parlog_builtins::io::Timed;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

/// A brief job answers sooner than a task can be put aside and woken, so a caller looks for so long first.
const SPIN: Duration = Duration::from_micros(20);
/// After this much of that it lets other threads run between looks, since the worker may be waiting for this very core.
const HOLD: Duration = Duration::from_micros(3);
/// After so many spins in vain, only one caller in so many tries.
const MISSES: u32 = 16;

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
                if !await_news(link, news, &mut spins_until) {
                    break;
                }
            }
        }
        loop {
            let outcome = self.link.take(self.queue, &mut self.items, Some(context.waker()));
            if outcome.is_ready() || !self.is_overdue() {
                return outcome;
            }
            self.interruption().end(Error::Timeout);
        }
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

/// Spins until the link's count of news has moved on. False if the time is up, or if spinning has not paid of late.
fn await_news(link: &Link, seen: u64, until: &mut Option<Instant>) -> bool {
    let (misses, now) = (link.crew.misses.load(Relaxed), Instant::now());
    let until = *until.get_or_insert(now + SPIN);
    let mut is_spinning = now < until && (misses < MISSES || misses.is_multiple_of(MISSES));
    while is_spinning && link.news() == seen {
        let time = Instant::now();
        if time < now + HOLD {
            std::hint::spin_loop()
        } else {
            std::thread::yield_now()
        }
        is_spinning = time < until;
    }
    if misses > 0 || !is_spinning {
        link.crew.misses.store(if is_spinning { 0 } else { misses.wrapping_add(1) }, Relaxed);
    }
    is_spinning
}

impl Drop for Outlet {
    fn drop(&mut self) {
        match self.link.crew.check_process() {
            Ok(()) => self.link.abandon(self.queue),
            Err(_) => std::mem::forget(Arc::clone(&self.link)),
        }
    }
}
