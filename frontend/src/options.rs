//! The run options, as `parlogc` hands them to a built program: in environment variables.

pub const WORKERS: &str = "PARLOG_WORKERS";
pub const MAX_HEAP: &str = "PARLOG_MAX_HEAP";
pub const STATS: &str = "PARLOG_STATS";
pub const SCHEDULE: &str = "PARLOG_SCHEDULE";
/// Private to `parlogc`, which has checked the query.
pub const QUERY: &str = "__PARLOG_QUERY";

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
