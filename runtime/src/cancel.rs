//! Stopping calls from another thread.

use crate::Error;
use crate::bridge::link::Interruption;
use parlog_heap::sync::lock;
use std::fmt;
use std::sync::{Arc, Mutex};

/// Stops the calls under [`Runtime::with_cancel`](crate::Runtime::with_cancel), from any thread. Clones are one and the
/// same. A future needs none of this: dropping it stops its call.
///
/// ```
/// use parlog::{Cancel, Error, Runtime};
///
/// parlog::parlog! {
///     fn spin();
///     spin <- spin.
/// }
///
/// let cancel = Cancel::new();
/// let runtime = Runtime::current().with_cancel(&cancel);
/// let caller = std::thread::spawn(move || runtime.install(spin));
/// cancel.cancel();
/// assert_eq!(caller.join().unwrap(), Err(Error::Cancelled));
/// ```
#[derive(Clone)]
pub struct Cancel(Arc<Mutex<Option<Vec<Interruption>>>>);

impl Cancel {
    /// One that has not been cancelled.
    pub fn new() -> Cancel {
        Cancel(Arc::new(Mutex::new(Some(Vec::new()))))
    }

    /// Ends its calls in [`Error::Cancelled`], and any that are made later.
    pub fn cancel(&self) {
        let calls = lock(&self.0).take();
        calls.iter().flatten().for_each(|call| call.end(Error::Cancelled));
    }

    /// Whether [`cancel`](Cancel::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        lock(&self.0).is_none()
    }

    pub(crate) fn cover(&self, call: Interruption) {
        let mut state = lock(&self.0);
        let Some(calls) = &mut *state else {
            drop(state);
            return call.end(Error::Cancelled);
        };
        if calls.len() == calls.capacity() {
            calls.retain(Interruption::is_wanted);
            calls.reserve(calls.len());
        }
        calls.push(call);
    }
}

impl Default for Cancel {
    fn default() -> Cancel {
        Cancel::new()
    }
}

impl fmt::Debug for Cancel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cancel").field("is_cancelled", &self.is_cancelled()).finish()
    }
}
