//! Keeping a woken worker off its waker's core.
//!
//! Linux often puts it there although another core is idle, above all in a virtual machine. The two then take turns,
//! and since they sleep so often, nothing ever moves them apart.

use parlog_machine::Placement;

#[cfg(target_os = "linux")]
pub const PLACEMENT: Option<Placement> = Some(Placement { current_core: rustix::thread::sched_getcpu, leave_core });
#[cfg(not(target_os = "linux"))]
pub const PLACEMENT: Option<Placement> = None;

/// Moves this thread if it is on `core`, and leaves it free to run anywhere again.
#[cfg(target_os = "linux")]
fn leave_core(core: usize) {
    use rustix::thread::{sched_getaffinity, sched_getcpu, sched_setaffinity};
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
