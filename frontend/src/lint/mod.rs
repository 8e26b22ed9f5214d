//! Finds the mistakes that would otherwise show as a deadlock or a failure.
//!
//! A warning is given only on strong evidence, so each check errs towards silence.
//!
//! | file | job |
//! | --- | --- |
//! | `uses` | what each goal of a clause does with each variable |
//! | `summary` | the same for each predicate and its arguments |
//! | `safety` | guards that bind their inputs |
//! | `dataflow` | producers that are missing, doubled, late or stuck |
//! | `matching` | calls and clauses that can never be chosen |
//! | `recursion` | which predicates call each other, and which can never finish |
//! | `choice` | tests after the commit, cases that no guard lets in, and stray clauses |
//! | `swaps` | arguments in the wrong order |
//! | `arithmetic` | what cannot be evaluated |
//! | `output` | formats, and terms that are written too early |
//! | `flow` | values that their receivers refuse |
//! | `spelling` | names that stand only once |
//! | `prolog` | singletons, and variables that a lambda captures |
//! | `swi` | signs that a Prolog file is written for SWI-Prolog |

mod arithmetic;
mod choice;
mod dataflow;
mod flow;
mod matching;
mod output;
pub mod prolog;
mod recursion;
mod safety;
mod spelling;
mod summary;
mod swaps;
pub mod swi;
mod uses;

use crate::analyse::rows;
use crate::kernel::{Origin, Program};
use crate::read::Allowance;
use parlog_syntax::Dialect;
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::{Sources, Span};
use recursion::Recursion;
use std::collections::BTreeSet;
use uses::Uses;

pub fn program(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    // After these errors goals or clauses are missing, and what seems certain is not.
    let errors = diagnostics.iter().filter(|found| found.is_error() && found.code != "unknown_predicate");
    let errors: BTreeSet<_> = errors.map(Diagnostic::span).collect();
    let has_error =
        |clause: Span| errors.range(Span { end: 0, ..clause }..).next().is_some_and(|&error| clause.contains(error));
    let summaries = summary::all(program);
    let (recursion, writers, must_succeed) =
        (Recursion::of(program), output::Writers::of(program), choice::must_succeed(program));
    for (id, predicate) in program.ids().zip(&program.predicates) {
        for clause in predicate.clauses.iter().filter(|clause| !has_error(clause.span)) {
            let uses = Uses::of(&summaries, predicate, clause);
            if predicate.origin == Origin::Written && predicate.dialect == Dialect::Parlog {
                safety::check(program, &summaries, &uses, diagnostics);
            }
            dataflow::check(&uses, diagnostics);
            arithmetic::check(predicate, clause, diagnostics);
            writers.check(&uses, diagnostics);
            diagnostics.extend(clause.goals().filter_map(output::format));
            if errors.is_empty() {
                matching::calls(program, predicate, clause, diagnostics);
            }
        }
        let is_whole = !predicate.clauses.iter().any(|clause| has_error(clause.span));
        if is_whole && predicate.origin == Origin::Written && predicate.clauses.len() <= matching::MAX_CLAUSES {
            let rows = rows(predicate);
            matching::clauses(predicate, &rows, diagnostics);
            choice::missing_commits(predicate, &rows, diagnostics);
            if errors.is_empty() && must_succeed[id.0] {
                diagnostics.extend(choice::missing_case(id, predicate, &rows, &recursion));
            }
        }
    }
    if errors.is_empty() {
        swaps::check(program, diagnostics);
        choice::stray_clauses(program, diagnostics);
        diagnostics.extend(choice::misspelt_main(program));
    }
}

/// The checks that follow values through the whole program, which must have no error.
pub fn values(program: &Program, sources: &Sources, diagnostics: &mut Vec<Diagnostic>) {
    flow::check(program, &Recursion::of(program), sources, diagnostics);
    spelling::check(program, sources, diagnostics);
}

/// Whether one name could be a slip of the fingers for another. Short names, and those that are numbered, differ on purpose.
fn is_slip(one: &str, other: &str, arity: usize) -> bool {
    let (shorter, longer) = (one.len().min(other.len()), one.len().max(other.len()));
    let [own, others] = [one, other].map(|name| name.trim_end_matches(|c: char| c.is_ascii_digit()));
    let is_word = |name: &str| name.starts_with(char::is_alphabetic);
    longer + arity > 2
        && longer > 1
        && one.chars().next() == other.chars().next()
        && longer - shorter < 3
        && own != others
        && is_word(one)
        && is_word(other)
        && strsim::osa_distance(one, other) <= 1 + shorter / 8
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
            let is_inside = || {
                key.is_none()
                    || clauses.iter().any(|clause| found.labels.iter().any(|label| clause.contains(label.span)))
            };
            !(found.code == *code && found.labels.iter().any(|label| label.span.file == *file) && is_inside())
        });
    }
}
