//! Joining and splitting.

use super::{Form, give_text, new_text, wait_for_missing};
use crate::context::{Arguments, Context, Errors, Outcome, Stop};
use crate::io::find_byte;
use parlog_heap::Term;

#[inline]
pub fn concat(cx: &mut impl Context, args: &[Term], form: Form) -> Outcome {
    let [front, back, whole] = [args[0].resolve(), args[1].resolve(), args[2].resolve()];
    if form == Form::String
        && whole.is_var()
        && let (Some(front), Some(back)) = (front.as_str(), back.as_str())
    {
        let joined = cx.new_joined_string(front, back);
        return cx.give(args[2], joined);
    }
    if front.is_var() || back.is_var() || !whole.is_var() {
        return concat_any_way(cx, args, form);
    }
    cx.with_buffer(|cx, text| {
        cx.push_atomic(text, front)?;
        cx.push_atomic(text, back)?;
        give_text(cx, args[2], text, form)
    })
}

#[inline(never)]
fn concat_any_way(cx: &mut impl Context, args: &[Term], form: Form) -> Outcome {
    let mut texts = [None, None, None];
    for (text, arg) in texts.iter_mut().zip(args).filter(|(_, arg)| !arg.resolve().is_var()) {
        *text = Some(cx.atomic_text(*arg)?);
    }
    match &texts {
        [Some(front), Some(back), _] => give_text(cx, args[2], &[&**front, back].concat(), form),
        [Some(front), _, Some(whole)] => give_text(cx, args[1], whole.strip_prefix(&**front).ok_or(Stop::Fail)?, form),
        [_, Some(back), Some(whole)] => give_text(cx, args[0], whole.strip_suffix(&**back).ok_or(Stop::Fail)?, form),
        _ => Err(wait_for_missing(cx, args, &texts)),
    }
}

pub fn join_texts(cx: &mut impl Context, list: Term, separator: &str, result: Term, form: Form) -> Outcome {
    cx.with_buffer(|cx, text| {
        for (index, item) in cx.each_item(list)?.enumerate() {
            match separator.as_bytes() {
                _ if index == 0 => {}
                [] => {}
                &[byte] => text.push(byte.into()),
                _ => text.push_str(separator),
            }
            if item.resolve().is_cons() {
                return Err(cx.type_error(atom!("atom"), item));
            }
            cx.push_atomic(text, item)?;
        }
        give_text(cx, result, text, form)
    })
}

pub fn join_or_split(cx: &mut impl Context, list: Term, separator: Term, whole: Term) -> Outcome {
    let (text, whole) = (cx.atomic_text(separator)?, whole.resolve());
    match join_texts(cx, list, &text, whole, Form::Atom) {
        Err(Stop::Wait) if whole.is_var() => Err(cx.wait_for(whole)),
        Err(Stop::Wait) if text.is_empty() => Err(Stop::Wait),
        Err(Stop::Wait) => {
            cx.waits().clear();
            let whole = cx.atomic_text(whole)?;
            let parts = cx.new_list_of(whole.split(&*text), |cx, part| new_text(cx, part, Form::Atom));
            cx.give(list, parts)
        }
        outcome => outcome,
    }
}

/// Characters to look for, with a bit for each of those in ASCII.
struct Set<'a> {
    ascii: u128,
    all: &'a str,
}

impl Set<'_> {
    fn of(all: &str) -> Set<'_> {
        Set { ascii: all.bytes().filter(u8::is_ascii).fold(0, |bits, byte| bits | 1 << byte), all }
    }

    #[inline]
    fn has(&self, character: char) -> bool {
        if character.is_ascii() { self.ascii >> u32::from(character) & 1 == 1 } else { self.all.contains(character) }
    }

    #[inline]
    fn trim<'a>(&self, text: &'a str) -> &'a str {
        if self.all.is_empty() { text } else { text.trim_matches(|character| self.has(character)) }
    }

    /// The text before the first of these characters, and the text after it.
    #[inline]
    fn cut<'a>(&self, text: &'a str) -> Option<(&'a str, &'a str)> {
        match self.all.as_bytes() {
            [] => None,
            &[byte] => find_byte(text.as_bytes(), byte).map(|at| (&text[..at], &text[at + 1..])),
            _ => text.split_once(|character| self.has(character)),
        }
    }
}

pub fn split_string(cx: &mut impl Context, args: &[Term]) -> Outcome {
    let (text, separators, padding) = (cx.any_text(args[0])?, cx.any_text(args[1])?, cx.any_text(args[2])?);
    let (separators, padding) = (Set::of(&separators), Set::of(&padding));
    let mut rest = Some(padding.trim(&text));
    let parts = std::iter::from_fn(|| {
        let text = rest.take()?;
        let Some((part, after)) = separators.cut(text) else { return Some(text) };
        // As in SWI-Prolog, a run of padding takes the separators in it along, unless it starts with one behind another
        // that is no padding.
        let is_padding = |character| padding.has(character);
        let skips = !padding.all.is_empty()
            && (text[part.len()..].starts_with(is_padding)
                || !after.starts_with(|character| separators.has(character)));
        rest = Some(if skips { after.trim_start_matches(is_padding) } else { after });
        Some(part)
    });
    let parts = cx.new_list_of(parts, |cx, part| cx.new_string(padding.trim(part)));
    cx.give(args[3], parts)
}
