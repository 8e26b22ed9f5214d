//! The clauses that the compiler can run: the program's so far, the library's, and those that have been asserted.
//!
//! A module's number is the reader's, or for an autoloaded file counts down from the highest.

use super::store::Value;
use super::{Machine, Outcome, Purpose, Trouble};
use crate::kernel::Key;
use crate::kernel::prolog::{Body, Id, SYSTEM};
use crate::read::prolog::{AUTOLOADED, Written, WrittenClause};
use parlog_syntax::source::{FileId, Span};
use parlog_syntax::{MADE, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use std::rc::Rc;

/// Where a clause is.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Source {
    Written(Id, usize),
    Added(usize),
}

/// What lasts from one goal to the next.
#[derive(Default)]
pub struct State {
    /// How many of the program's directives have been run.
    pub(super) replayed: usize,
    pub(super) runs: usize,
    pub(super) globals: FxHashMap<Term, Term>,
    added: Vec<WrittenClause>,
    /// Those that come before the written ones, and those that come after.
    asserted: FxHashMap<Key, [VecDeque<Source>; 2]>,
    erased: FxHashSet<Source>,
    /// By module.
    autoloaded: FxHashMap<usize, FxHashMap<Key, Rc<[Source]>>>,
}

fn parts(clause: Term, module: usize) -> WrittenClause {
    match clause.as_callable() {
        Some((":-", [head, body])) => {
            WrittenClause { head: head.clone(), body: body.clone(), module, span: clause.span }
        }
        _ => WrittenClause { body: Term::atom("true", clause.span), module, span: clause.span, head: clause },
    }
}

impl State {
    pub fn new_variable(&mut self, span: Span) -> Term {
        self.runs += 1;
        Term::variable(format!("V{MADE}{}", self.runs).into(), span)
    }

    pub(super) fn clause<'a>(&'a self, written: &'a Written, source: Source) -> &'a WrittenClause {
        match source {
            Source::Written(id, at) => &written.clauses[id.0][at],
            Source::Added(at) => &self.added[at],
        }
    }

    fn autoloaded(&mut self, module: usize, key: &Key) -> Option<Rc<[Source]>> {
        let file = AUTOLOADED.get(usize::MAX - module)?;
        let predicates = self.autoloaded.entry(module).or_insert_with(|| {
            let mut add = |clause| {
                self.added.push(parts(clause, module));
                Source::Added(self.added.len() - 1)
            };
            let is_clause = |term: &Term| !matches!(term.as_callable(), Some((":-", [_])));
            let sentences = file.contents(FileId::default()).sentences.into_iter();
            sentences.map(|(key, terms)| (key, terms.into_iter().filter(is_clause).map(&mut add).collect())).collect()
        });
        predicates.get(key).cloned()
    }
}

impl Machine<'_> {
    pub(super) fn unqualified(&self, mut term: Value) -> Value {
        // More than any program has, and an end to a cyclic term.
        for _ in 0..16 {
            match self.store.callable(term) {
                Some((name, &[_, inner])) if &**name == ":" => term = inner,
                _ => break,
            }
        }
        term
    }

    pub(super) fn key(&self, head: Value) -> Outcome<Key> {
        let key = self.store.callable(self.unqualified(head)).map(|(name, args)| (name.clone(), args.len()));
        key.ok_or_else(|| Trouble::Cannot("take a variable or a number for a goal".into()))
    }

    /// `None` if nothing defines the predicate, or Rust does.
    pub(super) fn clauses(&mut self, module: usize, key: &Key) -> Option<Rc<[Source]>> {
        let (program, is_autoloaded) = (&self.written.program, module >= self.written.program.modules.len());
        if is_autoloaded && let Some(own) = self.state.autoloaded(module, key) {
            return Some(own);
        }
        let id = program.lookup(if is_autoloaded { SYSTEM } else { module }, key);
        let asserted = self.state.asserted.get(key).filter(|_| !is_autoloaded && module != SYSTEM);
        let id = id.filter(|&id| asserted.is_none() || program[id].module != SYSTEM);
        if id.is_none() && asserted.is_none() {
            let file = AUTOLOADED.iter().position(|file| !file.is_optional() && file.exports.contains(key))?;
            return self.state.autoloaded(usize::MAX - file, key);
        }
        if id.is_some_and(|id| !matches!(program[id].body, Body::Clauses(_) | Body::Table { .. })) {
            return None;
        }
        let written =
            id.into_iter().flat_map(|id| (0..self.written.clauses[id.0].len()).map(move |at| Source::Written(id, at)));
        let [before, after] = [0, 1].map(|side| asserted.into_iter().flat_map(move |sides| &sides[side]).copied());
        Some(before.chain(written).chain(after).filter(|source| !self.state.erased.contains(source)).collect())
    }

    pub(super) fn is_defined(&mut self, key: &Key) -> bool {
        self.written.program.lookup(self.module, key).is_some() || self.clauses(self.module, key).is_some()
    }

    pub(super) fn is_dynamic(&self, key: &Key) -> bool {
        let own = self.written.program.lookup(self.module, key).map(|id| &self.written.program[id].body);
        self.state.asserted.contains_key(key) || matches!(own, Some(Body::Table { is_dynamic: true, .. }))
    }

    pub(super) fn assert(&mut self, clause: Value, at_front: bool) -> Outcome {
        let term = self.store.export(self.unqualified(clause))?;
        self.effects.push(Term::apply(
            if at_front { "asserta" } else { "assertz" },
            vec![self.store.export(clause)?],
            term.span,
        ));
        let clause = parts(term, self.module);
        let (name, args) =
            clause.head.as_callable().ok_or_else(|| Trouble::Cannot(format!("assert `{:#}`", clause.head)))?;
        let ([before, after], source) =
            (self.state.asserted.entry((name.into(), args.len())).or_default(), Source::Added(self.state.added.len()));
        if at_front {
            before.push_front(source)
        } else {
            after.push_back(source)
        }
        self.state.added.push(clause);
        Ok(true)
    }

    pub(super) fn erase(&mut self, source: Source, head: Value, body: Value) -> Outcome<()> {
        let (clause, span) = (self.store.apply(":-", vec![head, body]), self.store.span);
        let retract = Term::apply("retract", vec![self.store.export(clause)?], span);
        self.effects.push(Term::apply("ignore", vec![retract], span));
        self.state.erased.insert(source);
        Ok(())
    }

    pub(super) fn visit(&mut self, head: Value, purpose: Purpose) -> Outcome {
        let Some(clauses) = self.clauses(self.module, &self.key(head)?) else { return Ok(false) };
        self.try_clause(self.unqualified(head), purpose, clauses, 0)
    }
}
