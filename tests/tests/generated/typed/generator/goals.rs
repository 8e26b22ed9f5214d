//! The goals of a body. Each is added to a list in which producers come first.

use super::Type::{Array, Closure, List, Number, Point};
use super::{Generator, Kind, Role, Signature, Type};

impl Generator {
    /// Gives the call, and adds what its inputs need.
    pub(super) fn call(&mut self, callee: &Signature, goals: &mut Vec<String>) -> String {
        let inputs = self.terms(&callee.inputs, goals);
        callee.goal(&inputs, &callee.outputs.iter().map(|&of| self.fresh(of)).collect::<Vec<_>>())
    }

    /// Binds the variable.
    pub(super) fn define(&mut self, variable: &str, of: Type, goals: &mut Vec<String>) {
        let goal = match of {
            Number(kind) if !self.chance(4) => {
                let depth = self.pick(&[1, 1, 2, 2, 3]);
                format!("{variable} is {}", self.expression(kind, depth))
            }
            _ => format!("{variable} = {}", self.term(of, goals)),
        };
        goals.push(goal);
    }

    /// An if-then-else that binds the variable.
    pub(super) fn choice(&mut self, variable: &str, of: Type) -> String {
        let branch = |this: &mut Self| {
            let mut goals = Vec::new();
            this.define(variable, of, &mut goals);
            this.conjunction(&goals)
        };
        let then = self.scoped(|this| format!("{} -> {}", this.condition(), branch(this)));
        format!("({then} ; {})", self.scoped(branch))
    }

    /// Computes something new from what is known.
    pub(super) fn step(&mut self, goals: &mut Vec<String>) {
        let (kind, result) = (self.usual_kind(), self.name());
        // An array, a closure or a point that is at hand is likely to be used.
        let special = self.known.iter().filter(|known| matches!(known.1, Array(_) | Closure(..) | Point(_)));
        let special = self.dice.choice(special.cloned().collect::<Vec<_>>());
        if let Some((variable, of)) = special.filter(|_| self.dice.bool()) {
            return self.consume(&variable, of, goals);
        }
        let wanted = self.kind;
        match self.dice.u8(..if self.depth < 3 { 20 } else { 5 }) {
            5 | 6 => goals.push(self.choice(&result, Number(kind))),
            7 if !self.is_plain => {
                let mut risky = Vec::new();
                self.scoped(|this| {
                    this.step(&mut risky);
                    let value = this.name();
                    this.define(&value, Number(kind), &mut risky);
                    let (risky, fallback) = (risky.join(" & "), this.number(kind));
                    goals.push(format!("catch(({risky} & {result} = {value}), error(_, _), {result} = {fallback})"));
                });
            }
            8..12 => {
                let role = self.pick(&[Role::Test, Role::Map, Role::Fold]);
                let closure =
                    if self.chance(3) { self.lambda(role, kind, false) } else { self.term(Closure(role, kind), goals) };
                return self.traverse(&closure, role, kind, goals);
            }
            12 if !self.is_plain || self.chance(3) => {
                let array = self.new_array(kind, goals);
                return self.consume(&array, Array(kind), goals);
            }
            13.. if let Some(callee) = self
                .callee(|callee| !callee.outputs.is_empty() && (callee.kind == wanted || wanted == Kind::Mixed)) =>
            {
                let call = self.call(&callee, goals);
                return goals.push(call);
            }
            _ => self.define(&result, Number(kind), goals),
        }
        self.known.push((result, Number(kind)));
    }

    pub(super) fn consume(&mut self, variable: &str, of: Type, goals: &mut Vec<String>) {
        let goal = match of {
            Point(kind) => {
                format!(
                    "{}({variable}, {}, {})",
                    self.helper("coordinates", of),
                    self.fresh(Number(kind)),
                    self.fresh(Number(kind))
                )
            }
            Closure(role, kind) if role == Role::Test || self.chance(3) => {
                return self.traverse(variable, role, kind, goals);
            }
            Closure(role, kind) => {
                let inputs = self.terms(&role.types(kind)[0], goals).join(", ");
                format!("call({variable}, {inputs}, {})", self.fresh(Number(kind)))
            }
            Array(kind) if self.chance(8) => format!("array_to_list({variable}, {})", self.fresh(List(kind))),
            Array(kind) => {
                let (size, index, any) = (self.name(), self.name(), self.operand(Kind::Integer));
                goals.extend([format!("array_size({variable}, {size})"), format!("{index} is ({any}) mod {size}")]);
                if self.chance(3) {
                    format!("array_get({index}, {variable}, {})", self.fresh(Number(kind)))
                } else {
                    format!("array_set({index}, {}, {variable}, {})", self.operand(kind), self.fresh(Array(kind)))
                }
            }
            _ => return,
        };
        goals.push(goal);
    }

    /// Hands the closure to the library.
    fn traverse(&mut self, closure: &str, role: Role, kind: Kind, goals: &mut Vec<String>) {
        let list = self.term(List(kind), goals);
        goals.push(match role {
            Role::Test if self.chance(3) => {
                format!("partition({closure}, {list}, {}, {})", self.fresh(List(kind)), self.fresh(List(kind)))
            }
            Role::Test => {
                format!("{}({closure}, {list}, {})", self.pick(&["include", "exclude"]), self.fresh(List(kind)))
            }
            Role::Map => format!("maplist({closure}, {list}, {})", self.fresh(List(kind))),
            Role::Fold if self.chance(4) => format!("maplist({closure}, {list}, {list}, {})", self.fresh(List(kind))),
            Role::Fold if (kind != Kind::Float || !self.is_plain) && self.chance(3) => {
                format!("foldl({closure}, {list}, 0, {})", self.fresh(Number(Kind::Mixed)))
            }
            Role::Fold => format!("foldl({closure}, {list}, {}, {})", self.operand(kind), self.fresh(Number(kind))),
        });
    }
}
