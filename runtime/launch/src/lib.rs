//! A built program's `main`: its options, its jobs, its reports and its exit status. `parlog` starts its machines here
//! too.
//!
//! This crate is an implementation detail of `parlog` and `parlogc`, and has no stable API.
//!
//! | module | job |
//! | --- | --- |
//! | `options`, `start` | from the environment to running workers |
//! | `jobs`, `query`, `repl` | what is run |
//! | `function` | calling the Rust files that belong to the program |
//! | `report` | telling the user how it ended |
//! | `observe` | traces, graphs, profiles, timelines and seeded runs |
//! | `exit`, `signals`, `system` | the process and its memory |

#![deny(unsafe_code)]

#[macro_use]
extern crate parlog_builtins;

mod exit;
pub mod function;
mod jobs;
mod locals;
mod observe;
mod options;
mod query;
#[cfg(unix)]
mod repl;
mod report;
#[cfg(unix)]
mod signals;
mod start;
mod system;

pub use jobs::load_prolog;
pub use options::Options;
pub use report::Verdict;
pub use start::{Config, Host, Running, start};
pub use system::{Allocator, forks};

/// What generated code calls.
pub mod generated {
    pub use parlog_builtins::generated::*;
    pub use parlog_builtins::library;
}

use exit::{RUN_ERROR, complain, out_of_memory, rescue_output, usage_error};
use parlog_builtins::concurrent::program::Program;
use parlog_machine::Stats;
use std::sync::Arc;

/// Runs the program, and ends the process.
///
/// # Safety
///
/// The program is as the compiler wrote it.
#[allow(unsafe_code)]
pub unsafe fn main(program: &'static Program) -> ! {
    // SAFETY: the caller's promise.
    unsafe { main_with(program, &[]) }
}

/// The same for a program that calls the functions of Rust files.
///
/// # Safety
///
/// The program is as the compiler wrote it, for these functions.
#[allow(unsafe_code)]
pub unsafe fn main_with(program: &'static Program, functions: &'static [function::Function]) -> ! {
    std::panic::set_hook(Box::new(|panic| {
        if let Some(name) = function::being_called() {
            rescue_output();
            complain(&format!("error: the Rust function `{name}` {panic}"));
            std::process::exit(RUN_ERROR);
        }
        complain(&format!("internal error: this is a bug in Parlog, not in your program\n{panic}"));
        rescue_output();
        std::process::abort();
    }));
    let options = Options::from_environment().unwrap_or_else(|message| usage_error(&message));
    let config = Config { observation: Options::observation(), functions, ..options.config };
    // SAFETY: the caller's promise, and the jobs here keep no term.
    let (mut pool, running) = unsafe { start(program, config, None) }.unwrap_or_else(|_| out_of_memory());
    _ = exit::RUNTIME.set(Arc::clone(&running.runtime));
    #[cfg(unix)]
    if options::private(parlog_syntax::options::REPL).is_some() {
        repl::serve(&running)
    } else {
        signals::listen(&running)
    }
    let verdict = match &options.query {
        _ if let Some(verdict) = load_prolog(&running, options.query.is_none()) => verdict,
        Some(text) => query::run(&running, text).unwrap_or_else(|message| usage_error(&message)),
        None => jobs::run_program(&running),
    };
    let stats = pool.stop();
    let unwritten = running.runtime.world.flush();
    unwritten.iter().for_each(|message| complain(&format!("error: {message}")));
    if !verdict.message.is_empty() {
        complain(verdict.message.trim_end());
    }
    if let Some(observation) = config.observation {
        observation.report(&running.runtime);
    }
    if options.stats {
        print_stats(stats);
    }
    #[cfg(unix)]
    signals::pass_on();
    std::process::exit(if unwritten.is_empty() { verdict.status.exit_code() } else { RUN_ERROR })
}

fn print_stats(stats: Stats) {
    let Stats { reductions, suspensions, steals, heap } = stats;
    let (collections, peak_heap, pause) = (heap.collections, heap.peak, heap.longest_pause.as_micros());
    complain(&format!(
        "reductions: {reductions}\nsuspensions: {suspensions}\nsteals: {steals}\ncollections: {collections}\npeak heap: {peak_heap}\nlongest pause: {pause}"
    ));
}
