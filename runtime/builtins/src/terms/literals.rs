//! A program's ground terms and templates, which it carries as data.
//!
//! Each is a text of steps with a space after each, in postfix order:
//!
//! | step | pushes |
//! | --- | --- |
//! | `i-12` | an integer |
//! | `f1.5` | a float |
//! | `a7` | atom 7 |
//! | `s2:hi` | a string of 2 bytes |
//! | `$0` | operand 0 |
//! | `c7/2` | a structure named by atom 7, from 2 terms |
//! | `l3` | a list, from 3 items and a tail |

use parlog_heap::{Allocate, Term};
use std::str::FromStr;

/// No step takes more words than it has bytes, so room for as many words as the texts have bytes is enough.
pub fn load_literals(arena: &mut impl Allocate, texts: &[&str]) -> Vec<Term> {
    texts.iter().map(|text| load(arena, text).expect("the compiler writes literals well")).collect()
}

fn load(arena: &mut impl Allocate, mut text: &str) -> Option<Term> {
    fn number<T: FromStr>(text: &str) -> Option<T> {
        text.parse().ok()
    }
    let mut stack = Vec::new();
    while let Some((step, rest)) = text.split_at_checked(1) {
        let (value, rest) = rest.split_once(if step == "s" { ':' } else { ' ' })?;
        text = rest;
        let (term, used) = match step {
            "i" => (arena.new_big(&number(value)?), 0),
            "f" => (arena.new_float(number(value)?), 0),
            "a" => (Term::atom(number(value)?), 0),
            "$" => (Term::operand(number(value)?), 0),
            "s" => {
                let (string, rest) = rest.split_at_checked(number(value)?)?;
                text = rest.strip_prefix(' ')?;
                (arena.new_string(string), 0)
            }
            "c" => {
                let (name, arity) = value.split_once('/')?;
                let arity: usize = number(arity)?;
                (arena.new_compound(Term::atom(number(name)?), &stack[stack.len() - arity..]), arity)
            }
            _ => {
                let parts = number::<usize>(value)? + 1;
                let (&tail, items) = stack[stack.len() - parts..].split_last()?;
                (arena.new_list(items, tail), parts)
            }
        };
        stack.truncate(stack.len() - used);
        stack.push(term);
    }
    stack.pop()
}

/// What a part of a template stands for.
#[inline(always)]
pub fn operand(part: Term, operands: &[Term]) -> Term {
    part.operand_number().map_or(part, |number| operands[number])
}

/// A template with its operands put in. Recurses no deeper than the reader allows a term to be.
pub fn fill(room: &mut impl Allocate, mut part: Term, operands: &[Term]) -> Term {
    if part.is_cons() {
        let mut parts = Vec::new();
        let (whole, mut is_same) = (part, true);
        while part.is_cons() {
            is_same &= *parts.push_mut(fill(room, part.head(), operands)) == part.head();
            part = part.tail();
        }
        let tail = fill(room, part, operands);
        return if is_same && tail == part { whole } else { room.new_list(&parts, tail) };
    }
    // Most parts have no operand in them, and are not copied.
    let (args, mut parts) = (part.args(), Vec::new());
    for (at, &arg) in args.iter().enumerate() {
        let filled =
            if arg.is_cons() || !arg.args().is_empty() { fill(room, arg, operands) } else { operand(arg, operands) };
        if filled != arg {
            if parts.is_empty() {
                parts = args.to_vec();
            }
            parts[at] = filled;
        }
    }
    if parts.is_empty() { operand(part, operands) } else { room.new_compound(part.functor().name(), &parts) }
}
