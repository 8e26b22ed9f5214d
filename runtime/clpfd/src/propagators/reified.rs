//! Constraints whose truth is a variable, 0 or 1.

use super::{Linear, Relation, Verdict};
use crate::domain::Domain;
use crate::store::{Conflict, Done, Store, Var};

/// `truth` is `if_equal` just if `var` is `value`.
pub struct IsValue {
    pub truth: Var,
    pub var: Var,
    pub value: i64,
    pub if_equal: i64,
}

impl IsValue {
    #[inline]
    pub fn run(&self, store: &mut Store) -> Done<Verdict> {
        let &IsValue { truth, var, value, if_equal } = self;
        if store.is_fixed(truth) {
            if store.min(truth) == if_equal { store.assign(var, value)? } else { store.remove(var, value)? }
        } else if !store.contains(var, value) {
            store.assign(truth, 1 - if_equal)?
        } else if store.is_fixed(var) {
            store.assign(truth, if_equal)?
        } else {
            return Ok(Verdict::Rests);
        }
        Ok(Verdict::Holds)
    }
}

pub struct IsIn {
    pub truth: Var,
    pub var: Var,
    pub domain: Domain,
}

impl IsIn {
    pub fn run(&self, store: &mut Store) -> Done<Verdict> {
        if store.is_fixed(self.truth) {
            let allowed = if store.min(self.truth) == 1 { &self.domain } else { &self.domain.complement() };
            return store.intersect(self.var, allowed).map(|()| Verdict::Holds);
        }
        let own = store.domain(self.var);
        let common = own.intersection(&self.domain);
        if common != own && common.bounds().is_some() {
            return Ok(Verdict::Rests);
        }
        store.assign(self.truth, i64::from(common == own)).map(|()| Verdict::Again)
    }
}

pub struct Reified {
    pub truth: Var,
    pub linear: Linear,
}

impl Reified {
    #[inline]
    pub fn run(&self, store: &mut Store) -> Done<Verdict> {
        if !store.is_fixed(self.truth) {
            let Some(truth) = self.linear.truth(store) else { return Ok(Verdict::Rests) };
            return store.assign(self.truth, truth.into()).map(|()| Verdict::Holds);
        }
        match (store.min(self.truth), self.linear.relation) {
            (1, relation) => self.linear.run(store, relation, false),
            (_, Relation::Equal) => self.linear.run(store, Relation::Different, false),
            (_, Relation::Different) => self.linear.run(store, Relation::Equal, false),
            (_, Relation::AtMost) => self.linear.run(store, Relation::AtMost, true),
        }
    }
}

/// Its number is its truth table: bit `2 * a + b` is the result for `a` and `b`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Connective {
    And = 0b1000,
    Or = 0b1110,
    Xor = 0b0110,
    Implies = 0b1011,
    Equivalent = 0b1001,
}

/// The two operands, and the result.
pub struct Logic {
    pub connective: Connective,
    pub vars: [Var; 3],
}

impl Logic {
    #[inline]
    pub fn run(&self, store: &mut Store) -> Done<Verdict> {
        // For each variable, the rows of the table in which it is 1.
        let (ones, mut rows) = ([0b1100, 0b1010, self.connective as u8], 0b1111);
        for (&var, ones) in self.vars.iter().zip(ones) {
            if store.is_fixed(var) {
                rows &= if store.min(var) == 1 { ones } else { !ones };
            }
        }
        if rows == 0 {
            return Err(Conflict);
        }
        let (changes, mut open) = (store.changes(), 0);
        for (&var, ones) in self.vars.iter().zip(ones) {
            if rows & ones == 0 || rows & !ones == 0 {
                store.assign(var, i64::from(rows & ones != 0))?
            } else {
                open += 1
            }
        }
        let [a, b, result] = self.vars;
        Ok(match () {
            () if store.changes() != changes && (a == b || a == result || b == result) => Verdict::Again,
            () => Verdict::holds_if(rows.count_ones() == 1 << open),
        })
    }
}
