//! The codes, cases and classes of characters.

use super::{Form, give_text, or_wait};
use crate::context::{Arguments, Context, Errors, Outcome, require};
use parlog_heap::Term;

pub fn char_code(cx: &mut impl Context, character: Term, code: Term) -> Outcome {
    if character.resolve().is_var() {
        let value = cx.code(code).map(|code| cx.character_atom(code));
        let value = or_wait(cx, value, character.resolve())?;
        return cx.give(character, value);
    }
    let value = u32::from(cx.character(character)?);
    cx.give(code, Term::int(value.into()))
}

pub fn change_case(cx: &mut impl Context, args: &[Term], change: fn(&str) -> String, form: Form) -> Outcome {
    let text = change(&cx.atomic_text(args[0])?);
    give_text(cx, args[1], &text, form)
}

pub fn char_type(cx: &mut impl Context, character: Term, class: Term) -> Outcome {
    let character = cx.character_or_code(character)?;
    require(match cx.atom_name(class)? {
        "alpha" => character.is_alphabetic(),
        "alnum" => character.is_alphanumeric(),
        "digit" => character.is_ascii_digit(),
        "space" => character.is_whitespace(),
        "upper" => character.is_uppercase(),
        "lower" => character.is_lowercase(),
        "punct" => character.is_ascii_punctuation(),
        _ => return Err(cx.domain_error(atom!("char_type"), class)),
    })
}
