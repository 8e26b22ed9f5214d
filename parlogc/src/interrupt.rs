//! Ctrl-C, for the commands that outlive it.

use signal_hook::consts::SIGINT;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

/// Makes Ctrl-C set the flag, instead of ending this process. If it is ignored, as in a shell's background job, it
/// stays so: a handler would bring it back for the programs that this process starts. At a prompt, though, it is one of
/// the keys.
pub fn catch(flag: Arc<AtomicBool>, is_at_prompt: bool) {
    if is_at_prompt || !is_ignored() {
        _ = signal_hook::flag::register(SIGINT, flag);
    }
}

fn is_ignored() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (SIGINT - 1) & 1 == 1)
}
