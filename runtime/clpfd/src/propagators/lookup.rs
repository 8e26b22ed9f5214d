//! Constraints that look values up: `element` and `tuples_in`.

use super::{Verdict, until_quiet};
use crate::domain::Domain;
use crate::int::Int;
use crate::store::{Cell, Conflict, Done, Store, Var};
use std::sync::Arc;

/// A domain up to this large is gone through value by value.
const FEW_VALUES: u64 = 1024;

/// Keeps only these values, which may come in any order and more than once.
fn keep_values(store: &mut Store, var: Var, values: &mut Vec<i64>) -> Done {
    values.sort_unstable();
    values.dedup();
    if !store.is_small(var) || store.size(var) > FEW_VALUES {
        return store.intersect(var, &Domain::of_values(values.iter().copied()));
    }
    store.retain(var, |_, value| values.binary_search(&value).is_ok())
}

/// The first variable is the value and the second its index, from 1 to the number of the others, which are the items.
pub struct Element {
    pub vars: Box<[Var]>,
}

impl Element {
    pub fn run(&self, store: &mut Store) -> Done<Verdict> {
        until_quiet(store, &self.vars, |store| self.filter(store))
    }

    fn filter(&self, store: &mut Store) -> Done {
        let (value, index, item) = (self.vars[0], self.vars[1], |number: i64| self.vars[1 + number as usize]);
        let may_be =
            |store: &Store, one: Var, other: Var| !store.is_fixed(one) || store.contains(other, store.min(one));
        store.retain(index, |store, number| {
            let item = item(number);
            store.min(item) <= store.max(value)
                && store.min(value) <= store.max(item)
                && may_be(store, item, value)
                && may_be(store, value, item)
        })?;
        let items = || store.values(index).map(item);
        if items().all(|item| store.is_fixed(item)) {
            return keep_values(store, value, &mut items().map(|item| store.min(item)).collect());
        }
        if store.is_fixed(index) {
            let item = item(store.min(index));
            return store
                .intersect(value, &store.domain(item))
                .and_then(|()| store.intersect(item, &store.domain(value)));
        }
        let hull = items()
            .map(|item| store.bounds(item))
            .fold((Int::Sup, Int::Inf), |hull, own| (hull.0.min(own.0), hull.1.max(own.1)));
        store.set_bounds(value, &hull.0, &hull.1)?;
        if store.is_small(value) && store.size(value) <= 64 {
            store.retain(value, |store, own| store.values(index).any(|number| store.contains(item(number), own)))?;
        }
        Ok(())
    }
}

/// The variables are one of the rows.
pub struct Table {
    pub vars: Vec<Var>,
    /// One after another.
    rows: Arc<[i64]>,
    /// The numbers of the rows, those that still fit first. Backtracking has only to restore their count.
    order: Vec<u32>,
    fitting: Cell,
    column: Vec<i64>,
}

impl Table {
    /// There is at least one variable.
    pub fn new(vars: Vec<Var>, rows: Arc<[i64]>, store: &mut Store) -> Table {
        let count = rows.len() / vars.len();
        Table { vars, rows, order: (0..count as u32).collect(), fitting: store.new_cell(count), column: Vec::new() }
    }

    /// Those that still fit.
    pub fn rows(&self, store: &Store) -> Vec<&[i64]> {
        let mut numbers = self.order[..store.cell(self.fitting)].to_vec();
        numbers.sort_unstable();
        numbers.into_iter().map(|number| &self.rows[number as usize * self.vars.len()..][..self.vars.len()]).collect()
    }

    pub fn run(&mut self, store: &mut Store) -> Done<Verdict> {
        let Table { vars, rows, order, fitting, column } = self;
        until_quiet(store, vars, |store| {
            let (width, mut count, mut at) = (vars.len(), store.cell(*fitting), 0);
            while at < count {
                if vars.iter().zip(&rows[order[at] as usize * width..]).all(|(&var, &value)| store.contains(var, value))
                {
                    at += 1;
                } else {
                    count -= 1;
                    order.swap(at, count);
                }
            }
            if count == 0 {
                return Err(Conflict);
            }
            store.set_cell(*fitting, count);
            for (position, &var) in vars.iter().enumerate() {
                if !store.is_fixed(var) {
                    column.clear();
                    column.extend(order[..count].iter().map(|&row| rows[row as usize * width + position]));
                    keep_values(store, var, column)?;
                }
            }
            Ok(())
        })
    }
}
