//! The part of the library that is compiled with the programs that call it, one predicate at a time.
//!
//! What is missed here, such as a goal that the program computes, is loaded when the program runs.

use super::Reader;
use super::directive::items;
use crate::input::library::{AUTOLOADED_FILES, CONSTRAINTS};
use crate::kernel::Key;
use crate::kernel::prolog::{Meta, is_control};
use parlog_syntax::source::FileId;
use parlog_syntax::{Dialect, Lexer, Name, Ops, Term, dcg, parse};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::hash_map::Entry;
use std::sync::LazyLock;

pub struct File {
    pub name: &'static str,
    pub text: &'static str,
    /// It starts with `$`, so that no program's module has the name.
    pub module: Name,
    pub exports: Vec<Key>,
    ops: Vec<Term>,
}

/// The clauses of a file, and the declarations that go with each predicate.
#[derive(Default)]
pub(super) struct Contents {
    pub sentences: FxHashMap<Key, Vec<Term>>,
    /// What is needed though no clause calls it: the predicates in Rust, and those that Rust or the engine calls.
    pub roots: Vec<Key>,
}

pub static AUTOLOADED: LazyLock<Vec<File>> = LazyLock::new(|| {
    let ops = Ops::of(Dialect::Prolog);
    let file = |&(name, text): &(&'static str, &'static str)| {
        let sentence = Lexer::new(text, FileId::default()).with(&ops).next()?;
        let first = parse(&sentence.tokens, sentence.end, &ops).ok()?;
        let ("module", [module, exports]) = first.children().next()?.as_callable()? else { return None };
        let (exports, module) = (exports.as_list()?, module.as_atom()?.clone());
        let ops = exports.iter().filter(|export| indicated(export).is_none()).cloned().collect();
        Some(File { name, text, module, exports: exports.iter().filter_map(indicated).collect(), ops })
    };
    AUTOLOADED_FILES.iter().map(|own| file(own).unwrap_or_else(|| panic!("{} declares no module", own.0))).collect()
});

fn indicated(term: &Term) -> Option<Key> {
    let (slash @ ("/" | "//"), [name, arity]) = term.as_callable()? else { return None };
    Some((name.as_atom()?.clone(), arity.as_i64()? as usize + if slash == "//" { 2 } else { 0 }))
}

fn key_of(head: &Term) -> Key {
    head.as_callable().map(|(name, args)| (name.into(), args.len())).unwrap_or_default()
}

impl File {
    pub fn is_optional(&self) -> bool {
        self.name == CONSTRAINTS
    }

    pub fn exporting(key: &Key) -> Option<&'static File> {
        AUTOLOADED.iter().find(|file| file.exports.contains(key))
    }

    pub(super) fn contents(&self, id: FileId) -> Contents {
        let (mut contents, mut ops) = (Contents::default(), Ops::of(Dialect::Prolog));
        for op in self.ops.iter().filter_map(Term::as_callable) {
            if let (_, [priority, specifier, name]) = op {
                _ = ops.declare(priority.as_i64().unwrap_or(0), &key_of(specifier).0, &key_of(name).0);
            }
        }
        for sentence in Lexer::new(self.text, id).with(&ops).skip(1) {
            let term = sentence.error.map_or_else(|| parse(&sentence.tokens, sentence.end, &ops), Err);
            let term =
                term.unwrap_or_else(|error| panic!("{} at byte {}: {}", self.name, error.span().start, error.message));
            let term = match term.as_callable() {
                Some(("-->", [head, body])) => {
                    dcg::Grammar::default().rule(head, body, term.span).expect("the rule is sound")
                }
                _ => term,
            };
            let Some((":-", [directive])) = term.as_callable() else {
                let head = if let Some((":-", [head, _])) = term.as_callable() { head } else { &term };
                contents.sentences.entry(key_of(head)).or_default().push(term);
                continue;
            };
            let Some((kind, args)) = directive.as_callable() else { continue };
            for item in items(args) {
                let key = if kind == "meta_predicate" { key_of(item) } else { indicated(item).unwrap_or_default() };
                contents.roots.extend((kind != "meta_predicate").then(|| key.clone()));
                let own = Term::apply(":-", vec![Term::apply(kind, vec![item.clone()], item.span)], item.span);
                contents.sentences.entry(key).or_default().push(own);
            }
        }
        contents
    }
}

/// The files that have been read, each with its module and the predicates that are not yet defined.
type Opened = FxHashMap<usize, Contents>;

impl Reader<'_> {
    /// The file's operators hold from here on.
    pub(super) fn use_constraints(&mut self) {
        self.found.program.has_constraints = true;
        for op in AUTOLOADED.iter().filter(|file| file.is_optional()).flat_map(|file| &file.ops) {
            if let Some((_, [priority, specifier, name])) = op.as_callable() {
                self.op(priority, specifier, name);
            }
        }
    }

    pub(super) fn autoload(&mut self) {
        let (program, mut opened) = (&self.found.program, Opened::default());
        let clauses = self.found.clauses.iter().flatten().filter(|clause| !program.is_library(clause.module));
        let bodies = clauses
            .map(|clause| (clause.module, &clause.body))
            .chain(self.found.directives.iter().map(|own| (own.0, &own.1)));
        let mut pending: Vec<_> = bodies
            .filter(|(_, body)| body.as_callable() != Some(("true", &[])))
            .map(|(module, body)| (module, body.clone()))
            .collect();
        if program.has_constraints {
            AUTOLOADED
                .iter()
                .filter(|file| file.is_optional())
                .for_each(|file| _ = self.open(file, &mut opened, &mut pending));
        }
        let mut unknown = FxHashSet::default();
        while let Some((module, body)) = pending.pop() {
            let mut goals = vec![(module, &body, 0)];
            while let Some((module, goal, added)) = goals.pop() {
                let Some((name, args)) = goal.as_callable() else { continue };
                match (name, args) {
                    _ if is_control(name, args.len()) => goals.extend(args.iter().map(|arg| (module, arg, added))),
                    (":", [name, inner]) => {
                        let named = self.found.program.modules.iter().position(|own| Some(&own.name) == name.as_atom());
                        goals.push((named.unwrap_or(module), inner, added))
                    }
                    ("call", [closure, more @ ..]) => goals.push((module, closure, added + more.len())),
                    (">>", [_, inner]) | ("{}", [inner]) => goals.push((module, inner, 0)),
                    ("\\", [inner]) | ("+\\", [_, inner]) => goals.push((module, inner, added)),
                    ("^", [_, inner]) => goals.push((module, inner, added.saturating_sub(1))),
                    _ => {
                        let key = (name.into(), args.len() + added);
                        if self.found.program.lookup(module, &key).is_none() && unknown.insert((module, key.clone())) {
                            self.supply(module, &key, &mut opened, &mut pending);
                        }
                        let Some(callee) = self.found.program.lookup(module, &key) else { continue };
                        for (arg, meta) in args.iter().zip(&self.found.program[callee].meta) {
                            match *meta {
                                Meta::Goal(added) => goals.push((module, arg, added)),
                                Meta::Qualified if matches!(name, "bagof" | "setof" | "aggregate") => {
                                    goals.push((module, arg, 0))
                                }
                                _ => {}
                            }
                        }
                    }
                }
            }
        }
    }

    /// Gives the file's module.
    fn open(&mut self, file: &File, opened: &mut Opened, pending: &mut Vec<(usize, Term)>) -> usize {
        let module = self.module_named(&file.module);
        if let Entry::Vacant(entry) = opened.entry(module) {
            let mut contents =
                file.contents(self.sources.add_identified(file.name.into(), format!("<{}>", file.name), file.text));
            let roots = std::mem::take(&mut contents.roots);
            entry.insert(contents);
            roots.iter().for_each(|key| self.define_autoloaded(module, key, opened, pending));
        }
        module
    }

    /// Defines what a goal in the module calls, if the library has it.
    fn supply(&mut self, module: usize, key: &Key, opened: &mut Opened, pending: &mut Vec<(usize, Term)>) {
        if opened.get(&module).is_some_and(|contents| contents.sentences.contains_key(key)) {
            return self.define_autoloaded(module, key, opened, pending);
        }
        if let Some(file) =
            File::exporting(key).filter(|file| !file.is_optional() || self.found.program.has_constraints)
        {
            let home = self.open(file, opened, pending);
            self.define_autoloaded(home, key, opened, pending);
            let program = &mut self.found.program;
            if let Some(&id) = program.modules[home].names.get(key) {
                program.procedures[id.0].is_exported = true;
                program.autoloaded.insert(key.clone(), id);
            }
        }
    }

    fn define_autoloaded(&mut self, module: usize, key: &Key, opened: &mut Opened, pending: &mut Vec<(usize, Term)>) {
        let outer = std::mem::replace(&mut self.module, module);
        for sentence in opened.get_mut(&module).and_then(|contents| contents.sentences.remove(key)).unwrap_or_default()
        {
            if let Some((":-", [_, body])) = sentence.as_callable() {
                pending.push((module, body.clone()));
            }
            self.sentence(sentence);
        }
        self.module = outer;
    }
}
