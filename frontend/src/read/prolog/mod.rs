//! Gathers Prolog files into modules, whose clauses are still plain terms.

mod autoload;
mod directive;
mod evaluate;
mod expand;
mod imports;
mod rewrite;

pub use autoload::{AUTOLOADED, File};
pub use imports::Lacking;

use super::Allowance;
use crate::input::{Loader, Text, library};
use crate::kernel::prolog::{Body, Id, Inline, Module, Procedure, Program, SYSTEM, USER, is_control, leaves};
use crate::kernel::{Key, indicator};
use imports::Import;
use parlog_syntax::diagnostic::{Diagnostic, Severity};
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
    /// The libraries that it asks for and that we lack.
    pub lacking: Vec<Lacking>,
    /// Some text could not be read, so any predicate may be missing.
    pub is_incomplete: bool,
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
    /// The predicates that are declared with `table`, each with its modes and the place of the declaration.
    tabled: Vec<(Id, Vec<Option<Term>>, Span)>,
    /// Those that have `=>` clauses.
    single_sided: Vec<Id>,
    /// By module.
    exported_ops: Vec<(usize, Term)>,
    /// The functions that `arithmetic_function` has declared.
    functions: FxHashSet<Key>,
    /// What the goals that the compiler has run have left behind.
    state: evaluate::State,
}

/// Whether it is one of the standard's predicates that old programs define for themselves. SWI-Prolog keeps its own.
fn is_standard(name: &str, arity: usize) -> bool {
    matches!(
        (name, arity),
        ("once" | "ground" | "retractall" | "write" | "writeq" | "read", 1)
            | (
                "\\="
                    | "length"
                    | "copy_term"
                    | "sort"
                    | "keysort"
                    | "term_variables"
                    | "atom_length"
                    | "atom_chars"
                    | "phrase",
                2
            )
            | ("findall" | "bagof" | "setof" | "compare" | "numbervars" | "atom_concat" | "phrase", 3)
            | ("repeat" | "nl", 0)
    )
}

pub fn program(
    roots: Vec<Root>,
    expects_swi: bool,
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
        tabled: Vec::new(),
        single_sided: Vec::new(),
        exported_ops: Vec::new(),
        functions: FxHashSet::default(),
        state: Default::default(),
    };
    for name in ["system", "user"] {
        reader.module_named(&name.into());
    }
    for text in library::texts(library::PROLOG_FILES, Dialect::Prolog) {
        reader.sentences(text);
    }
    // Conditions and expansions call the library before the program is linked.
    let Program { modules, procedures, .. } = &mut reader.found.program;
    for id in modules[SYSTEM].exports.iter().filter_map(|(key, _)| modules[SYSTEM].names.get(key)) {
        procedures[id.0].is_exported = true;
    }
    (reader.module, reader.is_built_in) = (USER, false);
    if expects_swi {
        reader.expect_swi();
    }
    for (text, only) in roots {
        let module = reader.import(text, only.as_ref());
        reader.found.program.first_module.get_or_insert(module);
    }
    reader.link();
    reader.finish_single_sided();
    reader.wrap_tabled();
    reader.supply_main();
    reader.autoload();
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

    pub fn enter_module(&mut self, name: &Name) {
        self.module = self.module_named(name);
        if let Some(identity) = self.including.last() {
            self.read.insert(identity.clone(), self.module);
        }
    }

    pub fn sentences(&mut self, text: Text) {
        let file = self.sources.add_identified(text.name, text.identity, text.text.as_str());
        let (mut lexer, mut conditions) = (Lexer::new(&text.text, file).with(&self.ops), expand::Conditions::default());
        while let Some(sentence) = lexer.next() {
            match self.term(sentence) {
                Ok(term) if self.is_conditional(&term, &mut conditions) => continue,
                _ if conditions.is_skipping() => continue,
                Ok(term) if term.as_callable() == Some(("end_of_file", &[])) => break,
                Ok(term) => self.expand(term),
                Err(error) => {
                    self.blame_library(&error);
                    self.refuse(error)
                }
            }
            lexer.habits = self.ops.habits;
        }
        self.diagnostics.extend(conditions.unclosed());
    }

    /// Reports a clause that is left out. SWI-Prolog goes on without it, and its programs may rely on that.
    fn refuse(&mut self, error: Diagnostic) {
        if !self.ops.habits.is_swi || error.code == "limit" {
            self.found.is_incomplete = true;
            return self.diagnostics.push(error);
        }
        let message = format!("{}, so this clause is skipped", error.message);
        self.diagnostics.push(Diagnostic { severity: Severity::Warning, code: "skipped_clause", message, ..error });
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
            self.directive(goal);
            // These may stand before a module's declaration.
            return self.is_first_sentence &= matches!(goal.as_callable(), Some(("encoding" | "expects_dialect", [_])));
        }
        self.is_first_sentence = false;
        let clause = match term.as_callable() {
            Some(("=>", [head, body])) if self.ops.habits.is_swi => return self.single_sided(head, body, term.span),
            Some(("-->", [head, body])) => dcg::Grammar::default().rule(head, body, term.span),
            _ => Ok(term),
        };
        match clause {
            Ok(clause) => self.clause(&clause),
            Err(part) => self.refuse(Diagnostic::error(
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
            Some((":-", [head, body])) if self.unqualified(module, head).1 != head => (head, body.clone()),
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
            return self.refuse(error.hint("a predicate's name starts with a lower-case letter"));
        };
        let is_goal =
            |goal: &&Term| goal.as_callable().is_some() || goal.as_variable().is_some() || goal.as_list().is_some();
        if let Some(goal) = leaves(&body).into_iter().find(|goal| !is_goal(goal)) {
            return self.refuse(Diagnostic::error(
                "bad_goal",
                format!("`{goal:#}` is not a goal"),
                goal.span,
                "expected a name or a structure",
            ));
        }
        let Some(id) = self.define(home, &(name.into(), args.len()), head.span) else { return };
        let body = self.expand_goals(body);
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
        let is_protected = self.ops.habits.is_swi && module == USER && is_standard(&name, arity);
        if module != SYSTEM && (is_inline || is_reserved || is_protected) {
            let error = Diagnostic::error(
                "reserved",
                format!("`{}` cannot be redefined", indicator(&name, arity)),
                span,
                "part of the language",
            );
            let was_incomplete = self.found.is_incomplete;
            self.refuse(if is_protected {
                error
            } else {
                error.hint("does a full stop stand in place of a comma above?")
            });
            self.found.is_incomplete = was_incomplete;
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
}
