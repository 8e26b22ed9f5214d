//! Finds the mistakes that would otherwise show as a deadlock or a failure.
//!
//! A warning is given only for what is certain, so each check errs towards silence.
//!
//! | file | job |
//! | --- | --- |
//! | `uses` | what each goal of a clause does with each variable |
//! | `summary` | the same for each predicate and its arguments |
//! | `safety` | guards that bind their inputs |
//! | `dataflow` | producers that are missing, doubled, late or stuck |
//! | `matching` | calls and clauses that can never be chosen |
//! | `prolog` | singletons, and variables that a lambda captures |

mod dataflow;
mod matching;
pub mod prolog;
mod safety;
mod summary;
mod uses;

use crate::kernel::{Origin, Program};
use crate::read::Allowance;
use parlog_syntax::Dialect;
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::Span;
use std::collections::BTreeSet;
use uses::Uses;

pub fn program(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    // After these errors goals or clauses are missing, and what seems certain is not.
    let errors = diagnostics.iter().filter(|found| found.is_error() && found.code != "unknown_predicate");
    let errors: BTreeSet<_> = errors.map(Diagnostic::span).collect();
    let has_error =
        |clause: Span| errors.range(Span { end: 0, ..clause }..).next().is_some_and(|&error| clause.contains(error));
    let summaries = summary::all(program);
    for predicate in &program.predicates {
        for clause in predicate.clauses.iter().filter(|clause| !has_error(clause.span)) {
            let uses = Uses::of(&summaries, predicate, clause);
            if predicate.origin == Origin::Written && predicate.dialect == Dialect::Parlog {
                safety::check(program, &summaries, &uses, diagnostics);
            }
            dataflow::check(&uses, diagnostics);
            if errors.is_empty() {
                matching::calls(program, predicate, clause, diagnostics);
            }
        }
        if !predicate.clauses.iter().any(|clause| has_error(clause.span)) {
            matching::clauses(predicate, diagnostics);
        }
    }
}

/// Drops the warnings that directives have allowed.
pub fn silence(
    program: &Program,
    prolog: Option<&crate::kernel::prolog::Program>,
    allowed: &[Allowance],
    diagnostics: &mut Vec<Diagnostic>,
) {
    for Allowance { code, file, predicate: key } in allowed {
        let named = program.predicates.iter().filter(|predicate| {
            key.as_ref().is_some_and(|(name, arity)| {
                predicate.origin == Origin::Written && predicate.name == *name && predicate.modes.len() == *arity
            })
        });
        let mut clauses: Vec<_> = named.flat_map(|predicate| &predicate.clauses).map(|clause| clause.span).collect();
        let procedures = prolog.iter().flat_map(|prolog| &prolog.procedures);
        clauses.extend(
            procedures
                .filter(|procedure| *key == Some((procedure.name.clone(), procedure.arity)))
                .flat_map(|procedure| &procedure.written),
        );
        diagnostics.retain(|found| {
            let is_inside = || key.is_none() || clauses.iter().any(|clause| clause.contains(found.span()));
            !(found.code == *code && found.span().file == *file && is_inside())
        });
    }
}
