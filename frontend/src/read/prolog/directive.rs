//! Directives: those that the compiler obeys, and those that the program runs.

use super::{Reader, WrittenClause};
use crate::input::Text;
use crate::kernel::Key;
use crate::kernel::prolog::{Body, Id, Meta, SYSTEM};
use crate::read::directive::{allowances, declare_ops, one_or_more};
use crate::read::modules::{key, path};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Dialect, Quotes, Term};

/// The parts of a declaration, in a list or joined by commas.
fn items(terms: &[Term]) -> Vec<&Term> {
    terms.iter().flat_map(one_or_more).flat_map(|item| item.operands(&[","])).collect()
}

fn bad(what: &str, span: Span, label: &str) -> Diagnostic {
    Diagnostic::error("directive", format!("bad {what}"), span, label)
}

impl Reader<'_> {
    pub(super) fn directive(&mut self, whole: &Term) {
        let to_run: Vec<_> = whole.operands(&[","]).into_iter().filter(|goal| !self.obey(goal)).cloned().collect();
        if !to_run.is_empty() {
            self.found.directives.push((self.module, Term::conjunction(to_run, whole.span)));
        }
    }

    /// Carries out a goal that is meant for the compiler. False if it is one that the program must run.
    fn obey(&mut self, goal: &Term) -> bool {
        let is_library = self.module == SYSTEM;
        match goal.as_callable() {
            // The variables of a directive have no values yet.
            Some((
                "op" | "use_module" | "ensure_loaded" | "consult" | "compile" | "dynamic" | "set_prolog_flag",
                _,
            )) if !goal.is_ground() => return false,
            Some(("op", [priority, specifier, names])) => self.op(priority, specifier, names),
            Some(("module", [name, exports])) => self.declare_module(goal, name, exports),
            Some(("use_module" | "ensure_loaded" | "consult" | "compile", [files])) => {
                for file in one_or_more(files) {
                    self.load(file, None);
                }
            }
            None if let Some(files) = goal.as_list() => {
                for file in files {
                    self.load(file, None);
                }
            }
            Some(("use_module", [file, names])) => self.load(file, Some(names)),
            Some(("include", [file])) => self.include(file),
            Some(("initialization", [goal])) => self.initializations.push((self.module, goal.clone())),
            Some(("initialization", [goal, when])) => self.initializations.push((self.module, started(goal, when))),
            Some((name @ ("dynamic" | "multifile"), args @ [_, ..])) => {
                for id in self.declared(args) {
                    let body = &mut self.found.program.procedures[id.0].body;
                    let is_dynamic = name == "dynamic" || matches!(body, Body::Table { is_dynamic: true, .. });
                    *body = Body::Table { is_dynamic, clauses: Vec::new() };
                }
            }
            Some(("discontiguous", args @ [_, ..])) => {
                let ids = self.declared(args);
                self.discontiguous.extend(ids)
            }
            Some(("meta_predicate", args @ [_, ..])) => {
                for head in items(args) {
                    self.meta_predicate(head);
                }
            }
            Some(("block", args @ [_, ..])) => {
                for head in items(args) {
                    self.block(head);
                }
            }
            Some(("set_prolog_flag", [flag, value]))
                if flag.as_callable() == Some(("double_quotes", &[]))
                    && let Some(quotes) = value.as_atom().and_then(|name| Quotes::named(name)) =>
            {
                (self.ops.quotes, self.found.program.quotes) = (quotes, Some(quotes))
            }
            Some(("allow", [codes, names @ ..])) if names.len() < 2 => {
                self.found.allowed.extend(allowances(codes, names.first(), self.diagnostics))
            }
            Some(("mode" | "encoding" | "public" | "style_check", [_, ..])) => {}
            Some((name @ ("table" | "if"), [_])) => {
                let feature = if name == "if" { "conditional compilation" } else { "tabling" };
                self.diagnostics.push(Diagnostic::error(
                    "unsupported",
                    format!("Parlog for Rust does not support {feature}"),
                    goal.span,
                    "used here",
                ))
            }
            Some((kind @ ("native" | "control" | "shared"), args)) if is_library => {
                for id in self.declared(args) {
                    let procedure = &mut self.found.program.procedures[id.0];
                    let shared = || {
                        Primitive::named(procedure.name.trim_start_matches('$'), procedure.arity)
                            .expect("the primitive exists")
                    };
                    procedure.body = match kind {
                        "native" => Body::Native,
                        "control" => Body::Control,
                        _ => Body::Shared(shared()),
                    };
                }
            }
            _ => return false,
        }
        true
    }

    fn op(&mut self, priority: &Term, specifier: &Term, names: &Term) {
        self.found.program.declared_ops.extend(declare_ops(
            &mut self.ops,
            [priority, specifier, names],
            self.diagnostics,
        ));
    }

    /// Reads `name/arity` or `name//arity`.
    fn key(&mut self, term: &Term) -> Option<(usize, Key)> {
        let (module, term) = self.unqualified(self.module, term);
        let found = match term.as_callable() {
            Some((slash @ ("/" | "//"), [name, arity])) => {
                let (module, name) = self.unqualified(module, name);
                let added = if slash == "//" { 2 } else { 0 };
                key(&Term::apply("/", vec![name.clone(), arity.clone()], term.span))
                    .map(|(name, arity)| (module, (name, arity + added)))
            }
            _ => key(term).map(|key| (module, key)),
        };
        found.map_err(|error| self.diagnostics.push(error)).ok()
    }

    fn declared(&mut self, terms: &[Term]) -> Vec<Id> {
        let define = |item: &Term| self.key(item).and_then(|(module, key)| self.define(module, &key, item.span));
        items(terms).into_iter().filter_map(define).collect()
    }

    pub(super) fn keys(&mut self, list: &Term) -> Vec<(Key, Span)> {
        let Some(items) = list.as_list() else {
            self.diagnostics.push(bad("list of predicates", list.span, "expected `[name/arity, ...]`"));
            return Vec::new();
        };
        let key = |item: &Term| match item.as_callable() {
            Some(("op", [priority, specifier, names])) => {
                self.op(priority, specifier, names);
                None
            }
            _ => Some((self.key(item)?.1, item.span)),
        };
        items.iter().filter_map(key).collect()
    }

    fn declare_module(&mut self, directive: &Term, name: &Term, exports: &Term) {
        // The library's files are one module, whatever they call it.
        self.is_built_in = self.module == SYSTEM && name.as_callable() == Some(("system", &[]));
        if self.module != SYSTEM {
            let is_free = |name: &&_| {
                !self
                    .found
                    .program
                    .files
                    .iter()
                    .map(|file| file.1)
                    .chain([0, 1])
                    .any(|module| self.found.program.modules[module].name == **name)
            };
            let Some(name) = name.as_atom().filter(is_free) else {
                return self.diagnostics.push(bad(
                    "module name",
                    name.span,
                    "expected an atom that names no other module",
                ));
            };
            if !self.is_first_sentence {
                let late = Diagnostic::error(
                    "module",
                    "misplaced module declaration",
                    directive.span,
                    "not at the top of its file",
                );
                return self.diagnostics.push(late.hint("a file holds one module, and starts by declaring it"));
            }
            self.enter_module(name);
        }
        let exports = self.keys(exports);
        self.found.program.modules[self.module].exports.extend(exports);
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

    fn load(&mut self, file: &Term, only: Option<&Term>) {
        match file.as_callable() {
            Some(("library", [name]))
                if name.as_atom().is_some_and(|name| name.starts_with("clp") || &**name == "chr") =>
            {
                self.found.is_incomplete = true;
                self.diagnostics.push(Diagnostic::error(
                    "unsupported",
                    "Parlog for Rust has no constraint solver",
                    file.span,
                    "needed here",
                ))
            }
            // The library is always there.
            Some(("library", [_])) => {}
            _ => _ = self.text(file).map(|text| self.import(text, only)),
        }
    }

    fn include(&mut self, file: &Term) {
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

    fn declared_head<'t>(&mut self, head: &'t Term) -> Option<(Id, &'t Term, &'t [Term])> {
        let (module, head) = self.unqualified(self.module, head);
        let Some((name, args)) = head.as_callable() else {
            self.diagnostics.push(bad("declaration", head.span, "expected a head, such as `p(?, -)`"));
            return None;
        };
        Some((self.define(module, &(name.into(), args.len()), head.span)?, head, args))
    }

    fn meta_predicate(&mut self, head: &Term) {
        let Some((id, _, args)) = self.declared_head(head) else { return };
        let meta = |arg: &Term| match (arg.as_i64(), arg.as_atom().map(|name| &**name)) {
            (Some(0), _) => Meta::Goal,
            (Some(_), _) | (_, Some(":" | "^" | "//")) => Meta::Qualified,
            _ => Meta::Data,
        };
        self.found.program.procedures[id.0].meta = args.iter().map(meta).collect();
    }

    /// `p(-, ?)` gives `p` a first clause, `p(A, B) :- var(A), !, when(nonvar(A), p(A, B))`.
    fn block(&mut self, pattern: &Term) {
        let Some((id, pattern, marks)) = self.declared_head(pattern) else { return };
        let (span, name) = (pattern.span, self.found.program[id].name.clone());
        let apply = |name: &str, args| Term::apply(name, args, span);
        let args: Vec<_> = (0..marks.len()).map(|at| Term::variable(format!("A{at}").into(), span)).collect();
        let awaited = args.iter().zip(marks).filter(|(_, mark)| mark.as_callable() == Some(("-", &[])));
        let tests = |test| awaited.clone().map(move |(arg, _)| apply(test, vec![arg.clone()]));
        let Some(condition) = tests("nonvar").reduce(|one, other| apply(";", vec![one, other])) else {
            return self.diagnostics.push(bad("block declaration", span, "no argument is marked `-`"));
        };
        let head = apply(&name, args.clone());
        let wait = apply(
            ":",
            vec![
                apply("system", Vec::new()),
                apply(
                    "$block",
                    vec![
                        condition,
                        apply(
                            ":",
                            vec![
                                apply(&self.found.program.modules[self.found.program[id].module].name, Vec::new()),
                                head.clone(),
                            ],
                        ),
                    ],
                ),
            ],
        );
        let body = Term::conjunction(tests("var").chain([apply("!", Vec::new()), wait]).collect::<Vec<_>>(), span);
        self.discontiguous.insert(id);
        self.found.clauses[id.0].insert(0, WrittenClause { head, body, module: self.module, span });
    }
}

/// `initialization(Goal, main)` ends the program when the goal has succeeded.
fn started(goal: &Term, when: &Term) -> Term {
    let halt = (when.as_callable() == Some(("main", &[]))).then(|| Term::atom("halt", when.span));
    Term::conjunction([goal.clone()].into_iter().chain(halt), goal.span)
}
