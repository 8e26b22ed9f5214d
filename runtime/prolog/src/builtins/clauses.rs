//! Adding clauses, and going through those of a table.

use super::call::{functor_of, is_control};
use crate::database::Procedure;
use crate::engine::{Copying, Engine, FAIL, Value, Visit};
use crate::library::step;
use crate::program::Next;
use crate::table::{Found, Table};
use parlog_builtins::context::{Context, Errors, Outcome, Stop};
use parlog_heap::{Functor, Term};
use std::sync::Arc;

/// What to do with a clause whose head unifies.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    Call,
    Inspect,
    Retract,
}

impl Engine {
    /// The engine's arguments are the head and the body.
    pub(super) fn visit(&mut self, table: &Arc<Table>, purpose: Purpose) -> Next {
        self.drop_visits();
        let found = table.find(self.args[0].value());
        self.try_clause(table, purpose, found)
    }

    fn try_clause(&mut self, table: &Arc<Table>, purpose: Purpose, found: Found) -> Next {
        let Some((clause, rest)) = found else { return FAIL };
        if !self.has_room(clause.terms.size()) && !self.collect(2, clause.terms.size()) {
            return self.exhaust();
        }
        let ([head, body], level, module) = (self.args(), self.level(), table.module);
        if rest.is_some() {
            self.choose(step::REVISIT_2, &[head, body]);
        }
        let [own_head, own_body] = clause.terms.load(self);
        let fits = self.unify_head(own_head, head.value()) && (purpose == Purpose::Call || self.unify(own_body, body));
        let fits = fits && (purpose != Purpose::Retract || table.erase(&clause, self.number));
        self.visits.extend(rest.map(|cursor| Visit { level, table: Arc::clone(table), purpose, cursor }));
        if !fits {
            return FAIL;
        }
        if purpose == Purpose::Call { self.enter(own_body, module, level) } else { self.proceed() }
    }

    pub(super) fn indicator_of(&mut self, functor: Functor) -> Term {
        self.indicator(functor.name(), functor.arity())
    }

    pub(super) fn not_permitted(&mut self, action: Term, functor: Functor) -> Stop {
        let (kind, culprit) = (
            if action == atom!("access") { atom!("private_procedure") } else { atom!("static_procedure") },
            self.indicator_of(functor),
        );
        self.error(atom!("permission_error"), &[action, kind, culprit])
    }

    /// The table that a name means, if the action is permitted on it. A module's new predicate hides the user's or the
    /// library's, but not a built-in one.
    pub(super) fn table(
        &mut self,
        module: Term,
        functor: Functor,
        action: Term,
        is_adding: bool,
    ) -> Outcome<Option<Arc<Table>>> {
        match self.lookup(module, functor).cloned() {
            _ if is_control(functor) => {}
            Some((_, Procedure::Table(table))) if table.is_dynamic => return Ok(Some(table)),
            Some((home, _)) if self.symbols().name(home).starts_with('$') => return Ok(None),
            Some((_, Procedure::Table(table))) if action == atom!("access") && self.habits().follows_swi() => {
                return Ok(Some(table));
            }
            Some((home, _))
                if action == atom!("access")
                    && self.habits().follows_swi()
                    && let Some(source) = self.database.source(home, functor) =>
            {
                return Ok(Some(source));
            }
            Some((home, _))
                if is_adding
                    && home != atom!("system")
                    && self.database.procedures().own(module, functor).is_none() =>
            {
                return Ok(None);
            }
            Some(_) => {}
            None => return Ok(None),
        }
        Err(self.not_permitted(action, functor))
    }

    pub(super) fn new_table(&mut self, module: Term, functor: Functor, is_dynamic: bool) -> Outcome<Arc<Table>> {
        let new = || Procedure::Table(Arc::new(Table::new(module, is_dynamic, 0)));
        match self.database.change(|procedures| procedures.0.entry((module, functor)).or_insert_with(new).clone()) {
            Procedure::Table(table) => Ok(table),
            _ => Err(self.not_permitted(atom!("modify"), functor)),
        }
    }

    /// The head's module, the head, the body's module and the body.
    fn clause_parts(&mut self, clause: Term) -> Outcome<[Term; 4]> {
        let (module, clause) = self.unqualified(atom!("user"), clause)?;
        let (head, body) = if clause.functor() == functor!(":-" / 2) {
            (clause.arg(0), clause.arg(1).value())
        } else {
            (clause, atom!("true"))
        };
        self.callable(module, head).map(|(home, head)| [home, head, module, body])
    }

    fn add_clause(&mut self, clause: Term, at_front: bool, is_dynamic: bool) -> Outcome {
        let [home, head, module, mut body] = self.clause_parts(clause)?;
        if let words @ 1.. = self.check_body(body)? {
            if self.lacks(words) {
                return Err(Stop::Wait);
            }
            body = self.body(body);
        }
        if module != home && body != atom!("true") {
            body = self.structure(functor!(":" / 2), [module, body]);
        }
        let table = match self.lookup(home, functor_of(head)) {
            Some((owner, Procedure::Table(table))) if !is_dynamic && *owner == home => Arc::clone(table),
            _ => self
                .table(home, functor_of(head), atom!("modify"), true)?
                .map_or_else(|| self.new_table(home, functor_of(head), is_dynamic), Ok)?,
        };
        if table.module != home && body != atom!("true") {
            body = self.structure(functor!(":" / 2), [home, body]);
        }
        self.drop_visits();
        self.keep_streams_in(clause);
        self.copy.refill(&[head, body], Copying::Plain);
        table.add(&self.copy, at_front);
        Ok(())
    }

    fn visit_for(&mut self, purpose: Purpose, [home, head, _, body]: [Term; 4]) -> Outcome<Next> {
        if !body.is_var() && !body.is_callable() {
            return Err(self.type_error(atom!("callable"), body));
        }
        let action = if purpose == Purpose::Retract { atom!("modify") } else { atom!("access") };
        let table = self.table(home, functor_of(head), action, false)?.ok_or(Stop::Fail)?;
        self.set_args([head, body]);
        Ok(self.visit(&table, purpose))
    }
}

pub fn revisit_2(e: &mut Engine) -> Next {
    let Visit { table, purpose, cursor, .. } = e.take_visit();
    let found = table.advance(cursor, e.args[0].value());
    e.try_clause(&table, purpose, found)
}

pub fn clause_2(e: &mut Engine) -> Next {
    let [head, body] = e.args();
    let outcome = e
        .callable(atom!("user"), head)
        .and_then(|(home, head)| e.visit_for(Purpose::Inspect, [home, head, home, body.value()]));
    e.conclude(step::CLAUSE_2, outcome)
}

pub fn retract_1(e: &mut Engine) -> Next {
    let outcome = e.clause_parts(e.args[0]).and_then(|parts| e.visit_for(Purpose::Retract, parts));
    e.conclude(step::RETRACT_1, outcome)
}

pub fn asserta_1(e: &mut Engine, [clause]: [Term; 1]) -> Outcome {
    e.add_clause(clause, true, true)
}

pub fn assertz_1(e: &mut Engine, [clause]: [Term; 1]) -> Outcome {
    e.add_clause(clause, false, true)
}

/// For a file that the running program consults.
pub fn add_clause_1(e: &mut Engine, [clause]: [Term; 1]) -> Outcome {
    e.add_clause(clause, false, false)
}
