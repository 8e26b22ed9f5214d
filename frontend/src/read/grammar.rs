//! GHC's grammar rules: `Head --> Guard | Body`.
//!
//! A list of terminals is matched in the guard, and unified in the body. So one notation both reads and writes a stream.

use super::{Reader, WrittenClause};
use parlog_syntax::dcg::Grammar;
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::vocabulary::{Class, Primitive};
use parlog_syntax::{Kind, MADE, Term};

fn is_test(goal: &Term) -> bool {
    goal.as_callable().is_some_and(|(name, args)| {
        matches!(
            (name, args.len()),
            ("wait" | "nonatom" | "noninteger" | "nonatomic", 1) | ("\\=", 2) | ("otherwise", 0)
        ) || Primitive::named(name, args.len()).is_some_and(|known| known.class() == Class::Test)
    })
}

/// Tests and equations need no braces, since no nonterminal has such a name. A string stands for its codes.
fn in_standard_form(part: &Term, in_guard: bool) -> Term {
    match (&part.kind, part.as_callable()) {
        (_, Some((joint @ ("," | ";" | "->"), [left, right]))) => {
            let left = in_standard_form(left, in_guard || joint == "->");
            Term::apply(joint, vec![left, in_standard_form(right, in_guard)], part.span)
        }
        (Kind::String(text), _) => {
            let codes = text.chars().map(|code| Term::integer(u32::from(code), part.span));
            Term::list(codes.collect(), Term::atom("[]", part.span), part.span)
        }
        (_, Some(("=" | ":=" | "is", [_, _]) | ("true", []))) => Term::apply("{}", vec![part.clone()], part.span),
        _ if in_guard && is_test(part) => Term::apply("{}", vec![part.clone()], part.span),
        _ => part.clone(),
    }
}

pub(super) fn clause(rule: WrittenClause) -> Result<WrittenClause, Diagnostic> {
    let span = rule.head.span;
    let [start, middle, end] = ["0", "1", ""].map(|name| Term::variable(format!("_S{MADE}g{name}").into(), span));
    let mut grammar = Grammar::default();
    let mut part = |part: &Term, in_guard, start: &Term, end: &Term| {
        grammar.body(&in_standard_form(part, in_guard), start, end).map_err(|bad| {
            let message = format!("`{bad:#}` cannot stand in a grammar rule");
            Diagnostic::error("bad_goal", message, bad.span, "expected a nonterminal, a list or `{ Goal }`")
        })
    };
    let guard = rule.guard.as_ref().map(|guard| part(guard, true, &start, &middle)).transpose()?;
    let empty = Term::atom("[]", span);
    let body = part(rule.body.as_ref().unwrap_or(&empty), false, if guard.is_some() { &middle } else { &start }, &end)?;
    let head = match rule.head.as_callable() {
        Some((name, args)) => Term::apply(name, [args, &[start, end]].concat(), span),
        None => rule.head.clone(),
    };
    Ok(WrittenClause { head, is_open_rule: guard.is_none(), guard, body: Some(body), ..rule })
}

/// Whether the goal is an equation that the rule's translation has made, and if so whether it holds terminals.
fn takes_terminals(goal: &Term) -> Option<bool> {
    let ("=", [stream, rest]) = goal.as_callable()? else { return None };
    stream.as_variable()?.contains(MADE).then_some(matches!(rest.kind, Kind::List(..)))
}

impl Reader<'_> {
    /// Where several rules have no `|` and only variables in their heads, nothing else could choose among them. So their
    /// leading terminals and tests become guards, and a rule that has none is tried last.
    pub(super) fn choose_among_rules(&mut self) {
        let is_open = |clause: &WrittenClause| {
            clause.is_open_rule && clause.head.children().all(|arg| arg.as_variable().is_some())
        };
        for clauses in self.found.predicates.iter_mut().map(|definition| &mut definition.clauses) {
            if clauses.len() < 2 || !clauses.iter().all(is_open) {
                continue;
            }
            for clause in clauses.iter_mut() {
                let goals: Vec<_> = clause.body.iter().flat_map(|body| body.operands(&[","])).cloned().collect();
                let leading = goals.iter().take_while(|goal| is_test(goal) || takes_terminals(goal).is_some());
                let chosen = leading.enumerate().filter(|(_, goal)| takes_terminals(goal) != Some(false)).last();
                let Some((last, _)) = chosen else { continue };
                // The rest of the stream is an output, which only the body may bind.
                let (end, rest) = (clause.head.children().next_back(), format!("_S{MADE}rest"));
                let rest = Term::variable(rest.into(), clause.span);
                let guard = Term::conjunction(goals[..=last].to_vec(), clause.span);
                let ending = end.filter(|end| guard.subterms().any(|part| part == *end));
                let ending = ending.map(|end| Term::apply("=", vec![end.clone(), rest.clone()], clause.span));
                clause.guard = Some(guard.rewrite(&mut |part| (Some(part) == end).then(|| rest.clone())));
                clause.body = Some(Term::conjunction(goals[last + 1..].iter().cloned().chain(ending), clause.span));
            }
            clauses.sort_by_key(|clause| clause.guard.is_none());
            if let Some(last) = clauses.iter_mut().find(|clause| clause.guard.is_none()) {
                last.otherwise = Some(last.span);
            }
        }
    }
}
