//! Ending the process from the midst of things.

use parlog_builtins::concurrent::Runtime;
use parlog_builtins::io::reason;
use std::cell::Cell;
use std::io::Write;
use std::process::exit;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, OnceLock};

const USAGE_ERROR: i32 = 2;
pub const RUN_ERROR: i32 = 4;

/// Like `eprintln!`, but with nowhere to write it does not panic.
pub fn complain(text: &str) {
    _ = writeln!(std::io::stderr(), "{text}");
}

pub fn usage_error(message: &str) -> ! {
    rescue_output();
    complain(&format!("error: {message}"));
    exit(USAGE_ERROR)
}

/// That of a built program. A host has none here.
pub static RUNTIME: OnceLock<Arc<Runtime>> = OnceLock::new();

pub fn rescue_output() {
    if let Some(runtime) = RUNTIME.get() {
        runtime.world.rescue();
    }
}

/// The system has refused memory, perhaps in the middle of a collection, so nothing more can run.
pub fn out_of_memory() -> ! {
    static IS_ENDING: AtomicBool = AtomicBool::new(false);
    thread_local!(static IS_FIRST: Cell<bool> = const { Cell::new(false) });
    if !IS_ENDING.swap(true, Relaxed) {
        IS_FIRST.set(true);
        complain("error: out of memory: resource_error(memory)");
        rescue_output();
    }
    // Another thread may be writing the output still. This one may have come back for lack of room to do so.
    while !IS_FIRST.get() {
        std::thread::sleep(std::time::Duration::MAX);
    }
    exit(RUN_ERROR)
}

pub fn output_failed(error: std::io::Error) -> ! {
    rescue_output();
    // The reader has all it wants, as in `program | head`.
    if error.kind() == std::io::ErrorKind::BrokenPipe {
        exit(0);
    }
    complain(&format!("error: cannot write to standard output: {}", reason(&error)));
    exit(RUN_ERROR)
}
