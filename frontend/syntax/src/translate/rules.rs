//! Each dialect's built-in goals, as rules of the form `Goal :- Translation.`
//!
//! The first rule whose goal matches is used. A variable that is only in the translation is new, and
//! `integers(E)` and `floats(E)` stand for the expression in KLIC's two kinds of arithmetic. A rule or a goal inside
//! `test(...)` is only for guards, where an unfit operand must fail quickly and is no error.

use crate::source::{FileId, Span};
use crate::{Dialect, Kind, Lexer, Name, Ops, Term, parse};
use rustc_hash::FxHashMap;
use std::sync::OnceLock;

pub(super) type Values<'a> = FxHashMap<&'a Name, &'a Term>;

fn all(dialect: Dialect) -> &'static [Term] {
    static RULES: [OnceLock<Vec<Term>>; Dialect::ALL.len()] = [const { OnceLock::new() }; _];
    let text = match dialect {
        Dialect::Ghc => include_str!("ghc.rules"),
        Dialect::Kl1 => include_str!("klic.rules"),
        Dialect::Cp => include_str!("cp.rules"),
        Dialect::Logix => include_str!("logix.rules"),
        _ => "",
    };
    RULES[dialect as usize].get_or_init(|| {
        let ops = Ops::of(Dialect::Kl1);
        Lexer::new(text, FileId::default())
            .map(|rule| parse(&rule.tokens, rule.end, &ops).expect("the rules parse"))
            .collect()
    })
}

fn matches<'a>(pattern: &'a Term, term: &'a Term, values: &mut Values<'a>) -> bool {
    match (&pattern.kind, &term.kind) {
        (Kind::Variable(name), _) => values.insert(name, term).is_none(),
        (Kind::Compound(name, parts), Kind::Compound(other, args)) => {
            name == other
                && parts.len() == args.len()
                && parts.iter().zip(args).all(|(part, arg)| matches(part, arg, values))
        }
        _ => pattern == term,
    }
}

/// The translation of the goal, and the values of its variables.
pub(super) fn find(dialect: Dialect, goal: &Term, in_guard: bool) -> Option<(&'static Term, Values<'_>)> {
    all(dialect).iter().find_map(|rule| {
        let (mut values, (_, sides)) = (Values::default(), rule.as_callable()?);
        let pattern = match sides[0].as_callable() {
            Some(("test", [pattern])) => in_guard.then_some(pattern)?,
            _ => &sides[0],
        };
        matches(pattern, goal, &mut values).then(|| (&sides[1], values))
    })
}

/// The goals take up no text, which tells them from the program's own.
pub(super) fn instantiate(translation: &Term, values: &Values, goal: Span, suffix: &str, in_guard: bool) -> Term {
    let span = Span { end: goal.start, ..goal };
    let part = |part: &Term| instantiate(part, values, goal, suffix, in_guard);
    match &translation.kind {
        Kind::Variable(name) => values
            .get(name)
            .map_or_else(|| Term::variable(format!("{name}{suffix}").into(), goal), |&value| value.clone()),
        Kind::Compound(name, args) if matches!(&**name, "integers" | "floats") => {
            arithmetic(&part(&args[0]), &**name == "floats")
        }
        Kind::Compound(name, args) if &**name == "test" => {
            if in_guard {
                part(&args[0])
            } else {
                Term::atom("true", span)
            }
        }
        Kind::Compound(name, args) => Term::apply(name, args.iter().map(part).collect(), span),
        Kind::List(items, tail) => Term::list(items.iter().map(part).collect(), part(tail), span),
        kind => Term { kind: kind.clone(), span },
    }
}

fn arithmetic(expression: &Term, is_float: bool) -> Term {
    let Kind::Compound(name, args) = &expression.kind else { return expression.clone() };
    let apply =
        |name, is_float| Term::apply(name, args.iter().map(|arg| arithmetic(arg, is_float)).collect(), expression.span);
    let float = |inner| Term::apply("float", vec![inner], expression.span);
    match (&**name, is_float) {
        ("/", false) => apply("//", false),
        ("mod", false) => apply("rem", false),
        ("int", false) => apply("truncate", true),
        ("float", true) => apply("float", false),
        ("pow", true) => apply("**", true),
        ("ceil", true) => float(apply("ceiling", true)),
        ("floor", true) => float(apply("floor", true)),
        (name, _) => apply(name, is_float),
    }
}
