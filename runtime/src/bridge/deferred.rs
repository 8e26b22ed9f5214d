//! Calls of functions that are `#[blocking]` or `async`. Each runs away from the workers, while its goal waits.

use super::arguments::{Refusal, decode};
use super::export::Exporter;
use super::function::{Body, Done};
use super::import::import;
use super::job::discard;
use super::link::Link;
use crate::packet::{Cursor, Packet};
use crate::{FromTerm, IntoTerm};
use parlog_builtins::context::Context;
use parlog_heap::Term as Word;
use parlog_heap::sync::lock;
use parlog_machine::{Signal, Worker};
use std::future::poll_fn;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::pin::Pin;
use std::sync::{Arc, Mutex, Weak};
use std::task::Poll;

/// The call of an `async` function.
pub type Work = Pin<Box<dyn Future<Output = Result<Parcel, Refusal>> + Send>>;

/// The arguments of such a function, which are taken and given in order.
#[derive(Default)]
pub struct Parcel {
    inputs: Packet,
    cursor: Cursor,
    outputs: Packet,
}

impl Parcel {
    /// The next input, which is at this position.
    pub fn take<T: FromTerm>(&mut self, position: usize) -> Result<T, Refusal> {
        decode(&self.inputs, &mut self.cursor, position)
    }

    /// The same for a `&str`.
    pub fn text(&mut self, position: usize) -> Result<String, Refusal> {
        self.take(position)
    }

    /// Gives the next output.
    pub fn give<T: IntoTerm>(&mut self, _position: usize, value: T) -> Result<(), Refusal> {
        self.outputs.put(value).map_err(Refusal::of_output)
    }
}

/// Where the result is left. Only the goal holds it, so it goes when the goal is stopped.
type Slot = Mutex<Option<Done<Packet>>>;

/// Dropping it wakes the goal.
struct Promise {
    slot: Weak<Slot>,
    _signal: Signal,
}

impl Promise {
    fn keep(self, done: Done<Packet>) {
        if let Some(slot) = self.slot.upgrade() {
            *lock(&slot) = Some(done);
        }
    }
}

/// Gives a handle for [`finish`], and notes the variable that the goal must wait for.
pub(super) fn begin(w: &mut Worker, body: Body, inputs: &[Word]) -> Result<Word, Refusal> {
    let Some(link) = Link::of(w) else { return Err(Refusal::Failed) };
    let mut parcel = Parcel::default();
    Exporter::new(w.symbols(), &mut parcel.inputs, Some(&link.ticket)).add(inputs).map_err(Refusal::of_obstacle)?;
    // It may print too.
    w.world().stdout.flush_if_stale();
    let (slot, signal) = (Arc::<Slot>::default(), Signal::new(w));
    let variable = signal.variable(w);
    let promise = Promise { slot: Arc::downgrade(&slot), _signal: signal };
    match body {
        Body::Blocking(body) => {
            let call = move || {
                if promise.slot.strong_count() > 0 {
                    let call = move || body(&mut parcel).map(|()| parcel.outputs);
                    promise.keep(catch_unwind(AssertUnwindSafe(call)));
                }
            };
            if !link.crew.blocking.run(call) {
                return Err(Refusal::TooLarge);
            }
        }
        Body::Async(body) => {
            let (wanted, mut work) = (promise.slot.clone(), body(parcel));
            let outputs =
                poll_fn(move |context| match catch_unwind(AssertUnwindSafe(|| work.as_mut().poll(context))) {
                    Ok(poll) => poll.map(|done| Ok(done.map(|parcel| parcel.outputs))),
                    Err(payload) => Poll::Ready(Err(payload)),
                });
            let call = async move { promise.keep(outputs.await) };
            link.add_errand(Box::pin(call), move || wanted.strong_count() > 0);
        }
        Body::Plain(_) => unreachable!("it runs on the worker"),
    }
    w.wait_for(variable);
    Ok(w.new_handle(slot))
}

/// `None` if the call was dropped, as happens when its job is being stopped.
pub(super) fn finish(w: &mut Worker, handle: Word) -> Option<Done<Vec<Word>>> {
    let done = lock(&*w.heap().handles().get::<Slot>(handle)?).take()?;
    let import = |outputs: Packet| {
        let values = import(w, &outputs).map_err(Refusal::of_output);
        discard(w, outputs);
        values
    };
    Some(done.map(|done| done.and_then(import)))
}
