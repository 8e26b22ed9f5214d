//! Goals that hold about half the time.

use super::{Generator, Role, Type};

impl Generator {
    /// An operator, and its opposite.
    pub(super) fn operators(&mut self) -> [&'static str; 2] {
        self.pick(&[["<", ">="], [">=", "<"], [">", "=<"], ["=<", ">"], ["=\\=", "=:="], ["=:=", "=\\="]])
    }

    /// A test, and its opposite.
    pub(super) fn comparison(&mut self) -> [String; 2] {
        let left = self.any_operand();
        let (kind, depth) = (self.usual_kind(), self.pick(&[0, 0, 1, 1, 2]));
        let (left, right) = match self.dice.u8(..10) {
            // These differ only where an integer has no float of its own, or a float has a fraction.
            0 => (left.clone(), format!("float({left})")),
            1 => (format!("truncate({left}) + {}", self.dice.u8(..2)), left),
            2..5 => (self.expression(kind, 1), self.operand(kind)),
            _ => (left, self.expression(kind, depth)),
        };
        self.operators().map(|operator| format!("{left} {operator} {right}"))
    }

    /// What it computes on the way becomes known.
    pub(super) fn condition(&mut self) -> String {
        let mut goals = Vec::new();
        let test = if self.may_be_term { self.unaided(Self::test) } else { self.test(&mut goals) };
        goals.push(test);
        format!("({})", self.conjunction(&goals))
    }

    fn test(&mut self, goals: &mut Vec<String>) -> String {
        let kind = self.usual_kind();
        match self.dice.u8(..if self.depth < 3 { 24 } else { 11 }) {
            0 => format!("{}({})", self.pick(&["integer", "float", "number"]), self.any_operand()),
            1 => format!("{} == {}", self.operand(kind), self.operand(kind)),
            2 => format!("{} {} {}", self.comparison()[0], self.pick(&[",", "&"]), self.comparison()[0]),
            3 => {
                goals.push(format!("{1} is {0}", self.expression(kind, 2), self.fresh(Type::Number(kind))));
                self.comparison()[0].clone()
            }
            11..14 => format!("not({})", self.scoped(Self::condition)),
            14..19 if let Some(test) = self.callee(|callee| callee.outputs.is_empty()) => self.call(&test, goals),
            19..21 if let Some(callee) = self.callee(|callee| !callee.outputs.is_empty()) => {
                let call = self.call(&callee, goals);
                goals.push(call);
                self.comparison()[0].clone()
            }
            21 => {
                let args = self.terms(&[Type::Closure(Role::Test, kind), Type::List(kind)], goals);
                format!("maplist({})", args.join(", "))
            }
            22 | 23 => format!("call({}, {})", self.term(Type::Closure(Role::Test, kind), goals), self.operand(kind)),
            _ => match self.variable(Type::Closure(Role::Test, kind)) {
                Some(test) if self.dice.bool() => format!("call({test}, {})", self.operand(kind)),
                _ => self.comparison()[0].clone(),
            },
        }
    }
}
