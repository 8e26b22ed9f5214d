//! Where Prolog's arithmetic departs from that of the concurrent languages.

use dashu_int::ops::{Abs, BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, Sign, UBig};
use parlog_builtins::number::Number::{self, Float, Int};
use parlog_builtins::number::{self, Fault, Own, float, integer};
use parlog_syntax::Habits;
use parlog_syntax::vocabulary::{Function, SMALL_MAX, SMALL_MIN};
use std::hash::{BuildHasher, RandomState};
use std::sync::LazyLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Instant, UNIX_EPOCH};

/// The state of SplitMix64. All searches draw from the one sequence.
static RANDOM: LazyLock<AtomicU64> = LazyLock::new(|| RandomState::new().hash_one(0).into());
/// When the first search began.
pub static STARTED: LazyLock<Instant> = LazyLock::new(Instant::now);

pub fn set_seed(seed: u64) {
    RANDOM.store(seed, Relaxed);
}

fn random_word() -> u64 {
    let word = RANDOM.fetch_add(0x9E37_79B9_7F4A_7C15, Relaxed).wrapping_add(0x9E37_79B9_7F4A_7C15);
    let word = (word ^ word >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let word = (word ^ word >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    word ^ word >> 31
}

/// The extra word leaves no bias that could be measured.
fn random_below(limit: IBig) -> Result<Number, Fault> {
    let (Sign::Positive, digits @ [_, ..]) = limit.as_sign_words() else { return Err(Fault::Undefined) };
    let words: Vec<_> = (0..=digits.len()).map(|_| random_word()).collect();
    Ok((IBig::from(UBig::from_words(&words)) % limit).into())
}

fn natural(number: &Number) -> Result<UBig, Fault> {
    integer(number.clone())?.try_into().map_err(|_| Fault::Undefined)
}

fn power_modulo(args: &[Number]) -> Result<Number, Fault> {
    let (base, exponent, modulus) = (natural(&args[0])?, natural(&args[1])?, natural(&args[2])?);
    if modulus.is_zero() {
        return Err(Fault::ZeroDivisor);
    }
    let bits = (0..exponent.bit_len()).rev().map(|at| exponent.bit(at));
    let step = |power: UBig, bit| if bit { &power * &power * &base } else { &power * &power } % &modulus;
    Ok(IBig::from(bits.fold(UBig::ONE % &modulus, step)).into())
}

fn least_multiple(args: &[Number]) -> Result<Number, Fault> {
    let (a, b) = (integer(args[0].clone())?, integer(args[1].clone())?);
    if a.is_zero() || b.is_zero() {
        return Ok(Int(0));
    }
    let part = (&a / IBig::from((&a).gcd(&b))).abs();
    number::binary(Function::Multiply, part.into(), b.abs().into())
}

/// By default `**` gives a float, and `/` an integer where it divides.
#[inline]
pub fn binary(habits: Habits, function: Function, left: Number, right: Number) -> Result<Number, Fault> {
    match function {
        Function::Power | Function::IntegerPower if habits.follows_swi() => {
            number::binary(Function::Power, left, right)
        }
        Function::Power => number::binary(function, Float(left.to_float()), right),
        Function::Divide if habits.is_iso => number::unary(Function::Float, number::binary(function, left, right)?),
        _ => number::binary(function, left, right),
    }
}

/// The functions that only Prolog has.
pub fn function(name: &str, arity: usize) -> Option<Own> {
    Some(match (name, arity) {
        ("inf" | "infinite", 0) => |_| Ok(Float(f64::INFINITY)),
        ("max_integer", 0) => |_| Ok(Int(i64::MAX)),
        ("min_integer", 0) => |_| Ok(Int(i64::MIN)),
        ("max_tagged_integer", 0) => |_| Ok(Int(SMALL_MAX)),
        ("min_tagged_integer", 0) => |_| Ok(Int(SMALL_MIN)),
        ("random" | "random_float", 0) => |_| Ok(Float(((random_word() >> 12) as f64 + 0.5) / (1u64 << 52) as f64)),
        ("cputime", 0) => |_| Ok(Float(STARTED.elapsed().as_secs_f64())),
        ("realtime", 0) => |_| Ok(Int(UNIX_EPOCH.elapsed().unwrap_or_default().as_secs() as i64)),
        ("random", 1) => |args| random_below(integer(args[0].clone())?),
        ("succ", 1) => |args| Ok((integer(args[0].clone())? + IBig::ONE).into()),
        ("trunc", 1) => |args| number::unary(Function::Truncate, args[0].clone()),
        ("ceil", 1) => |args| number::unary(Function::Ceiling, args[0].clone()),
        ("log10", 1) => |args| match args[0].to_float() {
            value if value > 0.0 && value.is_finite() => Ok(Float(value.log10())),
            _ => number::binary(Function::LogBase, Int(10), args[0].clone()),
        },
        ("cot", 1) => |args| float(1.0 / args[0].to_float().tan()),
        ("acot", 1) => |args| float((1.0 / args[0].to_float()).atan()),
        ("asinh", 1) => |args| float(args[0].to_float().asinh()),
        ("acosh", 1) => |args| float(args[0].to_float().acosh()),
        ("atanh", 1) => |args| float(args[0].to_float().atanh()),
        ("popcount", 1) => |args| Ok(Int(integer(args[0].clone())?.unsigned_abs().count_ones() as i64)),
        ("lsb", 1) => |args| natural(&args[0])?.trailing_zeros().map(|count| Int(count as i64)).ok_or(Fault::Undefined),
        ("getbit", 2) => |args| {
            let (value, at) = (natural(&args[0])?, natural(&args[1])?);
            Ok(Int(usize::try_from(at).is_ok_and(|at| value.bit(at)).into()))
        },
        ("plus", 2) => |args| number::binary(Function::Add, args[0].clone(), args[1].clone()),
        ("lcm", 2) => least_multiple,
        ("powm", 3) => power_modulo,
        _ => return None,
    })
}
