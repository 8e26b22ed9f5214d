//! The commonest layout and tokens, found several times as fast as the grammar finds them. Whatever any dialect could read
//! in another way is left to the grammar.

use crate::grammar::Rule;
use std::ops::Range;

/// The end of the run of bytes that `belongs`, from `start` on.
fn run(text: &[u8], start: usize, belongs: impl Fn(u8) -> bool) -> usize {
    start + text[start..].iter().take_while(|&&byte| belongs(byte)).count()
}

fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\n' | b'\t')
}

fn is_letter(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// Skips spaces and line comments.
pub(super) fn after_layout(text: &[u8], mut at: usize) -> usize {
    loop {
        at = run(text, at, is_space);
        if text.get(at) != Some(&b'%') {
            return at;
        }
        at = run(text, at, |byte| byte != b'\n');
    }
}

pub(super) fn token(text: &[u8], start: usize) -> Option<(Rule, Range<usize>)> {
    let (rule, end) = match *text.get(start)? {
        b'(' | b')' | b',' | b'[' | b']' | b'|' | b'{' | b'}' => return Some((Rule::punctuation, start..start + 1)),
        b';' => return Some((Rule::solo, start..start + 1)),
        b'.' if is_space(*text.get(start + 1)?) => return Some((Rule::end, start..start + 1)),
        b'a'..=b'z' => (Rule::word, run(text, start, is_letter)),
        b'A'..=b'Z' | b'_' => (Rule::variable, run(text, start, is_letter)),
        b'0'..=b'9' => (Rule::integer, run(text, start, |byte| byte.is_ascii_digit())),
        _ => (Rule::graphic, run(text, start, |byte| b"+-\\<>=:@#&".contains(&byte))),
    };
    let has_ended = match (rule, *text.get(end)?) {
        (Rule::graphic, next) => is_letter(next) || b" \n\t()[]{},|\"'".contains(&next),
        (Rule::integer, next) if is_letter(next) => false,
        (Rule::integer, b' ') => !text.get(end + 1)?.is_ascii_digit(),
        (_, b'.') => rule != Rule::integer || is_space(*text.get(end + 1)?),
        (_, next) => next.is_ascii() && !matches!(next, b'\'' | b'$' | b'?'),
    };
    (end > start && has_ended).then_some((rule, start..end))
}

#[cfg(test)]
mod tests {
    use crate::source::FileId;
    use crate::{Dialect, Lexer};
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig::with_cases(5000))]

        #[test]
        fn the_grammar_finds_the_same(text in "[ -~\n\té∀]{0,4}[aZ_0e1.:=/*%' \n?-]{0,6}") {
            for dialect in Dialect::ALL {
                let (lexer, start) = (Lexer::new(&text, FileId::default()).of(dialect), super::after_layout(text.as_bytes(), 0));
                let found = super::token(text.as_bytes(), start).unwrap_or_else(|| lexer.by_grammar(start));
                let read = |(rule, place): (super::Rule, std::ops::Range<usize>)| {
                    (place.clone(), super::super::token(rule, &text[place], Default::default(), dialect, lexer.habits).ok())
                };
                prop_assert_eq!(read(found), read(lexer.by_grammar(0)));
            }
        }
    }
}
