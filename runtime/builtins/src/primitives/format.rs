//! `format/2`.

use super::evaluate::evaluate;
use crate::context::{Arguments, Context, Errors, Outcome, Stop};
use crate::number::Number;
use dashu_int::ops::UnsignedAbs;
use parlog_heap::Term;

/// Rust's formatter takes no more digits than this.
const MAX_DIGITS: usize = u16::MAX as usize;
const MAX_REPEATS: usize = 1 << 28;

/// The text so far, with what a column stop needs to know.
struct Page {
    text: String,
    /// The column at which the text starts.
    first_column: usize,
    /// Where the last column stop is in the text.
    stop: usize,
    /// Where padding may go since then, and of what.
    fills: Vec<(usize, char)>,
}

impl Page {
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
fn scientific(value: f64, decimals: usize) -> String {
    let text = format!("{value:.decimals$e}");
    let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    format!("{digits}e{:+03}", exponent.parse::<i32>().unwrap_or(0))
}

/// The term as the directive `~w`, `~q` or `~p` writes it.
pub fn term_text(cx: &mut impl Context, directive: char, term: Term) -> Outcome<String> {
    let style = cx.style_for(directive, term)?;
    Ok(cx.with_ops(|ops| cx.symbols().text_with(term, style, ops)))
}

pub fn repeated(cx: &mut impl Context, character: char, count: usize) -> Outcome<String> {
    if count > MAX_REPEATS { Err(cx.memory_error()) } else { Ok(character.to_string().repeat(count)) }
}

fn format_error(cx: &mut impl Context, message: &str) -> Stop {
    cx.error_saying(atom!("format_error"), &[], message)
}

/// A term that is not a list counts as the only argument.
pub fn format<C: Context>(cx: &mut C, format: Term, arguments: Term, first_column: usize) -> Outcome<String> {
    let format = cx.any_text(format)?;
    let arguments = if cx.bound(arguments)?.is_list() { cx.items(arguments)? } else { vec![arguments] };
    let (mut characters, mut arguments) = (format.chars().peekable(), arguments.into_iter());
    let mut next = |cx: &mut C| arguments.next().ok_or_else(|| format_error(cx, "too few arguments"));
    let mut page = Page { text: String::new(), first_column, stop: 0, fills: Vec::new() };
    while let Some(character) = characters.next() {
        if character != '~' {
            page.text.push(character);
            continue;
        }
        let mut number = match characters.next_if(|c| matches!(c, '*' | '`')) {
            Some('*') => Some(next(cx).and_then(|count| cx.natural(count))?),
            Some(_) => characters.next().map(|fill| fill as usize),
            None => None,
        };
        while let Some(digit) = characters.next_if(char::is_ascii_digit) {
            number = Some(number.unwrap_or(0).saturating_mul(10).saturating_add(digit as usize - '0' as usize));
        }
        if number.is_some_and(|number| number > MAX_REPEATS) {
            return Err(cx.memory_error());
        }
        match characters.next() {
            Some('~') => page.text.push('~'),
            Some('n') => page.text += &repeated(cx, '\n', number.unwrap_or(1))?,
            Some('N') => page.text.extend((page.column_at(page.text.len()) > 0).then_some('\n')),
            Some('t') => {
                page.fills.push((page.text.len(), number.and_then(|code| char::from_u32(code as u32)).unwrap_or(' ')))
            }
            Some('|') => page.pad_to(number.unwrap_or(0)),
            Some('+') => page.pad_to(page.column_at(page.stop.max(page.line_start())) + number.unwrap_or(8)),
            Some(letter) if "wpqasciDdfegrR".contains(letter) => {
                page.text += &next(cx).and_then(|argument| formatted(cx, letter, number, argument))?;
            }
            Some(other) => return Err(format_error(cx, &format!("unknown directive ~{other}"))),
            None => return Err(format_error(cx, "the format ends in ~")),
        }
    }
    if arguments.len() > 0 { Err(format_error(cx, "too many arguments")) } else { Ok(page.text) }
}

fn formatted(cx: &mut impl Context, letter: char, number: Option<usize>, argument: Term) -> Outcome<String> {
    Ok(match letter {
        'i' => String::new(),
        'w' | 'q' | 'p' => term_text(cx, letter, argument)?,
        'a' => cx.atomic_text(argument)?.to_owned(),
        's' => cx.any_text(argument)?.to_owned(),
        'c' => cx.code(argument).and_then(|character| repeated(cx, character, number.unwrap_or(1)))?,
        'f' | 'e' | 'g' => {
            let decimals = number.unwrap_or(6).min(MAX_DIGITS);
            match (letter, evaluate(cx, argument, &[], false)?) {
                ('f', Number::Big(value)) => decimal(&(value.to_string() + &"0".repeat(decimals)), decimals, false),
                ('f', Number::Int(value)) => decimal(&(value.to_string() + &"0".repeat(decimals)), decimals, false),
                ('e', value) => scientific(value.to_float(), decimals),
                ('g', value) if !(1e-4..1e6).contains(&value.to_float().abs()) && value.to_float() != 0.0 => {
                    scientific(value.to_float(), decimals)
                }
                (_, value) => format!("{:.decimals$}", value.to_float()),
            }
        }
        _ => {
            cx.integer(argument)?;
            let value = argument.resolve().big_value();
            match (letter, number) {
                ('d' | 'D', _) => decimal(&value.to_string(), number.unwrap_or(0), letter == 'D'),
                (_, Some(radix @ 2..=36)) => {
                    let sign = if value < 0.into() { "-" } else { "" };
                    let digits = format!("{sign}{}", value.unsigned_abs().in_radix(radix as _));
                    if letter == 'R' { digits.to_uppercase() } else { digits }
                }
                _ => return Err(format_error(cx, "~r needs a radix from 2 to 36")),
            }
        }
    })
}
