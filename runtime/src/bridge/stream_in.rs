//! A Rust stream as a lazy list. The goal at its end gives the source credit for some items, and waits for them.

use super::import::import;
use super::job::discard;
use super::link::Link;
use super::{Fault, NATIVE, Service};
use crate::packet::Packet;
use parlog_builtins::atom;
use parlog_builtins::concurrent::worker::deliver;
use parlog_builtins::context::{Context as _, Errors, Outcome, require};
use parlog_heap::Allocate;
use parlog_heap::Term as Word;
use parlog_heap::sync::lock;
use parlog_machine::{Signal, Worker};
use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, Weak};
use std::task::{Context, Poll, Wake, Waker};
use std::time::{Duration, Instant};

const MAX_AHEAD: usize = 1024;
/// A stream with an item this often keeps its source's thread busy, and its reader's.
const QUICK_ITEM: Duration = Duration::from_nanos(500);
/// Such a stream is looked at no more often than this, since each look takes cache lines from its source.
const QUICK_BATCH: Duration = Duration::from_micros(10);

/// A source of items.
pub(crate) trait Feed: Send {
    /// Adds the next to the packet. False at the end.
    fn feed(&mut self, into: &mut Packet, context: &mut Context) -> Poll<Result<bool, Fault>>;
}

/// Who advances a source.
pub(crate) enum Driver {
    /// A spare thread, since it may block. After a `Pending` it is asked again at once.
    Thread,
    /// The job's caller, as an errand.
    #[cfg_attr(not(feature = "futures"), allow(dead_code))]
    Caller,
    /// The worker, since it is another job's result.
    Worker(Weak<Link>),
}

/// Dropping it drops the source.
pub struct InputStream(Arc<Shared>);

struct Shared {
    driver: Driver,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    /// `None` while it is being advanced.
    source: Option<Box<dyn Feed>>,
    /// A thread or an errand has been given the task of advancing it.
    is_driven: bool,
    items: Packet,
    count: usize,
    /// How many more may be taken from the source.
    credit: usize,
    given: usize,
    end: Option<Result<(), Fault>>,
    signals: Vec<Signal>,
    /// Empty, and kept for its room.
    spare: Packet,
    /// When the program last took items, and whether they had come quickly.
    last_batch: Option<(Instant, bool)>,
}

impl State {
    /// Gives the items that have come, and whether they have come quickly.
    fn take_items(&mut self) -> (Packet, usize, bool) {
        let count = std::mem::take(&mut self.count);
        if count == 0 {
            return (Packet::default(), 0, false);
        }
        let now = Instant::now();
        let is_quick = count > 1 && self.last_batch.is_some_and(|(then, _)| now - then < QUICK_ITEM * count as u32);
        (self.given, self.last_batch) = (self.given + count, Some((now, is_quick)));
        (std::mem::replace(&mut self.items, std::mem::take(&mut self.spare)), count, is_quick)
    }
}

impl InputStream {
    pub(crate) fn new(source: Box<dyn Feed>, driver: Driver) -> InputStream {
        InputStream(Arc::new(Shared { driver, state: Mutex::new(State { source: Some(source), ..State::default() }) }))
    }

    /// The list.
    pub(super) fn open(self: Arc<InputStream>, w: &mut Worker) -> Word {
        if let (Driver::Worker(upstream), Some(link)) = (&self.0.driver, Link::of(w)) {
            let (attended, wanted) = (upstream.clone(), upstream.clone());
            let attend =
                move |context: &mut Context| attended.upgrade().map_or(Poll::Ready(()), |link| link.attend(context));
            link.add_errand(Box::pin(poll_fn(attend)), move || wanted.strong_count() > 0);
        }
        let handle = w.new_handle(self);
        lazy_tail(w, handle)
    }

    /// Drops the source now, or when it has given the item that it is being asked for.
    pub(super) fn close(&self) {
        let mut state = lock(&self.0.state);
        state.end.get_or_insert(Err(crate::Error::Cancelled.into()));
        let dropped = (state.source.take(), std::mem::take(&mut state.items), std::mem::take(&mut state.signals));
        state.count = 0;
        drop(state);
        drop(dropped);
    }
}

impl Drop for InputStream {
    fn drop(&mut self) {
        self.close();
    }
}

impl Shared {
    /// Takes items while there is credit. Pending if the source will wake the context.
    fn advance(&self, context: &mut Context) -> Poll<()> {
        let mut state = lock(&self.state);
        let Some(mut source) = state.source.take() else { return Poll::Ready(()) };
        let (mut batch, may_block) = (Packet::default(), matches!(self.driver, Driver::Thread));
        let mut is_pending = false;
        while state.credit > 0 && state.end.is_none() && !is_pending {
            // An item must not be kept waiting for the next.
            let (most, mut count, mut whole) = (if may_block { 1 } else { state.credit }, 0, batch.end());
            drop(state);
            let mut take_batch = || {
                while count < most && std::task::ready!(source.feed(&mut batch, context))? {
                    (count, whole) = (count + 1, batch.end());
                }
                Poll::Ready(Ok(count == most))
            };
            let outcome = catch_unwind(AssertUnwindSafe(&mut take_batch))
                .unwrap_or_else(|payload| Poll::Ready(Err(Fault::panic(payload))));
            state = lock(&self.state);
            match outcome {
                Poll::Pending => is_pending = !may_block,
                Poll::Ready(Ok(true)) => {}
                Poll::Ready(end) => _ = state.end.get_or_insert(end.map(drop)),
            }
            // A panic may have left half an item.
            batch.truncate(whole);
            state.items.append(&mut batch);
            (state.count, state.credit) = (state.count + count, state.credit - count);
            if count > 0 || state.end.is_some() {
                state.signals.clear();
            }
        }
        state.is_driven = is_pending;
        if state.end.is_none() {
            state.source = Some(source);
            return if is_pending { Poll::Pending } else { Poll::Ready(()) };
        }
        drop(state);
        _ = catch_unwind(AssertUnwindSafe(|| drop(source)));
        Poll::Ready(())
    }

    /// False if no thread can be had.
    fn drive(self: &Arc<Shared>, w: &mut Worker, link: &Arc<Link>) -> bool {
        let shared = Arc::clone(self);
        match self.driver {
            Driver::Thread => {
                return link.crew.feeders.run(move || _ = shared.advance(&mut Context::from_waker(Waker::noop())));
            }
            Driver::Caller => {
                let wanted = Arc::downgrade(self);
                let is_wanted = move || wanted.strong_count() > 1;
                link.add_errand(Box::pin(poll_fn(move |context| shared.advance(context))), is_wanted);
            }
            Driver::Worker(_) => _ = w.call_host(|_| self.advance(&mut Context::from_waker(&Waker::from(shared)))),
        }
        true
    }
}

/// Has the goal at the end of the list look again.
impl Wake for Shared {
    fn wake(self: Arc<Self>) {
        lock(&self.state).signals.clear();
    }
}

fn lazy_tail(w: &mut Worker, handle: Word) -> Word {
    let tail = w.new_variable();
    let goal = w.new_compound(atom!("input"), &[tail]);
    w.when_needed(tail, NATIVE, &[Service::StreamIn.number(w), goal, handle]);
    tail
}

pub fn run(w: &mut Worker, link: &Arc<Link>, args: &[Word]) -> Outcome {
    let (list, handle) = (args[1].arg(0), args[2]);
    let Some(shared) = w.heap().handles().get::<InputStream>(handle).map(|input| Arc::clone(&input.0)) else {
        return Ok(());
    };
    let mut state = lock(&shared.state);
    let has_thread = matches!(shared.driver, Driver::Thread);
    if let Some((then, true)) = state.last_batch.filter(|_| has_thread && state.is_driven) {
        drop(state);
        while then.elapsed() < QUICK_BATCH {
            std::thread::yield_now();
        }
        state = lock(&shared.state);
    }
    let ((mut items, count, is_quick), end) = (state.take_items(), state.end.clone());
    if is_quick {
        w.note_busy_host(1 + usize::from(has_thread));
    }
    let signal = (count == 0 && end.is_none()).then(|| state.signals.push_mut(Signal::new(w)).variable(w));
    // A long stream gets credit before it runs dry, so that its source and the program work at once.
    let is_polled_here = matches!(shared.driver, Driver::Worker(_));
    let mut needs_driver = false;
    if signal.is_some() || (state.given >= MAX_AHEAD && end.is_none() && !is_polled_here) {
        state.credit = state.credit.max(state.given.clamp(1, MAX_AHEAD));
        needs_driver = !std::mem::replace(&mut state.is_driven, true) || is_polled_here;
    }
    drop(state);
    if needs_driver && !shared.drive(w, link) {
        return Err(w.memory_error());
    }

    let batch = match (signal, end) {
        (Some(variable), _) => return Err(w.wait_for(variable)),
        (_, Some(end)) if count == 0 => end.map(|()| Word::NIL),
        _ => import(w, &items).map_err(Fault::from).map(|items| {
            let tail = lazy_tail(w, handle);
            w.new_list(&items, tail)
        }),
    };
    if is_quick && items.extras.is_empty() {
        items.clear();
        lock(&shared.state).spare = items;
    } else {
        discard(w, items);
    }
    match batch {
        Ok(batch) => require(deliver(w, list, batch)),
        Err(fault) => {
            fault.abort(w);
            Ok(())
        }
    }
}
