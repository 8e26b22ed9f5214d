//! Terms and numbers to text, and back.

use super::{Form, give_text, new_text, or_wait};
use crate::context::{Arguments, Context, Errors, Outcome, Stop};
use crate::primitives::format::push_term;
use crate::primitives::import::{Variables, import};
use parlog_heap::{Term, subterms};
use parlog_syntax::source::FileId;
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{self as syntax, Lexer, parse};

/// The full stop is optional.
pub fn parse_text(cx: &impl Context, text: &str) -> Result<syntax::Term, String> {
    let mut sentences = cx.with_ops(|ops| Lexer::new(text, FileId::default()).with(ops));
    let sentence = sentences.next().ok_or("missing term")?;
    match (sentence.error, sentences.next()) {
        (Some(error), _) => Err(error.message),
        (_, Some(_)) => Err("text after the full stop".into()),
        _ => cx.with_ops(|ops| parse(&sentence.tokens, sentence.end, ops)).map_err(|error| error.message),
    }
}

/// A float such as `1.5` or `-2.0e10`, which needs no lexer. One at the edge of the range is left to that.
fn plain_float(text: &str) -> Option<f64> {
    let digits = text.strip_prefix('-').unwrap_or(text).as_bytes();
    let whole = digits.iter().take_while(|byte| byte.is_ascii_digit()).count();
    let is_plain = whole > 0 && matches!(digits[whole..], [b'.', b'0'..=b'9', ..]);
    if is_plain { text.parse().ok().filter(|value: &f64| value.is_normal()) } else { None }
}

/// An integer such as `12` or `-3`, with too few digits to be large.
#[inline]
fn plain_integer(text: &str) -> Option<Term> {
    let digits = text.strip_prefix('-').unwrap_or(text);
    if !(1..=18).contains(&digits.len()) {
        return None;
    }
    let add = |value, byte: u8| byte.is_ascii_digit().then(|| 10 * value + i64::from(byte - b'0'));
    let value = digits.bytes().try_fold(0, add)?;
    Some(Term::int(if digits.len() < text.len() { -value } else { value }))
}

#[inline]
fn parse_number(cx: &mut impl Context, text: &str) -> Option<Term> {
    plain_integer(text).or_else(|| parse_any_number(cx, text))
}

#[inline(never)]
fn parse_any_number(cx: &mut impl Context, text: &str) -> Option<Term> {
    let text = text.trim_start();
    let text = text.strip_prefix('+').filter(|rest| rest.starts_with(|c: char| c.is_ascii_digit())).unwrap_or(text);
    if let Ok(value) = text.parse::<i64>() {
        return (!text.starts_with('+')).then(|| cx.new_int(value));
    }
    if let Some(value) = plain_float(text) {
        return Some(cx.new_float(value));
    }
    let starts_well = text.strip_prefix('-').unwrap_or(text).starts_with(|c: char| c.is_ascii_digit());
    let number = starts_well.then(|| parse_text(cx, text).ok())??;
    (number.is_number() && number.span.range() == (0..text.len())).then(|| import(cx, &number, &mut Variables::new()))
}

/// The primitives that relate a term to its text in some form.
#[inline]
pub fn convert(cx: &mut impl Context, primitive: Primitive, term: Term, other: Term) -> Outcome {
    use Primitive as P;
    let form = match primitive {
        P::AtomCodes | P::NumberCodes | P::StringCodes | P::Name => Form::Codes,
        P::AtomChars | P::NumberChars | P::StringChars => Form::Chars,
        P::TermToAtom => Form::Atom,
        _ => Form::String,
    };
    let (term, is_any_term) = (term.resolve(), matches!(primitive, P::TermToAtom | P::TermString));
    let is_number = matches!(primitive, P::NumberCodes | P::NumberChars | P::NumberString);
    // The text of a term or a number is read if it is there, since it has many spellings.
    let is_readable = (is_any_term || is_number) && is_ground(other.resolve());
    if is_number && !term.is_var() && !term.is_number() {
        Err(cx.type_error(atom!("number"), term))
    } else if is_number && let Some(value) = other.resolve().as_str().and_then(plain_integer) {
        cx.give(term, value)
    } else if term.is_var() || is_readable {
        read_text(cx, primitive, form, term, other)
    } else if term.is_small() {
        give_text(cx, other, term.digits(&mut [0; _]), form)
    } else if is_any_term {
        cx.with_buffer(|cx, text| push_term(cx, text, 'q', term).and_then(|()| give_text(cx, other, text, form)))
    } else {
        let text = cx.atomic_text(term)?;
        give_text(cx, other, &text, form)
    }
}

#[inline]
fn is_ground(term: Term) -> bool {
    if term.is_compound() { !subterms(term).any(Term::is_var) } else { !term.is_var() }
}

fn read_text(cx: &mut impl Context, primitive: Primitive, form: Form, term: Term, source: Term) -> Outcome {
    let value = if matches!(form, Form::Codes | Form::Chars) {
        cx.with_buffer(|cx, text| cx.push_listed(text, source).and_then(|()| value_of(cx, primitive, text)))
    } else {
        cx.any_text(source).and_then(|text| value_of(cx, primitive, &text))
    };
    let value = or_wait(cx, value, term)?;
    cx.give(term, value)
}

fn value_of(cx: &mut impl Context, primitive: Primitive, text: &str) -> Outcome<Term> {
    use Primitive as P;
    Ok(match primitive {
        P::NumberString => parse_number(cx, text.trim_end()).ok_or(Stop::Fail)?,
        P::NumberCodes | P::NumberChars => {
            parse_number(cx, text).ok_or_else(|| cx.error(atom!("syntax_error"), &[atom!("illegal_number")]))?
        }
        P::TermToAtom | P::TermString => {
            let parsed =
                parse_text(cx, text).map_err(|message| cx.error_saying(atom!("syntax_error"), &[], &message))?;
            import(cx, &parsed, &mut Variables::new())
        }
        P::Name => parse_number(cx, text).unwrap_or_else(|| new_text(cx, text, Form::Atom)),
        P::StringCodes | P::StringChars => cx.new_string(text),
        _ => new_text(cx, text, Form::Atom),
    })
}

pub fn atom_number(cx: &mut impl Context, atom: Term, number: Term) -> Outcome {
    if atom.resolve().is_var() {
        let text = cx.atomic_text(number);
        let text = or_wait(cx, text, atom.resolve())?;
        return give_text(cx, atom, &text, Form::Atom);
    }
    let text = cx.atomic_text(atom)?;
    let value = parse_number(cx, &text).ok_or(Stop::Fail)?;
    cx.give(number, value)
}
