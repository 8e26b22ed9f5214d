//! The results, as Markdown tables.

use crate::Samples;
use crate::contender::Contender::{
    self, AllWorkers, ErlangAll, ErlangOne, GnuProlog, GoAll, GoOne, Klic, OneWorker, ShuffledAll, ShuffledOne,
    SideBySide, SwiProlog,
};

#[derive(Clone, Copy)]
enum Figure {
    Seconds(Contender),
    /// How many times as fast the first is as the second.
    Speed(Contender, Contender),
    /// The first's time over the second's.
    Time(Contender, Contender),
    /// The time of the slowest shuffled copy over the second's.
    Slowest(fn(u64) -> Contender, Contender),
    Megabytes(Contender),
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    (values[(values.len() - 1) / 2] + values[values.len() / 2]) / 2.0
}

impl Figure {
    fn of(self, samples: &Samples) -> Option<f64> {
        Some(median(match self {
            Figure::Seconds(who) => samples.get(&who)?.iter().map(|sample| sample.seconds).collect(),
            Figure::Megabytes(who) => {
                samples.get(&who)?.iter().map(|sample| sample.peak_bytes as f64 / 1048576.0).collect()
            }
            Figure::Speed(who, other) => {
                samples.get(&who)?.iter().zip(samples.get(&other)?).map(|(a, b)| b.seconds / a.seconds).collect()
            }
            Figure::Time(who, other) => return Figure::Speed(other, who).of(samples),
            Figure::Slowest(copy, other) => {
                return (0..).map_while(|seed| Figure::Time(copy(seed), other).of(samples)).max_by(f64::total_cmp);
            }
        }))
    }

    fn is_ratio(self) -> bool {
        matches!(self, Figure::Speed(..) | Figure::Time(..) | Figure::Slowest(..))
    }
}

fn table(title: &str, columns: &[(&str, Figure)], results: &[(&str, Samples)]) {
    let columns: Vec<_> =
        columns.iter().filter(|(_, figure)| results.iter().any(|(_, samples)| figure.of(samples).is_some())).collect();
    if columns.is_empty() {
        return;
    }
    let row = |label: &str, cell: &dyn Fn(&str, Figure) -> String| {
        let cells = columns
            .iter()
            .map(|&&(heading, figure)| format!(" {:>width$} |", cell(heading, figure), width = heading.len()));
        println!("| {label:14} |{}", cells.collect::<String>());
    };
    println!("\n{title}\n");
    row("", &|heading, _| heading.to_owned());
    row("---", &|_, _| "---:".to_owned());
    for (name, samples) in
        results.iter().filter(|(_, samples)| columns.iter().any(|(_, figure)| figure.of(samples).is_some()))
    {
        row(name, &|_, figure| match (figure.of(samples), figure) {
            (None, _) => String::new(),
            (Some(value), Figure::Megabytes(_)) => format!("{value:.0}"),
            (Some(value), _) => format!("{value:.2}"),
        });
    }
    if columns.iter().any(|(_, figure)| figure.is_ratio()) {
        row("geometric mean", &|_, figure| {
            if !figure.is_ratio() {
                return String::new();
            }
            let logs: Vec<_> = results.iter().filter_map(|(_, samples)| figure.of(samples)).map(f64::ln).collect();
            format!("{:.2}", (logs.iter().sum::<f64>() / logs.len() as f64).exp())
        });
    }
}

pub fn print(suite: &str, results: &[(&str, Samples)], cores: usize) {
    use Figure::{Megabytes, Seconds, Slowest, Speed, Time};
    if results.is_empty() {
        return;
    }
    let own = [
        ("seconds, one", Seconds(OneWorker)),
        ("seconds, all", Seconds(AllWorkers)),
        ("all over one", Speed(AllWorkers, OneWorker)),
        ("share of ceiling", Speed(AllWorkers, SideBySide)),
    ];
    let peers = [
        ("KLIC, one", Speed(OneWorker, Klic)),
        ("KLIC, all", Speed(AllWorkers, Klic)),
        ("Erlang, one", Speed(OneWorker, ErlangOne)),
        ("Erlang, all", Speed(AllWorkers, ErlangAll)),
    ];
    let go = [
        ("Go's seconds, one", Seconds(GoOne)),
        ("Go's seconds, all", Seconds(GoAll)),
        ("time over Go's, one", Time(OneWorker, GoOne)),
        ("time over Go's, all", Time(AllWorkers, GoAll)),
    ];
    let memory = [
        ("Parlog, one", OneWorker),
        ("Parlog, all", AllWorkers),
        ("KLIC 3", Klic),
        ("Erlang", ErlangAll),
        ("Go, all", GoAll),
    ];
    println!("\n## {suite}");
    table(&format!("Parlog on one worker, and on all {cores}:"), &own, results);
    table("Times as fast as each peer (KLIC always has one core, Erlang as many as Parlog):", &peers, results);
    table("Beside Go, on as many cores (a ratio under 1 means that Parlog is faster):", &go, results);
    table(
        "Prolog, times as fast as each peer:",
        &[("SWI-Prolog", Speed(OneWorker, SwiProlog)), ("GNU Prolog", Speed(OneWorker, GnuProlog))],
        results,
    );
    table(
        "The slowest shuffled copy's time, over that of the program as it is written:",
        &[("shuffled, one", Slowest(ShuffledOne, OneWorker)), ("shuffled, all", Slowest(ShuffledAll, AllWorkers))],
        results,
    );
    table("Peak memory in MB:", &memory.map(|(heading, who)| (heading, Megabytes(who))), results);
}
