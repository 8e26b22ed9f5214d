//! The calls in the program's own clauses, as a table from which a report tells how a goal came about.
//!
//! A call of the library also has a small number. The worker holds that while the call runs, and each goal record keeps it.

use crate::print::excerpt;
use crate::terms::Block;
use crate::tokens::number;
use parlog_frontend::kernel::{Callee, Clause, Goal, Origin, PredicateId, Program};
use parlog_syntax::source::{Sources, Span};
use parlog_syntax::vocabulary::{MAX_CALLER, Primitive};
use parlog_syntax::{Lexer, Term, TokenKind};
use proc_macro2::TokenStream;
use quote::quote;
use rustc_hash::{FxHashMap, FxHashSet};

/// The most characters of a call that a report shows.
const SHOWN: usize = 70;

#[derive(Default)]
pub struct Calls {
    /// The predicates and directives that the program writes, which are numbered from 1.
    definitions: FxHashMap<PredicateId, usize>,
    names: Vec<String>,
    /// The place of each call, and the numbers of its definition and its callee. Those of the library come first, with callee 0.
    rows: Vec<(Span, usize, usize)>,
    numbers: FxHashMap<Span, usize>,
    /// The number of the definition in which each goal is written.
    homes: FxHashMap<Span, usize>,
    /// For each compiled predicate: may it change the number that the worker holds?
    changes_caller: Vec<bool>,
}

/// Whether the goal runs one that is data.
fn runs_data(goal: &Goal) -> bool {
    [Primitive::Call, Primitive::Supervise, Primitive::Apply, Primitive::Prioritise].into_iter().any(|own| goal.is(own))
}

fn owner(program: &Program, id: PredicateId) -> PredicateId {
    program.owner(program[id].copy_of.unwrap_or(id))
}

impl Calls {
    pub fn of(written: &Program, compiled: &Program, sources: &Sources) -> Calls {
        let is_shipped = |id: PredicateId| sources.file(written[id].span.file).is_shipped();
        let (mut calls, mut by_name) = (Calls::default(), FxHashMap::<&str, Vec<_>>::default());
        for id in written.ids().filter(|&id| owner(written, id) == id && !is_shipped(id)) {
            calls.names.push(if written[id].origin == Origin::Directive {
                String::new()
            } else {
                written[id].indicator()
            });
            calls.definitions.insert(id, calls.names.len());
            by_name.entry(&written[id].name).or_default().push((written[id].modes.len(), calls.names.len()));
        }
        let mut own = Vec::new();
        for id in written.ids().filter(|&id| !is_shipped(id)) {
            let within = calls.definition(written, id);
            for goal in written[id].clauses.iter().flat_map(Clause::goals) {
                calls.homes.insert(goal.span, within);
                match goal.callee {
                    Callee::Predicate(callee) if !is_shipped(callee) => {
                        own.extend(calls.definitions.get(&callee).map(|&callee| (goal.span, within, callee)))
                    }
                    Callee::Primitive(_) if !runs_data(goal) => {}
                    _ => calls.rows.push((goal.span, within, 0)),
                }
            }
            // A term that names a predicate may be called as well.
            for term in written[id].clauses.iter().flat_map(|clause| written[id].data(clause)).flat_map(Term::subterms)
            {
                let Some((name, args)) = term.as_callable() else { continue };
                let named = by_name.get(name).into_iter().flatten().filter(|(arity, _)| *arity >= args.len());
                own.extend(named.map(|&(_, callee)| (term.span, within, callee)));
            }
        }
        let mut seen = FxHashSet::default();
        calls.rows.retain(|row| seen.insert(*row));
        calls.numbers = calls.rows.iter().enumerate().map(|(at, row)| (row.0, at % MAX_CALLER + 1)).collect();
        calls.rows.extend(own.into_iter().filter(|row| row.1 != row.2 && seen.insert(*row)));
        let mut changes = vec![false; compiled.predicates.len()];
        compiled.until_stable(|id| {
            let changes_it =
                |goal: &Goal| calls.number(goal).is_some() || goal.predicate().is_some_and(|callee| changes[callee.0]);
            let is_new = !changes[id.0] && compiled[id].clauses.iter().flat_map(Clause::goals).any(changes_it);
            changes[id.0] |= is_new;
            is_new
        });
        Calls { changes_caller: changes, ..calls }
    }

    /// The number of the definition that a predicate is a part or a copy of. It is 0 for the library's.
    pub fn definition(&self, program: &Program, id: PredicateId) -> usize {
        self.definitions.get(&owner(program, id)).copied().unwrap_or(0)
    }

    /// The same for a goal in its clause, which may be a lambda's that the optimiser has moved there.
    pub fn home(&self, program: &Program, id: PredicateId, goal: &Goal) -> usize {
        self.homes.get(&goal.span).copied().unwrap_or_else(|| self.definition(program, id))
    }

    /// If the goal is a call from the program into the library.
    pub fn number(&self, goal: &Goal) -> Option<usize> {
        self.numbers.get(&goal.span).copied().filter(|_| goal.predicate().is_some() || runs_data(goal))
    }

    /// The items of `Program::definitions` and `Program::calls`.
    pub fn tables(&self, sources: &Sources) -> [Vec<TokenStream>; 2] {
        let row = |&(span, within, callee): &(Span, usize, usize)| {
            let (place, text, within, callee) =
                (sources.place(span), written(sources, extent(sources, span)), number(within), number(callee));
            quote! { (#place, #text, #within, #callee) }
        };
        [self.names.iter().map(|name| quote! { #name }).collect(), self.rows.iter().map(row).collect()]
    }
}

/// A goal as a report shows its text.
pub fn written(sources: &Sources, span: Span) -> String {
    excerpt(sources.text(span), SHOWN)
}

/// A goal that a dialect's rule has made takes up no text, but stands at the start of the goal that was written.
fn extent(sources: &Sources, span: Span) -> Span {
    if !span.range().is_empty() {
        return span;
    }
    let rest = &sources.file(span.file).text[span.start as usize..];
    let sentence = Lexer::new(&rest[..rest.floor_char_boundary(8 * SHOWN)], span.file).next();
    let (mut depth, mut end) = (0, 0);
    for token in sentence.iter().flat_map(|sentence| &sentence.tokens) {
        match token.kind {
            TokenKind::Punctuation('(' | '[' | '{') => depth += 1,
            TokenKind::Punctuation(')' | ']' | '}') if depth > 0 => depth -= 1,
            _ if depth == 0 && [",", ";", "|", "->", ")", "]", "}"].iter().any(|mark| token.is(mark)) => break,
            _ => {}
        }
        end = token.span.end;
    }
    Span { end: span.start + end, ..span }
}

impl Block<'_> {
    /// Tells the worker which call this is, if it is one of the library.
    pub fn name_caller(&mut self, goal: &Goal) {
        if let Some(caller) = self.context.calls.number(goal).map(number) {
            self.emit(quote! { w.set_caller(#caller); });
        }
    }

    /// The same, and then writes the goal. Where a copy of a library predicate calls the program back, it keeps its own number.
    pub fn with_caller(&mut self, goal: &Goal, write: impl FnOnce(&mut Self)) {
        let calls = &self.context.calls;
        let changes = |id: PredicateId| calls.changes_caller.get(id.0) == Some(&true);
        let calls_back = calls.definition(self.context.program, self.owner) == 0
            && (calls.number(goal).is_some() || goal.predicate().is_some_and(changes));
        let kept = calls_back.then(|| self.temporary("caller"));
        self.emit(kept.iter().map(|kept| quote! { let #kept = w.caller(); }).collect());
        self.name_caller(goal);
        write(self);
        self.emit(kept.iter().map(|kept| quote! { w.set_caller(#kept); }).collect());
    }
}
