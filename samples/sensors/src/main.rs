//! Reads lines of `sensor value`, and reports each value that is far from its sensor's recent ones.
//!
//! ```sh
//! cargo run -p sensors < samples/sensors/readings.txt
//! ```
//!
//! Each sensor gets a process of its own, so they are watched in parallel, and reports come as the lines do.
#![forbid(unsafe_code)]

use parlog::{FromTerm, IntoTerm, Stream};
use std::io::{BufRead, BufReader, stdin};

#[derive(IntoTerm)]
enum Line {
    Reading { sensor: String, value: f64 },
    Unreadable(String),
}

#[derive(Debug, FromTerm, PartialEq)]
enum Report {
    Outlier { sensor: String, value: f64 },
    Unreadable(String),
}

fn parse(line: String) -> Line {
    let reading = line.split_once(' ').and_then(|(sensor, value)| {
        let value = value.trim().parse().ok().filter(|value: &f64| value.is_finite())?;
        Some(Line::Reading { sensor: sensor.into(), value })
    });
    reading.unwrap_or(Line::Unreadable(line))
}

fn is_outlier(value: f64, recent: &[f64]) -> bool {
    let mean = recent.iter().sum::<f64>() / recent.len() as f64;
    let variance = recent.iter().map(|other| (other - mean).powi(2)).sum::<f64>() / recent.len() as f64;
    recent.len() >= 3 && (value - mean).powi(2) > 9.0 * variance
}

parlog::parlog! {
    fn reports(lines: Stream<String>) -> Stream<Report>;
    extern fn parse(line: String) -> Line;
    extern fn is_outlier(value: f64, recent: &[f64]) -> bool;

    mode reports(lines?, reports^).
    reports(Lines, Reports) <- maplist(parse, Lines, Parsed), route(Parsed, Streams), merge(Streams, Reports).

    // The first reading of a sensor starts its process, which takes all its later ones.
    mode route(lines?, streams^).
    route([], []).
    route([unreadable(Text)|Lines], [[unreadable(Text)]|Streams]) <- route(Lines, Streams).
    route([reading(Sensor, Value)|Lines], [Reports|Streams]) <-
        divert(Lines, Sensor, Values, Others),
        watch(Values, Sensor, [Value], Reports),
        route(Others, Streams).

    mode divert(lines?, sensor?, values^, others^).
    divert([], _, [], []).
    divert([reading(Sensor, Value)|Lines], Sensor, [Value|Values], Others) <- divert(Lines, Sensor, Values, Others) ;
    divert([Line|Lines], Sensor, Values, [Line|Others]) <- divert(Lines, Sensor, Values, Others).

    mode watch(values?, sensor?, recent?, reports^).
    watch([], _, _, []).
    watch([Value|Values], Sensor, Recent, [outlier(Sensor, Value)|Reports]) <- is_outlier(Value, Recent) :
        watch(Values, Sensor, Recent, Reports) ;
    watch([Value|Values], Sensor, Recent, Reports) <-
        take(20, [Value|Recent], Latest), watch(Values, Sensor, Latest, Reports).
}

fn main() -> Result<(), parlog::Error> {
    let lines = BufReader::new(stdin()).split(b'\n').map_while(Result::ok);
    for report in reports(Stream::new(lines.map(|line| String::from_utf8_lossy(&line).trim().to_owned())))? {
        match report? {
            Report::Outlier { sensor, value } => println!("{sensor}: {value} is unusual"),
            Report::Unreadable(text) => eprintln!("cannot read `{text}`"),
        }
    }
    Ok(())
}

#[test]
fn the_readings_have_one_outlier_and_one_bad_line() {
    let lines = include_str!("../readings.txt").lines().map(String::from);
    let found: Vec<_> = reports(Stream::new(lines)).unwrap().map(Result::unwrap).collect();
    assert_eq!(found.len(), 2);
    assert!(found.contains(&Report::Outlier { sensor: "boiler".into(), value: 95.0 }));
    assert!(found.contains(&Report::Unreadable("cellar warm".into())));
}
