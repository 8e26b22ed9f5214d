//! What it costs to cross between Rust and Parlog, beside the same work in plain Rust, std's channels, tokio and rayon.
//!
//! ```sh
//! cargo bench -p parlog-bench --bench costs [-- NAME...]
//! ```
//!
//! Every round runs Parlog and its peer back to back, and they must give the same answer. The figures are medians.

mod functions;
mod pipeline;
mod requests;
mod streams;

use std::time::Instant;

const ROUNDS: usize = 9;

/// Each side does its work so many times, and gives a checksum.
struct Race {
    name: &'static str,
    times: u64,
    parlog: Box<dyn Fn(u64) -> u64>,
    peer_name: &'static str,
    peer: Box<dyn Fn(u64) -> u64>,
}

impl Race {
    fn new(
        name: &'static str,
        times: u64,
        parlog: fn(u64) -> u64,
        peer_name: &'static str,
        peer: fn(u64) -> u64,
    ) -> Race {
        Race { name, times, parlog: Box::new(parlog), peer_name, peer: Box::new(peer) }
    }

    /// Nanoseconds for each time, on both sides.
    fn round(&self) -> [f64; 2] {
        let [(own, answer), (other, expected)] = [&self.parlog, &self.peer].map(|side| {
            let start = Instant::now();
            let answer = side(self.times);
            (start.elapsed().as_nanos() as f64 / self.times as f64, answer)
        });
        assert_eq!(answer, expected, "{}", self.name);
        [own, other]
    }
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<_> = values.collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn main() {
    let names: Vec<_> = std::env::args().skip(1).filter(|argument| !argument.starts_with("--")).collect();
    let races =
        [functions::races, streams::races, requests::races, pipeline::races].into_iter().flat_map(|races| races());
    println!("| work | Parlog, ns | peer | peer, ns | ratio |\n| --- | --- | --- | --- | --- |");
    for race in races.filter(|race| names.is_empty() || names.iter().any(|name| race.name.contains(name))) {
        let rounds: Vec<_> = (0..ROUNDS).map(|_| race.round()).collect();
        let [own, other] = [0, 1].map(|side| median(rounds.iter().map(|round| round[side])));
        let ratio = median(rounds.iter().map(|[own, other]| own / other));
        println!("| {} | {own:.1} | {} | {other:.1} | {ratio:.2} |", race.name, race.peer_name);
    }
}
