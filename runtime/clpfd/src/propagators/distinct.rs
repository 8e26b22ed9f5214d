//! `all_distinct`: removes each value that is in no matching of the variables to different values.
//!
//! Given one matching, a variable can take another's value just if that one can move on, in a chain that ends at a free
//! value or comes back. It runs beside `all_different`, so the variables that have values are out of the way.

use super::Verdict;
use super::graph::Graph;
use crate::store::{Conflict, Done, Store, Var};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Distinct {
    pub vars: Vec<Var>,
    /// The last matching, most of which still holds.
    hints: Vec<Option<i64>>,
    /// The positions of the small variables that have no value yet.
    open: Vec<usize>,
    /// The position in `open` of each matched value's variable.
    owners: FxHashMap<i64, usize>,
    matched: Vec<i64>,
    graph: Graph,
}

impl Distinct {
    pub fn new(vars: Vec<Var>) -> Distinct {
        Distinct { hints: vec![None; vars.len()], vars, ..Distinct::default() }
    }

    /// Finds a value for one more variable, breadth first, by moving others.
    fn augment(&mut self, store: &Store, start: usize) -> Done {
        // Each with the place in the queue of the variable that wants its value.
        let (mut queue, mut is_queued, mut at) = (vec![(start, 0)], vec![false; self.open.len()], 0);
        while let Some(&(node, _)) = queue.get(at) {
            for mut value in store.values(self.vars[self.open[node]]) {
                if let Some(&owner) = self.owners.get(&value) {
                    queue.extend((!std::mem::replace(&mut is_queued[owner], true)).then_some((owner, at)));
                    continue;
                }
                loop {
                    let (node, wanter) = queue[at];
                    self.owners.insert(value, node);
                    value = std::mem::replace(&mut self.matched[node], value);
                    if at == 0 {
                        return Ok(());
                    }
                    at = wanter;
                }
            }
            at += 1;
        }
        Err(Conflict)
    }

    fn match_all(&mut self, store: &Store) -> Done {
        self.owners.clear();
        self.matched.clear();
        let mut unmatched = Vec::new();
        for (node, &at) in self.open.iter().enumerate() {
            let hint = self.hints[at]
                .filter(|&value| store.contains(self.vars[at], value) && !self.owners.contains_key(&value));
            match hint {
                Some(value) => _ = self.owners.insert(value, node),
                None => unmatched.push(node),
            }
            self.matched.push(hint.unwrap_or(0));
        }
        unmatched.into_iter().try_for_each(|node| self.augment(store, node))?;
        self.open.iter().zip(&self.matched).for_each(|(&at, &value)| self.hints[at] = Some(value));
        Ok(())
    }

    pub fn run(&mut self, store: &mut Store) -> Done<Verdict> {
        self.open.clear();
        self.open
            .extend((0..self.vars.len()).filter(|&at| !store.is_fixed(self.vars[at]) && store.is_small(self.vars[at])));
        let count = self.open.len();
        if self.open.iter().all(|&at| store.size(self.vars[at]) >= count as u64) {
            return Ok(Verdict::holds_if(self.vars.iter().all(|&var| store.is_fixed(var))));
        }
        self.match_all(store)?;
        // One more node stands for the free values.
        self.graph.clear();
        for &at in &self.open {
            let (var, mut taken) = (self.vars[at], 0);
            for other in (0..count).filter(|&other| store.contains(var, self.matched[other])) {
                self.graph.add_edge(other);
                taken += 1;
            }
            if store.size(var) > taken {
                self.graph.add_edge(count);
            }
            self.graph.end_node();
        }
        (0..count).for_each(|node| self.graph.add_edge(node));
        self.graph.end_node();
        self.graph.find_components();
        for (node, &at) in self.open.iter().enumerate() {
            for &other in
                self.graph.edges(node).iter().filter(|&&other| !self.graph.are_connected(node, other as usize))
            {
                store.remove(self.vars[at], self.matched[other as usize])?;
            }
        }
        Ok(Verdict::Rests)
    }
}
