//! What each arithmetic function computes.

use super::Number::{self, Big, Float, Int};
use dashu_int::ops::{Abs, BitTest, DivRem, Gcd, UnsignedAbs};
use dashu_int::{IBig, Sign};
use parlog_syntax::vocabulary::Function;

/// The most bits in an integer. It keeps one step from taking all memory, or a worker for hours.
const MAX_BITS: usize = 1 << 30;

#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    NotInteger(Number),
    ZeroDivisor,
    Undefined,
    FloatOverflow,
    TooLarge,
}

type Value = Result<Number, Fault>;

pub fn float(value: f64) -> Value {
    match value {
        _ if value.is_finite() => Ok(Float(value)),
        _ if value.is_nan() => Err(Fault::Undefined),
        _ => Err(Fault::FloatOverflow),
    }
}

pub fn integer(number: Number) -> Result<IBig, Fault> {
    match number {
        Int(value) => Ok(value.into()),
        Big(value) => Ok(value),
        Float(_) => Err(Fault::NotInteger(number)),
    }
}

fn bits(value: &IBig) -> usize {
    64 * value.as_sign_words().1.len()
}

/// `log` gives the logarithm of a float, to the base that is wanted.
fn logarithm(of: &Number, log: fn(f64) -> f64) -> Result<f64, Fault> {
    match (of, of.to_float()) {
        (_, ..=0.0) => Err(Fault::Undefined),
        (Big(value), f64::INFINITY) => {
            let exponent = value.unsigned_abs().bit_len();
            Ok(log(ratio(value, &(IBig::ONE << exponent))) + log(2.0) * exponent as f64)
        }
        (_, x) => Ok(log(x)),
    }
}

pub fn constant(function: Function) -> Number {
    Float(match function {
        Function::Pi => std::f64::consts::PI,
        Function::E => std::f64::consts::E,
        _ => f64::EPSILON,
    })
}

pub fn unary(function: Function, a: Number) -> Value {
    use Function as F;
    let x = a.to_float();
    let whole = |round: fn(f64) -> f64, a| match a {
        Float(x) if x.is_infinite() => Err(Fault::Undefined),
        Float(x) => Ok(Number::from_whole(round(x))),
        _ => Ok(a),
    };
    match (function, a) {
        (F::Identity, a) => Ok(a),
        (F::Negate, Float(x)) => Ok(Float(-x)),
        (F::Negate, a) => Ok((-integer(a)?).into()),
        (F::Abs, Float(x)) => Ok(Float(x.abs())),
        (F::Abs, a) => Ok(integer(a)?.abs().into()),
        (F::Sign, Float(x)) => Ok(Float(if x == 0.0 { x } else { x.signum() })),
        (F::Sign, a) => Ok(Int(a.compare(&Int(0)) as i64)),
        (F::Complement, a) => Ok((!integer(a)?).into()),
        (F::Msb, a) if x > 0.0 => Ok(Int(integer(a)?.unsigned_abs().bit_len() as i64 - 1)),
        (F::Integer | F::Round, a) => whole(f64::round, a),
        (F::Truncate, a) => whole(f64::trunc, a),
        (F::Ceiling, a) => whole(f64::ceil, a),
        (F::Floor, a) => whole(f64::floor, a),
        (F::Log, a) => float(logarithm(&a, f64::ln)?),
        (F::Log2, a) => float(logarithm(&a, f64::log2)?),
        (F::Float, _) => float(x),
        (F::IntegerPart, _) => float(x.trunc()),
        (F::FractionalPart, _) => float(x.fract()),
        (F::Sqrt, _) => float(x.sqrt()),
        (F::Exp, _) => float(x.exp()),
        (F::Sin, _) => float(x.sin()),
        (F::Cos, _) => float(x.cos()),
        (F::Tan, _) => float(x.tan()),
        (F::Asin, _) => float(x.asin()),
        (F::Acos, _) => float(x.acos()),
        (F::Atan, _) => float(x.atan()),
        (F::Sinh, _) => float(x.sinh()),
        (F::Cosh, _) => float(x.cosh()),
        (F::Tanh, _) => float(x.tanh()),
        _ => Err(Fault::Undefined),
    }
}

#[inline]
pub fn binary(function: Function, a: Number, b: Number) -> Value {
    use Function as F;
    let has_float = matches!((&a, &b), (Float(_), _) | (_, Float(_)));
    let quick = match (function, &a, &b) {
        (F::Add, Int(a), Int(b)) => a.checked_add(*b),
        (F::Subtract, Int(a), Int(b)) => a.checked_sub(*b),
        (F::Multiply, Int(a), Int(b)) => a.checked_mul(*b),
        _ => None,
    };
    if let Some(value) = quick {
        return Ok(Int(value));
    }
    match function {
        F::Min => Ok(if b.compare(&a).is_lt() { b } else { a }),
        F::Max => Ok(if b.compare(&a).is_gt() { b } else { a }),
        F::LogBase => float(logarithm(&b, f64::ln)? / logarithm(&a, f64::ln)?),
        F::Atan2 | F::AtanOf | F::Copysign => of_floats(function, a.to_float(), b.to_float()),
        F::Add | F::Subtract | F::Multiply | F::Divide | F::Power | F::IntegerPower if has_float => {
            of_floats(function, a.to_float(), b.to_float())
        }
        _ => of_integers(function, integer(a)?, integer(b)?),
    }
}

#[inline]
fn of_floats(function: Function, x: f64, y: f64) -> Value {
    use Function as F;
    match function {
        F::Add => float(x + y),
        F::Subtract => float(x - y),
        F::Multiply => float(x * y),
        F::Divide if y == 0.0 => Err(Fault::ZeroDivisor),
        F::Divide => float(x / y),
        F::Copysign => float(x.copysign(y)),
        F::Atan2 | F::AtanOf if x == 0.0 && y == 0.0 => Err(Fault::Undefined),
        F::Atan2 | F::AtanOf => float(x.atan2(y)),
        _ if x == 0.0 && y < 0.0 => Err(Fault::ZeroDivisor),
        _ => float(x.powf(y)),
    }
}

fn of_integers(function: Function, a: IBig, b: IBig) -> Value {
    use Function as F;
    let modulo = |a: &IBig, b: &IBig| match a % b {
        remainder if !remainder.is_zero() && remainder.sign() != b.sign() => remainder + b,
        remainder => remainder,
    };
    Ok(Number::from(match function {
        F::Divide | F::Quotient | F::Mod | F::Rem | F::Div if b.is_zero() => return Err(Fault::ZeroDivisor),
        F::Multiply if bits(&a) + bits(&b) > MAX_BITS => return Err(Fault::TooLarge),
        F::Add => a + b,
        F::Subtract => a - b,
        F::Multiply => a * b,
        F::Divide if !(&a % &b).is_zero() => return float(ratio(&a, &b)),
        F::Divide | F::Quotient => a / b,
        F::Rem => a % b,
        F::Mod => modulo(&a, &b),
        F::Div => (&a - modulo(&a, &b)) / b,
        F::Gcd if a.is_zero() => b.abs(),
        F::Gcd => a.gcd(b).into(),
        F::And => a & b,
        F::Or => a | b,
        F::Xor => a ^ b,
        F::ShiftLeft => shift(a, b)?,
        F::ShiftRight => shift(a, -b)?,
        _ => return power(function, a, b),
    }))
}

/// The float that is nearest to the quotient, which there may be though the operands have none.
fn ratio(a: &IBig, b: &IBig) -> f64 {
    const DIGITS: i64 = f64::MANTISSA_DIGITS as i64;
    let (sign, a, b) = (if a.sign() == b.sign() { 1.0 } else { -1.0 }, a.unsigned_abs(), b.unsigned_abs());
    let magnitude = a.bit_len() as i64 - b.bit_len() as i64;
    if magnitude > f64::MAX_EXP.into() {
        return sign * f64::INFINITY;
    }
    // The quotient gets two or three bits more than a float of its size has, and the last tells whether any were lost.
    let scale = magnitude.max(f64::MIN_EXP.into()) - DIGITS - 2;
    let (a, b) = if scale < 0 { (a << -scale as usize, b) } else { (a, b << scale as usize) };
    let (quotient, remainder) = a.div_rem(b);
    let quotient = u64::try_from(quotient).unwrap_or(u64::MAX) | u64::from(!remainder.is_zero());
    let half = 1 << ((64 - i64::from(quotient.leading_zeros()) - DIGITS).max(2) - 1);
    let goes_up = quotient & half != 0 && quotient & (3 * half - 1) != 0;
    let rounded = (quotient + if goes_up { half } else { 0 }) & !(2 * half - 1);
    sign * rounded as f64 * 2f64.powi(scale as i32 / 2) * 2f64.powi(scale as i32 - scale as i32 / 2)
}

fn shift(value: IBig, left: IBig) -> Result<IBig, Fault> {
    let distance = usize::try_from(&(&left).abs()).unwrap_or(usize::MAX);
    match left.sign() {
        _ if value.is_zero() => Ok(value),
        Sign::Negative => Ok(&value >> distance.min(bits(&value))),
        Sign::Positive if distance > MAX_BITS.saturating_sub(bits(&value)) => Err(Fault::TooLarge),
        Sign::Positive => Ok(value << distance),
    }
}

fn power(function: Function, base: IBig, exponent: IBig) -> Value {
    let is_negative = exponent.sign() == Sign::Negative;
    match i64::try_from(&base) {
        Ok(0) if is_negative => Err(Fault::ZeroDivisor),
        Ok(0) => Ok(Int(exponent.is_zero().into())),
        Ok(1) => Ok(Int(1)),
        Ok(-1) => Ok(Int(if exponent.bit(0) { -1 } else { 1 })),
        _ if is_negative && function == Function::Power => float(base.to_f64().value().powf(exponent.to_f64().value())),
        _ if is_negative => Err(Fault::Undefined),
        _ => match usize::try_from(&exponent) {
            Ok(exponent) if exponent.saturating_mul((&base).unsigned_abs().bit_len()) <= MAX_BITS => {
                Ok(base.pow(exponent).into())
            }
            _ => Err(Fault::TooLarge),
        },
    }
}
