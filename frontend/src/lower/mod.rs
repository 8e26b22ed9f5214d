//! Lowers written clauses to the kernel language.

mod body;
mod branch;
mod guard;
mod resolve;
mod usage;

use crate::diagnostic::Diagnostic;
use crate::kernel::{Callee, Clause, Goal, Key, Mode, Origin, Predicate, PredicateId, Program, Role};
use crate::read::{Definition, Definitions};
use crate::source::{FileId, Span};
use crate::syntax::{Name, Query, Term};
use std::collections::{BTreeMap, HashSet};
use usage::Usage;

struct Lowering<'a> {
    predicates: Vec<Predicate>,
    names: BTreeMap<Key, PredicateId>,
    broken: HashSet<Name>,
    diagnostics: &'a mut Vec<Diagnostic>,
    /// The written predicate or directive at hand.
    owner: PredicateId,
    in_guard: bool,
}

/// A clause on its way down.
struct Parts<'a> {
    head: &'a [Term],
    modes: &'a [Mode],
    guard: Option<&'a Term>,
    body: Option<&'a Term>,
    group: usize,
    span: Span,
}

/// The query is only checked: the built program interprets it.
pub fn program(found: Definitions, query: Option<(FileId, &str)>, diagnostics: &mut Vec<Diagnostic>) -> Program {
    let predicates = found.predicates.iter().map(signature).collect();
    let mut lowering = Lowering {
        predicates,
        names: found.names,
        broken: found.broken,
        diagnostics,
        owner: PredicateId(0),
        in_guard: false,
    };
    for (index, definition) in found.predicates.iter().enumerate() {
        lowering.definition(PredicateId(index), definition);
    }
    let directives = found.directives.iter().map(|goal| lowering.directive(goal)).collect();
    let count = lowering.predicates.len();
    match query.map(|(file, text)| Query::read(text, file, &found.ops)) {
        Some(Ok(query)) => _ = lowering.directive(&query.goal),
        Some(Err(error)) => lowering.diagnostics.push(error),
        None => {}
    }
    lowering.predicates.truncate(count);
    Program {
        predicates: lowering.predicates,
        visible: lowering.names,
        directives,
        ops: found.ops,
        declared_ops: found.declared_ops,
    }
}

fn signature(definition: &Definition) -> Predicate {
    let (name, arity) = definition.key.clone();
    let declaration = definition.declaration.as_ref();
    let head = definition.clauses.first().map(|clause| clause.head.span);
    Predicate {
        name,
        modes: declaration.map_or_else(|| vec![Mode::Input; arity], |declaration| declaration.modes.clone()),
        declaration: declaration.map(|declaration| declaration.span),
        origin: Origin::Written,
        in_guard: false,
        clauses: Vec::new(),
        span: head.or(declaration.map(|declaration| declaration.span)).unwrap_or_default(),
    }
}

impl Lowering<'_> {
    fn definition(&mut self, id: PredicateId, definition: &Definition) {
        self.owner = id;
        if definition.clauses.is_empty() {
            self.report_no_clauses(id);
        }
        let modes = self.predicates[id.0].modes.clone();
        let mut group = 0;
        for (index, written) in definition.clauses.iter().enumerate() {
            group += usize::from(index > 0 && written.otherwise.is_some());
            let head = written.head.as_callable().map_or(&[][..], |(_, arguments)| arguments);
            let (guard, body) = (written.guard.as_ref(), written.body.as_ref());
            let clause = self.clause(Parts { head, modes: &modes, guard, body, group, span: written.span });
            self.predicates[id.0].clauses.push(clause);
        }
    }

    fn directive(&mut self, goal: &Term) -> PredicateId {
        let id = PredicateId(self.predicates.len());
        let (name, origin, span) = ("directive".into(), Origin::Directive, goal.span);
        self.predicates.push(Predicate {
            name,
            modes: Vec::new(),
            declaration: None,
            origin,
            in_guard: false,
            clauses: Vec::new(),
            span,
        });
        self.owner = id;
        let clause = self.clause(Parts { head: &[], modes: &[], guard: None, body: Some(goal), group: 0, span });
        self.predicates[id.0].clauses.push(clause);
        id
    }

    fn clause(&mut self, parts: Parts) -> Clause {
        let mut usage = Usage::new(parts.head.iter().chain(parts.guard).chain(parts.body));
        for (term, _) in parts.head.iter().zip(parts.modes).filter(|(_, mode)| **mode == Mode::Input) {
            usage.see(term.variables());
        }
        for goal in parts.guard.into_iter().chain(parts.body) {
            usage.note_producers(self.produced(goal));
        }
        let (tests, deep_guard) = parts.guard.map(|guard| self.guard(guard, &mut usage)).unwrap_or_default();
        let body = parts.body.map(|body| self.steps(body, &mut usage)).unwrap_or_default();
        Clause { group: parts.group, head: parts.head.to_vec(), tests, deep_guard, body, span: parts.span }
    }

    /// Defines an auxiliary predicate, and returns the call of it.
    fn auxiliary(&mut self, role: Role, args: Vec<Term>, modes: Vec<Mode>, clauses: Vec<Clause>, span: Span) -> Goal {
        let name = self.predicates[self.owner.0].name.clone();
        let origin = Origin::Auxiliary(role, self.owner);
        self.predicates.push(Predicate {
            name,
            modes,
            declaration: None,
            origin,
            in_guard: self.in_guard,
            clauses,
            span,
        });
        Goal { callee: Callee::Predicate(PredicateId(self.predicates.len() - 1)), args, span }
    }
}
