//! Functions that block, and callers that give up.

use crate::{Gate, eventually};
use parlog::{Cancel, Error, Handle, Runtime, Stream};
use rayon::prelude::*;
use std::time::Duration;

fn total(n: u64) -> u64 {
    (0..n).into_par_iter().sum()
}

fn total_aside(n: u64) -> u64 {
    total(n)
}

fn pass_plainly(gate: Handle<Gate>) {
    gate.pass();
}

fn halve(text: &str) -> Result<(i64, String), String> {
    assert!(!text.is_empty(), "empty");
    text.parse::<i64>().map(|n| (n / 2, text.to_uppercase())).map_err(|error| error.to_string())
}

fn count_down(n: u32) -> Result<u32, Error> {
    depth(n)
}

parlog::parlog! {
    fn hold(gates: Vec<Handle<Gate>>);
    fn hold_plainly(gate: Handle<Gate>);
    fn lengths(counts: Stream<u64>) -> Stream<u64>;
    fn sums(n: u64) -> (u64, u64);
    fn half(text: parlog::Term) -> parlog::Term;
    fn depth(n: u32) -> u32;
    fn spin();
    fn spinning() -> Stream<u8>;
    #[blocking]
    extern fn crate::pass(gate: Handle<Gate>);
    extern fn pass_plainly(gate: Handle<Gate>);
    extern fn total(n: u64) -> u64;
    #[blocking]
    extern fn total_aside(n: u64) -> u64;
    #[blocking]
    extern fn halve(text: &str) -> Result<(i64, String), String>;
    #[blocking]
    extern fn count_down(n: u32) -> Result<u32, Error>;

    mode lengths(?, ^), one(?, ^), sums(?, ^, ^), half(?, ^), depth(?, ^), spinning(^).
    hold(Gates) <- maplist(pass, Gates).
    hold_plainly(Gate) <- pass_plainly(Gate).
    lengths(Ns, Ls) <- maplist(one, Ns, Ls).
    one(N, L) <- between(1, N, Xs), length(Xs, L).
    sums(N, A, B) <- total(N, A), total_aside(N, B).
    half(Text, Result) <- catch((halve(Text, N, T) & Result = N-T), error(E, _), Result = E).
    depth(0, 0) ;
    depth(N, D) <- M is N-1, count_down(M, E), D is E+1.
    spin <- spin.
    spinning([1|_]) <- spin.
}

#[test]
fn blocking_functions_run_at_once_and_delay_no_call_and_no_collection() {
    let (runtime, gate) = (Runtime::builder().workers(1).build(), Handle::new(Gate::default()));
    let (sender, receiver) = std::sync::mpsc::channel();
    let mut replies = runtime.install(|| lengths(receiver.into())).unwrap();
    std::thread::scope(|scope| {
        scope.spawn(|| runtime.install(|| hold(vec![gate.clone(); 100])).unwrap());
        gate.await_arrivals(100);
        sender.send(300_000).unwrap();
        assert_eq!(replies.next(), Some(Ok(300_000)));
        gate.open();
    });
}

#[test]
fn a_blocking_function_gives_results_errors_and_panics() {
    let half_of = |text: &str| half(text.parse().unwrap()).unwrap().to_string();
    assert_eq!(half_of(r#""8""#), r#"4-"8""#);
    assert_eq!(half_of("x"), r#"extern_error("invalid digit found in string")"#);
    assert!(half_of("f(x)").starts_with("conversion_error(f(x),"));
    assert_eq!(std::panic::catch_unwind(|| half_of("''")).unwrap_err().downcast_ref(), Some(&"empty"));
}

#[test]
fn blocking_functions_nest_past_the_limit_on_their_threads() {
    assert_eq!(depth(600), Ok(600));
}

#[test]
fn a_function_that_is_stuck_holds_up_no_other_block() {
    let (runtime, gate) = (Runtime::builder().workers(1).build(), Handle::new(Gate::default()));
    std::thread::scope(|scope| {
        scope.spawn(|| runtime.install(|| hold_plainly(gate.clone())).unwrap());
        gate.await_arrivals(1);
        assert_eq!(runtime.install(|| crate::streams::primes(3)).unwrap().count(), 2);
        gate.open();
    });
}

#[test]
fn calls_from_rayon_into_functions_that_use_rayon_finish() {
    let found: Vec<_> = (1000..1064).into_par_iter().map(|n| sums(n).unwrap()).collect();
    assert_eq!(found, Vec::from_iter((1000..1064).map(|n| (n * (n - 1) / 2, n * (n - 1) / 2))));
}

#[test]
fn one_call_has_its_own_timeout_even_inside_a_function() {
    let (runtime, gate) = (Runtime::builder().build(), Handle::new(Gate::default()));
    let hasty = runtime.with_timeout(Duration::from_millis(10));
    assert_eq!(hasty.install(spin), Err(Error::Timeout));
    assert_eq!(hasty.install(|| hold(vec![gate.clone()])), Err(Error::Timeout));
    assert_eq!(hasty.install(|| hold_plainly(gate.clone())), Err(Error::Timeout));
    gate.open();
    assert_eq!(runtime.install(|| depth(3)), Ok(3));
}

#[test]
fn another_thread_cancels_calls_and_streams() {
    let (cancel, gate) = (Cancel::new(), Handle::new(Gate::default()));
    let runtime = Runtime::current().with_cancel(&cancel);
    let mut busy = runtime.install(spinning).unwrap();
    assert_eq!(busy.next(), Some(Ok(1)));
    std::thread::scope(|scope| {
        let caller = scope.spawn(|| runtime.install(|| hold(vec![gate.clone()])));
        gate.await_arrivals(1);
        cancel.cancel();
        eventually(|| caller.is_finished());
        assert_eq!(caller.join().unwrap(), Err(Error::Cancelled));
    });
    gate.open();
    assert_eq!([busy.next(), busy.next()], [Some(Err(Error::Cancelled)), None]);
    assert_eq!([runtime.install(|| depth(1)), depth(1)], [Err(Error::Cancelled), Ok(1)]);
}
