//! Ctrl-C and its like: the program is stopped, so that its output and its reports are written, and then dies of the
//! signal after all.

use crate::scheduler::Machine;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

pub(super) const RETRY: Duration = Duration::from_millis(20);
/// A worker that has not stopped by then is inside one long primitive.
const PATIENCE: Duration = Duration::from_secs(3);

static RECEIVED: OnceLock<i32> = OnceLock::new();

/// As by `nohup`. Where there is no telling, a hang-up is left alone.
fn hang_up_is_ignored() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_none_or(|mask| mask >> (SIGHUP - 1) & 1 == 1)
}

pub(super) fn listen(machine: &Arc<Machine>) {
    let (Ok(mut signals), machine) = (
        Signals::new([SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| signal != SIGHUP || !hang_up_is_ignored())),
        Arc::clone(machine),
    ) else {
        return;
    };
    _ = std::thread::Builder::new().name("parlog-signals".into()).stack_size(64 << 10).spawn(move || {
        let Some(signal) = signals.forever().next() else { return };
        let (_, since) = (RECEIVED.set(signal), Instant::now());
        while since.elapsed() < PATIENCE && signals.pending().next().is_none() {
            machine.interrupt();
            std::thread::sleep(RETRY);
        }
        // A full pipe must not keep the process alive.
        std::thread::spawn(move || machine.world.flush());
        std::thread::sleep(5 * RETRY);
        pass_on();
    });
}

pub(super) fn pass_on() {
    RECEIVED.get().iter().for_each(|&&signal| _ = signal_hook::low_level::emulate_default_handler(signal));
}
