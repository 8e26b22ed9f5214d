//! Arithmetic, done the slow and obvious way. Integers and floats are converted through their decimal digits.

use dashu_int::IBig;
use std::cmp::Ordering;

/// The reference gives up on larger integers, before they take long.
const MOST_BITS: usize = 1500;

#[derive(Clone)]
pub enum Number {
    Integer(IBig),
    Float(f64),
}

use Number::{Float, Integer};

pub enum Fault {
    Evaluation(&'static str),
    NotInteger(Number),
    TooLarge,
}

const ZERO_DIVISOR: Fault = Fault::Evaluation("zero_divisor");
const UNDEFINED: Fault = Fault::Evaluation("undefined");

fn float(value: f64) -> Result<Number, Fault> {
    match value {
        _ if value.is_nan() => Err(UNDEFINED),
        _ if value.is_infinite() => Err(Fault::Evaluation("float_overflow")),
        _ => Ok(Float(value)),
    }
}

fn whole(value: f64) -> IBig {
    format!("{value:.0}").parse().unwrap()
}

fn is_below(value: &IBig, bits: usize) -> bool {
    (-(IBig::ONE << bits)..IBig::ONE << bits).contains(value)
}

impl Number {
    fn nearest(&self) -> f64 {
        match self {
            Integer(value) => value.to_string().parse().unwrap(),
            Float(value) => *value,
        }
    }

    fn integer(&self) -> Result<&IBig, Fault> {
        if let Integer(value) = self { Ok(value) } else { Err(Fault::NotInteger(self.clone())) }
    }

    /// As terms, so `1` is not `1.0`, and `0.0` is not `-0.0`.
    pub fn is_same(&self, other: &Number) -> bool {
        match (self, other) {
            (Integer(one), Integer(other)) => one == other,
            (Float(one), Float(other)) => one.to_bits() == other.to_bits(),
            _ => false,
        }
    }

    pub fn compare(&self, other: &Number) -> Ordering {
        let split = |number: &Number| match number {
            Integer(value) => (value.clone(), 0.0),
            Float(value) => (whole(value.trunc()), value.fract()),
        };
        split(self).partial_cmp(&split(other)).unwrap()
    }
}

pub fn apply(function: &str, args: &[Number]) -> Result<Number, Fault> {
    let value = match (function, args) {
        (_, [a]) => unary(function, a)?,
        ("min", [a, b]) => if a.compare(b).is_le() { a } else { b }.clone(),
        ("max", [a, b]) => if a.compare(b).is_ge() { a } else { b }.clone(),
        ("+" | "-" | "*" | "/" | "**", [a @ Float(_), b] | [a, b @ Float(_)]) => {
            of_floats(function, a.nearest(), b.nearest())?
        }
        _ => of_integers(function, args[0].integer()?, args[1].integer()?)?,
    };
    if matches!(&value, Integer(value) if !is_below(value, MOST_BITS)) { Err(Fault::TooLarge) } else { Ok(value) }
}

fn unary(function: &str, a: &Number) -> Result<Number, Fault> {
    Ok(match (function, a) {
        ("float", _) => float(a.nearest())?,
        ("sqrt", _) => float(a.nearest().sqrt())?,
        ("exp", _) => float(a.nearest().exp())?,
        ("sin", _) => float(a.nearest().sin())?,
        ("atan", _) => float(a.nearest().atan())?,
        ("-", Integer(value)) => Integer(-value),
        ("-", Float(value)) => Float(-value),
        ("abs", Integer(value)) => Integer(value.clone().max(-value)),
        ("abs", Float(value)) => Float(value.abs()),
        ("sign", Integer(value)) => Integer(value.signum()),
        ("sign", &Float(value)) => Float(if value == 0.0 { value } else { value / value.abs() }),
        ("truncate" | "round" | "floor" | "ceiling", Integer(_)) => a.clone(),
        ("truncate", Float(value)) => Integer(whole(value.trunc())),
        ("round", Float(value)) => Integer(whole(value.round())),
        ("floor", Float(value)) => Integer(whole(value.floor())),
        ("ceiling", Float(value)) => Integer(whole(value.ceil())),
        _ => panic!("no function {function}/1"),
    })
}

fn of_floats(function: &str, x: f64, y: f64) -> Result<Number, Fault> {
    match function {
        "+" => float(x + y),
        "-" => float(x - y),
        "*" => float(x * y),
        "/" if y == 0.0 => Err(ZERO_DIVISOR),
        "/" => float(x / y),
        _ if x == 0.0 && y < 0.0 => Err(ZERO_DIVISOR),
        _ => float(x.powf(y)),
    }
}

fn of_integers(function: &str, a: &IBig, b: &IBig) -> Result<Number, Fault> {
    let as_floats = || of_floats(function, Integer(a.clone()).nearest(), Integer(b.clone()).nearest());
    let count = || usize::try_from(b).ok().filter(|&count| count < MOST_BITS).ok_or(Fault::TooLarge);
    let floored = || a / b - IBig::from((a % b).signum() == -b.signum());
    Ok(Integer(match function {
        "+" => a + b,
        "-" => a - b,
        "*" => a * b,
        "/" | "//" | "rem" | "div" | "mod" if b.is_zero() => return Err(ZERO_DIVISOR),
        "/" if (a % b).is_zero() => a / b,
        "/" if is_below(a, 500) && is_below(b, 500) => return as_floats(),
        "/" => return Err(Fault::TooLarge),
        "//" => a / b,
        "rem" => a % b,
        "div" => floored(),
        "mod" => a - floored() * b,
        "/\\" => a & b,
        "\\/" => a | b,
        "xor" => a ^ b,
        "<<" => a << count()?,
        ">>" => a >> count()?,
        "**" if *b >= IBig::ZERO => a.pow(count()?),
        "**" if (a * a).is_one() => a.pow((b % 2 != 0).into()),
        "**" => return as_floats(),
        _ => panic!("no function {function}/2"),
    }))
}
