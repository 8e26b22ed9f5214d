//! Likely mistakes in the variables of Prolog clauses.

use crate::lower::LAMBDA_HINT;
use crate::lower::variables::{as_lambda, is_arithmetic, own_variables, singletons, used_twice};
use crate::read::prolog::Written;
use parlog_syntax::Term;
use parlog_syntax::diagnostic::{Diagnostic, Severity};
use rustc_hash::FxHashSet;

pub fn variables(written: &Written, diagnostics: &mut Vec<Diagnostic>) {
    for clause in &written.sentences {
        singletons(std::iter::once(clause), diagnostics);
        captured(clause, diagnostics);
        bracketed_parameters(clause, diagnostics);
    }
}

fn bracketed_parameters(clause: &Term, diagnostics: &mut Vec<Diagnostic>) {
    let mut pending = vec![clause];
    while let Some(term) = pending.pop() {
        if let Some(("^", [first, goal])) = term.as_callable()
            && let (Some(("\\", [_])), Some(_)) = (first.as_callable(), goal.as_callable())
        {
            diagnostics.push(
                Diagnostic::warning("unknown_goal", "this is not a lambda", term.span, "a call of `^`")
                    .hint(LAMBDA_HINT),
            );
        }
        pending.extend(term.children().filter(|_| !is_arithmetic(term)));
    }
}

/// Warns of a variable that is both inside and outside a lambda. In Parlog that is an error, but in Prolog
/// it works if it is bound by the time of the call.
fn captured(clause: &Term, diagnostics: &mut Vec<Diagnostic>) {
    if !clause.subterms().any(|term| as_lambda(term).is_some()) {
        return;
    }
    let (outside, mut pending) = (own_variables([clause]), vec![clause]);
    while let Some(term) = pending.pop() {
        let Some(lambda) = as_lambda(term) else {
            pending.extend(term.children().filter(|_| !is_arithmetic(term)));
            continue;
        };
        let free: FxHashSet<_> = lambda.free.into_iter().flat_map(Term::variables).collect();
        for (name, inside) in own_variables([lambda.rest]).into_iter().filter(|(name, _)| !free.contains(name)) {
            let warning = |&span| Diagnostic {
                severity: Severity::Warning,
                code: "lambda_variable",
                ..used_twice(name, inside, span)
            };
            diagnostics.extend(outside.get(name).map(warning));
        }
    }
}
