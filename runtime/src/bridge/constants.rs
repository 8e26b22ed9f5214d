//! Rust's constants become literals when their block starts, so using one copies nothing.

use super::import::no_such_float;
use crate::packet::Unfit;
use crate::term::MAX_DEPTH;
use crate::{ConversionError, Error, Term};
use parlog_builtins::terms::Atoms;
use parlog_syntax::vocabulary::MAX_ARITY;
use std::fmt::Write;

/// Why it cannot be a literal.
fn flaw(term: &Term, depth: usize) -> Option<String> {
    let within = |parts: &[Term]| parts.iter().find_map(|part| flaw(part, depth + 1));
    match term {
        _ if depth > MAX_DEPTH => Some(format!("it nests more than {MAX_DEPTH} levels deep")),
        Term::Float(value) if !value.is_finite() => Some(no_such_float(*value).to_string()),
        Term::Handle(handle) if let Some(unfit) = handle.0.downcast_ref::<Unfit>() => Some(unfit.to_string()),
        Term::Handle(_) | Term::Variable(_) => Some("it holds a handle, a stream or a variable".into()),
        Term::Compound(_, args) if args.len() > MAX_ARITY => Some(format!("a term has at most {MAX_ARITY} arguments")),
        Term::List(parts) | Term::Compound(_, parts) => within(parts),
        Term::PartialList(items, tail) => within(items).or_else(|| flaw(tail, depth + 1)),
        _ => None,
    }
}

pub fn checked(name: &str, value: Term) -> Result<Term, Error> {
    let error = |flaw| ConversionError::new(format!("`{name}` cannot be a constant: {flaw}")).into();
    flaw(&value, 0).map_or(Ok(value), |flaw| Err(error(flaw)))
}

/// In the postfix form that a program's own literals have. The terms have been checked.
pub fn literals(constants: &[Term], atoms: &Atoms) -> Vec<String> {
    let literal = |term| {
        let mut text = String::new();
        write_steps(&mut text, term, atoms);
        text
    };
    constants.iter().map(literal).collect()
}

fn write_steps(text: &mut String, term: &Term, atoms: &Atoms) {
    if let Term::List(parts) | Term::PartialList(parts, _) | Term::Compound(_, parts) = term {
        parts.iter().for_each(|part| write_steps(text, part, atoms));
    }
    let number = |name| atoms.intern(name).atom_index();
    _ = match term {
        Term::Integer(value) => write!(text, "i{value} "),
        Term::BigInteger(value) => write!(text, "i{value} "),
        Term::Float(value) => write!(text, "f{value:?} "),
        Term::Atom(name) => write!(text, "a{} ", number(name)),
        Term::String(string) => write!(text, "s{}:{string} ", string.len()),
        Term::Compound(name, args) => write!(text, "c{}/{} ", number(name), args.len()),
        Term::List(items) => write!(text, "a{} l{} ", number("[]"), items.len()),
        Term::PartialList(items, tail) => {
            write_steps(text, tail, atoms);
            write!(text, "l{} ", items.len())
        }
        Term::Handle(_) | Term::Variable(_) => unreachable!("it has been checked"),
    };
}
