//! What threads share things through. In tests, loom's versions stand in.

#[cfg(test)]
mod modelled;
#[cfg(not(test))]
mod real;

#[cfg(test)]
pub use modelled::*;
#[cfg(not(test))]
pub use real::*;

use std::sync::PoisonError;

/// No lock here guards data that a panic could leave half changed.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
