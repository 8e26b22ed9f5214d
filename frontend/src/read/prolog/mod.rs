//! Gathers Prolog files into modules, whose clauses are still plain terms.

mod directive;

use super::Allowance;
use crate::input::{Loader, Text, library};
use crate::kernel::prolog::{Body, Id, Inline, Module, Procedure, Program, SYSTEM, USER, is_control, leaves};
use crate::kernel::{Key, indicator};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::{Sources, Span};
use parlog_syntax::{Dialect, Lexer, Name, Ops, Sentence, Term, dcg, parse};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;

/// A file that the command line or a concurrent program names, and the list of what to import from it.
pub type Root = (Text, Option<Term>);

#[derive(Clone)]
pub struct WrittenClause {
    pub head: Term,
    pub body: Term,
    /// The module that its body runs in.
    pub module: usize,
    pub span: Span,
}

/// The program before lowering: its procedures have no code yet.
#[derive(Default)]
pub struct Written {
    pub program: Program,
    /// Indexed by [`Id`].
    pub clauses: Vec<Vec<WrittenClause>>,
    pub directives: Vec<(usize, Term)>,
    /// Each clause and grammar rule as it stands in the text, for the lints.
    pub sentences: Vec<Term>,
    pub allowed: Vec<Allowance>,
    /// Some text could not be read, so any predicate may be missing.
    pub is_incomplete: bool,
}

struct Import {
    pub into: usize,
    pub from: usize,
    pub only: Option<Vec<(Key, Span)>>,
}

struct Reader<'a> {
    pub loader: &'a mut dyn Loader,
    pub sources: &'a mut Sources,
    pub diagnostics: &'a mut Vec<Diagnostic>,
    pub found: Written,
    pub ops: Ops,
    pub module: usize,
    pub imports: Vec<Import>,
    pub discontiguous: FxHashSet<Id>,
    /// The goals that run when the file being read has been loaded.
    pub initializations: Vec<(usize, Term)>,
    /// The identities of the files that are being included.
    pub including: Vec<String>,
    pub is_first_sentence: bool,
    pub is_built_in: bool,
    /// The module of each file that has been read, by its identity.
    read: FxHashMap<String, usize>,
    previous: Option<Id>,
}

pub fn program(
    roots: Vec<Root>,
    loader: &mut dyn Loader,
    sources: &mut Sources,
    diagnostics: &mut Vec<Diagnostic>,
) -> Written {
    let mut reader = Reader {
        loader,
        sources,
        diagnostics,
        found: Written::default(),
        ops: Ops::of(Dialect::Prolog),
        module: SYSTEM,
        imports: Vec::new(),
        discontiguous: FxHashSet::default(),
        initializations: Vec::new(),
        including: Vec::new(),
        is_first_sentence: true,
        is_built_in: false,
        read: FxHashMap::default(),
        previous: None,
    };
    for name in ["system", "user"] {
        reader.module_named(&name.into());
    }
    for text in library::texts(library::PROLOG_FILES, Dialect::Prolog) {
        reader.sentences(text);
    }
    (reader.module, reader.is_built_in) = (USER, false);
    for (text, only) in roots {
        let module = reader.import(text, only.as_ref());
        reader.found.program.first_module.get_or_insert(module);
    }
    reader.link();
    reader.found
}

impl Reader<'_> {
    pub fn module_named(&mut self, name: &Name) -> usize {
        let modules = &mut self.found.program.modules;
        modules.iter().position(|module| module.name == *name).unwrap_or_else(|| {
            modules.push(Module { name: name.clone(), names: BTreeMap::new(), exports: Vec::new() });
            modules.len() - 1
        })
    }

    /// Reads a file unless that has been done, and imports from it. Gives its module.
    pub fn import(&mut self, text: Text, only: Option<&Term>) -> usize {
        let (into, identity) = (self.module, text.identity.clone());
        let from = self.read.get(&identity).copied().unwrap_or_else(|| {
            let stem = std::path::Path::new(&text.name).file_stem().unwrap_or_default().to_string_lossy().into();
            let later = std::mem::take(&mut self.initializations);
            self.including.push(identity.clone());
            self.read.insert(identity.clone(), into);
            self.is_first_sentence = true;
            self.sentences(text);
            self.including.pop();
            self.found.directives.extend(std::mem::replace(&mut self.initializations, later));
            self.found.program.files.push((stem, self.module));
            std::mem::replace(&mut self.module, into)
        });
        let only = only.map(|list| self.keys(list));
        self.imports.push(Import { into, from, only });
        from
    }

    pub fn enter_module(&mut self, name: &Name) {
        self.module = self.module_named(name);
        if let Some(identity) = self.including.last() {
            self.read.insert(identity.clone(), self.module);
        }
    }

    pub fn sentences(&mut self, text: Text) {
        let file = self.sources.add_identified(text.name, text.identity, text.text.as_str());
        for sentence in Lexer::new(&text.text, file) {
            match self.term(sentence) {
                Ok(term) if term.as_callable() == Some(("end_of_file", &[])) => break,
                Ok(term) => self.sentence(term),
                Err(error) => {
                    self.found.is_incomplete = true;
                    self.diagnostics.push(error);
                }
            }
            self.is_first_sentence = false;
        }
    }

    fn term(&self, sentence: Sentence) -> Result<Term, Diagnostic> {
        let is_complete = sentence.is_complete();
        let term = sentence.error.map_or_else(|| parse(&sentence.tokens, sentence.end, &self.ops), Err)?;
        if is_complete {
            Ok(term)
        } else {
            Err(Diagnostic::syntax("missing full stop", sentence.end, "expected `.` here"))
        }
    }

    fn sentence(&mut self, term: Term) {
        if let Some((":-" | "?-", [goal])) = term.as_callable() {
            return self.directive(goal);
        }
        self.found.sentences.push(term.clone());
        let clause = match term.as_callable() {
            Some(("-->", [head, body])) => dcg::Grammar::default().rule(head, body, term.span),
            _ => Ok(term),
        };
        match clause {
            Ok(clause) => self.clause(&clause),
            Err(part) => self.diagnostics.push(Diagnostic::error(
                "bad_goal",
                format!("`{part:#}` cannot stand in a grammar rule"),
                part.span,
                "expected a name, a structure or a whole list",
            )),
        }
    }

    /// The term inside any `Module:`, and its module.
    pub fn unqualified<'t>(&mut self, mut module: usize, mut term: &'t Term) -> (usize, &'t Term) {
        while let Some((":", [name, inner])) = term.as_callable()
            && let Some(name) = name.as_atom()
        {
            (module, term) = (self.module_named(name).max(self.module.min(USER)), inner);
        }
        (module, term)
    }

    fn clause(&mut self, whole: &Term) {
        let (module, clause) = self.unqualified(self.module, whole);
        let (head, body) = match clause.as_callable() {
            _ if let Some(error) = super::sentence::colon_for_neck(clause, Dialect::Prolog) => {
                return self.diagnostics.push(error);
            }
            Some((":-", [head, body])) => (head, body.clone()),
            _ => (clause, Term::atom("true", clause.span)),
        };
        let (home, head) = self.unqualified(module, head);
        let Some((name, args)) = head.as_callable() else {
            let error = Diagnostic::error(
                "bad_head",
                format!("`{head:#}` cannot be the head of a clause"),
                head.span,
                "not a name or a structure",
            );
            return self.diagnostics.push(error.hint("a predicate's name starts with a lower-case letter"));
        };
        let is_goal =
            |goal: &&Term| goal.as_callable().is_some() || goal.as_variable().is_some() || goal.as_list().is_some();
        if let Some(goal) = leaves(&body).into_iter().find(|goal| !is_goal(goal)) {
            self.found.is_incomplete = true;
            return self.diagnostics.push(Diagnostic::error(
                "bad_goal",
                format!("`{goal:#}` is not a goal"),
                goal.span,
                "expected a name or a structure",
            ));
        }
        let Some(id) = self.define(home, &(name.into(), args.len()), head.span) else { return };
        let is_apart = self.previous.replace(id) != Some(id) && !self.discontiguous.contains(&id);
        if let Some(last) = self.found.clauses[id.0].last().filter(|last| {
            is_apart && last.span.file == whole.span.file && matches!(self.found.program[id].body, Body::Clauses(_))
        }) {
            let name = indicator(name, args.len());
            self.discontiguous.insert(id);
            self.diagnostics.push(
                Diagnostic::warning(
                    "discontiguous",
                    format!("the clauses of `{name}` are not together"),
                    head.span,
                    "one more clause",
                )
                .label(last.head.span, "the one before")
                .hint(format!("if that is meant, write `:- discontiguous {name}.`")),
            );
        }
        self.found.program.procedures[id.0].written.push(whole.span);
        self.found.clauses[id.0].push(WrittenClause { head: head.clone(), body, module, span: whole.span });
    }

    pub fn define(&mut self, module: usize, key: &Key, span: Span) -> Option<Id> {
        let (name, arity) = key.clone();
        let is_inline = Inline::named(&name, arity).is_some();
        let is_reserved =
            is_control(&name, arity) || matches!((&*name, arity), (":" | ":-", 2) | ("true", 0) | ("call", 1..));
        if module != SYSTEM && (is_inline || is_reserved) {
            let error = Diagnostic::error(
                "reserved",
                format!("`{}` cannot be redefined", indicator(&name, arity)),
                span,
                "part of the language",
            );
            self.diagnostics.push(error.hint("does a full stop stand in place of a comma above?"));
            return None;
        }
        let Program { procedures, modules, .. } = &mut self.found.program;
        Some(*modules[module].names.entry(key.clone()).or_insert_with(|| {
            let body = Body::Clauses(Vec::new());
            procedures.push(Procedure {
                name,
                arity,
                module,
                is_exported: false,
                is_built_in: self.is_built_in,
                part_of: None,
                meta: Vec::new(),
                body,
                written: Vec::new(),
                span,
            });
            self.found.clauses.push(Vec::new());
            Id(procedures.len() - 1)
        }))
    }

    fn link(&mut self) {
        let Program { procedures, modules, .. } = &mut self.found.program;
        // A module may export what it imports, so go round until nothing is new.
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            for Import { into, from, only } in self.imports.iter().filter(|import| import.from != import.into) {
                let source = &modules[*from];
                let wanted = only.as_ref().unwrap_or(&source.exports).iter();
                let offered: Vec<_> =
                    wanted.filter_map(|(key, span)| Some((key.clone(), *source.names.get(key)?, *span))).collect();
                for (key, id, span) in offered {
                    let known = *modules[*into].names.entry(key.clone()).or_insert_with(|| {
                        is_growing = true;
                        id
                    });
                    let (one, other) = (procedures[known.0].module, procedures[id.0].module);
                    if known != id && one != *into {
                        let message = format!(
                            "`{}` is imported from both `{}` and `{}`",
                            indicator(&key.0, key.1),
                            modules[one].name,
                            modules[other].name
                        );
                        let error = Diagnostic::error("module", message, span, "the second one");
                        self.diagnostics.push(error.hint("list what to import: `use_module(File, [name/arity])`"));
                    }
                }
            }
        }
        let exports = modules.iter().map(|module| (module, &module.exports, true));
        let listed =
            self.imports.iter().filter_map(|import| Some((&modules[import.from], import.only.as_ref()?, false)));
        for (module, keys, is_export) in exports.chain(listed) {
            for (key, span) in keys {
                match module.names.get(key) {
                    Some(id) => procedures[id.0].is_exported |= is_export,
                    None if self.found.is_incomplete => {}
                    None => {
                        let message = format!("`{}` does not define `{}`", module.name, indicator(&key.0, key.1));
                        self.diagnostics.push(Diagnostic::error(
                            "module",
                            message,
                            *span,
                            if is_export { "exported here" } else { "imported here" },
                        ));
                    }
                }
            }
        }
    }
}
