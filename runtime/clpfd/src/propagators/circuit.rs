//! `circuit`: each variable is the next node after its own, counted from 1, on one tour through them all.
//!
//! It runs beside `all_distinct`, and adds that every node must still be able to reach every other.

use super::Verdict;
use super::graph::Graph;
use crate::store::{Conflict, Done, Store, Var};

pub struct Circuit {
    pub vars: Vec<Var>,
    graph: Graph,
}

impl Circuit {
    /// Each domain is within the numbers of the nodes.
    pub fn new(vars: Vec<Var>) -> Circuit {
        Circuit { vars, graph: Graph::default() }
    }

    pub fn run(&mut self, store: &mut Store) -> Done<Verdict> {
        self.graph.clear();
        for &var in &self.vars {
            store.values(var).for_each(|next| self.graph.add_edge(next as usize - 1));
            self.graph.end_node();
        }
        if self.graph.find_components() > 1 {
            return Err(Conflict);
        }
        Ok(Verdict::holds_if(self.vars.iter().all(|&var| store.is_fixed(var))))
    }
}
