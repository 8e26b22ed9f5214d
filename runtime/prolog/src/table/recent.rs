//! What a search keeps of a table that it has called lately, so that its next call needs no lock and counts no reference.

use super::key::may_fit;
use super::{Clause, INDEXED_FROM, Table};
use parlog_heap::sync::lock;
use parlog_heap::{Functor, Term};
use std::sync::Arc;
use std::sync::atomic::Ordering::Acquire;

/// So many calls with no change between them pay for a copy of a small table's list of clauses.
const QUIET_CALLS: u32 = 16;

pub struct Recent {
    /// The caller's module, and the goal's functor.
    pub name: (Term, Functor),
    pub table: Arc<Table>,
    changes: u64,
    quiet_calls: u32,
    /// All of them, or none.
    clauses: Vec<Arc<Clause>>,
}

impl Recent {
    pub fn new(name: (Term, Functor), table: Arc<Table>) -> Recent {
        Recent { name, table, changes: 0, quiet_calls: 0, clauses: Vec::new() }
    }

    /// Once for each call.
    #[inline]
    pub fn refresh(&mut self) {
        let changes = self.table.changes.load(Acquire);
        if changes != self.changes {
            (self.changes, self.quiet_calls) = (changes, 0);
            self.clauses.clear();
        }
        self.quiet_calls = self.quiet_calls.saturating_add(1);
        if self.quiet_calls == QUIET_CALLS {
            let rows = lock(&self.table.rows);
            if rows.all.count() < INDEXED_FROM {
                self.clauses.extend(rows.all.alive().cloned());
            }
        }
    }

    /// The clause, if just one is known to fit.
    #[inline]
    pub fn sole(&self, goal: Term) -> Option<&Clause> {
        let (args, mut found) = (goal.args(), None);
        for clause in &self.clauses {
            if may_fit(clause.terms.head(), args) && found.replace(&**clause).is_some() {
                return None;
            }
        }
        found
    }
}
