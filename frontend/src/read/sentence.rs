//! The structure of a sentence.
//!
//! `;`, `<-` and `:` are found among the tokens outside brackets before any term is parsed. Inside
//! brackets they are ordinary operators, so `k:v` and `( A -> B ; C )` keep their Prolog meaning.
//! The other dialects commit with `|` alone, and separate clauses with words.

use super::{Item, WrittenClause, grammar, modes};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::{Class, Primitive};
use parlog_syntax::{Dialect, Ops, Query, Sentence, Term, Token, TokenKind, parse, top_level};

/// Each recovery reads the rest of its sentence again.
const MAX_RECOVERIES: usize = 100;

pub(super) fn items(sentence: Sentence, ops: &Ops, diagnostics: &mut Vec<Diagnostic>) -> Vec<Item> {
    let (tokens, end) = (&sentence.tokens[..], sentence.end);
    if let Some(error) = &sentence.error {
        diagnostics.push(error.clone());
        return broken(tokens);
    }
    let before = diagnostics.len();
    let is_directive = tokens.first().is_some_and(|first| is_neck(first) || first.is("?-"));
    let items = match &tokens[usize::from(is_directive)..] {
        [word]
            if !is_directive
                && ops.dialect != Dialect::Parlog
                && (word.is("otherwise") || word.is("alternatively")) =>
        {
            parse(tokens, end, ops).map(Item::Separator).into_iter().collect()
        }
        [word, ..] if is_directive && ops.dialect != Dialect::Parlog && (word.is("mode") || word.is("public")) => {
            Vec::new()
        }
        [mode, next, ..]
            if mode.is("mode") && matches!(next.kind, TokenKind::Name(_) | TokenKind::Quoted(_)) && !is_neck(next) =>
        {
            modes::declarations(&tokens[usize::from(is_directive) + 1..], end, diagnostics)
        }
        goal if is_directive => {
            let mut ops = ops.clone();
            _ = ops.declare(900, "fx", "optimize");
            Query::from_tokens(goal, end, &ops)
                .map(Item::Directive)
                .map_err(|error| diagnostics.push(error))
                .into_iter()
                .collect()
        }
        _ => clauses(tokens, end, ops, diagnostics),
    };
    if diagnostics.len() > before {
        return items.into_iter().chain(broken(tokens)).collect();
    }
    if !sentence.is_complete() {
        diagnostics.push(Diagnostic::syntax("missing full stop", end, "expected `.` here"));
    }
    items
}

/// The error for a sentence that starts `Head : ...`.
pub(super) fn colon_for_neck(sentence: &Term, dialect: Dialect) -> Option<Diagnostic> {
    let leftmost = std::iter::successors(Some(sentence), |term| {
        term.children().next().filter(|left| left.span.start == term.span.start)
    });
    let [head, rest] = leftmost.filter_map(Term::as_callable).filter(|(name, _)| *name == ":").last()?.1 else {
        return None;
    };
    let (between, neck) =
        (Span { end: rest.span.start, ..head.span.after() }, if dialect == Dialect::Parlog { "<-" } else { ":-" });
    let hint = match dialect {
        Dialect::Parlog => "write `<-` or `:-`; a `:` ends the guard, as in `Head <- Guard : Body`",
        _ => "write `:-` between the head and the body",
    };
    let error = Diagnostic::syntax("`:` cannot follow the head of a clause", between, format!("expected `{neck}`"));
    Some(error.hint(hint).renaming(between, ":", neck))
}

fn is_neck(token: &Token) -> bool {
    token.is("<-") || token.is(":-")
}

/// The predicates that unreadable tokens may have meant to define.
pub(super) fn broken(tokens: &[Token]) -> Vec<Item> {
    let starts = tokens.iter().enumerate().filter(|(at, token)| *at == 0 || token.starts_line);
    let names = starts.filter_map(|(_, token)| match &token.kind {
        TokenKind::Name(name) | TokenKind::Quoted(name) => Some(Item::Broken(name.clone())),
        _ => None,
    });
    names.collect()
}

fn clauses(tokens: &[Token], end: Span, ops: &Ops, diagnostics: &mut Vec<Diagnostic>) -> Vec<Item> {
    let separators =
        top_level(tokens).filter(|(_, token)| ops.dialect == Dialect::Parlog && (token.is(";") || token.is("..")));
    let (mut items, mut start, mut otherwise) = (Vec::new(), 0, None);
    for (at, separator) in separators.map(|(at, token)| (at, Some(token))).chain([(tokens.len(), None)]) {
        match clause(&tokens[start..at], separator.map_or(end, |token| token.span), otherwise, ops) {
            Ok(clause) => items.push(Item::Clause(clause)),
            Err(error) => {
                // What follows a missing full stop is another clause, with mistakes of its own.
                let next = error.labels.get(1).filter(|_| error.message == "missing full stop");
                let next = next.and_then(|label| tokens[start..at].iter().position(|token| token.span == label.span));
                diagnostics.push(error);
                items.extend(broken(&tokens[start..next.map_or(at, |next| start + next)]));
                if let Some(next) = next.filter(|_| diagnostics.len() < MAX_RECOVERIES) {
                    items.extend(clauses(&tokens[start + next..], end, ops, diagnostics));
                    break;
                }
            }
        }
        // `..` allows either kind of search, and a parallel one never waits needlessly.
        otherwise = separator.filter(|token| token.is(";")).map(|token| token.span);
        start = at + 1;
    }
    items
}

fn clause(tokens: &[Token], end: Span, otherwise: Option<Span>, ops: &Ops) -> Result<WrittenClause, Diagnostic> {
    let (Some(first), Some(last)) = (tokens.first(), tokens.last()) else {
        return Err(Diagnostic::syntax("missing clause", end, "expected a clause before this"));
    };
    let span = first.span.to(last.span);
    let is_rule = |token: &Token| ops.dialect == Dialect::Ghc && token.is("-->");
    let Some((at, neck)) = top_level(tokens).find(|(_, token)| is_neck(token) || is_rule(token)) else {
        let fact = WrittenClause { otherwise, ..WrittenClause::new(parse(tokens, end, ops)?, None, None, span) };
        return Ok(without_brackets(fact, ops));
    };
    let head = parse(&tokens[..at], neck.span, ops)?;
    let rest = &tokens[at + 1..];
    let optional = |tokens: &[Token], end| -> Result<Option<Term>, Diagnostic> {
        (!tokens.is_empty()).then(|| parse(tokens, end, ops)).transpose()
    };
    let (guard, body) =
        match top_level(rest).find(|(_, token)| (ops.dialect == Dialect::Parlog && token.is(":")) || token.is("|")) {
            Some((at, commit)) => (optional(&rest[..at], commit.span)?, optional(&rest[at + 1..], end)?),
            None if ops.dialect == Dialect::Cp => leading_tests(&parse(rest, end, ops)?),
            None => (None, Some(parse(rest, end, ops)?)),
        };
    let clause = without_brackets(WrittenClause { otherwise, ..WrittenClause::new(head, guard, body, span) }, ops);
    if is_rule(neck) { grammar::clause(clause) } else { Ok(clause) }
}

/// In GHC and KL1 a clause is a term, so brackets may stand round it, or round its guard and body together.
fn without_brackets(mut clause: WrittenClause, ops: &Ops) -> WrittenClause {
    let halves = |term: &Term, joint: &str| match term.as_callable() {
        Some((name, [left, right])) if name == joint && ops.dialect.infers_modes() => {
            Some((left.clone(), right.clone()))
        }
        _ => None,
    };
    if let Some((head, body)) = halves(&clause.head, ":-").filter(|_| clause.body.is_none()) {
        (clause.head, clause.body) = (head, Some(body));
    }
    if let Some((guard, body)) =
        clause.body.as_ref().filter(|_| clause.guard.is_none()).and_then(|body| halves(body, "|"))
    {
        (clause.guard, clause.body) = (Some(guard), Some(body));
    }
    clause
}

/// The guard and the body of a Concurrent Prolog clause that has no `|`.
fn leading_tests(body: &Term) -> (Option<Term>, Option<Term>) {
    let is_test = |goal: &&&Term| {
        goal.as_callable().is_some_and(|(name, args)| {
            matches!((name, args.len()), ("\\=" | "dif", 2) | ("wait", 1) | ("otherwise", 0))
                || Primitive::named(name, args.len())
                    .is_some_and(|known| matches!(known.class(), Class::Test | Class::Peek))
        })
    };
    let goals = body.operands(&[","]);
    let (guard, rest) = goals.split_at(goals.iter().take_while(is_test).count());
    [guard, rest]
        .map(|goals| {
            Some(Term::conjunction(goals.iter().copied().cloned(), goals.first()?.span.to(goals.last()?.span)))
        })
        .into()
}
