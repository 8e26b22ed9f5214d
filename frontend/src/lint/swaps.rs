//! A head whose arguments stand in another order than those of its predicate's other clauses.
//!
//! This needs no knowledge of the values, so it also works where those come from input.

use crate::kernel::{Clause, Mode, Origin, Predicate, Program, Step};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::vocabulary::{Operation, Primitive};
use parlog_syntax::{Kind, Term};

/// With fewer other clauses, one that matches another argument may well be in a race with them.
const MANY: usize = 4;
/// Through so many calls the use of an argument is followed.
const DEPTH: usize = 3;

/// What a clause is seen to do with an argument.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Unclear,
    Reads,
    Gives,
}

/// The role that all agree on who have one.
fn common(roles: impl Iterator<Item = Role>) -> Role {
    let mut clear = roles.filter(|role| *role != Role::Unclear);
    clear.next().filter(|first| clear.all(|other| other == *first)).unwrap_or(Role::Unclear)
}

/// `known` has the common role of each predicate's arguments.
fn roles(own: usize, predicate: &Predicate, clause: &Clause, known: &[Vec<Role>]) -> Vec<Role> {
    let goals = Step::goals(&clause.body);
    let role = |arg: &Term| {
        let is_inside = |term: &Term| term.subterms().any(|part| part == arg);
        if arg.as_variable().is_none() || clause.tests.iter().flat_map(|test| &test.args).any(is_inside) {
            return Role::Reads;
        }
        let mut found = Role::Unclear;
        for (goal, at) in goals.iter().flat_map(|goal| (0..goal.args.len()).map(move |at| (goal, at))) {
            let computes = goal.is(Primitive::Is) && at == 1 && Operation::of_term(&goal.args[1]).is_none();
            match goal.predicate() {
                _ if computes && is_inside(&goal.args[1]) => found = Role::Reads,
                _ if goal.args[at] != *arg => {}
                Some(id) if id.0 != own && known[id.0][at] == Role::Gives => return Role::Gives,
                Some(id) if id.0 != own && known[id.0][at] == Role::Reads => found = Role::Reads,
                None if goal.is(Primitive::Is) && at == 0 => return Role::Gives,
                None if goal.is(Primitive::Unify) && goal.args[1 - at].as_variable().is_none() => return Role::Gives,
                _ => {}
            }
        }
        found
    };
    let declared = |(arg, &mode)| if mode == Mode::Output { Role::Gives } else { role(arg) };
    clause.head.iter().zip(&predicate.modes).map(declared).collect()
}

pub(super) fn check(program: &Program, diagnostics: &mut Vec<Diagnostic>) {
    let of_mode = |&mode| if mode == Mode::Output { Role::Gives } else { Role::Unclear };
    let mut known: Vec<Vec<_>> = program.predicates.iter().map(|own| own.modes.iter().map(of_mode).collect()).collect();
    // A head that unifies may give as well as read.
    let is_judged = |own: &Predicate| !own.dialect.has_views() && own.clauses.len() <= super::matching::MAX_CLAUSES;
    for round in 1..=DEPTH {
        for (id, predicate) in program.own_ids().map(|id| (id.0, &program[id])).filter(|(_, own)| is_judged(own)) {
            let all: Vec<_> = predicate.clauses.iter().map(|clause| roles(id, predicate, clause, &known)).collect();
            known[id] = (0..predicate.modes.len()).map(|at| common(all.iter().map(|roles| roles[at]))).collect();
            if round == DEPTH && predicate.origin == Origin::Written {
                diagnostics.extend((0..all.len()).find_map(|odd| odd_clause(predicate, &all, odd)));
            }
        }
    }
}

fn odd_clause(predicate: &Predicate, roles: &[Vec<Role>], odd: usize) -> Option<Diagnostic> {
    let (clause, positions) = (&predicate.clauses[odd], 0..predicate.modes.len());
    let others = || (0..roles.len()).filter(|&other| predicate.clauses[other].span != clause.span);
    let usual = |at: usize| common(others().map(|other| roles[other][at]));
    let is_named =
        |term: &Term| matches!(&term.kind, Kind::Compound(..)) || term.as_atom().is_some_and(|name| &**name != "[]");
    let is_pattern = |at: usize| clause.head[at].as_variable().is_none();
    for one in positions.clone().filter(|&at| roles[odd][at] == Role::Reads && usual(at) != Role::Reads) {
        let fits = |&at: &usize| {
            let with_patterns = || others().filter(|&other| predicate.clauses[other].head[at].as_variable().is_none());
            let is_rival = |other: &usize| {
                predicate.clauses[*other].group == clause.group && is_named(&predicate.clauses[*other].head[at])
            };
            match (usual(one), roles[odd][at]) {
                (_, Role::Reads) => false,
                _ if usual(at) != Role::Reads => false,
                (Role::Gives, Role::Gives) => true,
                (Role::Gives, _) => is_pattern(one) && with_patterns().next().is_some(),
                _ => {
                    is_named(&clause.head[one])
                        && others().filter(is_rival).count() >= MANY
                        && others().all(|other| roles[other][one] == Role::Unclear)
                }
            }
        };
        if let Some(other) = positions.clone().find(fits) {
            let example = &predicate.clauses[others().find(|&own| roles[own][other] == Role::Reads)?];
            let message = format!("the clauses of `{}` disagree on the order of its arguments", predicate.indicator());
            return Some(
                Diagnostic::warning(
                    "swapped_arguments",
                    message,
                    clause.head[one].span,
                    format!("this clause reads argument {}", one + 1),
                )
                .label(example.head[other].span, format!("and this one argument {}", other + 1))
                .hint(format!(
                    "should arguments {} and {} change places in one of them?",
                    one.min(other) + 1,
                    one.max(other) + 1
                )),
            );
        }
    }
    None
}
