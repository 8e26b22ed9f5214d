//! `format/2`.

use super::evaluate::evaluate;
use crate::context::{Arguments, Context, Errors, Items, Outcome, Stop};
use crate::number::Number;
use dashu_int::IBig;
use dashu_int::ops::UnsignedAbs;
use parlog_heap::Term;
use parlog_syntax::format::{Count, Piece, pieces};
use std::fmt::Write;

/// No float has a digit but zero beyond so many decimals.
const MAX_DIGITS: usize = 1100;
const MAX_REPEATS: usize = 1 << 28;

/// The text so far, with what a column stop needs to know.
struct Page<'a> {
    text: &'a mut String,
    /// The column at which the text starts.
    first_column: usize,
    /// Where the last column stop is in the text.
    stop: usize,
    /// Where padding may go since then, and of what.
    fills: Vec<(usize, char)>,
}

impl Page<'_> {
    fn column_at(&self, offset: usize) -> usize {
        match self.text[..offset].rfind('\n') {
            Some(at) => self.text[at + 1..offset].chars().count(),
            None => self.first_column + self.text[..offset].chars().count(),
        }
    }

    fn line_start(&self) -> usize {
        self.text.rfind('\n').map_or(0, |at| at + 1)
    }

    fn pad_to(&mut self, column: usize) {
        let (missing, line_start) = (column.saturating_sub(self.column_at(self.text.len())), self.line_start());
        self.fills.retain(|&(at, _)| at >= line_start);
        if self.fills.is_empty() {
            self.fills.push((self.text.len(), ' '));
        }
        let (share, mut extra) = (missing / self.fills.len(), missing % self.fills.len());
        while let Some((at, fill)) = self.fills.pop() {
            self.text.insert_str(at, &fill.to_string().repeat(share + std::mem::take(&mut extra)));
        }
        self.stop = self.text.len();
    }
}

/// Puts a point before the last `decimals` digits, and commas among the others if `grouped`.
fn decimal(digits: &str, decimals: usize, grouped: bool) -> String {
    let (sign, digits) = digits.split_at(usize::from(digits.starts_with('-')));
    let digits = "0".repeat((decimals + 1).saturating_sub(digits.len())) + digits;
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    let mut text = sign.to_owned();
    for (index, digit) in whole.chars().enumerate() {
        text.extend((grouped && index > 0 && (whole.len() - index).is_multiple_of(3)).then_some(','));
        text.push(digit);
    }
    if decimals > 0 { format!("{text}.{fraction}") } else { text }
}

/// As C writes it: with a sign and two digits in the exponent.
fn scientific(value: &Number, decimals: usize) -> String {
    let (digits, shown, exponent) = match value {
        // It may be too large for a float.
        Number::Big(value) => {
            let exponent = value.unsigned_abs().to_string().len() - 1;
            let (shown, ten) = (decimals.min(exponent), IBig::from(10));
            let unit = ten.pow(exponent - shown);
            let half: IBig = &unit >> 1;
            let rounded = ((value + value.sign() * half) / unit).to_string();
            let has_carried = rounded.trim_start_matches('-').len() > shown + 1;
            (
                decimal(&rounded[..rounded.len() - usize::from(has_carried)], shown, false),
                shown,
                exponent as i64 + i64::from(has_carried),
            )
        }
        _ => {
            let text = format!("{:.*e}", decimals.min(MAX_DIGITS), value.to_float());
            let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
            (digits.to_owned(), decimals.min(MAX_DIGITS), exponent.parse().unwrap_or(0))
        }
    };
    format!("{digits}{}e{exponent:+03}", "0".repeat(decimals - shown))
}

/// The term as the directive `~w`, `~q` or `~p` writes it.
pub fn term_text(cx: &mut impl Context, directive: char, term: Term) -> Outcome<String> {
    let mut text = String::new();
    push_term(cx, &mut text, directive, term).map(|()| text)
}

/// Adds the [`term_text`] to `text`.
pub fn push_term(cx: &mut impl Context, text: &mut String, directive: char, term: Term) -> Outcome {
    let (style, term) = (cx.style_for(directive, term)?, term.resolve());
    if term.is_number() || (!style.quoted && (term.is_atom() || term.is_string())) {
        return cx.push_atomic(text, term);
    }
    text.push_str(&cx.with_ops(|ops| cx.symbols().text_with(term, style, ops)));
    Ok(())
}

pub fn repeated(cx: &mut impl Context, character: char, count: usize) -> Outcome<String> {
    if count > MAX_REPEATS { Err(cx.memory_error()) } else { Ok(character.to_string().repeat(count)) }
}

fn format_error(cx: &mut impl Context, message: &str) -> Stop {
    cx.error_saying(atom!("format_error"), &[], message)
}

/// A term that is not a list counts as the only argument.
pub fn format(cx: &mut impl Context, format: Term, arguments: Term, first_column: usize) -> Outcome<String> {
    let mut text = String::new();
    format_into(cx, &mut text, format, arguments, first_column).map(|()| text)
}

/// The same, into a `text` that is empty.
pub fn format_into<C: Context>(
    cx: &mut C,
    text: &mut String,
    format: Term,
    arguments: Term,
    first_column: usize,
) -> Outcome {
    let format = cx.any_text(format)?;
    let (only, listed) = if cx.bound(arguments)?.is_list() {
        (None, cx.each_item(arguments)?)
    } else {
        (Some(arguments), Items(Term::NIL))
    };
    let mut arguments = only.into_iter().chain(listed);
    let mut next = |cx: &mut C| arguments.next().ok_or_else(|| format_error(cx, "too few arguments"));
    let mut page = Page { text, first_column, stop: 0, fills: Vec::new() };
    for piece in pieces(&format) {
        let (number, letter) = match piece {
            Piece::Character(character) => {
                page.text.push(character);
                continue;
            }
            Piece::Directive(Count::Absent, letter) => (None, letter),
            Piece::Directive(Count::Given(number), letter) => (Some(number), letter),
            Piece::Directive(Count::Argument, letter) => (Some(next(cx).and_then(|count| cx.natural(count))?), letter),
        };
        if number.is_some_and(|number| number > MAX_REPEATS) {
            return Err(cx.memory_error());
        }
        match letter {
            Some('~') => page.text.push('~'),
            Some('n') => page.text.extend(std::iter::repeat_n('\n', number.unwrap_or(1))),
            Some('N') => page.text.extend((page.column_at(page.text.len()) > 0).then_some('\n')),
            Some('t') => {
                page.fills.push((page.text.len(), number.and_then(|code| char::from_u32(code as u32)).unwrap_or(' ')))
            }
            Some('|') => page.pad_to(number.unwrap_or(0)),
            Some('+') => page.pad_to(page.column_at(page.stop.max(page.line_start())) + number.unwrap_or(8)),
            Some(letter) if Piece::takes_argument(letter) => {
                next(cx).and_then(|argument| push_argument(cx, page.text, letter, number, argument))?
            }
            Some(other) => return Err(format_error(cx, &format!("unknown directive ~{other}"))),
            None => return Err(format_error(cx, "the format ends in ~")),
        }
    }
    if arguments.next().is_some() { Err(format_error(cx, "too many arguments")) } else { Ok(()) }
}

#[inline]
fn push_argument(
    cx: &mut impl Context,
    text: &mut String,
    letter: char,
    number: Option<usize>,
    argument: Term,
) -> Outcome {
    match letter {
        'i' => {}
        'w' | 'q' | 'p' => push_term(cx, text, letter, argument)?,
        'a' => cx.push_atomic(text, argument)?,
        'd' if number.is_none() && argument.resolve().is_small() => cx.push_atomic(text, argument)?,
        's' => text.push_str(&cx.any_text(argument)?),
        'c' => text.extend(std::iter::repeat_n(cx.code(argument)?, number.unwrap_or(1))),
        'f' | 'e' | 'g' => {
            let value = evaluate(cx, argument, &[], false)?;
            push_real(text, letter, number.unwrap_or(6), value)
        }
        _ => text.push_str(&integer_text(cx, letter, number, argument)?),
    }
    Ok(())
}

fn push_real(text: &mut String, letter: char, decimals: usize, value: Number) {
    let exact = |digits: String| decimal(&(digits + &"0".repeat(decimals)), decimals, false);
    match (letter, value) {
        ('f', Number::Big(value)) => text.push_str(&exact(value.to_string())),
        ('f', Number::Int(value)) => text.push_str(&exact(value.to_string())),
        ('e', value) => text.push_str(&scientific(&value, decimals)),
        ('g', value) if !(1e-4..1e6).contains(&value.to_float().abs()) && value.to_float() != 0.0 => {
            text.push_str(&scientific(&value, decimals))
        }
        (_, value) => {
            _ = write!(text, "{:.*}", decimals.min(MAX_DIGITS), value.to_float());
            text.extend(std::iter::repeat_n('0', decimals.saturating_sub(MAX_DIGITS)));
        }
    }
}

fn integer_text(cx: &mut impl Context, letter: char, number: Option<usize>, argument: Term) -> Outcome<String> {
    cx.integer(argument)?;
    let value = argument.resolve().big_value();
    match (letter, number) {
        ('d' | 'D', _) => Ok(decimal(&value.to_string(), number.unwrap_or(0), letter == 'D')),
        (_, Some(radix @ 2..=36)) => {
            let sign = if value < 0.into() { "-" } else { "" };
            let digits = format!("{sign}{}", value.unsigned_abs().in_radix(radix as _));
            Ok(if letter == 'R' { digits.to_uppercase() } else { digits })
        }
        _ => Err(format_error(cx, "~r needs a radix from 2 to 36")),
    }
}
