//! Determinism: when two clauses can never both succeed, their order does not matter.

use super::rows::{Comparison, Row, Shape, Test};
use parlog_syntax::vocabulary::{Order, Primitive};
use parlog_syntax::{Kind, Name, Term};

/// Longer rows are only compared this far, which keeps the analysis linear.
const TESTS_COMPARED: usize = 24;

pub(crate) fn exclusive(one: &Row, other: &Row) -> bool {
    let [one, other] = [one, other].map(|row| &row.tests[..row.tests.len().min(TESTS_COMPARED)]);
    one.contains(&Test::Fail)
        || other.contains(&Test::Fail)
        || one.iter().any(|a| other.iter().any(|b| contradict(a, b)))
}

pub(super) fn contradict(a: &Test, b: &Test) -> bool {
    if a.same_subject(b) {
        return match (a, b) {
            (Test::Compare { accept, .. }, Test::Compare { accept: other, .. }) => !accept.is(*other),
            _ => a != b,
        };
    }
    let apart =
        |a, b| rules_out(a, b) || matches!((kinds(a), kinds(b)), (Some((p, x)), Some((q, y))) if p == q && x & y == 0);
    apart(a, b) || apart(b, a)
}

/// Whether a shape or a bound leaves no room for a comparison with a constant.
fn rules_out(known: &Test, test: &Test) -> bool {
    let Test::Compare { how, sides: [subject, constant], accept } = test else { return false };
    match known {
        Test::Shape { place, shape, .. } if subject.as_variable() == Some(place) => {
            match (how, shape, &constant.kind) {
                (Comparison::Identity, Shape::Atom(name), Kind::Atom(other)) => {
                    (name == other) != accept.is(Order::EQUAL)
                }
                (Comparison::Identity, Shape::Small(value), Kind::Integer(other)) => {
                    (*other == (*value).into()) != accept.is(Order::EQUAL)
                }
                (_, Shape::Small(value), _) => {
                    constant.as_i64().is_some_and(|other| !accept.is(value.cmp(&other).into()))
                }
                _ => false,
            }
        }
        // `X =< 1` against `X >= 2`.
        Test::Compare { how: Comparison::Arithmetic, sides: [same, bound], accept: known } => {
            let ordered = bound.as_i64().zip(constant.as_i64()).is_some_and(|(low, high)| low < high);
            *how == Comparison::Arithmetic
                && same == subject
                && ordered
                && Order::AT_MOST.covers(*known)
                && Order::AT_LEAST.covers(*accept)
        }
        _ => false,
    }
}

const INTEGER: u8 = 1;
const FLOAT: u8 = 2;
const ATOM: u8 = 4;
const STRING: u8 = 8;
const LIST: u8 = 16;
const STRUCTURE: u8 = 32;

/// The kinds of term that a place may hold if the test succeeds. `var/1` has none, because
/// its answer changes with time.
fn kinds(test: &Test) -> Option<(&Name, u8)> {
    Some(match test {
        Test::Shape { place, shape, .. } => match shape {
            Shape::Atom(_) => (place, ATOM),
            Shape::Small(_) => (place, INTEGER),
            Shape::List => (place, LIST),
            Shape::Structure(..) => (place, STRUCTURE),
        },
        Test::Check { place, primitive } => match primitive {
            Primitive::Integer => (place, INTEGER),
            Primitive::Float => (place, FLOAT),
            Primitive::Number => (place, INTEGER | FLOAT),
            Primitive::Atom => (place, ATOM),
            Primitive::String => (place, STRING),
            Primitive::Atomic => (place, INTEGER | FLOAT | ATOM | STRING),
            Primitive::Compound => (place, LIST | STRUCTURE),
            Primitive::Callable => (place, ATOM | LIST | STRUCTURE),
            Primitive::List | Primitive::IsList => (place, ATOM | LIST),
            _ => return None,
        },
        Test::Compare { how: Comparison::Arithmetic, sides, accept } if !accept.is(Order::UNLIKE) => {
            (sides.iter().find_map(Term::as_variable)?, INTEGER | FLOAT)
        }
        _ => return None,
    })
}
