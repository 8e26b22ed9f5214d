//! A clause's ask and tell. In a head or an ask, `T^` and `X?` are unified in the tell, and all else only matches.

use super::Language;
use super::compound::Plain;
use crate::read::WrittenClause;
use parlog_syntax::logix::tuples;
use parlog_syntax::{MADE, Name, Term};
use rustc_hash::{FxHashMap, FxHashSet};

fn is_blank(term: &Term) -> bool {
    term.as_variable().is_some_and(|name| Term::written_name(name) == "_")
}

/// Puts a new variable in the place of each part that is to be unified, and adds that to the tell.
fn without_outputs(term: &Term, is_output: &dyn Fn(&Term) -> bool, tell: &mut Vec<Term>) -> Term {
    term.rewrite(&mut |part| {
        let value = match part.as_callable()? {
            ("^", [inner]) => inner,
            ("?", [inner]) if is_output(inner) => part,
            _ => return None,
        };
        let own = Term::variable(format!("_Told{MADE}{}", tell.len()).into(), part.span);
        tell.push(Term::apply("=", vec![own.clone(), value.clone()], part.span));
        Some(own)
    })
}

pub(super) fn clause(plain: Plain, language: Language) -> WrittenClause {
    let Plain { mut head, mut ask, tell, mut body, unwritten, span } = plain;
    let mut told = Vec::new();
    if language.matches {
        let given: FxHashSet<_> = head.variables().cloned().collect();
        let is_new =
            |term: &Term| !language.is_directed && term.as_variable().is_some_and(|name| !given.contains(name));
        head = without_outputs(&head, &|_| true, &mut told);
        ask = ask.iter().map(|test| without_outputs(test, &is_new, &mut told)).collect();
    }
    told.extend(tell.into_iter().flatten());
    // Logix's lint asks for `X = _` where X is not needed.
    let is_idle = |goal: &Term| matches!(goal.as_callable(), Some(("=", sides)) if sides.iter().any(is_blank));
    let idle: Vec<_> = [&mut ask, &mut told]
        .into_iter()
        .flat_map(|goals| Vec::from_iter(goals.extract_if(.., |goal| is_idle(goal))))
        .collect();
    told.retain(|goal| goal.as_callable() != Some(("true", &[])));
    // A tell may also compute a character's code, which a later part of it needs.
    ask.extend(told.extract_if(.., |goal| matches!(goal.as_callable(), Some(("ascii", [_, _])))));
    let is_unification = |goal: &Term| !language.is_directed && matches!(goal.as_callable(), Some(("=", [_, _])));
    let (unifications, actions): (Vec<_>, Vec<_>) = told.into_iter().partition(is_unification);
    // The others, such as writing to a channel, are done in order before the body starts.
    if language.is_directed {
        body.splice(..0, actions);
    } else if !actions.is_empty() {
        let then = |rest, action| Term::apply("&", vec![action, rest], span);
        body = vec![actions.into_iter().rfold(Term::conjunction(body, span), then)];
    }
    let with_tuples = |goal: &Term| match goal.as_callable() {
        Some((name, args)) => Term::apply(name, args.iter().map(tuples).collect(), goal.span),
        None => goal.clone(),
    };
    let mut clause = WrittenClause {
        tell: language.matches.then(|| Term::conjunction(unifications.iter().map(with_tuples), span)),
        ..WrittenClause::new(
            with_tuples(&head),
            Some(Term::conjunction(ask, span)),
            Some(Term::conjunction(body, span)),
            span,
        )
    };
    let is_excused =
        |name: &Name| unwritten.contains(name) || idle.iter().flat_map(Term::variables).any(|own| own == name);
    excuse_singletons(&mut clause, &is_excused);
    clause
}

/// Makes blanks of the variables that occur once and are excused, so that they cause no warning.
pub(super) fn excuse_singletons(clause: &mut WrittenClause, is_excused: &dyn Fn(&Name) -> bool) {
    let mut parts: Vec<_> = [&mut clause.head]
        .into_iter()
        .chain(&mut clause.guard)
        .chain(&mut clause.tell)
        .chain(&mut clause.body)
        .collect();
    let mut counts = FxHashMap::<Name, usize>::default();
    for name in parts.iter().flat_map(|part| part.variables()) {
        *counts.entry(name.clone()).or_default() += 1;
    }
    for part in &mut parts {
        **part = part.rewrite(&mut |term| {
            let name =
                term.as_variable().filter(|name| counts[*name] == 1 && (is_excused(name) || name.starts_with('_')))?;
            Some(Term::variable(format!("_#{name}").into(), term.span))
        });
    }
}
