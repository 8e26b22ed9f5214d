//! The constraints that remain, as goals that would post them again.

use super::Bridge;
use crate::int::Int;
use crate::propagators::{Connective, Linear, Operator, Propagator, Relation};
use crate::store::{Id, Var};
use parlog_builtins::context::{Context, Outcome};
use parlog_heap::{Allocate, Term};
use parlog_prolog::generated::Value;

/// A constraint with its variables yet to be looked up.
enum Form {
    Var(Var),
    Int(Int),
    Domain(crate::domain::Domain),
    Apply(&'static str, Vec<Form>),
    List(Vec<Form>),
}

fn list(vars: &[Var]) -> Form {
    Form::List(vars.iter().copied().map(Form::Var).collect())
}

fn pair(name: &'static str, left: Form, right: Form) -> Form {
    Form::Apply(name, vec![left, right])
}

impl Bridge<'_> {
    /// With the positive terms on the left.
    fn comparison(&self, terms: &[(i64, Var)], constant: &Int, relation: Relation) -> Form {
        let (store, mut constant, mut sides) = (&self.solver.store, constant.clone(), [Vec::new(), Vec::new()]);
        for &(by, var) in terms {
            match store.value(var) {
                Some(value) => constant = &constant + &(&value * &by.into()),
                None if by.abs() == 1 => sides[usize::from(by < 0)].push(Form::Var(var)),
                None => sides[usize::from(by < 0)].push(pair("*", Form::Int(by.abs().into()), Form::Var(var))),
            }
        }
        let is_strict = relation == Relation::AtMost && constant == Int::ONE;
        if constant.sign() != 0 && !is_strict {
            sides[usize::from(constant.sign() < 0)].push(Form::Int(constant.abs()));
        }
        let [left, right] =
            sides.map(|side| if side.is_empty() { Form::Int(Int::ZERO) } else { Form::Apply("+", side) });
        match relation {
            Relation::Equal => pair("#=", left, right),
            Relation::Different => pair("#\\=", left, right),
            Relation::AtMost if is_strict => pair("#<", left, right),
            Relation::AtMost => pair("#>=", right, left),
        }
    }

    fn linear(&self, linear: &Linear) -> Form {
        self.comparison(&linear.terms, &linear.constant, linear.relation)
    }

    fn reified(&self, formula: Form, truth: Var) -> Form {
        match self.solver.store.value(truth).map(|truth| truth.sign()) {
            Some(1) => formula,
            Some(_) => Form::Apply("#\\", vec![formula]),
            None => pair("#<==>", formula, Form::Var(truth)),
        }
    }

    /// `None` if there is nothing left to say.
    fn form(&self, id: Id) -> Option<Form> {
        let store = &self.solver.store;
        let is_open = |vars: &[Var]| vars.iter().filter(|&&var| store.value(var).is_none()).count() > 1;
        // A stronger constraint on the same variables comes right after the one that it rests on.
        let next = self.solver.propagators.get(id as usize + 1);
        Some(match &self.solver.propagators[id as usize] {
            Propagator::Linear(own) => self.linear(own),
            Propagator::Offset(own) => {
                let [x, y] = [own.x, own.y].map(|var| store.links(var).pin.map(|pin| self.e.pinned(pin).value()));
                (x.is_none() || x != y || (own.sign, own.offset) != (1, 0)).then_some(())?;
                self.comparison(&[(own.sign, own.x), (-1, own.y)], &own.offset.into(), Relation::Equal)
            }
            Propagator::Function(own) => {
                let [x, y, z] = own.vars.map(Form::Var);
                let name = match own.operator {
                    Operator::Abs => return Some(pair("#=", Form::Apply("abs", vec![x]), z)),
                    operator => super::expression::OPERATORS.iter().find(|named| named.1 == operator)?.0,
                };
                pair("#=", pair(name, x, y), z)
            }
            Propagator::IsValue(own) => self.reified(
                pair(if own.if_equal == 1 { "#=" } else { "#\\=" }, Form::Var(own.var), Form::Int(own.value.into())),
                own.truth,
            ),
            Propagator::IsIn(own) => {
                self.reified(pair("in", Form::Var(own.var), Form::Domain(own.domain.clone())), own.truth)
            }
            Propagator::Reified(own) => self.reified(self.linear(&own.linear), own.truth),
            Propagator::Logic(own) => {
                let name = match own.connective {
                    Connective::And => "#/\\",
                    Connective::Or => "#\\/",
                    Connective::Xor => "#\\",
                    Connective::Implies => "#==>",
                    Connective::Equivalent => "#<==>",
                };
                self.reified(pair(name, Form::Var(own.vars[0]), Form::Var(own.vars[1])), own.vars[2])
            }
            Propagator::Different(vars) if matches!(next, Some(Propagator::Distinct(own)) if own.vars == **vars) => {
                return None;
            }
            Propagator::Different(vars) => is_open(vars).then(|| Form::Apply("all_different", vec![list(vars)]))?,
            Propagator::Distinct(own) if matches!(next, Some(Propagator::Circuit(tour)) if tour.vars == own.vars) => {
                return None;
            }
            Propagator::Distinct(own) => {
                is_open(&own.vars).then(|| Form::Apply("all_distinct", vec![list(&own.vars)]))?
            }
            Propagator::Circuit(own) => Form::Apply("circuit", vec![list(&own.vars)]),
            Propagator::Element(own) => {
                Form::Apply("element", vec![Form::Var(own.vars[1]), list(&own.vars[2..]), Form::Var(own.vars[0])])
            }
            Propagator::Table(own) => {
                let row = |row: &[i64]| Form::List(row.iter().map(|&value| Form::Int(value.into())).collect());
                pair(
                    "tuples_in",
                    Form::List(vec![list(&own.vars)]),
                    Form::List(own.rows(store).into_iter().map(row).collect()),
                )
            }
            Propagator::Cardinality(own) => {
                let counts = own.counts.iter().map(|&(key, count)| pair("-", Form::Int(key.into()), Form::Var(count)));
                pair("global_cardinality", list(&own.vars), Form::List(counts.collect()))
            }
            Propagator::Cumulative(own) => {
                let task = |(vars, number): (&[Var], i64)| {
                    Form::Apply("task", vars.iter().copied().map(Form::Var).chain([Form::Int(number.into())]).collect())
                };
                let limit = Form::List(vec![Form::Apply("limit", vec![Form::Int(own.limit.into())])]);
                pair("cumulative", Form::List(own.vars().chunks(4).zip(1..).map(task).collect()), limit)
            }
        })
    }

    fn term(&mut self, form: &Form) -> Outcome<Term> {
        let all =
            |bridge: &mut Self, forms: &[Form]| forms.iter().map(|form| bridge.term(form)).collect::<Outcome<Vec<_>>>();
        Ok(match form {
            Form::Var(var) => match (self.solver.store.value(*var), self.solver.store.links(*var).pin) {
                (Some(value), _) => self.int_term(&value),
                (_, Some(pin)) => self.e.pinned(pin),
                // It stands for a part of an expression, and has needed no Prolog variable so far.
                _ => {
                    let variable = self.e.new_variable();
                    self.attach(variable, *var).map(|()| variable)?
                }
            },
            Form::Int(value) => self.int_term(value),
            Form::Domain(domain) if domain.bounds().is_none() => self.apply("..", &[Term::int(1), Term::int(0)]),
            Form::Domain(domain) => self.domain_term(domain),
            Form::Apply("+", parts) => {
                all(self, parts)?.into_iter().reduce(|sum, part| self.apply("+", &[sum, part])).unwrap_or(Term::int(0))
            }
            Form::Apply(name, args) => all(self, args).map(|args| self.apply(name, &args))?,
            Form::List(items) => all(self, items).map(|items| self.e.new_list(&items, Term::NIL))?,
        })
    }

    /// The variable's domain and constraints, newest first. It retires them, so that each is given once; the caller
    /// backtracks afterwards.
    pub(super) fn residue(&mut self, var: Var) -> Outcome<Vec<Term>> {
        let (mut forms, mut aliases) = (Vec::new(), vec![var]);
        if self.solver.store.bounds(var) != (Int::Inf, Int::Sup) || self.solver.store.has_holes(var) {
            forms.push(pair("in", Form::Var(var), Form::Domain(self.solver.store.domain(var))));
        }
        while let Some(var) = aliases.pop() {
            let links = self.solver.store.links(var);
            let mut ids: Vec<_> = links.watchers.iter().flatten().chain(&links.groups).copied().collect();
            ids.sort_unstable();
            for &(other, offset) in links.differs.iter().rev() {
                if self.solver.store.value(other).is_none() && !self.solver.store.is_shown(other) {
                    forms.push(self.comparison(&[(1, var), (-1, other)], &offset.into(), Relation::Different));
                }
            }
            self.solver.store.set_shown(var);
            for id in ids.into_iter().rev() {
                if self.solver.store.agenda.is_retired(id) {
                    continue;
                }
                match (self.form(id), &self.solver.propagators[id as usize]) {
                    (None, Propagator::Offset(own)) => aliases.push(if own.x == var { own.y } else { own.x }),
                    (form, _) => forms.extend(form),
                }
                self.solver.store.retire(id);
            }
        }
        // A variable with no other constraint is still an integer.
        if forms.is_empty()
            && self.solver.store.links(var).watchers.iter().all(Vec::is_empty)
            && crate::search::degree(&self.solver.store, var) == 0
            && self.solver.store.links(var).groups.is_empty()
        {
            forms.push(pair("in", Form::Var(var), Form::Domain(self.solver.store.domain(var))));
        }
        forms.iter().map(|form| self.term(form)).collect()
    }
}
