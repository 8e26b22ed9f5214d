//! `cumulative`: tasks share a resource. Each is kept from the times at which what the others must use leaves too little.

use super::{Verdict, until_quiet};
use crate::store::{Conflict, Done, Store, Var};

/// The end is the start and the duration, by a constraint of its own. Neither the duration nor the use is negative.
#[derive(Clone, Copy)]
pub struct Task {
    pub start: Var,
    pub duration: Var,
    pub end: Var,
    pub usage: Var,
}

pub struct Cumulative {
    pub tasks: Vec<Task>,
    pub limit: i64,
}

impl Task {
    /// From when to when it is sure to run.
    fn core(self, store: &Store) -> Option<(i64, i64)> {
        Some((store.max(self.start), store.min(self.end))).filter(|(from, to)| from < to)
    }
}

impl Cumulative {
    pub fn vars(&self) -> Vec<Var> {
        self.tasks.iter().flat_map(|task| [task.start, task.duration, task.end, task.usage]).collect()
    }

    pub fn run(&self, store: &mut Store) -> Done<Verdict> {
        until_quiet(store, &self.vars(), |store| self.filter(store))
    }

    /// The stretches of time in which something is sure to be used: from, to, and how much.
    fn profile(cores: &[Option<(i64, i64, i64)>]) -> Vec<(i64, i64, i128)> {
        let mut steps: Vec<_> =
            cores.iter().flatten().flat_map(|&(from, to, usage)| [(from, usage), (to, -usage)]).collect();
        steps.sort_unstable();
        let (mut profile, mut height) = (Vec::new(), 0);
        for pair in steps.windows(2) {
            height += i128::from(pair[0].1);
            profile.extend((height > 0 && pair[0].0 < pair[1].0).then_some((pair[0].0, pair[1].0, height)));
        }
        profile
    }

    /// The profile cannot hold big times, so the tasks that have their values are compared exactly.
    fn check_values(&self, store: &Store) -> Done {
        let placed = |task: &Task| Some((store.value(task.start)?, store.value(task.end)?, store.min(task.usage)));
        let placed: Vec<_> = self.tasks.iter().filter_map(placed).collect();
        let load = |time| {
            placed.iter().filter(|task| (&task.0..&task.1).contains(&time)).map(|task| i128::from(task.2)).sum::<i128>()
        };
        if placed.iter().any(|task| load(&task.0) > self.limit.into()) { Err(Conflict) } else { Ok(()) }
    }

    fn filter(&self, store: &mut Store) -> Done {
        let core = |task: &Task| task.core(store).map(|(from, to)| (from, to, store.min(task.usage)));
        let cores: Vec<_> = self.tasks.iter().map(core).collect();
        let (profile, limit) = (Cumulative::profile(&cores), i128::from(self.limit));
        if profile.iter().any(|stretch| stretch.2 > limit) {
            return Err(Conflict);
        }
        if !self.tasks.iter().all(|task| store.is_small(task.start) && store.is_small(task.end)) {
            self.check_values(store)?;
        }
        for (task, core) in self.tasks.iter().zip(cores) {
            let (duration, usage) = (store.min(task.duration), i128::from(store.min(task.usage)));
            if duration == 0 {
                continue;
            }
            store.set_max(task.usage, self.limit)?;
            let is_own = |from: i64| core.is_some_and(|core| (core.0..core.1).contains(&from));
            let blocked = || profile.iter().filter(|&&(from, _, height)| height + usage > limit && !is_own(from));
            for &(from, to, _) in blocked() {
                let earliest = store.min(task.start);
                if earliest != i64::MIN && earliest < to && earliest.saturating_add(duration) > from {
                    store.set_min(task.start, to)?;
                }
            }
            for &(from, to, _) in blocked().rev() {
                let latest = store.max(task.end);
                if latest != i64::MAX && latest > from && latest.saturating_sub(duration) < to {
                    store.set_max(task.end, from)?;
                }
            }
        }
        Ok(())
    }
}
