//! KL1's argument pairs: `p(X)-S` is `p(X, S0, S1)`, where the next use of `S` starts from `S1`.

use super::WrittenClause;
use parlog_syntax::MADE;
use parlog_syntax::source::Span;
use parlog_syntax::{Name, Term};
use std::collections::BTreeMap;

#[derive(Default)]
struct Pairs {
    /// For the name of each pair, the variable that its next use starts from.
    current: BTreeMap<Name, Name>,
    made: usize,
}

/// The goal inside its `-` and `+`, and what those add, in order.
fn attachments(mut goal: &Term) -> (&Term, Vec<(bool, &Term)>) {
    let mut added = Vec::new();
    while let Some((sign @ ("-" | "+"), [inner, extra])) = goal.as_callable() {
        added.insert(0, (sign == "-" && extra.as_variable().is_some(), extra));
        goal = inner;
    }
    (goal, added)
}

fn extended(goal: &Term, added: Vec<Term>, span: Span) -> Term {
    match goal.as_callable() {
        Some((":", [module, inner])) => Term::apply(":", vec![module.clone(), extended(inner, added, span)], span),
        Some((name, args)) if !added.is_empty() => Term::apply(name, [args, &added].concat(), span),
        _ => goal.clone(),
    }
}

fn equation(left: &Name, right: &Name, span: Span) -> Term {
    Term::apply("=", [left, right].map(|name| Term::variable(name.clone(), span)).into(), span)
}

pub(super) fn expand(clause: &mut WrittenClause) {
    let (mut pairs, span) = (Pairs::default(), clause.head.span);
    let ((head, attached), mut added, mut ends) = (attachments(&clause.head), Vec::new(), Vec::new());
    for (is_pair, term) in attached {
        added.push(term.clone());
        if let Some(name) = term.as_variable().filter(|_| is_pair) {
            ends.push((name.clone(), pairs.fresh(name)));
            added.extend(ends.last().map(|(_, end)| Term::variable(end.clone(), term.span)));
        }
    }
    clause.head = extended(head, added, span);
    for goals in [&mut clause.guard, &mut clause.body].into_iter().flatten() {
        *goals = pairs.goals(goals);
    }
    let mut unifications = Vec::new();
    for (name, end) in ends {
        match (pairs.current.get(&name), &mut clause.body) {
            // With no `=` between them, a last call stays a loop.
            (Some(last), Some(body)) if !clause.guard.iter().flat_map(Term::variables).any(|other| other == last) => {
                *body = body.rewrite(&mut |part| {
                    (part.as_variable() == Some(last)).then(|| Term::variable(end.clone(), part.span))
                });
            }
            (last, _) => unifications.push(equation(&end, last.unwrap_or(&name), span)),
        }
    }
    if !unifications.is_empty() {
        clause.body = Some(Term::conjunction(unifications.into_iter().chain(clause.body.take()), clause.span));
    }
}

impl Pairs {
    fn fresh(&mut self, name: &Name) -> Name {
        self.made += 1;
        format!("{name}{MADE}p{}", self.made).into()
    }

    fn value(&self, term: &Term) -> Term {
        term.rewrite(&mut |part| Some(Term::variable(self.current.get(part.as_variable()?)?.clone(), part.span)))
    }

    /// The pair for one use of a name.
    fn advance(&mut self, name: &Name, span: Span) -> [Term; 2] {
        let next = self.fresh(name);
        [self.current.insert(name.clone(), next.clone()).unwrap_or(name.clone()), next]
            .map(|name| Term::variable(name, span))
    }

    fn goals(&mut self, goal: &Term) -> Term {
        let apply = |name: &str, args| Term::apply(name, args, goal.span);
        match goal.as_callable() {
            Some((",", [left, right])) => apply(",", vec![self.goals(left), self.goals(right)]),
            Some((";" | "->", [_, _])) => self.alternatives(goal),
            Some(("@", [inner, pragma])) => apply("@", vec![self.goals(inner), self.value(pragma)]),
            Some((":", [module, inner])) => apply(":", vec![self.value(module), self.goals(inner)]),
            Some(("=>", [item, pair])) if let Some(name) = pair.as_variable() => {
                let (item, [before, after]) = (self.value(item), self.advance(name, pair.span));
                apply("=", vec![after, Term::list(vec![item], before, goal.span)])
            }
            Some((
                sign @ ("<=" | "<==" | "+=" | "-=" | "*=" | "/=" | "$+=" | "$-=" | "$*=" | "$/="),
                [pair, value],
            )) if let Some(name) = pair.as_variable() => {
                let (value, [before, after]) = (self.value(value), self.advance(name, pair.span));
                let operation = |before, value| apply(sign.trim_matches(['$', '=']), vec![before, value]);
                match sign {
                    "<=" => apply("=", vec![before, Term::list(vec![value], after, goal.span)]),
                    "<==" => apply("=", vec![after, value]),
                    _ => apply(if sign.starts_with('$') { "$:=" } else { ":=" }, vec![after, operation(before, value)]),
                }
            }
            _ => {
                let (inner, attached) = attachments(goal);
                let (inner, mut added) = (self.value(inner), Vec::new());
                for (is_pair, term) in attached {
                    match term.as_variable().filter(|_| is_pair) {
                        Some(name) => added.extend(self.advance(name, term.span)),
                        None => added.push(self.value(term)),
                    }
                }
                extended(&inner, added, goal.span)
            }
        }
    }

    /// Each arm starts from the same variables, and ends in the same new ones.
    fn alternatives(&mut self, whole: &Term) -> Term {
        let (before, span) = (self.current.clone(), whole.span);
        let mut arm = |arm: &Term| {
            self.current = before.clone();
            let parts = match arm.as_callable() {
                Some(("->", [guard, body])) => (Some(self.goals(guard)), self.goals(body)),
                _ => (None, self.goals(arm)),
            };
            (parts, std::mem::take(&mut self.current), arm.span)
        };
        let arms: Vec<_> = whole.operands(&[";"]).into_iter().map(&mut arm).collect();
        let changed =
            arms.iter().flat_map(|(_, after, _)| after).filter(|(name, last)| before.get(*name) != Some(last));
        let joined: BTreeMap<_, _> = changed.map(|(name, _)| (name.clone(), self.fresh(name))).collect();
        let arms = arms.into_iter().map(|((guard, body), after, span)| {
            let ends = joined.iter().map(|(name, end)| equation(end, after.get(name).unwrap_or(name), span));
            match guard {
                None if body.as_atom().is_some() => body,
                None => Term::conjunction([body].into_iter().chain(ends), span),
                Some(guard) => {
                    Term::apply("->", vec![guard, Term::conjunction([body].into_iter().chain(ends), span)], span)
                }
            }
        });
        let whole = arms.rev().reduce(|rest, arm| Term::apply(";", vec![arm, rest], span)).expect("there is an arm");
        self.current = before.into_iter().chain(joined).collect();
        whole
    }
}
