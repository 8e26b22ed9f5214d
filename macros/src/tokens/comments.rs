//! `%` and `//` each start a comment in one language, and are an operator in the other.

use super::{Class, Leaf, is_function, is_operator};
use crate::input::Constant;
use parlog_syntax::source::FileId;
use parlog_syntax::{Lexer, TokenKind};
use proc_macro2::LineColumn;

/// The leaves without their `%` comments. One that reads as a remainder is an error.
pub fn strip(leaves: &[Leaf], constants: &[Constant]) -> syn::Result<Vec<Leaf>> {
    let (mut kept, mut rest) = (Vec::new(), leaves);
    while let [leaf, after @ ..] = rest {
        rest = after;
        if leaf.text != "%" {
            kept.push(leaf.clone());
            continue;
        }
        let line = leaf.span.start().line;
        let comment;
        (comment, rest) = after.split_at(after.iter().take_while(|next| next.span.start().line == line).count());
        // The divisor may be on the next line, or come from another macro.
        let has_text = comment.iter().any(|leaf| leaf.text != "(");
        let divisor = if has_text { comment } else { &after[..after.len().min(comment.len() + 1)] };
        let clause = kept.rsplit(|leaf| leaf.text.ends_with('.')).next().unwrap_or_default();
        if ends_in_number(clause) && starts_with_number(divisor, clause, constants) {
            let message = "this `%` starts a comment\n\
                help: for Rust's remainder write `rem`, or `mod` for one with the divisor's sign; \
                for a comment, write `/* ... */`";
            return Err(syn::Error::new(leaf.span, message));
        }
    }
    Ok(kept)
}

impl Leaf {
    fn is_variable(&self) -> bool {
        self.class == Class::Word && self.text.starts_with(char::is_uppercase)
    }

    fn is_number(&self) -> bool {
        self.text.starts_with(|c: char| c.is_ascii_digit())
    }
}

/// Whether the last operand of the clause so far may be a number.
fn ends_in_number(clause: &[Leaf]) -> bool {
    let Some(last) = clause.last() else { return false };
    if last.text != ")" {
        return last.is_variable() || last.is_number();
    }
    let mut depth = 0;
    let open = clause.iter().rposition(|leaf| {
        depth += i32::from(leaf.text == ")") - i32::from(leaf.text == "(");
        depth == 0
    });
    let Some((open, before)) = open.and_then(|open| Some((open, clause.get(open.checked_sub(1)?)?))) else {
        return false;
    };
    let is_operand = |leaf: &Leaf| leaf.is_variable() || leaf.is_number();
    let is_goal = |leaf: &Leaf| [",", "is", "=", ";", "<", ">"].contains(&&*leaf.text);
    match before.class == Class::Word && !is_operator(&before.text) {
        true => is_function(&before.text),
        false => {
            before.text == "is"
                || (clause[open + 1..].iter().take(2).any(is_operand) && !clause[open..].iter().any(is_goal))
        }
    }
}

/// Whether a comment starts as the rest of an expression would, and not as prose does.
fn starts_with_number(comment: &[Leaf], clause: &[Leaf], constants: &[Constant]) -> bool {
    let code = comment.split(|leaf| [",", ":", "%", "."].contains(&&*leaf.text)).next().unwrap_or_default();
    let is_operand = |leaf: &Leaf| leaf.is_number() || (leaf.class == Class::Word && !is_operator(&leaf.text));
    let is_prose = code.windows(2).any(|pair| is_operand(&pair[0]) && is_operand(&pair[1]));
    let is_known = |word: &Leaf| {
        let is_shouted = word.text.len() > 1 && !word.text.contains(char::is_lowercase) && comment.len() > 1;
        is_shouted
            || clause.iter().any(|own| own.text == word.text)
            || constants.iter().any(|own| own.name == word.text)
    };
    let text = |at: usize| comment.get(at).map_or("", |leaf| &leaf.text);
    match comment.iter().position(|leaf| leaf.text != "(" && leaf.text != "-") {
        _ if is_prose => false,
        Some(at) if text(at + 1) == ":" && text(at + 2) == ":" => true,
        // `N = the count` explains a variable.
        Some(at) if text(at + 1) == "=" && comment[at + 1].class == Class::Mark(proc_macro2::Spacing::Alone) => false,
        Some(at) if comment[at].is_variable() => is_known(&comment[at]),
        Some(at) => comment[at].is_number() || (is_function(text(at)) && text(at + 1) == "("),
        None => false,
    }
}

/// The source between two places.
fn between(lines: &[String], from: LineColumn, to: LineColumn) -> Option<String> {
    let mut text = String::new();
    for number in from.line..=to.line {
        let characters =
            lines.get(number.checked_sub(1)?)?.chars().take(if number == to.line { to.column } else { usize::MAX });
        text.extend(characters.skip(if number == from.line { from.column } else { 0 }).chain(['\n']));
    }
    Some(text)
}

/// Whether the gap after an operand holds a `//` comment that might have been meant as a division.
fn hides_division(mut gap: &str) -> bool {
    while let Some(at) = gap.find('/') {
        let Some(rest) = gap[at..].strip_prefix("//") else {
            gap = gap[at..].split_once("*/").map_or("", |(_, rest)| rest);
            continue;
        };
        let (comment, rest) = rest.split_once('\n').unwrap_or((rest, ""));
        // No expression starts with two words that are not operators.
        let tokens = Lexer::new(comment, FileId::default()).next().map(|sentence| sentence.tokens).unwrap_or_default();
        let is_prose = |token: &&parlog_syntax::Token| match &token.kind {
            TokenKind::Name(word) | TokenKind::Variable(word) => {
                word.starts_with(char::is_alphabetic) && !is_operator(word)
            }
            _ => false,
        };
        if tokens.iter().take(2).filter(is_prose).count() < 2 {
            return true;
        }
        gap = rest;
    }
    false
}

/// Rust has dropped its own comments, so this reads the file.
pub fn check_divisions(leaves: &[Leaf]) -> syn::Result<()> {
    let (mut path, mut lines) = (None, Vec::new());
    for (leaf, next) in leaves.iter().zip(leaves.iter().skip(1)) {
        let (end, start) = (leaf.span.end(), next.span.start());
        if start.line <= end.line || !leaf.ends_operand() {
            continue;
        }
        let file = leaf.span.local_file();
        if file != path {
            let text = file.as_ref().and_then(|file| std::fs::read_to_string(file).ok()).unwrap_or_default();
            (path, lines) = (file, text.lines().map(String::from).collect());
        }
        let gap = between(&lines, end, start).unwrap_or_default();
        // Between tokens from different places there is code, not a gap.
        if gap.trim_start().starts_with('/') && hides_division(&gap) {
            let message = "Rust takes the `//` after this for a comment\n\
                help: to divide, write `div` (rounds down) or `quot` (truncates); for a comment, write `/* ... */`";
            return Err(syn::Error::new(leaf.span, message));
        }
    }
    Ok(())
}
