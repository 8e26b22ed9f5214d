//! Text to tokens, one sentence at a time.

mod common;
mod escapes;

use crate::diagnostic::Diagnostic;
use crate::encoding::BAD_BYTES;
use crate::grammar::{Grammar, Rule};
use crate::source::{FileId, Span};
use crate::{Dialect, Habits, Name, Ops, klic};
use dashu_int::IBig;
use escapes::unescape;
use pest::Parser;
use std::ops::Range;
use unicode_normalization::{UnicodeNormalization, is_nfc};

#[derive(Clone, Debug, PartialEq)]
pub enum TokenKind {
    Name(Name),
    /// A name in quotes, which is an operator only in KL1 and under the flag `iso`.
    Quoted(Name),
    Variable(Name),
    Integer(IBig),
    Float(f64),
    String(Name),
    /// Text in back quotes.
    Codes(Name),
    /// A KL1 string that is not UTF-8.
    Bytes(Vec<u8>),
    Punctuation(char),
}

impl TokenKind {
    pub fn string(bytes: Vec<u8>) -> TokenKind {
        String::from_utf8(bytes)
            .map_or_else(|bad| TokenKind::Bytes(bad.into_bytes()), |text| TokenKind::String(text.into()))
    }

    /// Those of a string.
    pub fn bytes(&self) -> Option<&[u8]> {
        match self {
            TokenKind::String(text) => Some(text.as_bytes()),
            TokenKind::Bytes(bytes) => Some(bytes),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Token {
    pub kind: TokenKind,
    pub span: Span,
    /// Whether it stands in the first column, as the start of a clause does.
    pub starts_line: bool,
}

impl Token {
    /// Whether this is the given unquoted name or punctuation mark.
    pub fn is(&self, text: &str) -> bool {
        match &self.kind {
            TokenKind::Name(name) => **name == *text,
            TokenKind::Punctuation(mark) => text.len() == 1 && text.starts_with(*mark),
            _ => false,
        }
    }

    /// Whether nothing stands between `previous` and this token.
    pub fn touches(&self, previous: &Token) -> bool {
        self.span.start == previous.span.end
    }
}

/// The tokens outside all brackets, with their positions.
pub fn top_level(tokens: &[Token]) -> impl Iterator<Item = (usize, &Token)> {
    let mut depth = 0usize;
    tokens.iter().enumerate().filter(move |(_, token)| {
        match token.kind {
            TokenKind::Punctuation('(' | '[' | '{') => depth += 1,
            TokenKind::Punctuation(')' | ']' | '}') => depth = depth.saturating_sub(1),
            _ => return depth == 0,
        }
        false
    })
}

#[derive(Debug)]
pub struct Sentence {
    pub tokens: Vec<Token>,
    /// The full stop, or an empty span behind the last token if the text ended first.
    pub end: Span,
    /// The first stretch of text that is no token.
    pub error: Option<Diagnostic>,
}

impl Sentence {
    pub fn is_complete(&self) -> bool {
        self.end.start < self.end.end
    }
}

pub struct Lexer<'a> {
    text: &'a str,
    file: FileId,
    offset: usize,
    dialect: Dialect,
    /// They may change between sentences.
    pub habits: Habits,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, file: FileId) -> Self {
        let script_line = if text.starts_with("#!") { text.find('\n').unwrap_or(text.len()) } else { 0 };
        Lexer { text, file, offset: script_line, dialect: Dialect::Parlog, habits: Habits::PLAIN }
    }

    pub fn of(self, dialect: Dialect) -> Self {
        Lexer { dialect, ..self }
    }

    /// For the dialect and the habits that these operators belong to.
    pub fn with(self, ops: &Ops) -> Self {
        Lexer { dialect: ops.dialect, habits: ops.habits, ..self }
    }

    /// Whether the token at `at` is a lone `?`, although more symbols follow it.
    fn is_read_only_mark(&self, at: usize, previous: Option<&Token>) -> bool {
        let Some(rest) = self.text[at..].strip_prefix('?').filter(|_| self.dialect.has_views()) else { return false };
        let is_variable = |token: &Token| matches!(token.kind, TokenKind::Variable(_)) && token.span.range().end == at;
        let is_stop = |after: &str| after.chars().next().is_none_or(|next| next.is_whitespace() || next == '%');
        previous.is_some_and(is_variable)
            && match self.dialect {
                Dialect::Logix => !rest.starts_with('?'),
                _ => rest.strip_prefix('.').is_some_and(is_stop),
            }
    }

    /// The next token's rule and place, as the grammar has them.
    fn by_grammar(&self, from: usize) -> (Rule, Range<usize>) {
        let rule = match self.dialect {
            Dialect::Kl1 => Rule::c_next,
            Dialect::Logix => Rule::logix_next,
            Dialect::Prolog if self.habits.is_iso => Rule::iso_next,
            Dialect::Prolog if self.habits.is_swi => Rule::swi_next,
            Dialect::Prolog => Rule::prolog_next,
            _ => Rule::next,
        };
        let found = Grammar::parse(rule, &self.text[from..]).ok().and_then(|mut all| all.next()?.into_inner().next());
        let place = |span: pest::Span| from + span.start()..from + span.end();
        found.map_or((Rule::EOI, self.text.len()..self.text.len()), |pair| (pair.as_rule(), place(pair.as_span())))
    }
}

impl Iterator for Lexer<'_> {
    type Item = Sentence;

    fn next(&mut self) -> Option<Sentence> {
        let file = self.file;
        let mut sentence = Sentence { tokens: Vec::new(), end: Span { file, ..Span::default() }, error: None };
        loop {
            let from = common::after_layout(self.text.as_bytes(), self.offset);
            let (rule, place) = match common::token(self.text.as_bytes(), from) {
                Some(found) => found,
                None if self.is_read_only_mark(from, sentence.tokens.last()) => (Rule::graphic, from..from + 1),
                None => self.by_grammar(from),
            };
            let span = Span { file, start: place.start as u32, end: place.end as u32 };
            self.offset = place.end;
            match rule {
                Rule::EOI => break,
                Rule::end | Rule::logix_end => {
                    sentence.end = span;
                    return Some(sentence);
                }
                rule => match token(rule, &self.text[place.clone()], span, self.dialect, self.habits) {
                    Ok(kind) => {
                        let starts_line = self.text[..place.start].ends_with('\n');
                        sentence.tokens.push(Token { kind, span, starts_line });
                    }
                    Err(error) => _ = sentence.error.get_or_insert(error),
                },
            }
            sentence.end = span.after();
        }
        (!sentence.tokens.is_empty() || sentence.error.is_some()).then_some(sentence)
    }
}

fn token(rule: Rule, text: &str, span: Span, dialect: Dialect, habits: Habits) -> Result<TokenKind, Diagnostic> {
    let unquote =
        |text: &str, quote| inside(text, span).and_then(|(inside, span)| unescape(inside, quote, span, habits));
    let integer = |digits: &str, radix| {
        let value = IBig::from_str_radix(digits, radix);
        value.map(TokenKind::Integer).map_err(|_| Diagnostic::syntax("bad number", span, "not a number"))
    };
    let opening = |width| Span { end: span.start + width, ..span };
    Ok(match rule {
        Rule::punctuation => TokenKind::Punctuation(text.chars().next().unwrap_or_default()),
        Rule::variable | Rule::logix_variable => TokenKind::Variable(composed(text)),
        Rule::word
        | Rule::graphic
        | Rule::prolog_graphic
        | Rule::c_graphic
        | Rule::logix_word
        | Rule::logix_graphic => TokenKind::Name(composed(text)),
        Rule::solo => TokenKind::Name(text.replace('←', "<-").replace('↑', "^").into()),
        Rule::integer | Rule::iso_integer | Rule::logix_integer => integer(text, 10)?,
        Rule::grouped => integer(&text.replace(|mark: char| !mark.is_ascii_digit(), ""), 10)?,
        Rule::infinity => TokenKind::Float(f64::INFINITY),
        Rule::based => match &text[..2] {
            "0x" => integer(&text[2..], 16)?,
            "0o" => integer(&text[2..], 8)?,
            _ => integer(&text[2..], 2)?,
        },
        Rule::radix => match text.split_once('\'').map(|(radix, digits)| (radix.parse().unwrap_or(0), digits)) {
            Some((1, digits)) if dialect != Dialect::Prolog => TokenKind::Integer(digits.matches('1').count().into()),
            Some((radix, digits)) => integer(digits, radix)?,
            None => integer(text, 10)?,
        },
        Rule::float | Rule::iso_float | Rule::logix_float => match text.replace('_', "").parse::<f64>() {
            Ok(value) if value.is_finite() => TokenKind::Float(value),
            _ => return Err(Diagnostic::syntax("float out of range", span, "the largest is about 1.8e308")),
        },
        Rule::c_character => TokenKind::Integer(text.as_bytes()[2].into()),
        Rule::character if text.ends_with(BAD_BYTES) => return Err(stray_character(&text[text.len() - 3..], span)),
        Rule::character => {
            match unescape(&text[2..], '\'', Span { start: span.start + 2, ..span }, habits)?.chars().next() {
                Some(character) => TokenKind::Integer(u32::from(character).into()),
                None => return Err(Diagnostic::syntax("character missing", span, "expected a character after `0'`")),
            }
        }
        Rule::quoted | Rule::long_quoted | Rule::c_quoted => {
            // An accent that is written as an escape stays apart from its letter.
            let unquoted = |text| match rule {
                Rule::c_quoted => unquote_as_in_c(text, span).map(klic::name_of_bytes),
                _ => unquote(text, '\''),
            };
            let name = unquoted(text)?;
            TokenKind::Quoted(if is_nfc(text) { name } else { unquoted(&composed(text)).unwrap_or(name) }.into())
        }
        Rule::logix_quoted => {
            let quote = &text[..1];
            TokenKind::Quoted(inside(text, span)?.0.replace(&quote.repeat(2), quote).into())
        }
        Rule::string | Rule::long_string => TokenKind::String(unquote(text, '"')?.into()),
        Rule::back_quoted => TokenKind::Codes(unquote(text, '`')?.into()),
        Rule::c_string => TokenKind::string(unquote_as_in_c(text, span)?),
        Rule::bad_comment => {
            return Err(
                Diagnostic::syntax("comment is never closed", opening(2), "it starts here").hint("end it with `*/`")
            );
        }
        Rule::bad_quote => {
            return Err(Diagnostic::syntax("quote is never closed", opening(1), "no closing quote on this line")
                .hint("write a line break as `\\n`, and a quote inside quotes twice"));
        }
        _ if text == "`" && dialect == Dialect::Prolog && !habits.is_swi => {
            return Err(Diagnostic::syntax("back quote", span, "not part of any token").hint(Habits::SWI_HINT));
        }
        _ => return Err(stray_character(text, span)),
    })
}

/// The same name, whichever way an editor stored its accents.
fn composed(text: &str) -> Name {
    if text.is_ascii() { text.into() } else { text.nfc().collect::<String>().into() }
}

fn stray_character(text: &str, span: Span) -> Diagnostic {
    let character = text.chars().next().unwrap_or_default();
    let code = u32::from(character);
    match character {
        '‘' | '’' | '“' | '”' | '„' | '«' | '»' => {
            Diagnostic::syntax("typographic quote", span, "not a plain quote")
                .hint("write `'` round an atom and `\"` round a string")
        }
        BAD_BYTES => Diagnostic::syntax("bytes that are not UTF-8", span, "cannot be read")
            .hint("save the file as UTF-8, or name its encoding on the first line: `% coding: latin-1`"),
        _ => Diagnostic::syntax(format!("unexpected character U+{code:04X}"), span, "not part of any token")
            .hint("remove it, or put it inside quotes"),
    }
}

/// The text between a token's quotes, and its place.
fn inside(text: &str, span: Span) -> Result<(&str, Span), Diagnostic> {
    if let Some(at) = text.find(BAD_BYTES) {
        let start = span.start + at as u32;
        return Err(stray_character(&text[at..], Span { start, end: start + 3, ..span }));
    }
    Ok((&text[1..text.len() - 1], Span { start: span.start + 1, ..span }))
}

fn unquote_as_in_c(text: &str, span: Span) -> Result<Vec<u8>, Diagnostic> {
    let (inside, span) = inside(text, span)?;
    klic::unescape(inside, text.as_bytes()[0]).map_err(|escape| {
        let span = Span { start: span.start + escape.start as u32, end: span.start + escape.end as u32, ..span };
        Diagnostic::syntax("escape out of range", span, "too large").hint("a byte is at most `\\377`")
    })
}

/// Whether `name` reads back as itself with no quotes round it.
pub(super) fn is_bare(name: &str, dialect: Dialect) -> bool {
    if name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.bytes().all(|b| b.is_ascii_alphanumeric() || b == b'_')
    {
        return true;
    }
    if matches!(name, "[]" | "{}" | "!" | ";" | "-" | "+" | "*" | "/" | "=") {
        return true;
    }
    let mut lexer =
        Lexer::new(name, FileId::default()).of(if dialect == Dialect::Prolog { dialect } else { Dialect::Parlog });
    let first = lexer.next().and_then(|sentence| sentence.tokens.into_iter().next());
    first.is_some_and(|token| token.kind == TokenKind::Name(name.into()))
}
