//! Rust values that pass through a program unopened.

use crate::{ConversionError, FromTerm, IntoTerm, Term};
use std::any::{Any, type_name};
use std::fmt;
use std::sync::Arc;

/// Carries any value through a program, which can only pass it on and compare it.
///
/// The value is dropped when Rust has no handle on it, and the call that had one has ended or is done with it.
///
/// ```
/// use parlog::Handle;
/// use std::sync::Mutex;
///
/// type Log = Handle<Mutex<Vec<i64>>>;
///
/// fn note(log: Log, n: i64) {
///     log.lock().unwrap().push(n);
/// }
///
/// parlog::parlog! {
///     fn count(log: Log);
///     extern fn note(log: Log, n: i64);
///
///     count(Log) <- note(Log, 1) & note(Log, 2).
/// }
///
/// let log = Handle::new(Mutex::new(Vec::new()));
/// count(log.clone())?;
/// assert_eq!(*log.lock().unwrap(), [1, 2]);
/// # Ok::<(), parlog::Error>(())
/// ```
#[derive(Debug)]
pub struct Handle<T>(Arc<T>);

impl<T: Send + Sync + 'static> Handle<T> {
    /// Wraps the value.
    pub fn new(value: T) -> Handle<T> {
        Handle(Arc::new(value))
    }
}

impl<T> Clone for Handle<T> {
    fn clone(&self) -> Handle<T> {
        Handle(Arc::clone(&self.0))
    }
}

impl<T> std::ops::Deref for Handle<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> From<Arc<T>> for Handle<T> {
    fn from(shared: Arc<T>) -> Handle<T> {
        Handle(shared)
    }
}

impl<T: Send + Sync + 'static> IntoTerm for Handle<T> {
    fn into_term(self) -> Term {
        Term::Handle(AnyHandle(self.0))
    }

    fn __encode(&self, out: &mut crate::packet::Writer) {
        out.term(&self.clone().into_term());
    }
}

impl<T: Send + Sync + 'static> FromTerm for Handle<T> {
    fn from_term(term: Term) -> Result<Handle<T>, ConversionError> {
        let value = if let Term::Handle(handle) = &term { Arc::clone(&handle.0).downcast().ok() } else { None };
        value.map(Handle).ok_or_else(|| ConversionError::expected(&format!("a handle on {}", type_name::<T>()), &term))
    }
}

/// A [`Handle`] of any type, as a [`Term`] holds it. Two are equal if they share one value.
#[derive(Clone)]
pub struct AnyHandle(pub(crate) Arc<dyn Any + Send + Sync>);

impl PartialEq for AnyHandle {
    fn eq(&self, other: &AnyHandle) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for AnyHandle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("AnyHandle")
    }
}
