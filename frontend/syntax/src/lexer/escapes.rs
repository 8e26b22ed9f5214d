//! The text between quotes, with its escapes resolved.

use crate::Habits;
use crate::diagnostic::Diagnostic;
use crate::source::Span;

pub(super) fn unescape(text: &str, quote: char, span: Span, habits: Habits) -> Result<String, Diagnostic> {
    let place = |rest: &str, characters| {
        let start = span.start + (text.len() - rest.len()) as u32;
        Span { start, end: start + rest.chars().take(characters).map(char::len_utf8).sum::<usize>() as u32, ..span }
    };
    let (mut plain, mut rest) = (String::with_capacity(text.len()), text);
    while let Some(at) = rest.find(|next: char| next == '\\' || next == quote || (habits.is_iso && next.is_control())) {
        plain.push_str(&rest[..at]);
        rest = &rest[at..];
        if rest.starts_with(quote) {
            plain.push(quote);
            rest = rest.get(2..).unwrap_or_default();
            continue;
        }
        let Some(after) = rest.strip_prefix('\\') else {
            return Err(Diagnostic::syntax("control character inside quotes", place(rest, 1), "ISO has none here")
                .hint("write an escape, such as `\\t`"));
        };
        let Some((character, length)) = escape(after, habits) else {
            return Err(Diagnostic::syntax("unknown escape", place(rest, 2), "not an escape")
                .hint("write a backslash as `\\\\`"));
        };
        plain.extend(character);
        rest = &after[length..];
    }
    plain.push_str(rest);
    Ok(plain)
}

/// What the text after a backslash stands for, and how many bytes of it the escape takes.
fn escape(text: &str, habits: Habits) -> Option<(Option<char>, usize)> {
    let numeric = |skip: usize, radix, most: Option<usize>| {
        let digits = text[skip..].chars().take(most.unwrap_or(usize::MAX)).take_while(|c| c.is_digit(radix)).count();
        let end = skip + digits;
        let character = char::from_u32(u32::from_str_radix(&text[skip..end], radix).ok()?)?;
        let closed = most.is_none() && text[end..].starts_with('\\');
        (closed || !habits.is_iso).then_some((Some(character), end + usize::from(closed)))
    };
    let character = match text.chars().next()? {
        'c' if habits.follows_swi() => return Some((None, text.len() - text[1..].trim_start().len())),
        '\n' if habits.follows_swi() => {
            return Some((None, text.len() - text[1..].trim_start_matches([' ', '\t']).len()));
        }
        '\n' => return Some((None, 1)),
        'x' => return numeric(1, 16, None),
        '0'..='7' => return numeric(0, 8, None),
        'u' | 'U' | 'e' | 's' | '?' if habits.is_iso => return None,
        'u' => return numeric(1, 16, Some(4)),
        'U' => return numeric(1, 16, Some(8)),
        'a' => '\x07',
        'b' => '\x08',
        'e' => '\x1b',
        'f' => '\x0c',
        'n' => '\n',
        'r' => '\r',
        's' => ' ',
        't' => '\t',
        'v' => '\x0b',
        same @ ('\\' | '\'' | '"' | '`' | '?') => same,
        _ => return None,
    };
    Some((Some(character), 1))
}
