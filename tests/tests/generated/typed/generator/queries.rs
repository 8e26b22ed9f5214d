//! Calls from the top: the program's own, which keep to the types, and queries, which may not.

use super::{Generator, Kind, Signature, Type};
use crate::typed::program::Predicate;

impl Generator {
    /// A caller for each predicate, so that the compiler sees the types of its arguments, and a `main` that calls them.
    pub(super) fn entry_points(&mut self) {
        let mut calls = Vec::new();
        for callee in self.signatures.clone() {
            self.is_plain = callee.is_plain;
            let (name, body) = (format!("use_{}", callee.name), self.outermost(&callee));
            self.predicates.push(Predicate::unguarded(&name, "^", &[("Out", &body)]));
            calls.push(format!("{name}(_)"));
        }
        self.predicates.push(Predicate::unguarded("main", "?", &[("_", &calls.join(", "))]));
    }

    /// A goal that binds `Out`. The names of its other variables keep them from being printed.
    pub fn query(&mut self) -> String {
        let callee = self.callee(|_| true).unwrap();
        if self.chance(6) {
            return format!("use_{}(Out)", callee.name);
        }
        (self.is_unruly, self.is_plain) = (self.chance(3), false);
        self.outermost(&callee).replace('V', "_V")
    }

    fn outermost(&mut self, callee: &Signature) -> String {
        (self.known, self.variables, self.kind) = (Vec::new(), 0, callee.kind);
        let (mut feeders, is_late) = (Vec::new(), !self.is_plain && self.dice.bool());
        let mut inputs = Vec::new();
        for &of in &callee.inputs {
            self.known.clear();
            let term = match of {
                Type::Count if self.is_query && self.chance(6) => {
                    self.pick(&["12", "40", "70", "900", "3.0", "none"]).into()
                }
                Type::List(kind) if self.is_query && self.chance(6) => self.list(kind, 6..=40),
                Type::Number(Kind::Float) if self.is_query && self.chance(10) => "0".into(),
                _ => self.term(of, &mut feeders),
            };
            inputs.push(match of {
                _ if self.is_query && self.chance(60) => self.name(),
                _ if is_late && self.dice.bool() => self.delayed(of, &term, &mut feeders),
                _ => term,
            });
        }
        let outputs: Vec<_> = callee.outputs.iter().map(|_| self.name()).collect();
        let mut goals = vec![callee.goal(&inputs, &outputs)];
        // Every array is shown, so that an update that spoils an old version is seen.
        let mut shown = vec![callee.name.clone()];
        for (at, (term, of)) in outputs.iter().zip(&callee.outputs).chain(inputs.iter().zip(&callee.inputs)).enumerate()
        {
            if matches!(of, Type::Array(_)) {
                let list = shown.push_mut(self.name());
                goals.push(format!("array_to_list({term}, {list})"));
            } else if at < outputs.len() {
                shown.push(term.clone());
            }
        }
        if outputs.is_empty() && self.dice.bool() {
            let verdict = shown.push_mut(self.name());
            goals[0] = format!("({} -> {verdict} = yes ; {verdict} = no)", goals[0]);
        } else if self.is_query && goals.len() == 1 && self.chance(8) {
            // The second call finds its outputs bound.
            goals[0] = format!("({0} & {0})", goals[0]);
        }
        let goals = format!("{}, Out = out({})", goals.join(" & "), shown.join(", "));
        match feeders.join(", ") {
            feeders if feeders.is_empty() => goals,
            feeders if is_late => format!("({goals}) and ({feeders})"),
            feeders => format!("{feeders}, ({goals})"),
        }
    }
}
