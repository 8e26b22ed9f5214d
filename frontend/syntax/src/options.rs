//! The run options, as `parlogc` hands them to a built program: in environment variables.

use std::io::{self, BufRead, Write};

pub const WORKERS: &str = "PARLOG_WORKERS";
pub const MAX_HEAP: &str = "PARLOG_MAX_HEAP";
pub const STATS: &str = "PARLOG_STATS";
pub const SCHEDULE: &str = "PARLOG_SCHEDULE";
pub const SEED: &str = "PARLOG_SEED";
pub const CALLERS: &str = "PARLOG_CALLERS";
/// For testing the runtime, and no part of the interface.
pub const STRESS: &str = "__PARLOG_STRESS";
/// Private to `parlogc`, which has checked the query.
pub const QUERY: &str = "__PARLOG_QUERY";
/// The rest are private too. This has the predicates to trace, or `*`.
pub const TRACE: &str = "__PARLOG_TRACE";
pub const PROFILE: &str = "__PARLOG_PROFILE";
/// Each names a file, for lines of fields with tabs between.
pub const GRAPH: &str = "__PARLOG_GRAPH";
pub const TIMELINE: &str = "__PARLOG_TIMELINE";
/// Names a file for the graph of the run's tasks.
pub const TASKS: &str = "__PARLOG_TASKS";
/// Standard input is a socket, for [`Message`]s.
pub const REPL: &str = "__PARLOG_REPL";

/// What `parlogc repl` and its program tell each other: one of these, a text, and a zero byte.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Message {
    Query,
    PrologQuery,
    Interrupt,
    /// The program asks for a line, and is sent it. No text means the end.
    Input,
    /// The same for what to do after a solution.
    Reply,
    Done,
}

impl Message {
    pub fn send(self, text: &str, mut to: impl Write) -> io::Result<()> {
        to.write_all(&[&[b'0' + self as u8], text.replace('\0', "").as_bytes(), &[0]].concat())
    }

    /// `None` when the other side has gone.
    pub fn receive(from: &mut impl BufRead) -> Option<(Message, String)> {
        use Message::*;
        let mut bytes = Vec::new();
        from.read_until(0, &mut bytes).ok()?;
        let [kind, text @ .., 0] = &bytes[..] else { return None };
        let message = [Query, PrologQuery, Interrupt, Input, Reply, Done]
            .into_iter()
            .find(|&message| b'0' + message as u8 == *kind)?;
        Some((message, String::from_utf8_lossy(text).into_owned()))
    }
}

pub fn parse_seed(text: &str) -> Result<u64, String> {
    text.trim().parse().map_err(|_| "expected a whole number, from 0 up".into())
}

pub const MAX_WORKERS: usize = 1024;

pub fn parse_workers(text: &str) -> Result<usize, String> {
    let count = text.trim().parse().ok().filter(|count| (1..=MAX_WORKERS).contains(count));
    count.ok_or_else(|| format!("expected a number from 1 to {MAX_WORKERS}"))
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Schedule {
    #[default]
    Fair,
    Demand,
}

pub fn parse_schedule(text: &str) -> Result<Schedule, String> {
    match &*text.trim().to_ascii_lowercase() {
        "fair" => Ok(Schedule::Fair),
        "demand" => Ok(Schedule::Demand),
        _ => Err("expected fair or demand".into()),
    }
}

/// Bytes, with an optional binary unit: `256M`, `1.5G`, `64KiB`.
pub fn parse_size(text: &str) -> Result<usize, String> {
    let text = text.trim().to_ascii_uppercase();
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let unit = unit.strip_suffix("IB").or(unit.strip_suffix('B')).unwrap_or(unit);
    let power = ["", "K", "M", "G", "T"].iter().position(|known| *known == unit);
    match (number.trim().parse::<f64>(), power) {
        (Ok(number), Some(power)) if number > 0.0 => Ok((number * 1024f64.powi(power as i32)) as usize),
        _ => Err("expected a size such as 256M or 2G".into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_units_in_any_case() {
        assert_eq!(parse_size("256M"), Ok(256 << 20));
        assert_eq!(parse_size("1.5gb"), Ok(3 << 29));
        assert_eq!(parse_size("64 KiB"), Ok(64 << 10));
        assert_eq!(parse_size("1000"), Ok(1000));
        for bad in ["", "M", "0", "-1M", "12X", "inf"] {
            assert!(parse_size(bad).is_err(), "{bad}");
        }
    }
}
