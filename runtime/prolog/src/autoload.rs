//! The larger part of the library, which costs a program nothing until it is called.
//!
//! The compiler compiles what a program is seen to call, with that program. Whatever else a query or a computed goal
//! needs is read here from the same text, and stays data.

use crate::database::{Database, Procedure, Procedures};
use crate::engine::{Record, Room};
use crate::library::SOURCES;
use crate::table::Table;
use parlog_builtins::terms::Symbols;
use parlog_heap::{Allocate, Functor, Term};
use parlog_syntax::source::FileId;
use parlog_syntax::{self as syntax, Dialect, Kind, Lexer, Name, Ops, dcg, parse};
use rustc_hash::FxHashMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

/// One file.
pub struct Source {
    pub module: &'static str,
    pub exports: &'static [(&'static str, usize)],
    /// It has a part in Rust, which only a program that asks for the library links.
    pub is_optional: bool,
    pub text: &'static str,
}

pub fn exporter(name: &str, arity: usize) -> Option<&'static Source> {
    SOURCES.iter().find(|source| source.exports.contains(&(name, arity)))
}

fn build(room: &mut Room, symbols: &Symbols, term: &syntax::Term, variables: &mut Vec<Name>) -> Term {
    let parts: Vec<_> = term.children().map(|part| build(room, symbols, part, variables)).collect();
    match &term.kind {
        Kind::Atom(name) | Kind::Compound(name, _) => room.new_compound(symbols.intern(name), &parts),
        Kind::List(items, _) => room.new_list(&parts[..items.len()], parts[items.len()]),
        Kind::Integer(value) => room.new_big(value),
        Kind::Float(bits) => room.new_float(f64::from_bits(*bits)),
        Kind::String(text) => room.new_string(text),
        Kind::Variable(name) => {
            variables.push(name.clone());
            Term::operand(variables.iter().position(|known| known == name).unwrap_or_default() as u32)
        }
    }
}

impl Source {
    /// Defines those of its predicates that the program lacks.
    fn load(&self, procedures: &mut Procedures, symbols: &Symbols) {
        let (module, mut ops) = (symbols.intern(self.module), Ops::of(Dialect::Prolog));
        let mut tables = FxHashMap::default();
        let mut table = |head: &syntax::Term| -> Option<Arc<Table>> {
            let (name, args) = head.as_callable()?;
            let entry = tables.entry(Functor::new(symbols.intern(name), args.len()));
            Some(Arc::clone(entry.or_insert_with(|| Arc::new(Table::new(module, false, 0)))))
        };
        for sentence in Lexer::new(self.text, FileId::default()).of(Dialect::Prolog) {
            let term = parse(&sentence.tokens, sentence.end, &ops).expect("the library has been checked");
            let clause = match term.as_callable() {
                Some(("-->", [head, body])) => dcg::Grammar::default().rule(head, body, term.span).unwrap_or(term),
                _ => term,
            };
            let succeed = syntax::Term::atom("true", clause.span);
            let (head, body) = match clause.as_callable() {
                Some((":-", [directive])) => {
                    directive.subterms().for_each(|part| declare_op(&mut ops, part));
                    if let Some(("meta_predicate", [heads])) = directive.as_callable() {
                        for head in heads.operands(&[","]) {
                            let is_goal = |mark: &syntax::Term| {
                                mark.is_number()
                                    || mark.as_atom().is_some_and(|mark| matches!(&**mark, ":" | "^" | "//"))
                            };
                            let bits = head.children().rev().fold(0, |bits, mark| 2 * bits + u64::from(is_goal(mark)));
                            table(head).inspect(|table| table.meta.store(bits, Relaxed));
                        }
                    }
                    continue;
                }
                Some((":-", [head, body])) => (head, body),
                _ => (&clause, &succeed),
            };
            let mut variables = Vec::new();
            let record = Record::of_built(|room| [head, body].map(|part| build(room, symbols, part, &mut variables)));
            table(head).inspect(|table| table.add(&record, false));
        }
        for (functor, table) in tables {
            procedures.0.entry((module, functor)).or_insert(Procedure::Table(table));
        }
    }
}

fn declare_op(ops: &mut Ops, term: &syntax::Term) {
    if let Some(("op", [priority, specifier, name])) = term.as_callable()
        && let (Some(priority), Some(specifier), Some(name)) = (priority.as_i64(), specifier.as_atom(), name.as_atom())
    {
        _ = ops.declare(priority, specifier, name);
    }
}

impl Database {
    /// What a goal in a module calls, and where that is defined.
    pub fn resolve(&self, symbols: &Symbols, module: Term, functor: Functor) -> Option<(Term, Procedure)> {
        let (mut procedures, owned) = (self.procedures(), |(home, found): (Term, &Procedure)| (home, found.clone()));
        let is_library = symbols.name(module).starts_with('$');
        if let Some(found) = procedures.visible(module, functor, is_library) {
            return Some(owned(found));
        }
        let exporter = exporter(symbols.name(functor.name()), functor.arity());
        // A compiled predicate of the library may call a helper that no clause was seen to need.
        let own = SOURCES.iter().find(|source| is_library && source.module == symbols.name(module));
        let source = exporter.or(own)?;
        let home = symbols.intern(source.module);
        if procedures.own(home, functor).is_none()
            && (!source.is_optional || procedures.0.keys().any(|key| key.0 == home))
        {
            source.load(&mut procedures, symbols);
        }
        procedures.own(home, functor).map(owned)
    }
}
