//! Finds the KL1 predicates that send a message with a slot for a reply, themselves or through their calls.
//!
//! KL1 is written for the order of its text. That matters for these, since a request reaches its server only when the server
//! has started, and all the messages before it on its stream have been made.

use crate::kernel::{Clause, Mode, Predicate, Program, Step};
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Dialect, Kind, Name, Term};
use rustc_hash::FxHashSet;

/// Whether an item of a list in the body has a variable that nothing in the clause gives a value.
fn has_reply_slot(program: &Program, predicate: &Predicate, clause: &Clause) -> bool {
    let goals = Step::goals(&clause.body);
    let mut has_value: FxHashSet<&Name> = predicate.given(clause).collect();
    for goal in &goals {
        let positions = match goal.predicate() {
            Some(id) => program[id].positions(Mode::Output).collect(),
            None if goal.is(Primitive::Unify) => vec![0, 1],
            None => Vec::from_iter(goal.is(Primitive::Is).then_some(0)),
        };
        has_value.extend(positions.into_iter().filter_map(|at| goal.args[at].as_variable()));
    }
    let parts = goals.iter().flat_map(|goal| &goal.args).flat_map(Term::subterms);
    let messages = parts.flat_map(|part| if let Kind::List(items, _) = &part.kind { &items[..] } else { &[] });
    messages.flat_map(Term::variables).any(|name| !has_value.contains(name))
}

/// For each predicate, whether it is such a client.
pub(super) fn clients(program: &Program) -> Vec<bool> {
    let is_kl1 = |predicate: &Predicate| predicate.dialect == Dialect::Kl1;
    let asks = |own: &Predicate| is_kl1(own) && own.clauses.iter().any(|clause| has_reply_slot(program, own, clause));
    let mut clients: Vec<_> = program.predicates.iter().map(asks).collect();
    if clients.contains(&true) {
        program.until_stable(|id| {
            let is_new =
                !clients[id.0] && is_kl1(&program[id]) && program[id].callees().any(|callee| clients[callee.0]);
            clients[id.0] |= is_new;
            is_new
        });
    }
    clients
}
