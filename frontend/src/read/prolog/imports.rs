//! Loading files and libraries, and linking each module to what it imports.

use super::Reader;
use crate::input::Text;
use crate::kernel::prolog::{Program, USER};
use crate::kernel::{Key, indicator};
use crate::read::modules;
use parlog_syntax::diagnostic::{Diagnostic, Severity};
use parlog_syntax::source::Span;
use parlog_syntax::{Dialect, Ops, Term};

/// The names that other systems give to parts of our library, which is always there.
const LIBRARIES: &str = "aggregate ansi_term apply apply_macros arithmetic assoc backcomp between charsio ctypes date dcg/basics \
    dcg/high_order dcgs debug dif edinburgh error format freeze gensym heaps iso_ext lambda listing lists main occurs \
    option ordsets pairs pio pure_input quintus random readutil solution_sequences sort statistics strings system \
    tabling terms ugraphs when writef yall";

pub(super) struct Import {
    into: usize,
    from: usize,
    only: Option<Vec<(Key, Span)>>,
}

/// A library that we do not have.
pub struct Lacking {
    pub name: String,
    pub span: Span,
    /// What is imported from it, if that is listed.
    pub only: Option<Vec<Key>>,
}

impl Lacking {
    pub fn error(&self) -> Diagnostic {
        Diagnostic::error(
            "unsupported",
            format!("Parlog for Rust has no library `{}`", self.name),
            self.span,
            "asked for here",
        )
    }
}

/// The text of a list of codes, which is what double quotes give by default.
fn spelt(term: &Term) -> Option<String> {
    let codes = term.as_list().filter(|codes| !codes.is_empty())?;
    codes.iter().map(|code| char::from_u32(code.as_i64()?.try_into().ok()?)).collect()
}

pub(super) fn path(file: &Term) -> Option<String> {
    spelt(file).or_else(|| modules::path(file))
}

/// One file, or a list of them.
pub(super) fn files(term: &Term) -> &[Term] {
    term.as_list().filter(|_| spelt(term).is_none()).unwrap_or(std::slice::from_ref(term))
}

pub(super) fn has_library(name: &str) -> bool {
    name == "clpfd" || LIBRARIES.split_whitespace().any(|known| known == name)
}

impl Reader<'_> {
    /// Reads a file unless that has been done, and imports from it. Gives its module.
    pub fn import(&mut self, text: Text, only: Option<&Term>) -> usize {
        let (into, identity) = (self.module, text.identity.clone());
        let from = self.read.get(&identity).copied().unwrap_or_else(|| {
            let stem = std::path::Path::new(&text.name).file_stem().unwrap_or_default().to_string_lossy().into();
            let later = std::mem::take(&mut self.initializations);
            self.including.push(identity.clone());
            self.read.insert(identity.clone(), into);
            self.is_first_sentence = true;
            let outer = (self.ops.clone(), self.found.program.declared_ops.len());
            self.sentences(text);
            if self.ops.habits.is_swi && self.module != into {
                self.leave_ops(outer);
            }
            self.including.pop();
            self.found.directives.extend(std::mem::replace(&mut self.initializations, later));
            self.found.program.files.push((stem, self.module));
            std::mem::replace(&mut self.module, into)
        });
        if self.ops.habits.is_swi {
            let exported: Vec<_> = self.exported_ops.iter().filter(|op| op.0 == from).map(|op| op.1.clone()).collect();
            exported.iter().for_each(|op| self.exported_op(op));
        }
        let only = only.map(|list| match list.as_callable() {
            Some(("except", [list])) => {
                let hidden = self.keys(list);
                let exports = self.found.program.modules[from].exports.iter();
                exports.filter(|export| hidden.iter().all(|other| other.0 != export.0)).cloned().collect()
            }
            _ => self.keys(list),
        });
        self.imports.push(Import { into, from, only });
        from
    }

    /// In SWI-Prolog a module's operators are its own, unless it exports them. This is given the table as it was
    /// before the module, and how many declarations there had been.
    fn leave_ops(&mut self, (outer, declared): (Ops, usize)) {
        let inner = std::mem::replace(&mut self.ops, outer);
        self.found.program.declared_ops.truncate(declared);
        self.expect_swi_ops();
        (self.ops.quotes, self.ops.habits) = (inner.quotes, inner.habits);
        let shared: Vec<_> = self.exported_ops.iter().filter(|op| op.0 == USER).map(|op| op.1.clone()).collect();
        shared.iter().for_each(|op| self.exported_op(op));
        if self.found.program.has_constraints {
            self.use_constraints();
        }
    }

    fn exported_op(&mut self, op: &Term) {
        if let Some((_, [priority, specifier, names])) = op.as_callable() {
            let (_, names) = self.unqualified(USER, names);
            self.op(priority, specifier, names);
        }
    }

    /// A library that we lack may have operators, without which the text does not read.
    pub(super) fn blame_library(&mut self, error: &Diagnostic) {
        let Some(library) = self.found.lacking.last().filter(|library| library.only.is_none()) else { return };
        if self.diagnostics.iter().all(|earlier| earlier.span() != library.span) {
            self.diagnostics.push(library.error().label(error.span(), "this may need its operators"));
        }
    }

    /// With `reexports`, the module at hand exports what it imports.
    pub(super) fn load(&mut self, file: &Term, only: Option<&Term>, reexports: bool) {
        if let Some(("library", [name])) = file.as_callable() {
            return match path(name).unwrap_or_default() {
                name if name == "clpfd" => self.use_constraints(),
                name if has_library(&name) => {}
                name => {
                    let keys = |list: &[Term]| list.iter().filter_map(|item| modules::key(item).ok()).collect();
                    self.found.lacking.push(Lacking {
                        name,
                        span: file.span,
                        only: only.and_then(Term::as_list).map(keys),
                    })
                }
            };
        }
        let Some(from) = self.text(file).map(|text| self.import(text, only)) else { return };
        if reexports {
            let modules = &mut self.found.program.modules;
            let listed = self.imports.last().and_then(|import| import.only.clone());
            let exports = listed.unwrap_or_else(|| modules[from].exports.clone());
            modules[self.module].exports.extend(exports);
        }
    }

    fn text(&mut self, file: &Term) -> Option<Text> {
        let from = &self.sources.file(file.span.file).name;
        let text = path(file)
            .ok_or("expected a file's name".to_owned())
            .and_then(|name| self.loader.load(from, &name, Dialect::Prolog));
        let why = match text {
            Ok(text) if text.dialect == Dialect::Prolog => return Some(text),
            Ok(text) => format!("`{}` is not Prolog, and Prolog cannot call concurrent goals", text.name),
            Err(why) => why,
        };
        self.found.is_incomplete = true;
        self.diagnostics.push(Diagnostic::error("module", format!("cannot load `{file:#}`"), file.span, why));
        None
    }

    pub(super) fn include(&mut self, file: &Term) {
        let Some(text) = self.text(file) else { return };
        if self.including.contains(&text.identity) {
            return self.diagnostics.push(Diagnostic::error(
                "module",
                format!("`{file:#}` includes itself"),
                file.span,
                "included again here",
            ));
        }
        self.including.push(text.identity.clone());
        self.sentences(text);
        self.including.pop();
    }

    pub(super) fn link(&mut self) {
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
                        let label = if is_export { "exported here" } else { "imported here" };
                        let error = Diagnostic::error("module", message, *span, label);
                        self.diagnostics.push(match self.ops.habits.is_swi {
                            true => Diagnostic { severity: Severity::Warning, code: "unknown_goal", ..error },
                            false => error,
                        });
                    }
                }
            }
        }
    }
}
