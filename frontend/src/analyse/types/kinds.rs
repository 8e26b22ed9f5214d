//! The kinds of number that an expression can give.

use parlog_syntax::vocabulary::Function;
use parlog_syntax::{Kind, Name, Term};

/// A set of kinds of number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Kinds(u8);

impl std::ops::BitOr for Kinds {
    type Output = Kinds;

    fn bitor(self, other: Kinds) -> Kinds {
        Kinds(self.0 | other.0)
    }
}

impl Kinds {
    pub const NONE: Kinds = Kinds(0);
    pub const INTEGER: Kinds = Kinds(1);
    pub const FLOAT: Kinds = Kinds(2);
    pub const BOTH: Kinds = Kinds(1 | 2);
    /// A number that the program does not make itself.
    pub const UNKNOWN: Kinds = Kinds(4);

    pub fn has(self, other: Kinds) -> bool {
        self.0 & other.0 != 0
    }

    fn only_if(self, holds: bool) -> Kinds {
        if holds { self } else { Kinds::NONE }
    }

    /// Those of an operation that gives a float if either operand is one.
    fn with(self, other: Kinds) -> Kinds {
        let (either, may_be_integer) = (self | other, Kinds::INTEGER | Kinds::UNKNOWN);
        let integers = Kinds::INTEGER.only_if(self.has(Kinds::INTEGER) && other.has(Kinds::INTEGER));
        let unknown = either.has(Kinds::UNKNOWN) && self.has(may_be_integer) && other.has(may_be_integer);
        Kinds::FLOAT.only_if(either.has(Kinds::FLOAT)) | integers | Kinds::UNKNOWN.only_if(unknown)
    }

    /// Those of an expression, given those of its variables.
    pub fn of(expression: &Term, variable: &mut impl FnMut(&Name) -> Kinds) -> Kinds {
        use Function as F;
        let (function, args) = match (&expression.kind, Function::of_term(expression)) {
            (_, Some(found)) => found,
            (Kind::Variable(name), _) => return variable(name),
            (Kind::Integer(_), _) => return Kinds::INTEGER,
            (Kind::Float(_), _) => return Kinds::FLOAT,
            (Kind::Atom(name), _) => return Kinds::FLOAT.only_if(Function::named(name, 0).is_some()),
            _ => return Kinds::NONE,
        };
        let mut arg = |at: usize| Kinds::of(&args[at], variable);
        match function {
            F::Add | F::Subtract | F::Multiply | F::Power | F::IntegerPower => arg(0).with(arg(1)),
            F::Divide => {
                let kinds = arg(0).with(arg(1));
                kinds | Kinds::FLOAT.only_if(kinds != Kinds::NONE)
            }
            F::Min | F::Max => arg(0) | arg(1),
            F::Negate | F::Identity | F::Abs | F::Sign => arg(0),
            F::Quotient | F::Mod | F::Rem | F::Div | F::Gcd | F::ShiftLeft | F::ShiftRight => Kinds::INTEGER,
            F::And | F::Or | F::Xor | F::Complement | F::Msb => Kinds::INTEGER,
            F::Integer | F::Truncate | F::Round | F::Ceiling | F::Floor => Kinds::INTEGER,
            _ => Kinds::FLOAT,
        }
    }
}
