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

/// Gives up after some milliseconds, since this very thread may hold the lock.
pub fn try_lock<T>(mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    (0..20).find_map(|_| mutex.try_lock().map_err(|_| std::thread::sleep(std::time::Duration::from_millis(1))).ok())
}
