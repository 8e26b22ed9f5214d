//! Whole predicates: functions, tests, and loops over a count or a list.

use super::Type::{Array, Closure, Count, List, Number, Point};
use super::{Generator, Kind, Role, Signature, Type};
use crate::typed::program::{Clause, Predicate};

/// The clause at hand.
#[derive(Clone)]
struct Frame<'a> {
    own: &'a Signature,
    inputs: Vec<String>,
    outputs: Vec<String>,
    /// The predicates that go on with the loop, and what is left of its count or list.
    next: Option<(&'a [Signature], String)>,
}

impl Generator {
    pub(super) fn predicate(&mut self, number: usize) {
        (self.kind, self.is_plain) = (self.any_kind(), !self.chance(3));
        let is_loop = number > 3 && !self.chance(3);
        let mut group = vec![self.signature(format!("p{number}"), is_loop)];
        if is_loop && self.chance(3) {
            let mut twin = Signature { name: format!("q{number}"), ..group[0].clone() };
            if self.dice.bool() {
                self.dice.shuffle(&mut twin.order);
            }
            group.push(twin);
        }
        for (at, own) in group.iter().enumerate() {
            let is_declared = !self.chance(4);
            let next = if at == 0 { &group[group.len() - 1..] } else { &group[..] };
            let clauses = self.clauses(own, is_loop.then_some(next), is_declared);
            let modes = own.order.iter().map(|&index| if index < own.inputs.len() { '?' } else { '^' });
            self.predicates.push(Predicate {
                name: own.name.clone(),
                modes: is_declared.then(|| modes.collect()),
                clauses,
            });
        }
        self.signatures.extend(group);
    }

    fn any_type(&mut self) -> Type {
        let kind = self.usual_kind();
        self.pick(&[
            Number(kind),
            Number(kind),
            Number(kind),
            Number(kind),
            List(kind),
            List(kind),
            Point(kind),
            Array(kind),
        ])
    }

    fn signature(&mut self, name: String, is_loop: bool) -> Signature {
        let (kind, mut inputs) = (self.kind, Vec::new());
        if is_loop {
            inputs.push(self.pick(&[Count, List(kind)]));
        }
        if self.chance(3) {
            inputs.push(Closure(self.pick(&[Role::Test, Role::Map, Role::Fold]), kind));
        }
        inputs.extend((0..self.dice.u8(..2)).map(|_| self.any_type()));
        // Many end in the arguments that a closure is given.
        let is_applicable = self.chance(if is_loop { 4 } else { 2 });
        let [last, outputs] = if is_applicable {
            self.pick(&[Role::Test, Role::Test, Role::Map, Role::Map, Role::Fold]).types(kind)
        } else {
            let mut outputs: Vec<_> = (0..self.pick(&[0, 1, 1, 1, 2, 2, 3])).map(|_| self.any_type()).collect();
            outputs.extend(outputs.first().copied().filter(|_| self.chance(4)));
            [[Number(kind)].into_iter().chain(outputs.iter().copied().skip(1).take(2)).collect(), outputs]
        };
        inputs.extend(last);
        let mut order: Vec<_> = (0..inputs.len() + outputs.len()).collect();
        if !is_applicable && self.chance(3) {
            self.dice.shuffle(&mut order);
        }
        Signature { name, kind, is_plain: self.is_plain, inputs, outputs, order }
    }

    fn clauses(&mut self, own: &Signature, next: Option<&[Signature]>, is_declared: bool) -> Vec<Clause> {
        (self.known, self.variables) = (Vec::new(), 0);
        let inputs = own.inputs.iter().map(|&of| self.fresh(of)).collect();
        let outputs = own.outputs.iter().map(|_| self.name()).collect();
        let mut frame = Frame { own, inputs, outputs, next: None };
        let Some(next) = next else { return self.alternatives(frame, Vec::new(), Vec::new(), is_declared) };
        let (driver, known) = (frame.inputs[0].clone(), self.known.clone());

        if self.dice.bool() {
            let exit = self.scoped(|this| this.branch(&frame, Vec::new(), 0));
            let body = if let List(kind) = own.inputs[0] {
                let (item, rest) = (self.fresh(Number(kind)), self.name());
                frame.next = Some((next, rest.clone()));
                format!("({driver} = [{item}|{rest}] -> {} ; {exit})", self.branch(&frame, Vec::new(), 2))
            } else {
                let less = self.name();
                frame.next = Some((next, less.clone()));
                format!(
                    "({driver} =< 0 -> {exit} ; {})",
                    self.branch(&frame, vec![format!("{less} is {driver} - 1")], 2)
                )
            };
            return vec![Clause {
                head: own.goal(&frame.inputs, &frame.outputs),
                guard: "true".into(),
                body,
                is_fallback: false,
            }];
        }

        let (mut last, rest) = (frame.clone(), self.name());
        let (mut tests, mut goals) = (Vec::new(), Vec::new());
        self.known.remove(0);
        last.inputs[0] = if own.inputs[0] == Count { "0" } else { "[]" }.into();
        let mut clauses = vec![self.clause(last, &[], Vec::new(), is_declared)];
        if let List(kind) = own.inputs[0] {
            frame.inputs[0] = format!("[{}|{rest}]", self.fresh(Number(kind)));
        } else {
            self.known = known;
            tests.push(format!("{driver} > 0"));
            goals.push(format!("{rest} is {driver} - 1"));
        }
        frame.next = Some((next, rest));
        clauses.extend(self.alternatives(frame, tests, goals, is_declared));
        clauses
    }

    /// Clauses that share the tests at the start of their guards, and the goals at the start of their bodies.
    fn alternatives(
        &mut self,
        mut frame: Frame,
        tests: Vec<String>,
        goals: Vec<String>,
        is_declared: bool,
    ) -> Vec<Clause> {
        for (input, &of) in frame.inputs.iter_mut().zip(&frame.own.inputs) {
            if let Point(kind) = of
                && self.dice.bool()
            {
                self.known.retain(|known| known.0 != *input);
                *input = format!("pt({}, {})", self.fresh(Number(kind)), self.fresh(Number(kind)));
            }
        }
        let known = self.known.clone();
        let mut first = frame.clone();
        let (guards, falls_back) = match self.dice.u8(..10) {
            0..3 => (vec![None], false),
            3..5 => (self.comparison().map(Some).into(), false),
            5 if let Some(at) = frame.own.inputs.iter().rposition(|of| matches!(of, Number(_))) => {
                self.known.retain(|known| known.0 != frame.inputs[at]);
                first.inputs[at] = self.pick(&["0", "0.0", "1", "1.0", "2", "2.0"]).into();
                (vec![None, None], true)
            }
            5..9 => (vec![Some(self.condition()), None], true),
            _ => {
                let condition = self.condition();
                (vec![Some(condition.clone()), Some(format!("not({condition})"))], false)
            }
        };
        // Without its second clause, a call may fail.
        let kept = if self.chance(if frame.outputs.is_empty() { 2 } else { 20 }) { 1 } else { 2 };
        let clause = |(at, (guard, frame)): (usize, (Option<String>, Frame))| {
            let tests: Vec<_> = tests.iter().cloned().chain(guard).collect();
            let clause = self.clause(frame, &tests, goals.clone(), is_declared);
            self.known = known.clone();
            Clause { is_fallback: falls_back && at > 0, ..clause }
        };
        guards.into_iter().zip([first, frame]).take(kept).enumerate().map(clause).collect()
    }

    fn clause(&mut self, mut frame: Frame, tests: &[String], mut goals: Vec<String>, is_declared: bool) -> Clause {
        let body = self.scoped(|this| {
            if !is_declared || this.dice.bool() {
                return this.branch(&frame, goals, 1);
            }
            this.work(&frame, &mut goals);
            frame.outputs = this.leaf(&frame, &mut goals);
            this.conjunction(&goals)
        });
        let guard = if tests.is_empty() { "true".into() } else { tests.join(", ") };
        Clause { head: frame.own.goal(&frame.inputs, &frame.outputs), guard, body, is_fallback: false }
    }

    fn work(&mut self, frame: &Frame, goals: &mut Vec<String>) {
        for _ in 0..self.pick(if frame.outputs.is_empty() { &[0, 0, 0, 1][..] } else { &[0, 1, 1, 2] }) {
            self.step(goals);
        }
    }

    /// A body that binds the outputs, through up to so many levels of if-then-else.
    fn branch(&mut self, frame: &Frame, mut goals: Vec<String>, levels: usize) -> String {
        self.work(frame, &mut goals);
        if levels > 0 && self.dice.bool() {
            // Some branches leave the loop early.
            let early = Frame { next: frame.next.clone().filter(|_| !self.chance(4)), ..frame.clone() };
            let then =
                self.scoped(|this| format!("{} -> {}", this.condition(), this.branch(&early, Vec::new(), levels - 1)));
            goals.push(format!("({then} ; {})", self.scoped(|this| this.branch(frame, Vec::new(), levels - 1))));
        } else {
            let mut last = Vec::new();
            let values = self.leaf(frame, &mut last);
            let bound = frame.outputs.iter().zip(&values).filter(|(output, value)| output != value);
            let (cells, others): (Vec<_>, Vec<_>) = bound.partition(|(_, value)| value.starts_with('['));
            // A list's cell is mostly made before the call that makes its tail.
            let binding = |(output, value)| format!("{output} = {value}");
            let call = last.pop();
            goals.extend(
                last.into_iter()
                    .chain(cells.into_iter().map(binding))
                    .chain(call)
                    .chain(others.into_iter().map(binding)),
            );
        }
        self.conjunction(&goals)
    }

    /// Ends a branch, and gives the outputs' values. One that is the output's own variable has been bound.
    fn leaf(&mut self, frame: &Frame, goals: &mut Vec<String>) -> Vec<String> {
        let types = &frame.own.outputs;
        let Some((next, rest)) = &frame.next else {
            if types.is_empty() && !self.chance(3) {
                goals.push(if self.chance(4) { "fail".into() } else { self.condition() });
            }
            return frame.outputs.iter().zip(types).map(|(output, &of)| self.result(output, of, goals)).collect();
        };
        let callee = self.pick(next);
        let mut inputs = vec![rest.clone()];
        for (input, &of) in frame.inputs.iter().zip(&callee.inputs).skip(1) {
            inputs.push(self.successor(input, of, goals));
        }
        let (mut values, mut passed, mut afterwards) = (frame.outputs.clone(), frame.outputs.clone(), Vec::new());
        for (at, &of) in types.iter().enumerate() {
            match of {
                List(kind) if !self.chance(3) => {
                    passed[at] = self.name();
                    values[at] = format!("[{}|{}]", self.operand(kind), passed[at]);
                }
                _ if self.chance(8) => {
                    passed[at] = self.name();
                    afterwards.push(at);
                }
                _ => {}
            }
        }
        let mut outputs = passed.clone();
        if let Some(other) = (1..types.len()).find(|&other| types[other] == types[0]).filter(|_| self.dice.bool()) {
            outputs.swap(0, other);
        }
        goals.push(callee.goal(&inputs, &outputs));
        for at in afterwards {
            self.known.push((passed[at].clone(), types[at]));
            self.define(&frame.outputs[at], types[at], goals);
        }
        values
    }

    fn result(&mut self, output: &str, of: Type, goals: &mut Vec<String>) -> String {
        if self.dice.bool() {
            return self.term(of, goals);
        }
        self.define(output, of, goals);
        output.into()
    }

    /// What an input becomes the next time round.
    fn successor(&mut self, input: &str, of: Type, goals: &mut Vec<String>) -> String {
        match of {
            Closure(..) if !self.chance(6) => input.into(),
            Number(kind) if kind != Kind::Byte && self.dice.bool() => {
                let (operator, change) = (self.pick(&["+", "+", "-", "*"]), self.expression(kind, 1));
                let next = self.fresh(of);
                goals.push(format!("{next} is {input} {operator} ({change})"));
                next
            }
            Array(_) if self.dice.bool() => {
                self.consume(input, of, goals);
                self.term(of, goals)
            }
            _ => self.term(of, goals),
        }
    }
}
