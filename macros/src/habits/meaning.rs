//! Rust that is Parlog too, and means something else there.

use super::{is_any, is_number, is_variable, is_word};
use crate::input::Input;
use crate::tokens::{is_function, is_operator};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::{Sentence, Token, TokenKind, top_level};

const SEPARATORS: [&str; 8] = [",", ";", ":", "<-", ":-", "->", "&", "|"];
const EVALUATING: [&str; 8] = ["is", ":=", "<", ">", "=<", ">=", "=:=", "=\\="];
const MATCHING: [&str; 4] = ["==", "\\==", "<=", "="];
/// `-` and `/` are left out, since pairs are made with them.
const COMPUTING: [&str; 10] = ["+", "*", "mod", "rem", "div", "//", "<<", ">>", "xor", "**"];

struct Finder<'a> {
    input: &'a Input,
    sentence: &'a [Token],
    found: Vec<Diagnostic>,
}

fn has_any(tokens: &[Token], texts: &[&str]) -> bool {
    top_level(tokens).any(|(_, token)| is_any(token, texts))
}

/// What is inside each outermost pair of brackets, with the opening one.
fn groups(tokens: &[Token]) -> Vec<(&Token, &[Token])> {
    let (mut found, mut open) = (Vec::new(), Vec::new());
    for (at, token) in tokens.iter().enumerate() {
        if is_any(token, &["(", "[", "{"]) {
            open.push(at);
        } else if let Some(start) = open.pop_if(|_| is_any(token, &[")", "]", "}"])).filter(|_| open.is_empty()) {
            found.push((&tokens[start], &tokens[start + 1..at]));
        }
    }
    found
}

/// Whether one side of a comparison is arithmetic that only `is` and its relatives would evaluate.
fn computes(side: &[Token], other: &[Token]) -> bool {
    match side {
        [open, inside @ .., _] if open.is("(") && groups(side).len() == 1 && top_level(side).next().is_none() => {
            computes(inside, other)
        }
        [name, open, ..]
            if is_any(name, &["abs", "min", "max"]) && open.is("(") && other.last().is_some_and(is_number) =>
        {
            true
        }
        [_, rest @ ..] => {
            let has_number = side.iter().chain(other).any(is_number) && other.len() == 1;
            has_any(side, &COMPUTING) || (has_number && rest.len() > 1 && has_any(side, &["-", "/"]))
        }
        [] => false,
    }
}

impl Finder<'_> {
    fn warn(&mut self, token: &Token, message: &str, label: &str, hint: &str) {
        self.found.push(Diagnostic::warning("rust_habit", message, token.span, label).hint(hint));
    }

    /// For a sequence of goals, or of arguments.
    fn parts(&mut self, tokens: &[Token], is_evaluated: bool, is_list: bool) {
        let ends: Vec<_> =
            top_level(tokens).filter(|(_, token)| is_any(token, &SEPARATORS)).map(|(at, _)| at).collect();
        let starts = [0].into_iter().chain(ends.iter().map(|end| end + 1));
        let parts: Vec<_> =
            starts.zip(ends.iter().copied().chain([tokens.len()])).map(|(start, end)| &tokens[start..end]).collect();
        for (at, part) in parts.iter().enumerate() {
            let mut later = ends[at..].iter().map(|&end| &tokens[end]);
            let is_test = later.find(|mark| !mark.is(",")).is_some_and(|mark| is_any(mark, &[":", "|", "->"]));
            self.part(part, is_evaluated, is_test);
            if let Some(mark) =
                ends.get(at).map(|&end| &tokens[end]).filter(|mark| is_any(mark, &["&", "|"]) && !is_list)
            {
                self.bitwise(part, mark, parts[at + 1], is_evaluated);
            }
        }
    }

    fn bitwise(&mut self, left: &[Token], mark: &Token, right: &[Token], is_evaluated: bool) {
        let is_goal = |side| has_any(side, &EVALUATING) || has_any(side, &MATCHING);
        let starts = |test: fn(&Token) -> bool| right.first().is_some_and(test);
        let ends_sum = has_any(left, &EVALUATING) && !is_goal(right) && (starts(is_number) || starts(is_variable));
        if is_evaluated || ends_sum || (!is_goal(left) && left.last().is_some_and(is_variable) && starts(is_number)) {
            let hint = "the bitwise operators are `xor`, `<<` and `>>`, and in a string of clauses `/\\` and `\\/`";
            self.warn(mark, "this is no bitwise operator", "it separates goals", hint);
        }
    }

    fn part(&mut self, tokens: &[Token], is_evaluated: bool, is_test: bool) {
        let is_evaluated = is_evaluated || has_any(tokens, &EVALUATING);
        if is_evaluated {
            tokens.split(|token| is_any(token, &EVALUATING)).for_each(|side| self.expression(side));
        } else if let Some((at, mark)) = top_level(tokens).find(|(_, token)| is_any(token, &MATCHING)) {
            let left = if tokens[0].is("not") { &tokens[1..at] } else { &tokens[..at] };
            self.comparison(left, mark, &tokens[at + 1..], is_test);
        }
        // `!=` compares atoms too.
        if is_evaluated && !has_any(tokens, &["=\\="]) {
            self.lower_case(tokens);
        }
        for (open, inside) in groups(tokens) {
            self.parts(inside, is_evaluated, open.is("["));
        }
    }

    fn comparison(&mut self, left: &[Token], mark: &Token, right: &[Token], is_test: bool) {
        let has_sum = computes(left, right) || computes(right, left);
        let is_lone = |side: &[Token], test: &dyn Fn(&Token) -> bool| matches!(side, [only] if test(only));
        let has_value = |variable: &Token| {
            let is_constant =
                self.input.constants.iter().any(|own| variable.kind == TokenKind::Variable((*own.name).into()));
            let mut earlier = self.sentence.iter().take_while(|token| token.span != variable.span);
            is_variable(variable) && (is_constant || earlier.any(|token| token.kind == variable.kind))
        };
        if mark.is("<=") {
            if has_sum
                || is_lone(left, &is_number)
                || is_lone(right, &is_number)
                || (is_test && is_lone(left, &has_value))
            {
                self.warn(mark, "`<=` matches a pattern", "this compares no numbers", "for \"at most\", write `=<`");
            }
        } else if !mark.is("=") {
            if has_sum {
                self.warn(
                    mark,
                    "this compares terms as they are written",
                    "it does no arithmetic",
                    "for numbers, write `=:=` or `!=`",
                );
            }
        } else if is_lone(left, &is_variable) && right.iter().any(is_number) && right.iter().any(is_variable) {
            // `N-1` may be a pair, but nobody writes one as `N - 1`.
            let is_spaced =
                top_level(right).any(|(at, token)| at > 0 && token.is("-") && !token.touches(&right[at - 1]));
            let is_symbolic = right.iter().any(|token| is_word(token) && !is_any(token, &COMPUTING));
            if (has_any(right, &COMPUTING) || is_spaced) && !is_symbolic {
                self.warn(mark, "`=` builds a term", "it does no arithmetic", "to compute a number, write `is`");
            }
        }
    }

    fn lower_case(&mut self, tokens: &[Token]) {
        let is_atom = |&(at, token): &(usize, &Token)| match &token.kind {
            TokenKind::Name(name)
                if name.starts_with(char::is_lowercase) && !is_operator(name) && !is_function(name) =>
            {
                let is_mark = |token: &Token| {
                    is_any(token, &EVALUATING) || is_any(token, &COMPUTING) || is_any(token, &["-", "/"])
                };
                tokens.get(at + 1).is_none_or(is_mark) && tokens[..at].last().is_none_or(is_mark)
            }
            _ => false,
        };
        if let Some((_, atom)) = top_level(tokens).find(is_atom) {
            self.warn(
                atom,
                "this is an atom, and no number",
                "a variable starts with a capital",
                "write `Count` for `count`",
            );
        }
    }

    fn expression(&mut self, tokens: &[Token]) {
        let is_float = |token: &Token| {
            matches!(token.kind, TokenKind::Float(_)) || is_any(token, &["float", "sqrt", "log", "exp", "pi"])
        };
        let is_integer = |at: usize| matches!(tokens.get(at), Some(Token { kind: TokenKind::Integer(_), .. }));
        let may_have_floats = self.input.has_floats || self.sentence.iter().any(is_float);
        for (at, token) in top_level(tokens).filter(|(at, _)| *at > 0) {
            if token.is("/") && (!may_have_floats || (is_integer(at - 1) && is_integer(at + 1))) {
                let hint = "for Rust's division of integers, write `quot`; for a fraction, make one side a float";
                self.warn(token, "`/` does not round", "`7 / 2` is 3.5", hint);
            } else if token.is("^") {
                self.warn(
                    token,
                    "`^` is a power",
                    "`3 ^ 2` is 9",
                    "for Rust's `^`, write `xor`; a power can be written `**`",
                );
            } else if is_any(token, &["<<", ">>"])
                && top_level(tokens).any(|(other, mark)| {
                    (other > 0 && is_any(mark, &["+", "-"])) || (other > at && is_any(mark, &["*", "/"]))
                })
            {
                self.warn(token, "a shift binds as tightly as `*`", "in Rust it binds less than `+`", "add brackets");
            }
        }
    }
}

/// The first clause that reads as Prolog: no clause with its neck has a guard, and its predicate has no mode.
fn prolog_clause(sentences: &[Sentence]) -> Option<&Token> {
    let neck = |sentence: &Sentence| {
        top_level(&sentence.tokens).find(|(at, token)| *at > 0 && token.is(":-")).map(|(at, _)| at)
    };
    let mut clauses = sentences.iter().filter_map(|sentence| Some((&sentence.tokens, neck(sentence)?)));
    if clauses.clone().any(|(tokens, _)| has_any(tokens, &[":", "|", "&"])) {
        return None;
    }
    let modes = sentences.iter().filter(|sentence| sentence.tokens.iter().take(2).any(|token| token.is("mode")));
    let has_mode = |name: &Token| {
        modes.clone().flat_map(|sentence| top_level(&sentence.tokens)).any(|(_, own)| own.kind == name.kind)
    };
    clauses.find(|(tokens, _)| !has_mode(&tokens[0])).map(|(tokens, neck)| &tokens[neck])
}

pub fn warnings(sentences: &[Sentence], input: &Input) -> Vec<Diagnostic> {
    let mut finder = Finder { input, sentence: &[], found: Vec::new() };
    for Sentence { tokens, .. } in sentences.iter().filter(|sentence| !is_any(&sentence.tokens[0], &["mode", ":-"])) {
        finder.sentence = tokens;
        finder.parts(tokens, false, false);
        for token in tokens.iter().filter(|token| matches!(&token.kind, TokenKind::Variable(name) if &**name == "None"))
        {
            finder.warn(token, "`None` is a variable", "it matches anything", "write `none`");
        }
    }
    if let Some(neck) = prolog_clause(sentences) {
        let hint = "Prolog goes in `prolog r#\"...\"#;`. For Parlog, write `<-`.";
        finder.warn(
            neck,
            "this clause is Parlog, not Prolog",
            "a call commits to one clause, and never backtracks",
            hint,
        );
    }
    finder.found
}
