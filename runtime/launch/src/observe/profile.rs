//! Reductions and suspensions for each predicate.

use super::{Task, title};
use parlog_builtins::concurrent::Runtime;
use parlog_builtins::concurrent::runtime;
use parlog_builtins::concurrent::worker::local;
use parlog_machine::Worker;
use std::fmt::Write;

/// By site.
pub(super) struct Profile(Vec<[u64; 2]>);

impl Profile {
    /// Makes the worker count its reductions.
    pub fn new(w: &mut Worker) -> Profile {
        let sites = runtime(w).sites.len();
        local(w).reductions = vec![0; sites];
        Profile(vec![[0; 2]; sites])
    }

    pub fn take_reductions(&mut self, w: &mut Worker) {
        for (counts, &reductions) in self.0.iter_mut().zip(&local(w).reductions) {
            counts[0] = reductions;
        }
    }

    pub fn end(&mut self, task: &Task) {
        task.made
            .iter()
            .filter(|(_, awaited)| !awaited.is_empty())
            .for_each(|(goal, _)| self.0[goal.entry() as usize][1] += 1);
    }
}

/// The busiest first.
pub(super) fn table<'a>(runtime: &Runtime, profiles: impl Iterator<Item = &'a Profile> + Clone) -> String {
    let total = |entry: usize| [0, 1].map(|kind| profiles.clone().map(|profile| profile.0[entry][kind]).sum::<u64>());
    let mut rows: Vec<_> =
        (0..runtime.sites.len()).map(|entry| (total(entry), entry)).filter(|row| row.0 != [0, 0]).collect();
    rows.sort_by_key(|row| std::cmp::Reverse(row.0));
    let mut text = "  reductions  suspensions  predicate\n".to_owned();
    for ([reductions, suspensions], entry) in rows {
        let (title, place) = (title(runtime, entry as u32), runtime.sites[entry].place);
        _ = writeln!(text, "{}", format!("{reductions:12} {suspensions:12}  {title:20} {place}").trim_end());
    }
    text
}
