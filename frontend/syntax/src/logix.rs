//! How Logix's text is known, and how its tuples are kept.
//!
//! To Logix, `f(a)` is the tuple `{f, a}`, whose first element may be any term. So every tuple is a structure named
//! [`TUPLE`], with all the elements as its arguments.

use crate::source::FileId;
use crate::{Dialect, Kind, Lexer, Sentence, Term, Token, TokenKind, top_level};

pub const TUPLE: &str = "{}";

/// The term with each of its structures as a tuple. `X?` stays as it is.
pub fn tuples(term: &Term) -> Term {
    term.rewrite(&mut |part| {
        let Kind::Compound(name, args) = &part.kind else { return None };
        let is_kept = &**name == TUPLE || (&**name, args.len()) == ("?", 1);
        let elements = || [Term::atom(name, part.span)].into_iter().chain(args.iter().map(tuples)).collect();
        (!is_kept).then(|| Term::apply(TUPLE, elements(), part.span))
    })
}

/// Whether a text in Concurrent Prolog has something that only Logix reads.
pub fn has_marks(text: &str) -> bool {
    // Only a text that is not Logix has directives, and they may declare any operator.
    let is_directive = |sentence: &Sentence| sentence.tokens.first().is_some_and(is_neck);
    let read = |dialect| Lexer::new(text, FileId::default()).of(dialect);
    // Quotes end elsewhere in the two, so the marks are looked for as Logix reads only if the other reading fails.
    let is_readable = read(Dialect::Cp).all(|sentence| sentence.error.is_none());
    let is_primed = |token: &Token| matches!(&token.kind, TokenKind::Variable(name) if name.ends_with('\''));
    let touches_quote = |pair: &[Token]| {
        matches!((&pair[0].kind, &pair[1].kind), (TokenKind::Variable(_), TokenKind::Quoted(_)))
            && pair[1].touches(&pair[0])
    };
    let is_marked = |sentence: Sentence| {
        let tokens = &sentence.tokens;
        is_declaration(tokens)
            || is_attribute(tokens)
            || tokens.windows(3).any(has_logix_operator)
            || tokens.iter().any(is_primed)
            || tokens.windows(2).any(touches_quote)
            || has_logix_clause(tokens)
    };
    !read(Dialect::Cp).any(|sentence| is_directive(&sentence))
        && read(if is_readable { Dialect::Cp } else { Dialect::Logix }).any(is_marked)
}

fn is_neck(token: &Token) -> bool {
    token.is(":-") || token.is("<-") || token.is("?-")
}

/// That of a type, or of a procedure's types.
pub fn is_declaration(tokens: &[Token]) -> bool {
    let is_name = |token: &Token| matches!(token.kind, TokenKind::Name(_) | TokenKind::Quoted(_)) && !is_neck(token);
    matches!(tokens, [word, name, ..] if word.is("procedure") && is_name(name))
        || top_level(tokens).any(|(_, token)| token.is("::="))
}

/// Whether the middle token is an infix operator that only Logix has.
fn has_logix_operator(tokens: &[Token]) -> bool {
    let ends_term = match &tokens[0].kind {
        TokenKind::Punctuation(mark) => ")]}".contains(*mark),
        TokenKind::Name(name) => name.starts_with(char::is_alphabetic) && !["is", "mod", "rem"].contains(&&**name),
        _ => true,
    };
    ends_term && ["=?=", "#", "=>"].iter().any(|own| tokens[1].is(own))
}

fn is_attribute(tokens: &[Token]) -> bool {
    matches!(tokens, [dash, name, ..] if dash.is("-") && ["language", "export", "mode"].iter().any(|own| name.is(own)))
}

/// Whether a sentence has `Ask : Tell`, or a `;` that no disjunction can explain.
fn has_logix_clause(tokens: &[Token]) -> bool {
    let outer: Vec<_> = top_level(tokens).collect();
    let count = |mark: &str| outer.iter().filter(|(_, token)| token.is(mark)).count();
    // Elsewhere a colon follows the name of a module, with which a goal starts.
    let ends_ask = |&(at, token): &(usize, &Token)| match &tokens[..at] {
        [.., start, module] if token.is(":") => {
            let is_word = matches!(module.kind, TokenKind::Name(_) | TokenKind::Quoted(_) | TokenKind::Variable(_));
            let starts_goal = is_neck(start) || [",", "|", "&", ";", "->", ":", "\\+"].iter().any(|own| start.is(own));
            !is_word || !starts_goal || module.is("true") || module.is("otherwise")
        }
        _ => false,
    };
    let body = outer.iter().skip_while(|(_, token)| !is_neck(token));
    (count(";") > 0 && (count(":-") != 1 || count("|") > 1))
        || body.into_iter().any(|colon| ends_ask(colon) && !is_in_data(tokens, colon.0))
}

/// Whether the colon at `at` may belong to a term, as in `X = a:b`: it touches both its neighbours.
fn is_in_data(tokens: &[Token], at: usize) -> bool {
    tokens[at].touches(&tokens[at - 1]) && tokens.get(at + 1).is_some_and(|next| next.touches(&tokens[at]))
}
