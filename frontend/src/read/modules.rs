//! Modules, and the files that a program loads.

use super::Reader;
use crate::kernel::{Key, Module, ModuleId, PredicateId, indicator};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::Span;
use parlog_syntax::{Dialect, Kind, Name, Term};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// Exports and imports, which are resolved when every file is read, since modules may use each other.
#[derive(Default)]
pub(super) struct Links {
    exports: Vec<(ModuleId, Key, Span)>,
    imports: Vec<Import>,
    /// The identities of the files that declare a module.
    module_files: FxHashSet<String>,
    /// KL1's and Logix's modules, which export everything.
    pub open: Vec<ModuleId>,
}

struct Import {
    into: ModuleId,
    from: ModuleId,
    /// `None` for all that is exported.
    only: Option<Vec<(Key, Span)>>,
    span: Option<Span>,
    /// The file declares no module.
    is_plain: bool,
}

impl Links {
    pub fn import_all(&mut self, into: ModuleId, from: ModuleId) {
        self.imports.push(Import { into, from, only: None, span: None, is_plain: false });
    }
}

/// Reads `name/arity`.
pub(super) fn key(term: &Term) -> Result<Key, Diagnostic> {
    let key = match term.as_callable() {
        Some(("/", [name, arity])) => name.as_atom().cloned().zip(arity.as_i64().and_then(|n| n.try_into().ok())),
        _ => None,
    };
    key.ok_or_else(|| Diagnostic::error("directive", "bad predicate indicator", term.span, "expected `name/arity`"))
}

/// A file's name: an atom, a string, or names joined by `/`.
pub(super) fn path(term: &Term) -> Option<String> {
    let part = |part: &Term| match &part.kind {
        Kind::Atom(name) | Kind::String(name) => Some(name.to_string()),
        _ => None,
    };
    Some(term.operands(&["/"]).into_iter().map(part).collect::<Option<Vec<_>>>()?.join("/"))
}

fn error(message: impl Into<String>, span: Span, label: &str) -> Diagnostic {
    Diagnostic::error("module", message, span, label)
}

impl Reader<'_> {
    pub(super) fn add_module(&mut self, name: Name) -> ModuleId {
        self.found.modules.push(Module { name, names: BTreeMap::new(), exports: BTreeMap::new() });
        ModuleId(self.found.modules.len() - 1)
    }

    fn keys(&mut self, list: &Term) -> Vec<(Key, Span)> {
        let Some(items) = list.as_list() else {
            self.diagnostics.push(error("bad list of predicates", list.span, "expected `[name/arity, ...]`"));
            return Vec::new();
        };
        let mut keys = Vec::new();
        for item in items {
            match (item.as_callable(), key(item)) {
                (Some(("op", [priority, specifier, names])), _) => self.op(priority, specifier, names),
                (_, Ok(key)) => keys.push((key, item.span)),
                (_, Err(error)) => self.diagnostics.push(error),
            }
        }
        keys
    }

    pub(super) fn declare_module(&mut self, directive: &Term, name: &Term, exports: &Term) {
        let Some(atom) = name.as_atom() else {
            return self.diagnostics.push(error("bad module name", name.span, "expected an atom"));
        };
        if !self.is_first_sentence {
            let late = error("misplaced module declaration", directive.span, "not at the top of its file");
            return self.diagnostics.push(late.hint("a file holds one module, and starts by declaring it"));
        }
        // The library's files are one module.
        if self.module != ModuleId::LIBRARY {
            if self.found.modules.iter().any(|module| module.name == *atom) {
                self.diagnostics.push(error(
                    format!("there is already a module `{name}`"),
                    name.span,
                    "choose another name",
                ));
            }
            self.module = self.add_module(atom.clone());
            self.read.insert(self.identity.clone(), self.module);
            self.links.module_files.insert(self.identity.clone());
        }
        for (key, span) in self.keys(exports) {
            self.links.exports.push((self.module, key, span));
        }
    }

    pub(super) fn load(&mut self, file: &Term, only: Option<&Term>) {
        // The library is always there.
        if matches!(file.as_callable(), Some(("library", [_]))) {
            return;
        }
        let from = &self.sources.file(file.span.file).name;
        let text = path(file)
            .ok_or("expected a file's name".to_owned())
            .and_then(|name| self.loader.load(from, &name, self.found.ops.dialect));
        match text {
            Ok(text) if text.dialect == Dialect::Prolog => self.found.prolog.push((text, only.cloned())),
            Ok(text) => {
                let identity = text.identity.clone();
                let (from, only) =
                    (self.file(super::logix::recognised(text), self.module), only.map(|names| self.keys(names)));
                let is_plain = !self.links.module_files.contains(&identity);
                self.links.imports.push(Import { into: self.module, from, only, span: Some(file.span), is_plain });
            }
            // Older systems kept `between` and the like in files.
            Err(_) if file.as_atom().is_some_and(|name| self.is_in_library(name)) => {}
            Err(why) => {
                self.found.is_incomplete = true;
                self.diagnostics.push(error(format!("cannot load `{file:#}`"), file.span, &why));
            }
        }
    }

    fn is_in_library(&self, name: &str) -> bool {
        self.links.exports.iter().any(|(module, key, _)| *module == ModuleId::LIBRARY && *key.0 == *name)
    }

    pub(super) fn link(&mut self) {
        let Links { exports, imports, .. } = std::mem::take(&mut self.links);
        // A module may export what it imports, so go round until nothing is new.
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            for (module, key, _) in &exports {
                let module = &mut self.found.modules[module.0];
                module.exports.extend(module.names.get(key).map(|&id| (key.clone(), id)));
            }
            for import in imports.iter().filter(|import| import.from != import.into) {
                for (key, id) in self.offered(import) {
                    self.found.modules[import.into.0].names.entry(key).or_insert_with(|| {
                        is_growing = true;
                        id
                    });
                }
            }
        }
        for (module, (name, arity), span) in &exports {
            if !self.found.modules[module.0].exports.contains_key(&(name.clone(), *arity))
                && self.found.broken.insert(name.clone())
            {
                self.diagnostics.push(error(
                    format!("`{}` is exported but not defined", indicator(name, *arity)),
                    *span,
                    "exported here",
                ));
            }
        }
        for import in imports.iter().filter(|import| import.from != import.into) {
            self.check_import(import);
        }
    }

    /// A file with no module of its own offers everything in the module that first loaded it.
    fn offered(&self, import: &Import) -> Vec<(Key, PredicateId)> {
        let from = &self.found.modules[import.from.0];
        let is_wanted = |key: &Key| import.only.as_ref().is_none_or(|only| only.iter().any(|(other, _)| other == key));
        let all = if import.is_plain { &from.names } else { &from.exports };
        all.iter().filter(|(key, _)| is_wanted(key)).map(|(key, &id)| (key.clone(), id)).collect()
    }

    fn check_import(&mut self, import: &Import) {
        let offered = self.offered(import);
        let from = &self.found.modules[import.from.0].name;
        for ((name, arity), span) in import.only.iter().flatten() {
            if !offered.iter().any(|(key, _)| key.0 == *name && key.1 == *arity)
                && self.found.broken.insert(name.clone())
            {
                self.diagnostics.push(error(
                    format!("`{from}` does not export `{}`", indicator(name, *arity)),
                    *span,
                    "imported here",
                ));
            }
        }
        for (key, id) in offered {
            let chosen = &self.found.predicates[self.found.modules[import.into.0].names[&key].0];
            let offered = &self.found.predicates[id.0];
            let span = import.span.or(offered.clauses.first().map(|clause| clause.head.span));
            if let Some(span) = span.filter(|_| chosen.module != import.into && chosen.module != offered.module) {
                let (name, other) = (indicator(&key.0, key.1), &self.found.modules[chosen.module.0].name);
                self.diagnostics.push(
                    error(format!("`{name}` is imported from both `{other}` and `{from}`"), span, "the second one")
                        .hint("list what to import: `use_module(File, [name/arity])`"),
                );
            }
        }
    }
}
