//! The constraints on whole lists.

use super::expression::Sum;
use super::{Bridge, failing};
use crate::domain::Domain;
use crate::int::Int;
use crate::propagators::{Cardinality, Circuit, Cumulative, Distinct, Element, Propagator, Relation, Table, Task};
use crate::store::Var;
use parlog_builtins::context::{Arguments, Context, Errors, Outcome, Stop};
use parlog_heap::Term;
use std::sync::Arc;

impl Bridge<'_> {
    pub(super) fn post_global(&mut self, constraint: Term) -> Outcome {
        match self.parts(&constraint)? {
            ("all_different", &[list]) => self.vars(list).and_then(|vars| failing(self.solver.post_different(&vars))),
            ("all_distinct", &[list]) => self.vars(list).and_then(|vars| self.distinct(vars)),
            ("element", &[index, list, value]) => {
                let vars = [vec![self.var(value)?, self.var(index)?], self.vars(list)?].concat();
                self.within(vars[1], 1, vars.len() - 2)?;
                self.solver.post(Propagator::Element(Element { vars: vars.into() }));
                Ok(())
            }
            ("circuit", &[list]) => self.vars(list).and_then(|vars| self.circuit(vars)),
            ("tuples_in", &[tuples, relation]) => self.tuples(tuples, relation),
            ("global_cardinality", &[list, pairs]) => self.cardinality(list, pairs),
            ("cumulative", &[tasks, limit]) => self.cumulative(tasks, limit),
            _ => Err(self.domain_error("clpfd_constraint", constraint)),
        }
    }

    fn within(&mut self, var: Var, low: i64, high: usize) -> Outcome {
        failing(self.solver.store.set_bounds(var, &low.into(), &(high as i64).into()))
    }

    fn distinct(&mut self, vars: Vec<Var>) -> Outcome {
        failing(self.solver.post_different(&vars))?;
        self.solver.post(Propagator::Distinct(Box::new(Distinct::new(vars))));
        Ok(())
    }

    fn circuit(&mut self, vars: Vec<Var>) -> Outcome {
        for (own, &var) in (1..).zip(&vars) {
            self.within(var, 1, vars.len())?;
            if vars.len() > 1 {
                failing(self.solver.store.remove(var, own))?;
            }
        }
        self.distinct(vars.clone())?;
        self.solver.post(Propagator::Circuit(Box::new(Circuit::new(vars))));
        Ok(())
    }

    fn tuples(&mut self, tuples: Term, relation: Term) -> Outcome {
        let rows = self.e.items(relation)?;
        let row = |row| self.e.items(row)?.into_iter().map(|value| self.small(value)).collect::<Outcome<Vec<_>>>();
        let rows = rows.into_iter().map(row).collect::<Outcome<Vec<_>>>()?;
        let mut shared: Option<(usize, Arc<[i64]>)> = None;
        for tuple in self.e.items(tuples)? {
            let vars = self.vars(tuple)?;
            let mut fitting = rows.iter().filter(|row| row.len() == vars.len());
            if vars.is_empty() {
                fitting.next().ok_or(Stop::Fail)?;
                continue;
            }
            let known = shared.take().filter(|shared| shared.0 == vars.len());
            let values = &shared.insert(known.unwrap_or_else(|| (vars.len(), fitting.flatten().copied().collect()))).1;
            let table = Table::new(vars, Arc::clone(values), &mut self.solver.store);
            self.solver.post(Propagator::Table(Box::new(table)));
        }
        Ok(())
    }

    fn cardinality(&mut self, list: Term, pairs: Term) -> Outcome {
        let (vars, mut counts) = (self.vars(list)?, Vec::new());
        for pair in self.e.items(pairs)? {
            let pair = self.e.bound(pair)?;
            let ("-", &[key, count]) = self.parts(&pair)? else { return Err(self.e.type_error(atom!("pair"), pair)) };
            let count = counts.push_mut((self.small(key)?, self.var(count)?)).1;
            self.within(count, 0, vars.len())?;
        }
        counts.sort_unstable();
        if counts.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Err(self.domain_error("gcc_unique_key_pairs", pairs));
        }
        let keys = Domain::of_values(counts.iter().map(|count| count.0));
        vars.iter().try_for_each(|&var| failing(self.solver.store.intersect(var, &keys)))?;
        // Two sums follow from it, and prune much that counting key by key does not: that of the counts, and that of the values.
        let ones: Vec<_> = counts.iter().map(|count| (1, count.1)).collect();
        self.post_sum(Sum::of(&ones, -(vars.len() as i64)), Relation::Equal)?;
        let weighted: Vec<_> = counts.iter().copied().chain(vars.iter().map(|&var| (-1, var))).collect();
        self.post_sum(Sum::of(&weighted, 0), Relation::Equal)?;
        self.solver.post(Propagator::Cardinality(Box::new(Cardinality { vars, counts })));
        Ok(())
    }

    fn cumulative(&mut self, list: Term, limit: Term) -> Outcome {
        let (limit, mut tasks) = (self.small(limit)?, Vec::new());
        for task in self.e.items(list)? {
            let task = self.e.bound(task)?;
            let ("task", &[start, duration, end, usage, _]) = self.parts(&task)? else {
                return Err(self.domain_error("task", task));
            };
            let [start, duration, end, usage] =
                [self.var(start)?, self.var(duration)?, self.var(end)?, self.var(usage)?];
            for var in [duration, usage] {
                failing(self.solver.store.set_bounds(var, &Int::ZERO, &Int::Sup))?;
            }
            self.post_sum(Sum::of(&[(1, start), (1, duration), (-1, end)], 0), Relation::Equal)?;
            tasks.push(Task { start, duration, end, usage });
        }
        self.solver.post(Propagator::Cumulative(Box::new(Cumulative { tasks, limit })));
        Ok(())
    }
}
