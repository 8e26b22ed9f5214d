//! Gathers a program's files into definitions, whose clauses are still plain terms.

mod directive;
mod externs;
mod grammar;
mod kl1;
mod logix;
mod modes;
mod modules;
mod pairs;
pub mod prolog;
mod sentence;
mod shipped;

pub use externs::define_constants;

use crate::input::{Extern, Loader, Text, library};
use crate::kernel::{Key, Mode, Module, ModuleId, PredicateId, indicator};
use modules::Links;
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::{FileId, Sources, Span};
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Dialect, Lexer, Name, Ops, Query, Term};
use rustc_hash::{FxHashMap, FxHashSet};

/// A clause in the form that all dialects share.
#[derive(Clone, Debug)]
pub struct WrittenClause {
    pub head: Term,
    pub guard: Option<Term>,
    /// In Logix, if the head only matches: the unifications that must all succeed for the clause to commit.
    pub tell: Option<Term>,
    pub body: Option<Term>,
    /// The `;` that joins it to the clause before.
    pub otherwise: Option<Span>,
    /// `alternatively` stands before it.
    pub is_alternative: bool,
    /// It comes from a grammar rule that has no `|`.
    pub is_open_rule: bool,
    pub span: Span,
}

impl WrittenClause {
    fn new(head: Term, guard: Option<Term>, body: Option<Term>, span: Span) -> WrittenClause {
        WrittenClause {
            head,
            guard,
            tell: None,
            body,
            otherwise: None,
            is_alternative: false,
            is_open_rule: false,
            span,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Declaration {
    pub name: Name,
    pub modes: Vec<Mode>,
    /// The word beside each mode, where there is one.
    pub argument_names: Vec<Option<Name>>,
    pub span: Span,
}

/// What a dialect's reader finds in a sentence.
enum Item {
    Clause(WrittenClause),
    Mode(Declaration),
    Directive(Query),
    /// `otherwise` or `alternatively`.
    Separator(Term),
    /// Text that could not be read, and seems to be about the predicate of this name.
    Broken(Name),
}

#[derive(Debug)]
pub struct Definition {
    pub key: Key,
    pub module: ModuleId,
    pub dialect: Dialect,
    pub declaration: Option<Declaration>,
    pub clauses: Vec<WrittenClause>,
}

/// A warning that a directive has silenced, in its file or in one predicate there.
#[derive(Debug)]
pub struct Allowance {
    pub code: &'static str,
    pub file: FileId,
    pub predicate: Option<Key>,
}

#[derive(Debug, Default)]
pub struct Definitions {
    /// Indexed by [`PredicateId`].
    pub predicates: Vec<Definition>,
    pub modules: Vec<Module>,
    /// The module of the first file.
    pub first_module: Option<ModuleId>,
    pub directives: Vec<(ModuleId, Dialect, Query)>,
    /// The Prolog files, which have a reader of their own.
    pub prolog: Vec<prolog::Root>,
    pub allowed: Vec<Allowance>,
    /// Names about which an error has been reported, so that calls to them need no second one.
    pub broken: FxHashSet<Name>,
    /// A file could not be loaded, so any predicate may be missing.
    pub is_incomplete: bool,
    /// The operators of the file being read, and in the end those of the first file.
    pub ops: Ops,
    pub declared_ops: Vec<(i64, Name, Name)>,
}

struct Reader<'a> {
    loader: &'a mut dyn Loader,
    sources: &'a mut Sources,
    diagnostics: &'a mut Vec<Diagnostic>,
    found: Definitions,
    links: Links,
    /// The module of each file that has been read, by its identity.
    read: FxHashMap<String, ModuleId>,
    /// The identity of the file being read.
    identity: String,
    module: ModuleId,
    is_first_sentence: bool,
    /// What `with` has defined in the file being read.
    constants: FxHashMap<Name, Term>,
}

pub fn program(
    texts: Vec<Text>,
    externs: &[Extern],
    query: Option<&str>,
    loader: &mut dyn Loader,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Definitions {
    let mut reader = Reader {
        loader,
        sources,
        diagnostics,
        found: Definitions::default(),
        links: Links::default(),
        read: FxHashMap::default(),
        identity: String::new(),
        module: ModuleId::USER,
        is_first_sentence: true,
        constants: FxHashMap::default(),
    };
    for name in ["library", "user"] {
        reader.add_module(name.into());
    }
    for text in library::texts(library::FILES, Dialect::Parlog) {
        reader.file(text, ModuleId::LIBRARY);
    }
    let texts: Vec<_> = texts.into_iter().map(logix::recognised).collect();
    let dialect = texts.first().map(|text| text.dialect).unwrap_or_default();
    for text in texts {
        if text.dialect == Dialect::Prolog {
            reader.found.prolog.push((text, None));
            continue;
        }
        let module = reader.file(text, ModuleId::USER);
        reader.found.first_module.get_or_insert(module);
        if !reader.links.open.contains(&module) {
            reader.links.import_all(ModuleId::USER, module);
        }
    }
    reader.choose_among_rules();
    reader.open_kl1_modules(true);
    reader.load_shipped(query.filter(|_| dialect == Dialect::Kl1));
    reader.open_kl1_modules(false);
    reader.use_dialect(Dialect::Parlog);
    reader.externs(externs);
    reader.use_dialect(dialect);
    reader.link();
    reader.found
}

/// Whether the language's own meaning of this goal must stand.
fn is_reserved(name: &str, arity: usize, dialect: Dialect) -> bool {
    if matches!(dialect, Dialect::Kl1 | Dialect::Logix) {
        return matches!((name, arity), ("," | ";" | "->" | ":-" | ":" | "|" | "=" | ":=" | "@", 2) | ("true", 0));
    }
    let symbolic = !name.starts_with(char::is_alphabetic);
    matches!((name, arity), ("," | "&" | ";" | "->" | "<-" | ":-" | ":" | "|" | "and" | "is", 2))
        || matches!((name, arity), ("true" | "fail", 0) | ("call" | "\\+" | "~", 1))
        || (symbolic && Primitive::named(name, arity).is_some_and(|primitive| !primitive.is_hidden()))
}

impl Reader<'_> {
    /// Reads a file into `module`, unless it declares its own. Gives the module that it is in.
    fn file(&mut self, text: Text, module: ModuleId) -> ModuleId {
        if let Some(&module) = self.read.get(&text.identity) {
            return module;
        }
        self.read.insert(text.identity.clone(), module);
        let outer =
            (std::mem::replace(&mut self.identity, text.identity.clone()), std::mem::replace(&mut self.module, module));
        self.is_first_sentence = true;
        let dialect = self.found.ops.dialect;
        self.use_dialect(text.dialect);
        if text.dialect == Dialect::Logix {
            self.logix_file(text)
        } else {
            self.sentences(text)
        }
        self.use_dialect(dialect);
        self.constants.clear();
        let module = self.module;
        (self.identity, self.module) = outer;
        module
    }

    fn use_dialect(&mut self, dialect: Dialect) {
        if self.found.ops.dialect != dialect {
            self.found.ops = Ops::of(dialect);
            for (priority, specifier, name) in &self.found.declared_ops {
                _ = self.found.ops.declare(*priority, specifier, name);
            }
        }
    }

    fn sentences(&mut self, text: Text) {
        let file = self.sources.add_identified(text.name, text.identity, text.text.as_str());
        let (mut previous, mut separator) = (None, None);
        for sentence in Lexer::new(&text.text, file).of(text.dialect) {
            for item in sentence::items(sentence, &self.found.ops, self.diagnostics) {
                previous = match item {
                    Item::Clause(clause) => {
                        let clause = self.expand(clause, separator.take());
                        self.clause(clause, previous)
                    }
                    Item::Separator(word) => {
                        separator = Some(word);
                        previous
                    }
                    Item::Mode(declaration) => {
                        self.declare(declaration);
                        None
                    }
                    Item::Directive(query) => {
                        self.directive(query);
                        None
                    }
                    Item::Broken(name) => {
                        self.found.broken.insert(name);
                        None
                    }
                };
                self.is_first_sentence = false;
            }
        }
    }

    fn define(&mut self, name: &str, arity: usize, span: Span) -> Option<PredicateId> {
        if is_reserved(name, arity, self.found.ops.dialect) {
            let error = Diagnostic::error(
                "reserved",
                format!("`{}` cannot be redefined", indicator(name, arity)),
                span,
                "part of the language",
            );
            self.diagnostics.push(match name {
                "," | "&" => {
                    error.hint("is `<-` missing after the head, or does a full stop stand in place of a comma above?")
                }
                ":" | "|" => error.hint("a guard comes after `<-`: `Head <- Guard : Body`"),
                _ => error.hint("does a full stop stand in place of a comma above?"),
            });
            return None;
        }
        let (predicates, module, dialect) = (&mut self.found.predicates, self.module, self.found.ops.dialect);
        Some(*self.found.modules[module.0].names.entry((name.into(), arity)).or_insert_with_key(|key| {
            predicates.push(Definition { key: key.clone(), module, dialect, declaration: None, clauses: Vec::new() });
            PredicateId(predicates.len() - 1)
        }))
    }

    fn clause(&mut self, clause: WrittenClause, previous: Option<PredicateId>) -> Option<PredicateId> {
        let Some((name, arguments)) = clause.head.as_callable() else {
            let message = format!("`{:#}` cannot be the head of a clause", clause.head);
            self.diagnostics.push(
                Diagnostic::error("bad_head", message, clause.head.span, "not a name or a structure")
                    .hint("a predicate's name starts with a lower-case letter"),
            );
            return None;
        };
        if let (Some(semicolon), Some(previous)) = (clause.otherwise, previous) {
            let (other, arity) = &self.found.predicates[previous.0].key;
            if (&**other, *arity) != (name, arguments.len()) && self.found.ops.dialect == Dialect::Parlog {
                let label = format!("this is not a clause of `{}`", indicator(other, *arity));
                self.diagnostics.push(
                    Diagnostic::syntax("`;` joins clauses of one predicate", semicolon, "ends the clause")
                        .label(clause.head.span, label)
                        .hint("end the clause with `.`; an if-then-else needs brackets: `( Test -> Then ; Else )`"),
                );
                self.found.broken.insert(name.into());
                return None;
            }
        }
        if let Some(error) =
            sentence::colon_for_neck(&clause.head, self.found.ops.dialect).filter(|_| clause.body.is_none())
        {
            self.diagnostics.push(error);
            let heads = clause.head.subterms().filter(|term| term.span.start == clause.head.span.start);
            self.found.broken.extend(heads.filter_map(|term| Some(term.as_callable()?.0.into())));
            return None;
        }
        let id = self.define(name, arguments.len(), clause.head.span)?;
        self.found.predicates[id.0].clauses.push(clause);
        Some(id)
    }

    fn declare(&mut self, declaration: Declaration) {
        let Some(id) = self.define(&declaration.name, declaration.modes.len(), declaration.span) else { return };
        match &mut self.found.predicates[id.0].declaration {
            Some(first) if first.modes != declaration.modes => {
                let message = format!("`{}` has two different modes", indicator(&first.name, first.modes.len()));
                self.diagnostics.push(
                    Diagnostic::error("mode", message, declaration.span, "this declaration")
                        .label(first.span, "conflicts with this one")
                        .hint("a predicate has one mode; give the other use its own name"),
                );
            }
            slot => _ = slot.get_or_insert(declaration),
        }
    }
}
