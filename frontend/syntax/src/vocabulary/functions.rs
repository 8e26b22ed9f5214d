//! The arithmetic functions.

use super::{ATOMS, atom_index};
use crate::{Kind, Term};

macro_rules! functions {
    ($($variant:ident $name:literal / $arity:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Function { $($variant,)* }

        impl Function {
            pub const ALL: &[(Function, &str, usize)] = &[$((Function::$variant, $name, $arity),)*];

            pub fn named(name: &str, arity: usize) -> Option<Function> {
                match (name, arity) {
                    $(($name, $arity) => Some(Function::$variant),)*
                    _ => None,
                }
            }
        }
    };
}

functions! {
    Add "+"/2, Subtract "-"/2, Multiply "*"/2, Divide "/"/2, Quotient "//"/2, Mod "mod"/2, Rem "rem"/2, Div "div"/2,
    Min "min"/2, Max "max"/2, Power "**"/2, IntegerPower "^"/2, Gcd "gcd"/2,
    ShiftRight ">>"/2, ShiftLeft "<<"/2, And "/\\"/2, Or "\\/"/2, Xor "xor"/2, Complement "\\"/1, Msb "msb"/1,
    Negate "-"/1, Identity "+"/1, Abs "abs"/1, Sign "sign"/1, Copysign "copysign"/2,
    Sqrt "sqrt"/1, Exp "exp"/1, Log "log"/1, Log2 "log2"/1, LogBase "log"/2,
    Sin "sin"/1, Cos "cos"/1, Tan "tan"/1, Asin "asin"/1, Acos "acos"/1, Atan "atan"/1, Atan2 "atan2"/2, AtanOf "atan"/2,
    Sinh "sinh"/1, Cosh "cosh"/1, Tanh "tanh"/1,
    Float "float"/1, Integer "integer"/1, IntegerPart "float_integer_part"/1, FractionalPart "float_fractional_part"/1,
    Truncate "truncate"/1, Round "round"/1, Ceiling "ceiling"/1, Floor "floor"/1,
    Pi "pi"/0, E "e"/0, Epsilon "epsilon"/0,
}

static BY_ATOM: [[Option<Function>; 3]; ATOMS.len()] = {
    let mut table = [[None; 3]; ATOMS.len()];
    let mut index = 0;
    while index < Function::ALL.len() {
        let (function, name, arity) = Function::ALL[index];
        table[atom_index(name) as usize][arity] = Some(function);
        index += 1;
    }
    table
};

impl Function {
    #[inline]
    pub fn of_atom(atom: u32, arity: usize) -> Option<Function> {
        *BY_ATOM.get(atom as usize)?.get(arity)?
    }

    /// The function, if `term` is written as arithmetic. A bare `e` or `pi` may be meant as an atom.
    pub fn of_term(term: &Term) -> Option<(Function, &[Term])> {
        match &term.kind {
            Kind::Compound(name, arguments) => Some((Function::named(name, arguments.len())?, arguments)),
            _ => None,
        }
    }
}
