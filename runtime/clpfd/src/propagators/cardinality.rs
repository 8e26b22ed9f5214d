//! `global_cardinality`: how many of the variables take each key.

use super::{Verdict, until_quiet};
use crate::store::{Done, Store, Var};

pub struct Cardinality {
    pub vars: Vec<Var>,
    /// In order, and all different. The variables have no other values.
    pub counts: Vec<(i64, Var)>,
}

impl Cardinality {
    pub fn run(&self, store: &mut Store) -> Done<Verdict> {
        until_quiet(store, &self.vars, |store| self.filter(store))
    }

    fn filter(&self, store: &mut Store) -> Done {
        // For each key, how many variables have it, and how many others may.
        let mut tallies = vec![(0, 0); self.counts.len()];
        let first = self.counts.first().map_or(0, |count| count.0);
        let position = |value: i64| match self.counts.get((value - first) as usize) {
            Some(count) if count.0 == value => (value - first) as usize,
            _ => self.counts.partition_point(|count| count.0 < value),
        };
        for &var in &self.vars {
            if store.is_fixed(var) {
                tallies[position(store.min(var))].0 += 1;
            } else {
                store.values(var).for_each(|value| tallies[position(value)].1 += 1);
            }
        }
        // A tally that the changes here outdate still bounds the count, and the next run brings it up to date.
        for (&(key, count), (sure, possible)) in self.counts.iter().zip(tallies) {
            store.set_min(count, sure)?;
            store.set_max(count, sure + possible)?;
            let is_full = store.max(count) == sure;
            if possible > 0 && (is_full || store.min(count) == sure + possible) {
                for &var in &self.vars {
                    if !store.is_fixed(var) && store.contains(var, key) {
                        if is_full { store.remove(var, key)? } else { store.assign(var, key)? }
                    }
                }
            }
        }
        Ok(())
    }
}
