//! Lines of a log come from an iterator, as from a file. Each is parsed, and the slow requests come out.

use crate::Race;
use parlog::{FromTerm, IntoTerm, Stream};
use rayon::prelude::*;
use std::io::{BufRead, Cursor};
use std::sync::LazyLock;

const LINES: u64 = 1_000_000;
const SLOW: u64 = 750;

static LOG: LazyLock<String> = LazyLock::new(|| {
    let mut random = fastrand::Rng::with_seed(1);
    let line = |_| {
        format!("GET /items/{} {} {}\n", random.u32(..100_000), [200, 404, 500][random.usize(..3)], random.u64(..1000))
    };
    (0..LINES).map(line).collect()
});

#[derive(IntoTerm, FromTerm)]
struct Hit {
    path: String,
    status: u64,
    milliseconds: u64,
}

fn parse(line: &str) -> Hit {
    let mut words = line.split(' ').skip(1);
    let path = words.next().unwrap_or_default().to_owned();
    let mut number = || words.next().and_then(|word| word.parse().ok()).unwrap_or(0);
    Hit { path, status: number(), milliseconds: number() }
}

parlog::parlog! {
    fn slow_hits(lines: Stream<String>) -> Stream<Hit>;
    extern fn parse(line: &str) -> Hit;
    const SLOW: u64;

    mode slow_hits(?, ^).
    slow_hits(Lines, Slow) <- maplist(parse, Lines, Hits), include(is_slow, Hits, Slow).
    is_slow(hit(_, _, Milliseconds)) <- Milliseconds >= SLOW : true.
}

fn lines() -> impl Iterator<Item = String> + Send {
    Cursor::new(LOG.as_bytes()).lines().map(Result::unwrap)
}

fn weight(hit: Hit) -> u64 {
    hit.path.len() as u64 + hit.status + hit.milliseconds
}

fn in_rayon(lines: impl ParallelIterator<Item = String>) -> u64 {
    lines.map(|line| parse(&line)).filter(|hit| hit.milliseconds >= SLOW).map(weight).sum()
}

pub fn races() -> Vec<Race> {
    LazyLock::force(&LOG);
    let own = |_| slow_hits(Stream::new(lines())).unwrap().map(|hit| weight(hit.unwrap())).sum();
    vec![
        Race::new("a line of a pipeline", LINES, own, "rayon, on the iterator", |_| in_rayon(lines().par_bridge())),
        Race::new("a line of a pipeline", LINES, own, "rayon, on the whole text", |_| {
            in_rayon(LOG.par_lines().map(String::from))
        }),
    ]
}
