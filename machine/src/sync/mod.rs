//! All that the workers share things through. This crate's own tests get loom's versions instead.

#[cfg(test)]
pub(crate) mod modelled;
#[cfg(not(test))]
mod real;

#[cfg(test)]
pub(crate) use modelled::*;
#[cfg(not(test))]
pub(crate) use real::*;

use std::sync::PoisonError;

/// No lock here guards data that a panic could leave half changed.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
