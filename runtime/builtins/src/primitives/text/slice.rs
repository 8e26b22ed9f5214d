//! Lengths and parts of a text, counted in characters.

use super::{Form, give_text, wait_for_missing};
use crate::context::{Arguments, Chars, Context, Outcome, Stop};
use parlog_heap::Term;

/// Of the `text` of an atomic term.
#[inline(always)]
fn char_count(cx: &mut impl Context, term: Term, text: &Chars) -> usize {
    match text {
        Chars::String(string) => string.char_count().unwrap_or_default(),
        Chars::Atom(name) => cx.scratch().names.char_count(term.resolve(), name),
        Chars::Made(text) => text.chars().count(),
    }
}

#[inline]
pub fn text_length(cx: &mut impl Context, text: Term, length: Term) -> Outcome {
    let count = cx.atomic_text(text).map(|chars| char_count(cx, text, &chars))?;
    if !length.resolve().is_var() {
        cx.natural(length)?;
    }
    cx.give(length, Term::int(count as i64))
}

#[inline]
pub fn sub_text(cx: &mut impl Context, args: &[Term], form: Form) -> Outcome {
    let [text, before, length, after, part] = std::array::from_fn(|index| args[index].resolve());
    let count = |term: Term| usize::try_from(term.small_value()).ok().filter(|_| term.is_small());
    if let (Some(total), Some(before), Some(length)) = (text.char_count(), count(before), count(length))
        && after.is_var()
        && part.is_var()
    {
        let found = text.char_slice(before, length).ok_or(Stop::Fail)?;
        cx.give(args[3], Term::int((total - before - length) as i64))?;
        return give_text(cx, args[4], found, form);
    }
    sub_text_any_way(cx, args, form)
}

/// How many characters stand before the first place where `part` occurs, from the character `from` on.
pub fn find_text(cx: &mut impl Context, whole: Term, part: Term, from: usize) -> Outcome<Option<usize>> {
    let (text, part) = (cx.atomic_text(whole)?, cx.atomic_text(part)?);
    let Some(left) = char_count(cx, whole, &text).checked_sub(from) else { return Ok(None) };
    let rest = slice(cx, whole, &text, from, left);
    Ok(rest.find(&*part).map(|at| from + rest[..at].chars().count()))
}

/// So many characters of the `text` of an atomic term, which has them.
fn slice<'a>(cx: &mut impl Context, term: Term, text: &'a Chars, before: usize, length: usize) -> &'a str {
    match text {
        Chars::String(string) => string.char_slice(before, length).unwrap_or_default(),
        Chars::Atom(name) => cx.scratch().names.char_slice(term.resolve(), name, before, length),
        Chars::Made(text) => {
            let offset = |count| text.char_indices().nth(count).map_or(text.len(), |(at, _)| at);
            &text[offset(before)..offset(before + length)]
        }
    }
}

#[inline(never)]
fn sub_text_any_way(cx: &mut impl Context, args: &[Term], form: Form) -> Outcome {
    let text = cx.atomic_text(args[0])?;
    let total = char_count(cx, args[0], &text);
    let mut given = [None; 4];
    for (value, arg) in given.iter_mut().zip(&args[1..4]).filter(|(_, arg)| !arg.resolve().is_var()) {
        *value = Some(usize::try_from(cx.integer(*arg)?).map_err(|_| Stop::Fail)?);
    }
    let part = if args[4].resolve().is_var() { None } else { Some(cx.atomic_text(args[4])?) };
    let rest = |a: usize, b: usize| a.checked_add(b).and_then(|used| total.checked_sub(used)).ok_or(Stop::Fail);
    let (before, length) =
        match (given[0], part.as_ref().map(|part| part.chars().count()).or(given[1]), given[2], &part) {
            (Some(before), Some(length), ..) => (before, length),
            (Some(before), _, Some(after), _) => (before, rest(before, after)?),
            (_, Some(length), Some(after), _) => (rest(length, after)?, length),
            (_, Some(length), _, Some(part)) => (text[..text.find(&**part).ok_or(Stop::Fail)?].chars().count(), length),
            _ => return Err(wait_for_missing(cx, &args[1..], &given)),
        };
    for ((&arg, given), value) in args[1..].iter().zip(given).zip([before, length, rest(before, length)?]) {
        if given != Some(value) {
            cx.give(arg, Term::int(value as i64))?;
        }
    }
    let found = slice(cx, args[0], &text, before, length);
    give_text(cx, args[4], found, form)
}
