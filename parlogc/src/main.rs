//! The `parlogc` command.

#![forbid(unsafe_code)]

mod args;
mod build;
mod commands;
mod emit;
mod error;
mod files;
mod interrupt;
mod lsp;
mod packed;
mod render;
#[cfg(unix)]
mod repl;
mod rust;
mod views;

use error::Error;
use std::process::ExitCode;

/// The compiler makes many small terms, and the system's allocator would take a fifth of its time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

/// The exit status of a compile or usage error, as clap's is.
const FAILURE: u8 = 2;

fn main() -> ExitCode {
    let command = args::Arguments::read().command;
    std::panic::set_hook(Box::new(|panic| {
        render::complain(&format!("internal error: this is a bug in parlogc, not in your program\n{panic}"));
    }));
    let compiler =
        std::thread::Builder::new().stack_size(parlog_syntax::STACK_BYTES).spawn(|| commands::execute(command));
    let outcome = match compiler {
        Ok(thread) => thread.join().unwrap_or(Err(Error::Reported)),
        Err(error) => Err(Error::new(format!("cannot start the compiler: {error}"))),
    };
    outcome.unwrap_or_else(|error| {
        render::error(&error);
        ExitCode::from(FAILURE)
    })
}
