//! What an editor asks of a program: its predicates, and where each is named. The program may have errors.

mod mentions;

use crate::analyse::{self, Analysed};
use crate::explain::{Conclusions, conclusions, prolog_determinism};
use crate::kernel::{self, Origin, PredicateId, Program, indicator, prolog};
use parlog_syntax::source::{FileId, Sources, Span};
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Dialect, Name, Term};
use std::cell::OnceCell;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Symbol {
    Predicate(PredicateId),
    Procedure(prolog::Id),
    Primitive(Primitive),
}

/// A place where a predicate's name stands.
#[derive(Clone, Copy, Debug)]
pub struct Mention {
    pub span: Span,
    pub symbol: Symbol,
    /// It is in a head, or in the mode declaration.
    pub defines: bool,
}

/// What is told of a predicate.
pub struct Description {
    /// Its name with its modes.
    pub title: String,
    pub types: Option<String>,
    pub determinism: Option<String>,
    pub comment: String,
}

pub struct Outline {
    pub sources: Sources,
    program: Program,
    prolog: Option<prolog::Program>,
    mentions: OnceCell<Vec<Mention>>,
    conclusions: OnceCell<Vec<Conclusions>>,
}

impl Outline {
    pub(crate) fn new(sources: Sources, program: Program, prolog: Option<prolog::Program>) -> Outline {
        Outline { sources, program, prolog, mentions: OnceCell::new(), conclusions: OnceCell::new() }
    }

    pub fn mentions(&self) -> &[Mention] {
        self.mentions.get_or_init(|| mentions::all(self))
    }

    /// The predicates that are written anywhere, the library's too.
    pub fn symbols(&self) -> impl Iterator<Item = Symbol> {
        let predicates = self.program.ids().filter(|&id| self.program[id].origin == Origin::Written);
        let procedures = self.prolog.iter().flat_map(|prolog| prolog.ids().filter(|&id| prolog[id].part_of.is_none()));
        predicates.map(Symbol::Predicate).chain(procedures.map(Symbol::Procedure))
    }

    /// Those that a goal in a file of this dialect may name: the program's own first.
    pub fn visible(&self, dialect: Dialect) -> Vec<Symbol> {
        let exports: Vec<_> = self.program.modules[kernel::ModuleId::LIBRARY.0].exports.values().collect();
        let is_visible = |symbol: &Symbol| match *symbol {
            Symbol::Predicate(id) => {
                dialect != Dialect::Prolog && (!self.program[id].is_library() || exports.contains(&&id))
            }
            Symbol::Procedure(id) => {
                let procedure = self.procedure(id);
                let is_own = self.prolog.as_ref().is_some_and(|prolog| !prolog.is_library(procedure.module));
                is_own || (dialect == Dialect::Prolog && procedure.is_exported)
            }
            Symbol::Primitive(primitive) => dialect != Dialect::Prolog && primitive.is_documented(),
        };
        let all = self.symbols().chain(Primitive::ALL.iter().copied().map(Symbol::Primitive));
        let mut all: Vec<_> =
            all.filter(is_visible).filter(|&symbol| !self.key(symbol).0.contains(['$', ':'])).collect();
        all.sort_by_key(|&symbol| self.extent(symbol).is_none_or(|span| self.sources.file(span.file).is_shipped()));
        all
    }

    fn procedure(&self, id: prolog::Id) -> &prolog::Procedure {
        &self.prolog.as_ref().expect("a procedure belongs to the Prolog half")[id]
    }

    pub fn key(&self, symbol: Symbol) -> (&str, usize) {
        match symbol {
            Symbol::Predicate(id) => (&self.program[id].name, self.program[id].modes.len()),
            Symbol::Procedure(id) => (&self.procedure(id).name, self.procedure(id).arity),
            Symbol::Primitive(primitive) => (primitive.name(), primitive.arity()),
        }
    }

    /// `name/arity`.
    pub fn indicator(&self, symbol: Symbol) -> String {
        let (name, arity) = self.key(symbol);
        indicator(name, arity)
    }

    fn clauses(&self, symbol: Symbol) -> Vec<Span> {
        match symbol {
            Symbol::Predicate(id) => self.program[id].clauses.iter().map(|clause| clause.span).collect(),
            Symbol::Procedure(id) => self.procedure(id).written.clone(),
            Symbol::Primitive(_) => Vec::new(),
        }
    }

    /// The first head, or else the declaration. Nothing for what is written in Rust.
    pub fn definition(&self, symbol: Symbol) -> Option<Span> {
        let span = match symbol {
            Symbol::Predicate(id) => self.program[id].span,
            Symbol::Procedure(id) => self.procedure(id).span,
            Symbol::Primitive(_) => return None,
        };
        Some(span).filter(|span| !span.range().is_empty() && !self.sources.file(span.file).identity.is_empty())
    }

    /// From its first clause to its last one in that file.
    pub fn extent(&self, symbol: Symbol) -> Option<Span> {
        let head = self.definition(symbol)?;
        let clauses = self.clauses(symbol).into_iter().filter(|clause| clause.file == head.file);
        Some(clauses.fold(head, |all, own| Span { start: all.start.min(own.start), end: all.end.max(own.end), ..all }))
    }

    /// The clause round a place, if it could be read.
    pub fn clause_at(&self, file: FileId, offset: u32) -> Option<Span> {
        let place = Span { file, start: offset, end: offset };
        self.symbols().flat_map(|symbol| self.clauses(symbol)).find(|clause| clause.contains(place))
    }

    /// Its name with its modes, which are cheap to find.
    pub fn title(&self, symbol: Symbol) -> String {
        let modes: Vec<_> = match symbol {
            Symbol::Predicate(id) => {
                let predicate = &self.program[id];
                let name =
                    |at: usize| predicate.argument_names.get(at).cloned().flatten().unwrap_or_else(|| Name::from(""));
                predicate.modes.iter().enumerate().map(|(at, mode)| format!("{}{}", name(at), mode.mark())).collect()
            }
            Symbol::Procedure(_) => return self.indicator(symbol),
            Symbol::Primitive(primitive) => primitive.shown_modes().chars().map(String::from).collect(),
        };
        let name = Term::atom(self.key(symbol).0, Span::default());
        if modes.is_empty() { name.to_string() } else { format!("{name}({})", modes.join(", ")) }
    }

    /// The comment above its first clause, or else above its mode declaration.
    pub fn comment(&self, symbol: Symbol) -> String {
        let declaration = match symbol {
            Symbol::Primitive(primitive) => return primitive.doc().into(),
            Symbol::Predicate(id) => self.program[id].declaration,
            Symbol::Procedure(_) => None,
        };
        let above = |span: Span| comment_above(&self.sources.file(span.file).text[..span.start as usize]);
        self.definition(symbol)
            .into_iter()
            .chain(declaration)
            .map(above)
            .find(|text| !text.is_empty())
            .unwrap_or_default()
    }

    pub fn describe(&self, symbol: Symbol) -> Description {
        let (types, determinism) = match (symbol, &self.prolog) {
            (Symbol::Predicate(id), _) => {
                let Conclusions { types, determinism } = &self.conclusions()[id.0];
                (types.clone(), Some(determinism.clone()))
            }
            (Symbol::Procedure(id), Some(prolog)) => (None, prolog_determinism(prolog, &prolog[id])),
            _ => (None, None),
        };
        Description { title: self.title(symbol), types, determinism, comment: self.comment(symbol) }
    }

    /// Of the program as it is written, since the optimiser's copies would leave some predicates with no calls.
    fn conclusions(&self) -> &[Conclusions] {
        self.conclusions.get_or_init(|| {
            let (program, plans) = (self.program.clone(), analyse::plan(&self.program, true));
            conclusions(&Analysed { program, compiled: Program::default(), plans, is_optimised: true, prolog: None })
        })
    }
}

/// The comment that ends on the line before the last of `before`.
fn comment_above(before: &str) -> String {
    let lines = before.rsplit_once('\n').map_or("", |(lines, _)| lines).trim_end_matches('\r');
    if let Some((_, block)) =
        lines.trim_end_matches([' ', '\t']).strip_suffix("*/").and_then(|text| text.rsplit_once("/*"))
    {
        let lines: Vec<_> = block.lines().map(|line| line.trim().trim_start_matches('*').trim()).collect();
        return lines.join("\n").trim().into();
    }
    let comments = lines.rsplit('\n').map_while(|line| line.trim().strip_prefix('%'));
    let mut comments: Vec<_> = comments.map(|line| line.trim_start_matches(['%', '!']).trim()).collect();
    comments.reverse();
    comments.join("\n").trim().into()
}
