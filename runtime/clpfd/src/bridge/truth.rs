//! Formulas: constraints joined by connectives, each with a truth value.

use super::expression::{Comparison, MAX_DEPTH, Reading, Sum};
use super::{Bridge, failing, int_of};
use crate::domain::Domain;
use crate::int::Int;
use crate::propagators::{Connective, IsIn, IsValue, Linear, Logic, Operator, Propagator, Reified, Relation};
use crate::store::Var;
use parlog_builtins::context::Outcome;
use parlog_heap::Term;
use parlog_prolog::generated::Value;

/// With the operands in the order that it has them.
fn connective(name: &str, args: &[Term]) -> Option<(Connective, [Term; 2])> {
    let &[left, right] = args else { return None };
    Some(match name {
        "#/\\" => (Connective::And, [left, right]),
        "#\\/" => (Connective::Or, [left, right]),
        "#\\" => (Connective::Xor, [left, right]),
        "#==>" | "#=>" => (Connective::Implies, [left, right]),
        "#<==" | "#<=" => (Connective::Implies, [right, left]),
        "#<==>" | "#<=>" => (Connective::Equivalent, [left, right]),
        _ => return None,
    })
}

impl Bridge<'_> {
    /// Makes a formula hold.
    pub(super) fn assume(&mut self, formula: Term) -> Outcome {
        let (mut holding, mut pending) = (vec![formula], Vec::new());
        while let Some(formula) = holding.pop().map(Term::value) {
            let (name, args) = self.parts(&formula)?;
            match (connective(name, args), Comparison::named(name), args) {
                (Some((Connective::And, [left, right])), ..) => holding.extend([right, left]),
                (Some((Connective::Equivalent, [left, right])), ..) => {
                    let (first, second) = if right.value().is_compound() { (left, right) } else { (right, left) };
                    let truth = self.truth_of(first, &mut pending)?;
                    pending.push((second, truth));
                }
                (_, Some(comparison), &[left, right]) => self.relate(comparison, [left, right])?,
                _ => pending.push((formula, self.solver.store.constant(&Int::ONE))),
            }
            while let Some((formula, truth)) = pending.pop() {
                self.reify(formula.value(), truth, &mut pending)?;
            }
        }
        Ok(())
    }

    /// A variable for a formula's truth. Unless it is one itself, the formula is left pending.
    fn truth_of(&mut self, formula: Term, pending: &mut Vec<(Term, Var)>) -> Outcome<Var> {
        let formula = formula.value();
        if formula.is_var() || matches!(int_of(formula), Some(Int::Small(0 | 1))) {
            let var = self.var(formula)?;
            return failing(self.solver.store.set_bounds(var, &Int::ZERO, &Int::ONE)).map(|()| var);
        }
        Ok(pending.push_mut((formula, self.solver.store.new_boolean())).1)
    }

    fn reify(&mut self, formula: Term, truth: Var, pending: &mut Vec<(Term, Var)>) -> Outcome {
        let (name, args) = self.parts(&formula)?;
        match (name, args) {
            _ if let Some((connective, [left, right])) = connective(name, args) => {
                let vars = [self.truth_of(left, pending)?, self.truth_of(right, pending)?, truth];
                self.solver.post(Propagator::Logic(Logic { connective, vars }));
            }
            (_, &[left, right]) if let Some(comparison) = Comparison::named(name) => {
                let mut reading = Reading::reified();
                let (sum, relation) = self.difference(comparison, [left, right], &mut reading)?;
                let mut own = truth;
                for condition in reading.conditions.unwrap_or_default() {
                    let rest = self.solver.store.new_boolean();
                    self.solver
                        .post(Propagator::Logic(Logic { connective: Connective::And, vars: [condition, rest, own] }));
                    own = rest;
                }
                self.reify_sum(sum, relation, own);
            }
            ("#\\", &[inner]) => {
                let inner = self.truth_of(inner, pending)?;
                self.post_sum(Sum::of(&[(1, inner), (1, truth)], -1), Relation::Equal)?;
            }
            ("in", &[subject, domain]) => {
                let (var, domain) = (self.var(subject)?, self.domain(domain, MAX_DEPTH)?);
                self.solver.post(Propagator::IsIn(Box::new(IsIn { truth, var, domain })));
            }
            ("#" | "?", &[inner]) => pending.push((inner, truth)),
            _ if formula.is_var() || matches!(int_of(formula), Some(Int::Small(0 | 1))) => {
                let var = self.truth_of(formula, pending)?;
                self.post_sum(Sum::of(&[(1, var), (-1, truth)], 0), Relation::Equal)?;
            }
            _ => return Err(self.domain_error("clpfd_reifiable_expression", formula)),
        }
        Ok(())
    }

    fn reify_sum(&mut self, sum: Sum, relation: Relation, truth: Var) {
        let (terms, constant) = self.terms_of(sum);
        let propagator = match (&terms[..], constant.small()) {
            (&[(by @ (1 | -1), var)], Some(constant)) if relation != Relation::AtMost => Propagator::IsValue(IsValue {
                truth,
                var,
                value: -by * constant,
                if_equal: (relation == Relation::Equal).into(),
            }),
            _ => Propagator::Reified(Box::new(Reified {
                truth,
                linear: Linear::new(terms, constant, relation, &mut self.solver.store),
            })),
        };
        self.solver.post(propagator);
    }

    fn is_in(&mut self, var: Var, domain: Domain) -> Var {
        let truth = self.solver.store.new_boolean();
        self.solver.post(Propagator::IsIn(Box::new(IsIn { truth, var, domain })));
        truth
    }

    /// Under a connective, a function with no value makes its comparison false, and must not fail. This gives a second
    /// operand that is `y` where the function has a value and harmless elsewhere, and adds the condition.
    pub(super) fn made_total(&mut self, operator: Operator, x: Var, y: Var, conditions: &mut Vec<Var>) -> Outcome<Var> {
        if operator.divides() && self.solver.store.contains(y, 0) {
            let condition = *conditions.push_mut(self.is_in(y, Domain::single(Int::ZERO).complement()));
            return self.var_of(Sum::of(&[(1, y), (-1, condition)], 1));
        }
        if operator != Operator::Power || self.solver.store.min(y) >= 0 {
            return Ok(y);
        }
        let (is_natural, is_unit) =
            (self.is_in(y, Domain::range(Int::ZERO, Int::Sup)), self.is_in(x, Domain::of_values([-1, 1].into_iter())));
        let condition = *conditions.push_mut(self.solver.store.new_boolean());
        self.solver
            .post(Propagator::Logic(Logic { connective: Connective::Or, vars: [is_natural, is_unit, condition] }));
        Ok(self.result_of(Operator::Times, y, condition))
    }
}
