//! The run options, which a built program reads from its environment.

use crate::Config;
use crate::observe::Observation;
use parlog_syntax::options::{self, parse_size, parse_workers};

pub struct Options {
    pub config: Config,
    pub(crate) stats: bool,
    pub(crate) query: Option<String>,
}

/// An empty variable counts as unset.
fn setting<T>(name: &str, parse: impl Fn(&str) -> Result<T, String>) -> Result<Option<T>, String> {
    let value =
        std::env::var_os(name).filter(|value| !value.is_empty()).map(|value| value.to_string_lossy().into_owned());
    value.map(|value| parse(&value).map_err(|why| format!("{name} is `{value}`: {why}"))).transpose()
}

fn is_on(name: &str) -> bool {
    private(name).is_some_and(|value| !matches!(&*value.to_ascii_lowercase(), "0" | "false" | "no" | "off"))
}

pub(crate) fn private(name: &str) -> Option<String> {
    setting(name, |text| Ok(text.to_owned())).ok().flatten()
}

impl Options {
    pub fn from_environment() -> Result<Options, String> {
        Ok(Options {
            config: Config {
                workers: setting(options::WORKERS, parse_workers)?.unwrap_or_else(|| Config::default().workers),
                max_heap: setting(options::MAX_HEAP, parse_size)?,
                schedule: setting(options::SCHEDULE, options::parse_schedule)?.unwrap_or_default(),
                seed: setting(options::SEED, options::parse_seed)?,
                ..Config::default()
            },
            stats: is_on(options::STATS),
            query: private(options::QUERY),
        })
    }

    /// What `parlogc` wants to see of the run.
    pub(crate) fn observation() -> Option<&'static Observation> {
        let path = |name| std::env::var_os(name).filter(|path| !path.is_empty()).map(Into::into);
        let observation = Observation {
            trace: private(options::TRACE),
            profile: private(options::PROFILE).is_some(),
            graph: path(options::GRAPH),
            timeline: path(options::TIMELINE),
            chains: is_on(options::CALLERS).then(Default::default),
            tasks: path(options::TASKS),
            ..Observation::default()
        };
        let is_wanted = observation.trace.is_some()
            || observation.profile
            || observation.chains.is_some()
            || observation.graph.is_some()
            || observation.timeline.is_some()
            || observation.tasks.is_some();
        is_wanted.then(|| &*Box::leak(Box::new(observation)))
    }
}
