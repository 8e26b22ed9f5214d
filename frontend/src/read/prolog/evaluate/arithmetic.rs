//! The commonest arithmetic.

use super::Trouble;
use parlog_syntax::{Habits, Kind, Term};
use std::cmp::Ordering;

/// The most bits that a product, a power or a shift may have.
const MAX_BITS: usize = 1 << 16;

fn real(number: &Kind) -> f64 {
    match number {
        Kind::Integer(value) => value.to_f64().value(),
        Kind::Float(bits) => f64::from_bits(*bits),
        _ => f64::NAN,
    }
}

pub fn compare(left: &Kind, right: &Kind) -> Ordering {
    match (left, right) {
        (Kind::Integer(left), Kind::Integer(right)) => left.cmp(right),
        _ => real(left).partial_cmp(&real(right)).unwrap_or(Ordering::Equal),
    }
}

pub fn value(expression: &Term, habits: Habits) -> Result<Kind, Trouble> {
    if expression.is_number() {
        return Ok(expression.kind.clone());
    }
    let trouble = || Trouble::Cannot(format!("evaluate `{expression:#}`"));
    let (name, args) = expression.as_callable().ok_or_else(trouble)?;
    let args = args.iter().map(|arg| value(arg, habits)).collect::<Result<Vec<_>, _>>()?;
    apply(name, &args, habits).ok_or_else(trouble)
}

fn apply(name: &str, args: &[Kind], habits: Habits) -> Option<Kind> {
    use Kind::Integer;
    let float = |value: f64| value.is_finite().then(|| Kind::Float(value.to_bits()));
    let whole = |value: f64| (value.abs() < 9e18).then(|| Integer((value as i64).into()));
    let bits = |number: &Kind| if let Integer(value) = number { 64 * value.as_sign_words().1.len() } else { 0 };
    let count = |number: &Kind| if let Integer(value) = number { usize::try_from(value).ok() } else { None };
    Some(match (name, args) {
        ("min", [a, b]) => if compare(b, a).is_lt() { b } else { a }.clone(),
        ("max", [a, b]) => if compare(b, a).is_gt() { b } else { a }.clone(),
        ("+", [a]) | ("truncate" | "round" | "integer" | "floor" | "ceiling", [a @ Integer(_)]) => a.clone(),
        ("-", [Integer(a)]) => Integer(-a),
        ("abs", [Integer(a)]) => Integer(a * a.signum()),
        ("sign", [Integer(a)]) => Integer(a.signum()),
        ("+", [Integer(a), Integer(b)]) => Integer(a + b),
        ("-", [Integer(a), Integer(b)]) => Integer(a - b),
        ("*", [Integer(a), Integer(b)]) => (bits(&args[0]) + bits(&args[1]) <= MAX_BITS).then(|| Integer(a * b))?,
        ("/" | "//" | "mod" | "rem" | "div", [_, Integer(b)]) if b.is_zero() => return None,
        ("/", [Integer(a), Integer(b)]) if (a % b).is_zero() && !habits.is_iso => Integer(a / b),
        ("//", [Integer(a), Integer(b)]) => Integer(a / b),
        ("rem", [Integer(a), Integer(b)]) => Integer(a % b),
        ("mod", [Integer(a), Integer(b)]) => Integer((a % b + b) % b),
        ("div", [Integer(a), Integer(b)]) => Integer((a - (a % b + b) % b) / b),
        ("/\\", [Integer(a), Integer(b)]) => Integer(a & b),
        ("\\/", [Integer(a), Integer(b)]) => Integer(a | b),
        ("xor", [Integer(a), Integer(b)]) => Integer(a ^ b),
        (">>", [Integer(a), b]) => Integer(a >> count(b)?.min(bits(&args[0]))),
        ("<<", [Integer(a), b]) => {
            Integer(a << count(b).filter(|&count| count.saturating_add(bits(&args[0])) <= MAX_BITS)?)
        }
        ("^" | "**", [Integer(a), b @ Integer(_)]) if name == "^" || habits.follows_swi() => {
            Integer(a.pow(count(b).filter(|&count| count.saturating_mul(bits(&args[0])) <= MAX_BITS)?))
        }
        _ => match (name, &args.iter().map(real).collect::<Vec<_>>()[..]) {
            ("pi", []) => float(std::f64::consts::PI)?,
            ("e", []) => float(std::f64::consts::E)?,
            ("+", [a, b]) => float(a + b)?,
            ("-", [a, b]) => float(a - b)?,
            ("*", [a, b]) => float(a * b)?,
            ("/", [a, b]) => float(a / b)?,
            ("^" | "**", &[a, b]) => float(a.powf(b))?,
            ("-", [a]) => float(-a)?,
            ("float", &[a]) => float(a)?,
            ("abs", [a]) => float(a.abs())?,
            ("sqrt", [a]) => float(a.sqrt())?,
            ("exp", [a]) => float(a.exp())?,
            ("log", [a]) => float(a.ln())?,
            ("sin", [a]) => float(a.sin())?,
            ("cos", [a]) => float(a.cos())?,
            ("truncate", [a]) => whole(a.trunc())?,
            ("round" | "integer", [a]) => whole(a.round())?,
            ("floor", [a]) => whole(a.floor())?,
            ("ceiling", [a]) => whole(a.ceil())?,
            _ => return None,
        },
    })
}
