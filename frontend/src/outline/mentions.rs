//! Finds the tokens that name predicates.

use super::{Mention, Outline, Symbol};
use crate::kernel::{Callee, Goal, Predicate, prolog};
use crate::optimise::Called;
use parlog_syntax::source::{FileId, Span};
use parlog_syntax::{Dialect, Lexer, Term, Token, TokenKind, parse};
use rustc_hash::FxHashMap;

/// A goal that is passed as an argument gets at most so many more.
const MAX_ADDED: usize = 7;

struct Finder<'a> {
    outline: &'a Outline,
    /// Each file's, without the full stops.
    tokens: FxHashMap<FileId, Vec<Token>>,
    found: Vec<Mention>,
}

fn name_of(token: &Token) -> Option<&str> {
    match &token.kind {
        TokenKind::Name(name) | TokenKind::Quoted(name) => Some(name),
        _ => None,
    }
}

/// In the order of their places.
pub(super) fn all(outline: &Outline) -> Vec<Mention> {
    let mut finder = Finder { outline, tokens: FxHashMap::default(), found: Vec::new() };
    let called = Called::find(&outline.program);
    for symbol in outline.symbols() {
        let dialect = if let Symbol::Predicate(id) = symbol { outline.program[id].dialect } else { Dialect::Prolog };
        let declaration = if let Symbol::Predicate(id) = symbol { outline.program[id].declaration } else { None };
        for span in outline.clauses(symbol).into_iter().chain(declaration) {
            finder.note(span, dialect, symbol, true);
        }
        if let (Symbol::Procedure(id), Some(prolog)) = (symbol, &outline.prolog) {
            finder.prolog_goals(prolog, &prolog[id]);
        }
    }
    for predicate in &outline.program.predicates {
        for goal in predicate.clauses.iter().flat_map(|clause| clause.goals()) {
            finder.goal(predicate, goal, &called);
        }
    }
    finder.indicators();
    finder.found.sort_by_key(|mention| (mention.span, !mention.defines));
    finder.found.dedup_by_key(|mention| mention.span);
    finder.found
}

impl Finder<'_> {
    fn tokens_in(&mut self, span: Span, dialect: Dialect) -> &[Token] {
        let text = &self.outline.sources.file(span.file).text;
        let all = || Lexer::new(text, span.file).of(dialect).flat_map(|sentence| sentence.tokens).collect();
        let tokens = self.tokens.entry(span.file).or_insert_with(all);
        let [start, end] =
            [span.start, span.end].map(|offset| tokens.partition_point(|token| token.span.start < offset));
        &tokens[start..end]
    }

    /// A goal that a dialect's rule has translated does not have the name of what it calls, and so is passed over.
    fn note(&mut self, within: Span, dialect: Dialect, symbol: Symbol, defines: bool) {
        let name = self.outline.key(symbol).0;
        let span =
            self.tokens_in(within, dialect).iter().find(|token| name_of(token) == Some(name)).map(|token| token.span);
        self.found.extend(span.map(|span| Mention { span, symbol, defines }));
    }

    fn goal(&mut self, caller: &Predicate, goal: &Goal, called: &Called) {
        let program = &self.outline.program;
        match goal.callee {
            Callee::Predicate(id) if program[id].origin != crate::kernel::Origin::Written => {}
            Callee::Predicate(id) => self.note(goal.span, caller.dialect, Symbol::Predicate(id), false),
            Callee::Primitive(primitive) => self.note(goal.span, caller.dialect, Symbol::Primitive(primitive), false),
        }
        let is_goal = |at: &usize| match goal.callee {
            _ if called.is_called(goal, *at) => true,
            Callee::Predicate(id) => program[id]
                .argument_names
                .get(*at)
                .is_some_and(|name| matches!(name.as_deref(), Some("goal" | "recovery"))),
            Callee::Primitive(primitive) => primitive.mode(*at) == ':',
        };
        for mut passed in (0..goal.args.len()).filter(is_goal).map(|at| &goal.args[at]) {
            let mut module = Some(&program.modules[caller.module.0].name);
            while let Some((":", [own, inner])) = passed.as_callable() {
                (module, passed) = (own.as_atom(), inner);
            }
            let Some((name, args)) = passed.as_callable() else { continue };
            if let Some(id) = (0..=MAX_ADDED).find_map(|added| program.lookup(module, name, args.len() + added)) {
                self.note(passed.span, caller.dialect, Symbol::Predicate(id), false);
            }
        }
    }

    /// In Prolog any term may be a goal, so each that has a predicate's name and arity counts.
    fn prolog_goals(&mut self, program: &prolog::Program, procedure: &prolog::Procedure) {
        let ops = program.ops();
        for &span in &procedure.written {
            let Ok(clause) = parse(self.tokens_in(span, Dialect::Prolog), span.after(), &ops) else { continue };
            let is_rule = matches!(clause.as_callable(), Some(("-->", [_, _])));
            for term in clause.subterms() {
                let Some((name, args)) = term.as_callable() else { continue };
                let named = |added: usize| program.lookup(procedure.module, &(name.into(), args.len() + added));
                let Some(id) = named(0).or_else(|| named(2).filter(|_| is_rule)) else { continue };
                self.note(term.span, Dialect::Prolog, Symbol::Procedure(id), false);
                let passed = args.iter().zip(&program[id].meta).filter(|(_, meta)| **meta != prolog::Meta::Data);
                for (name, args, span) in passed
                    .filter_map(|(goal, _): (&Term, _)| goal.as_callable().map(|(name, args)| (name, args, goal.span)))
                {
                    let named = |added: usize| program.lookup(procedure.module, &(name.into(), args.len() + added));
                    if let Some(id) = (0..=MAX_ADDED).find_map(named) {
                        self.note(span, Dialect::Prolog, Symbol::Procedure(id), false);
                    }
                }
            }
        }
    }

    /// `name/arity`, as in a list of exports.
    fn indicators(&mut self) {
        let outline = self.outline;
        let own = outline.symbols().filter(|&symbol| {
            outline.definition(symbol).is_some_and(|span| !outline.sources.file(span.file).is_shipped())
        });
        let by_key: FxHashMap<_, _> = own.map(|symbol| (outline.key(symbol), symbol)).collect();
        let files = self.tokens.iter().filter(|(file, _)| !outline.sources.file(**file).is_shipped());
        for [name, slash, arity] in files.flat_map(|(_, tokens)| tokens.array_windows()) {
            if let (Some(own), true, TokenKind::Integer(arity)) = (name_of(name), slash.is("/"), &arity.kind)
                && let Some(&symbol) = usize::try_from(arity).ok().and_then(|arity| by_key.get(&(own, arity)))
            {
                self.found.push(Mention { span: name.span, symbol, defines: false });
            }
        }
    }
}
