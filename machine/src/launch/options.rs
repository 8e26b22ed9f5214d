//! The run options, which a built program reads from its environment.

use crate::scheduler::Config;
use parlog_frontend::options::{self, parse_size, parse_workers};

pub struct Options {
    pub config: Config,
    pub stats: bool,
    pub query: Option<String>,
}

/// An empty variable counts as unset.
fn setting<T>(name: &str, parse: impl Fn(&str) -> Result<T, String>) -> Result<Option<T>, String> {
    let value =
        std::env::var_os(name).filter(|value| !value.is_empty()).map(|value| value.to_string_lossy().into_owned());
    value.map(|value| parse(&value).map_err(|why| format!("{name} is `{value}`: {why}"))).transpose()
}

impl Options {
    pub fn from_environment() -> Result<Options, String> {
        let is_on = |value: &str| Ok(!matches!(&*value.to_ascii_lowercase(), "0" | "false" | "no" | "off"));
        Ok(Options {
            config: Config {
                workers: setting(options::WORKERS, parse_workers)?.unwrap_or_else(|| Config::default().workers),
                max_heap: setting(options::MAX_HEAP, parse_size)?,
                schedule: setting(options::SCHEDULE, options::parse_schedule)?.unwrap_or_default(),
            },
            stats: setting(options::STATS, is_on)?.unwrap_or(false),
            query: setting(options::QUERY, |text| Ok(text.to_owned()))?,
        })
    }
}
