//! A loop that calls an `extern fn` at each step. The loop's own time is included.

use crate::Race;

#[inline(never)]
fn mix(state: u64, n: u64) -> u64 {
    (state * 31 + n) % 1_000_003
}

#[inline(never)]
fn is_round(n: u64) -> bool {
    std::hint::black_box(n).is_multiple_of(10)
}

parlog::parlog! {
    fn mixed(n: u64, state: u64) -> u64;
    fn rounds(n: u64, count: u64) -> u64;
    extern fn mix(state: u64, n: u64) -> u64;
    extern fn is_round(n: u64) -> bool;

    mode mixed(?, ?, ^), rounds(?, ?, ^).
    mixed(0, State, State).
    mixed(N, State, Last) <- N > 0 : mix(State, N, Next), M is N-1, mixed(M, Next, Last).

    rounds(0, Count, Count) ;
    rounds(N, Count, Total) <- is_round(N) : M is N-1, Next is Count+1, rounds(M, Next, Total) ;
    rounds(N, Count, Total) <- M is N-1, rounds(M, Count, Total).
}

pub fn races() -> Vec<Race> {
    vec![
        Race::new(
            "an `extern fn` on scalars",
            5_000_000,
            |n| mixed(n, 0).unwrap(),
            "a call",
            |n| (1..=n).rev().fold(0, mix),
        ),
        Race::new(
            "an `extern fn` in a guard",
            5_000_000,
            |n| rounds(n, 0).unwrap(),
            "a call",
            |n| (1..=n).filter(|&n| is_round(n)).count() as u64,
        ),
    ]
}
