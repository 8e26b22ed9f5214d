//! Lambdas and partial applications.

use super::{Generator, Kind, Role, Signature, Type};

impl Role {
    /// The inputs and the outputs that a call adds.
    pub(super) fn types(self, kind: Kind) -> [Vec<Type>; 2] {
        let counts = match self {
            Role::Test => [1, 0],
            Role::Map => [1, 1],
            Role::Fold => [2, 1],
        };
        counts.map(|count| vec![Type::Number(kind); count])
    }
}

impl Generator {
    pub(super) fn closure(&mut self, role: Role, kind: Kind) -> String {
        let [inputs, outputs] = role.types(kind);
        let suits = |callee: &Signature| {
            let has_array = callee.inputs.iter().any(|input| matches!(input, Type::Array(_)));
            callee.order.is_sorted() && callee.inputs.ends_with(&inputs) && callee.outputs == outputs && !has_array
        };
        match (self.dice.u8(..if self.depth < 3 { 10 } else { 2 }), role) {
            (0 | 1, Role::Test) => format!("{}({})", self.operators()[0], self.operand(kind)),
            (0 | 1, Role::Map) => format!("{}({})", self.pick(&["plus", "times"]), self.operand(kind)),
            (0 | 1, Role::Fold) => self.pick(&["plus", "plus", "times"]).into(),
            (2..6, _) if let Some(callee) = self.callee(suits) => {
                let held = &callee.inputs[..callee.inputs.len() - inputs.len()];
                let held: Vec<_> = held.iter().map(|&of| self.unaided(|this, goals| this.term(of, goals))).collect();
                if held.is_empty() { callee.name } else { format!("{}({})", callee.name, held.join(", ")) }
            }
            _ => self.lambda(role, kind, true),
        }
    }

    pub(super) fn lambda(&mut self, role: Role, kind: Kind, may_be_term: bool) -> String {
        let surroundings = (self.kind, self.may_be_term);
        (self.kind, self.may_be_term) = (kind, may_be_term || self.may_be_term);
        let lambda = self.scoped(|this| {
            this.known.retain(|_| this.dice.bool());
            let outer: Vec<_> = this.known.iter().map(|known| known.0.clone()).collect();
            let mut parameters: Vec<_> = role.types(kind)[0].iter().map(|&of| this.fresh(of)).collect();
            let mut goals = Vec::new();
            if role == Role::Test {
                goals.push(this.condition());
            } else {
                if this.chance(4) {
                    this.step(&mut goals);
                }
                let result = parameters.push_mut(this.name());
                if this.chance(3) {
                    goals.push(this.choice(result, Type::Number(kind)));
                } else {
                    this.define(result, Type::Number(kind), &mut goals);
                }
            }
            let body = this.conjunction(&goals);
            let is_used = |name: &String| body.split(|c: char| !c.is_alphanumeric()).any(|word| word == name);
            let free: Vec<_> = outer.into_iter().filter(is_used).collect();
            let free = if free.is_empty() { String::new() } else { format!("free({})+", free.join(", ")) };
            format!("{free}\\{}^({body})", parameters.join("^"))
        });
        (self.kind, self.may_be_term) = surroundings;
        lambda
    }
}
