//! Ctrl-C and its like: the program is stopped, so that its output and its reports are written, and then dies of the
//! signal after all.

use crate::Running;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use signal_hook::iterator::Signals;
use std::sync::OnceLock;
use std::time::{Duration, Instant};

pub const RETRY: Duration = Duration::from_millis(20);
/// A worker that has not stopped by then is inside one long primitive.
const GRACE: Duration = Duration::from_secs(3);

static RECEIVED: OnceLock<i32> = OnceLock::new();

/// As `nohup` leaves a hang-up, and a shell leaves Ctrl-C for a job in the background.
#[allow(unsafe_code)]
fn is_ignored(signal: i32) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with no new action the call only writes the old one there.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0 && action.sa_sigaction == libc::SIG_IGN
    }
}

pub fn listen(running: &Running) {
    let wanted = [SIGHUP, SIGINT, SIGTERM].into_iter().filter(|&signal| !is_ignored(signal));
    let (Ok(mut signals), Running { machine, runtime, .. }) = (Signals::new(wanted), running.clone()) else { return };
    _ = std::thread::Builder::new().name("parlog-signals".into()).stack_size(64 << 10).spawn(move || {
        let Some(signal) = signals.forever().next() else { return };
        _ = RECEIVED.set(signal);
        let since = Instant::now();
        while since.elapsed() < GRACE && signals.pending().next().is_none() {
            machine.interrupt();
            std::thread::sleep(RETRY);
        }
        // A full pipe must not keep the process alive.
        std::thread::spawn(move || runtime.world.flush());
        std::thread::sleep(5 * RETRY);
        pass_on();
    });
}

/// Ends the process if a signal has come.
pub fn pass_on() {
    let Some(&signal) = RECEIVED.get() else { return };
    // The first process of a container cannot die of a signal that it sends itself.
    if std::process::id() != 1 {
        _ = signal_hook::low_level::emulate_default_handler(signal);
    }
    signal_hook::low_level::exit(128 + signal)
}
