//! Rust that is no Parlog, with what to write in its place.

use super::{is_any, is_number, is_variable, is_word};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::{Sentence, Token, TokenKind};

fn ends_operand(token: &Token) -> bool {
    is_variable(token) || is_number(token) || is_any(token, &[")", "]"]) || matches!(token.kind, TokenKind::String(_))
}

fn starts_operand(token: &Token) -> bool {
    is_variable(token) || is_number(token) || is_word(token) || is_any(token, &["(", "["])
}

/// What the token is in Rust, and what to write.
fn habit(before: Option<&Token>, token: &Token, next: Option<&Token>) -> Option<(&'static str, &'static str)> {
    let follows_operand = before.is_some_and(ends_operand);
    let touches_word = before.is_some_and(|before| is_word(before) && token.touches(before));
    let touches_next = |text| next.is_some_and(|next| next.is(text) && next.touches(token));
    let is_prefix = !follows_operand && !touches_word && next.is_some_and(starts_operand);
    let text = match &token.kind {
        TokenKind::Name(name) => &**name,
        TokenKind::Variable(_) if touches_next("(") || next.is_some_and(|next| next.is("{")) => {
            return Some((
                "a constructor",
                "write its name in snake case, with the fields in order: `some(X)`, `grid_point(X, Y)`",
            ));
        }
        TokenKind::Variable(_) if touches_next("[") => {
            return Some(("indexing", "write `nth0(I, List, X)` or `array_get(I, Array, X)`"));
        }
        TokenKind::Punctuation('|') if before.is_some_and(|before| is_any(before, &["(", ","])) => {
            return Some(("a closure", "pass a predicate with its first arguments, as in `maplist(add(1), Xs, Ys)`"));
        }
        TokenKind::Punctuation('|') if touches_next("|") => {
            return Some(("`||`", "write a clause for each case, or `( A ; B )` in a guard"));
        }
        _ => return None,
    };
    Some(match text {
        _ if text.starts_with("&&") => ("`&&`", "join tests with `,`, and goals that must run in order with `&`"),
        "!" if touches_word => (
            "a macro call",
            "write a list as `[1, 2]`, print with `format(\"~w~n\", [X])`, and put other macros in an `extern fn`",
        ),
        "!" if is_prefix => ("`!`", "write `not Goal`"),
        "!" => ("Prolog's cut", "a clause commits at the `:` after its guard. Prolog goes in `prolog r#\"...\"#;`"),
        "as" if follows_operand => ("a cast", "integers have no width, so write only `float(X)` or `truncate(X)`"),
        "::" if next.is_some_and(is_variable) => {
            ("a constructor", "write its name in snake case, with no path: `circle(R)`")
        }
        "::" => ("a function's path", "declare it with `extern fn`, and call it by its last name"),
        "." if follows_operand || touches_word => {
            ("a method or a field", "write a function, as in `abs(X)`, or match the term, as in `point(X, _)`")
        }
        ".." | "..=" if follows_operand => ("a range", "`between(Low, High, List)` makes one, with both its ends"),
        "+=" | "-=" | "*=" | "/=" => ("an assignment", "a variable is bound once, so make another: `Next is N + 1`"),
        "=>" => ("a `match` arm", "write a clause for each case"),
        "?" if follows_operand => ("`?`", "an error is thrown, and needs no mark. `catch/3` handles it."),
        "&" | "*" if is_prefix => ("a reference", "pass the value itself, which copies nothing"),
        "#" if touches_next("[") => ("an attribute inside a sentence", "it can stand only before a whole sentence"),
        _ if !next
            .is_some_and(|next| (starts_operand(next) || next.is("{")) && !(next.is("(") && next.touches(token))) =>
        {
            return None;
        }
        "let" => ("`let`", "write `X = Term`, or `X is Expression`"),
        "if" | "else" => ("`if`", "write `( Test -> Then ; Else )`"),
        "match" => ("`match`", "write a clause for each case"),
        "for" | "while" | "loop" => ("a loop", "write a predicate that calls itself, or use `maplist` or `foldl`"),
        "return" => ("`return`", "bind the `^` argument"),
        "use" | "struct" | "enum" | "impl" | "static" if before.is_none() => {
            ("a Rust item", "put it outside the block")
        }
        "unsafe" | "async" | "move" => ("a Rust block", "put it in a Rust function, and declare that with `extern fn`"),
        _ => return None,
    })
}

pub fn errors(sentence: &Sentence) -> Vec<Diagnostic> {
    let tokens = &sentence.tokens;
    let error = |at: usize| {
        let (what, hint) = habit(at.checked_sub(1).map(|at| &tokens[at]), &tokens[at], tokens.get(at + 1))?;
        Some(Diagnostic::syntax("this is not Parlog", tokens[at].span, what).hint(hint))
    };
    (0..tokens.len()).filter_map(error).collect()
}
