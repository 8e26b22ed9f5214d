//! Loom's threads, condition variables and queues in the shape of the real ones.

pub use loom::thread::{Builder, JoinHandle};

use super::{Flaw, Mutex, MutexGuard, has, lock};
use crossbeam_deque::Steal;
use std::collections::VecDeque;
use std::panic::Location;
use std::sync::LockResult;

pub struct Condvar(loom::sync::Condvar);

impl Condvar {
    pub fn new() -> Condvar {
        Condvar(loom::sync::Condvar::new())
    }

    pub fn wait_while<'a, T>(
        &self,
        mut guard: MutexGuard<'a, T>,
        waits: impl Fn(&mut T) -> bool,
    ) -> LockResult<MutexGuard<'a, T>> {
        while waits(&mut guard) {
            guard = self.0.wait(guard)?;
        }
        Ok(guard)
    }

    pub fn notify_one(&self) {
        if !has(Flaw::Deaf) {
            self.0.notify_one();
        }
    }

    pub fn notify_all(&self) {
        self.0.notify_all();
    }
}

/// Crossbeam's queue is taken on trust, as a queue under a lock.
pub struct Injector<T>(Mutex<VecDeque<T>>);

impl<T> Injector<T> {
    pub fn new() -> Self {
        Injector(Mutex::default())
    }

    #[track_caller]
    pub fn is_empty(&self) -> bool {
        (has(Flaw::Hasty) && Location::caller().file().ends_with("worker/sleep.rs")) || lock(&self.0).is_empty()
    }

    pub fn push(&self, item: T) {
        lock(&self.0).push_back(item);
    }

    pub fn steal(&self) -> Steal<T> {
        lock(&self.0).pop_front().map_or(Steal::Empty, Steal::Success)
    }
}
