//! Constants, and terms to pass as arguments.

use super::{Generator, Kind, Type};

/// Round the limits of a byte, an exact float, a tagged word and a machine word.
const EDGE_INTEGERS: &[&str] = &[
    "256",
    "2147483648",
    "3037000500",
    "9007199254740992",
    "9007199254740993",
    "-9007199254740993",
    "576460752303423487",
    "1152921504606846975",
    "-1152921504606846976",
    "2305843009213693951",
    "4611686018427387903",
    "-4611686018427387904",
    "9223372036854775807",
    "-9223372036854775808",
    "18446744073709551617",
];

const EDGE_FLOATS: &[&str] = &[
    "0.0",
    "-0.0",
    "-0.0",
    "0.49999999999999994",
    "5.0e-324",
    "1.0e-200",
    "9007199254740992.0",
    "-9007199254740992.0",
    "1152921504606846976.0",
    "4611686018427387904.0",
    "9223372036854775808.0",
    "1.0e155",
    "-1.0e200",
    "1.7e308",
];

impl Generator {
    pub(super) fn number(&mut self, kind: Kind) -> String {
        let is_edge = self.chance(if self.is_unruly { 4 } else { 14 });
        match kind {
            _ if self.is_unruly && self.chance(12) => self.pick(&["none", "none", "1+2"]).into(),
            _ if self.is_unruly && kind != Kind::Mixed && self.chance(3) => self.number(Kind::Mixed),
            Kind::Byte => self.pick(&[0, 1, 2, 7, 100, 127, 128, 255]).to_string(),
            Kind::Integer if is_edge => self.pick(EDGE_INTEGERS).into(),
            Kind::Integer => self.dice.i8(-4..10).to_string(),
            Kind::Float if is_edge => self.pick(EDGE_FLOATS).into(),
            Kind::Float => {
                format!("{:?}", self.pick(&[-2.5, -1.0, -0.5, 0.1, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 3.3, 7.0]))
            }
            Kind::Mixed => {
                let kind = self.pick(&[Kind::Integer, Kind::Float]);
                self.number(kind)
            }
        }
    }

    pub(super) fn list(&mut self, kind: Kind, lengths: std::ops::RangeInclusive<usize>) -> String {
        format!("[{}]", (0..self.dice.usize(lengths)).map(|_| self.number(kind)).collect::<Vec<_>>().join(", "))
    }

    /// Mostly a late one, so that what is computed is used.
    pub(super) fn variable(&mut self, of: Type) -> Option<String> {
        let suits = |known| match (of, known) {
            (Type::Number(wanted), Type::Number(kind)) | (Type::List(wanted), Type::List(kind)) => {
                wanted.includes(kind)
            }
            (Type::Number(wanted), Type::Count) => wanted.includes(Kind::Integer),
            _ => of == known,
        };
        let latest = self.known.iter().rev().filter(|known| suits(known.1)).take(4);
        self.dice.choice(latest.collect::<Vec<_>>()).map(|known| known.0.clone())
    }

    pub(super) fn operand(&mut self, kind: Kind) -> String {
        self.variable(Type::Number(kind)).filter(|_| !self.chance(6)).unwrap_or_else(|| self.number(kind))
    }

    /// An operand of any kind, for a goal that only reads it.
    pub(super) fn any_operand(&mut self) -> String {
        let latest = self.known.iter().rev().filter(|known| matches!(known.1, Type::Number(_) | Type::Count)).take(4);
        let variable = self.dice.choice(latest.collect::<Vec<_>>()).map(|known| known.0.clone());
        variable.filter(|_| !self.chance(8)).unwrap_or_else(|| self.number(Kind::Mixed))
    }

    /// Adds to `goals` any that the term needs.
    pub(super) fn term(&mut self, of: Type, goals: &mut Vec<String>) -> String {
        let term = match (of, self.variable(of).filter(|_| !self.chance(8))) {
            (Type::List(kind), Some(tail)) if self.chance(5) => format!("[{}|{tail}]", self.operand(kind)),
            (_, Some(variable)) => variable,
            (Type::Number(kind), _) => self.number(kind),
            (Type::Count, _) => self.dice.u8(..6).to_string(),
            (Type::List(kind), _) => self.list(kind, 0..=5),
            (Type::Point(kind), _) => format!("pt({}, {})", self.operand(kind), self.operand(kind)),
            (Type::Array(kind), _) => self.new_array(kind, goals),
            (Type::Closure(role, kind), _) => self.closure(role, kind),
        };
        match of {
            _ if self.is_plain || !self.chance(if matches!(of, Type::Closure(..)) { 6 } else { 30 }) => term,
            _ => self.delayed(of, &term, goals),
        }
    }

    pub(super) fn terms(&mut self, types: &[Type], goals: &mut Vec<String>) -> Vec<String> {
        types.iter().map(|&of| self.term(of, goals)).collect()
    }

    /// A variable to which another goal gives the term.
    pub(super) fn delayed(&mut self, of: Type, term: &str, goals: &mut Vec<String>) -> String {
        let variable = self.fresh(of);
        goals.push(match of {
            Type::List(_) if self.dice.bool() => format!("{}({term}, {variable})", self.helper("trickle", of)),
            _ if self.chance(3) => format!("{}(box({term}), {variable})", self.helper("unbox", of)),
            _ => format!("{}({}, {term}, {variable})", self.helper("later", of), self.dice.u8(..3)),
        });
        variable
    }

    pub(super) fn new_array(&mut self, kind: Kind, goals: &mut Vec<String>) -> String {
        let start = match self.variable(Type::List(kind)) {
            Some(list) if self.dice.bool() => format!("list_to_array([{}|{list}]", self.operand(kind)),
            _ if self.chance(3) => format!("list_to_array({}", self.list(kind, 1..=6)),
            _ => format!("array_new({}, {}", self.pick(&[1, 2, 3, 8, 9, 17, 33, 40]), self.operand(kind)),
        };
        let array = self.fresh(Type::Array(kind));
        goals.push(format!("{start}, {array})"));
        array
    }
}
