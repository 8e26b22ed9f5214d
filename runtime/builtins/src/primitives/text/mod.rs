//! Atoms, strings and lists of characters.

mod characters;
mod convert;
mod join;
mod slice;

pub use characters::{change_case, char_code, char_type};
pub use convert::{atom_number, convert, parse_text};
pub use join::{concat, join_or_split, join_texts, split_string};
pub use slice::{find_text, sub_text, text_length};

use crate::context::{Arguments, Context, Outcome, Stop, require};
use parlog_heap::Term;

/// The kinds of term that hold text.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Atom,
    String,
    Codes,
    Chars,
}

#[inline]
fn new_text<C: Context>(cx: &mut C, text: &str, form: Form) -> Term {
    match form {
        Form::String => cx.new_string(text),
        Form::Atom => new_atom(cx, text),
        Form::Codes | Form::Chars => new_characters(cx, text, form),
    }
}

fn new_atom(cx: &mut impl Context, text: &str) -> Term {
    match text.chars().next() {
        Some(only) if only.len_utf8() == text.len() => cx.character_atom(only),
        _ => cx.symbols().intern(text),
    }
}

fn new_characters<C: Context>(cx: &mut C, text: &str, form: Form) -> Term {
    if form == Form::Chars {
        cx.new_list_of(text.chars(), C::character_atom)
    } else {
        cx.new_list_of(text.chars(), |_, character| Term::int(u32::from(character).into()))
    }
}

/// A result that is given already may hold the text in another atomic form.
#[inline]
pub fn give_text(cx: &mut impl Context, result: Term, text: &str, form: Form) -> Outcome {
    let given = result.resolve();
    if given.is_string() || (given.is_atomic() && matches!(form, Form::Atom | Form::String)) {
        return require(*cx.atomic_text(given)? == *text);
    }
    if given.is_cons() && cx.takes_any_text() && matches!(form, Form::Atom | Form::String) {
        return require(cx.listed_text(given).is_ok_and(|listed| listed == text));
    }
    let value = new_text(cx, text, form);
    cx.give(result, value)
}

/// For a primitive that works backwards while `first` is unbound: it also waits for that.
#[inline]
pub fn or_wait<T>(cx: &mut impl Context, outcome: Outcome<T>, first: Term) -> Outcome<T> {
    if matches!(outcome, Err(Stop::Wait)) {
        cx.wait_for(first);
    }
    outcome
}

/// Waits for each argument that has no value. One that has been bound since it was read wakes the goal at once.
fn wait_for_missing<T>(cx: &mut impl Context, args: &[Term], values: &[Option<T>]) -> Stop {
    let missing = args.iter().zip(values).filter(|(arg, value)| value.is_none() && arg.is_var());
    for (&arg, _) in missing {
        cx.wait_for(if arg.resolve().is_var() { arg.resolve() } else { arg });
    }
    Stop::Wait
}
