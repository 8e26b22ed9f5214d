//! Keeping a woken worker off its waker's core.
//!
//! Linux often puts it there although another core is idle, above all in a virtual machine. The two then take turns,
//! and since they sleep so often, nothing ever moves them apart.

#[cfg(all(target_os = "linux", not(test)))]
use rustix::thread::{sched_getaffinity, sched_getcpu, sched_setaffinity};

#[cfg(all(target_os = "linux", not(test)))]
pub(super) fn current_core() -> Option<usize> {
    Some(sched_getcpu())
}

/// Moves this thread if it is on `core`, and leaves it free to run anywhere again.
#[cfg(all(target_os = "linux", not(test)))]
pub(super) fn leave_core(core: usize) {
    if sched_getcpu() == core
        && let Ok(allowed) = sched_getaffinity(None)
    {
        let mut others = allowed;
        others.unset(core);
        if sched_setaffinity(None, &others).is_ok() {
            _ = sched_setaffinity(None, &allowed);
        }
    }
}

#[cfg(any(not(target_os = "linux"), test))]
pub(super) fn current_core() -> Option<usize> {
    None
}

#[cfg(any(not(target_os = "linux"), test))]
pub(super) fn leave_core(_: usize) {}
