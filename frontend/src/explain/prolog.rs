//! What the compiler has concluded about each Prolog predicate.

use crate::analyse::prolog::{Index, Selection};
use crate::kernel::indicator;
use crate::kernel::prolog::{Body, Clause, Procedure, Program};
use parlog_syntax::source::Sources;
use std::fmt::Write;

pub(super) fn explain(program: &Program, sources: &Sources, text: &mut String) {
    for procedure in program
        .procedures
        .iter()
        .filter(|procedure| !program.is_library(procedure.module) && procedure.part_of.is_none())
    {
        _ = writeln!(text, "{} at {}", indicator(&procedure.name, procedure.arity), sources.place(procedure.span));
        let Body::Clauses(clauses) = &procedure.body else {
            let kind =
                if matches!(procedure.body, Body::Table { is_dynamic: true, .. }) { "dynamic" } else { "static" };
            _ = writeln!(text, "  Prolog, {kind}, kept as data and indexed on demand\n");
            continue;
        };
        let selection = Selection::new(program, clauses);
        let positions: Vec<_> = selection.indexes.iter().map(|index| (index.position + 1).to_string()).collect();
        let indexed = if positions.is_empty() {
            String::new()
        } else {
            format!(", indexed on argument {}", positions.join(" and "))
        };
        let choice = choice_points(clauses, &selection);
        _ = writeln!(text, "  Prolog, compiled{indexed}\n  determinism: {choice}\n");
    }
}

/// Nothing for a predicate that is not compiled.
pub(crate) fn determinism(program: &Program, procedure: &Procedure) -> Option<String> {
    let Body::Clauses(clauses) = &procedure.body else { return None };
    Some(choice_points(clauses, &Selection::new(program, clauses)))
}

fn choice_points(clauses: &[Clause], selection: &Selection) -> String {
    let overlap = |at: usize| {
        let apart = |index: &Index| {
            index.cases.iter().all(|case| case.1 >> at & 1 == 0 || case.1 >> at == 1) && index.otherwise >> at <= 1
        };
        at + 1 < clauses.len() && !clauses[at].commits() && !selection.indexes.iter().any(apart)
    };
    match (0..clauses.len()).find(|&at| overlap(at)) {
        None if selection.indexes.is_empty() => "no choice point of its own".into(),
        None => "no choice point of its own when that is bound".into(),
        Some(at) if selection.checks.is_empty() => format!("clause {} may leave a choice point", at + 1),
        Some(at) => {
            format!("clause {} leaves a choice point unless the tests of the later ones rule them out", at + 1)
        }
    }
}
