//! Reductions and suspensions for each predicate.

use super::{Task, title};
use crate::program::Entry;
use crate::scheduler::Machine;
use std::fmt::Write;

/// By site.
pub(super) struct Profile(Vec<[u64; 2]>);

impl Profile {
    pub fn new(machine: &Machine) -> Profile {
        Profile(vec![[0; 2]; machine.sites.len()])
    }

    #[inline]
    pub fn count_reduction(&mut self, entry: Entry) {
        self.0[entry.0 as usize][0] += 1;
    }

    pub fn end(&mut self, task: &Task) {
        task.made
            .iter()
            .filter(|(_, awaited)| !awaited.is_empty())
            .for_each(|(goal, _)| self.0[goal.entry() as usize][1] += 1);
    }
}

/// The busiest first.
pub(super) fn table<'a>(machine: &Machine, profiles: impl Iterator<Item = &'a Profile> + Clone) -> String {
    let total = |entry: usize| [0, 1].map(|kind| profiles.clone().map(|profile| profile.0[entry][kind]).sum::<u64>());
    let mut rows: Vec<_> =
        (0..machine.sites.len()).map(|entry| (total(entry), entry)).filter(|row| row.0 != [0, 0]).collect();
    rows.sort_by_key(|row| std::cmp::Reverse(row.0));
    let mut text = "  reductions  suspensions  predicate\n".to_owned();
    for ([reductions, suspensions], entry) in rows {
        let (title, place) = (title(machine, entry as u32), machine.sites[entry].place);
        _ = writeln!(text, "{}", format!("{reductions:12} {suspensions:12}  {title:20} {place}").trim_end());
    }
    text
}
