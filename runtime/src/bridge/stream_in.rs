//! A Rust iterator as a lazy list. It may block, so a thread of its own advances it.

use super::transfer::import;
use super::{Fault, Service};
use crate::{Error, Term};
use parlog_builtins::atom;
use parlog_builtins::concurrent::program::entry_of;
use parlog_builtins::concurrent::worker::deliver;
use parlog_builtins::context::{Context, Errors, Outcome, Stop};
use parlog_heap::Allocate;
use parlog_heap::Term as Word;
use parlog_heap::sync::lock;
use parlog_machine::{Entry, Signal, Worker};
use parlog_syntax::vocabulary::Primitive;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Condvar, Mutex, PoisonError};

const MAX_AHEAD: usize = 1024;

type Items = Box<dyn Iterator<Item = Result<Term, Error>> + Send>;

/// Dropping it lets the thread go.
pub struct InputStream {
    shared: Arc<Shared>,
    /// Ends the thread's wait, if the items are another call's.
    upstream: Option<Box<dyn Fn() + Send + Sync>>,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    is_wanted: Condvar,
}

#[derive(Default)]
struct State {
    /// Until the thread starts.
    source: Option<Items>,
    items: Vec<Term>,
    /// How many more the thread may take.
    credit: usize,
    given: usize,
    end: Option<Result<(), Fault>>,
    signals: Vec<Signal>,
}

impl InputStream {
    pub fn new(items: Items, upstream: Option<Box<dyn Fn() + Send + Sync>>) -> InputStream {
        let shared = Arc::new(Shared::default());
        lock(&shared.state).source = Some(items);
        InputStream { shared, upstream }
    }

    /// The list.
    pub(super) fn open(self: Arc<InputStream>, w: &mut Worker) -> Word {
        let handle = w.new_handle(self);
        lazy_tail(w, handle)
    }
}

impl Drop for InputStream {
    fn drop(&mut self) {
        lock(&self.shared.state).end = Some(Ok(()));
        self.shared.is_wanted.notify_all();
        if let Some(close) = &self.upstream {
            close();
        }
    }
}

impl Shared {
    fn read_source(&self, mut source: Items) {
        let mut state = lock(&self.state);
        loop {
            let is_idle = |state: &mut State| state.credit == 0 && state.end.is_none();
            state = self.is_wanted.wait_while(state, is_idle).unwrap_or_else(PoisonError::into_inner);
            if state.end.is_some() {
                return;
            }
            drop(state);
            let next = catch_unwind(AssertUnwindSafe(|| source.next()));
            state = lock(&self.state);
            state.credit -= 1;
            match next {
                Ok(Some(Ok(item))) => state.items.push(item),
                Ok(Some(Err(error))) => state.end = Some(Err(error.into())),
                Ok(None) => state.end = Some(Ok(())),
                Err(payload) => state.end = Some(Err(Fault::panic(payload))),
            }
            state.signals.clear();
        }
    }
}

fn lazy_tail(w: &mut Worker, handle: Word) -> Word {
    let tail = w.new_variable();
    let goal = w.new_compound(atom!("input"), &[tail]);
    w.when_needed(tail, entry_of(Primitive::Native), &[Service::StreamIn.number(w), goal, handle]);
    tail
}

pub fn run(w: &mut Worker, _: Entry, args: &[Word]) -> Outcome {
    let (list, handle) = (args[1].arg(0), args[2]);
    let shared = Arc::clone(&w.heap().handles().get::<InputStream>(handle).expect("the handle is on a feed").shared);
    let mut state = lock(&shared.state);
    let items = std::mem::take(&mut state.items);
    state.given += items.len();
    if items.is_empty() && state.end.is_none() {
        state.credit = state.credit.max(state.given.clamp(1, MAX_AHEAD));
        let variable = state.signals.push_mut(Signal::new(w)).variable(w);
        let source = state.source.take();
        drop(state);
        shared.is_wanted.notify_one();
        let thread = std::thread::Builder::new().name("parlog-feed".into());
        return match source.map(|source| thread.spawn(move || shared.read_source(source))) {
            Some(Err(_)) => Err(w.memory_error()),
            _ => Err(w.wait_for(variable)),
        };
    }
    let end = state.end.clone();
    drop(state);

    let batch = match (items.is_empty(), end) {
        (true, Some(end)) => end.map(|()| Word::NIL),
        _ => import(w, items).map_err(Fault::from).map(|items| {
            let tail = lazy_tail(w, handle);
            w.new_list(&items, tail)
        }),
    };
    match batch {
        Ok(batch) if !deliver(w, list, batch) => return Err(Stop::Fail),
        Ok(_) => {}
        Err(fault) => fault.abort(w),
    }
    Ok(())
}
