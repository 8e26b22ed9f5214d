//! Directives: those that the compiler obeys, and those that the program runs.

use super::imports::files;
use super::{Reader, WrittenClause};
use crate::kernel::Key;
use crate::kernel::prolog::{Body, Id, Meta, SYSTEM, USER, generated};
use crate::read::directive::{allowances, declare_ops, one_or_more};
use crate::read::modules::key;
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Ops, Quotes, Term};

/// The parts of a declaration, in a list or joined by commas.
pub(super) fn items(terms: &[Term]) -> Vec<&Term> {
    terms.iter().flat_map(one_or_more).flat_map(|item| item.operands(&[","])).collect()
}

pub(super) fn bad(what: &str, span: Span, label: &str) -> Diagnostic {
    Diagnostic::error("directive", format!("bad {what}"), span, label)
}

impl Reader<'_> {
    pub(super) fn directive(&mut self, whole: &Term) {
        let to_run: Vec<_> = whole.operands(&[","]).into_iter().filter(|goal| !self.obey(goal)).cloned().collect();
        if !to_run.is_empty() {
            let goal = self.tolerant("$directive", Term::conjunction(to_run, whole.span));
            self.found.directives.push((self.module, goal));
        }
    }

    /// In SWI-Prolog a directive that goes wrong gives a warning, which the library's `wrapper` prints.
    fn tolerant(&self, wrapper: &str, goal: Term) -> Term {
        let span = goal.span;
        if !self.ops.habits.is_swi {
            return goal;
        }
        Term::apply(wrapper, vec![goal, Term::atom(&self.sources.place(span), span)], span)
    }

    pub(super) fn expect_swi_ops(&mut self) {
        if !std::mem::replace(&mut self.ops.habits.is_swi, true) {
            for (priority, specifier, name) in Ops::of_swi() {
                _ = self.ops.declare(priority, specifier, name);
                self.found.program.declared_ops.push((priority, specifier.into(), name.into()));
            }
        }
    }

    pub(super) fn expect_swi(&mut self) {
        self.expect_swi_ops();
        self.found.program.habits = self.ops.habits;
        (self.ops.quotes, self.found.program.quotes) = (Quotes::String, Some(Quotes::String));
    }

    /// Carries out a goal that is meant for the compiler. False if it is one that the program must run.
    fn obey(&mut self, goal: &Term) -> bool {
        let is_library = self.found.program.is_library(self.module);
        match goal.as_callable() {
            // The variables of a directive have no values yet.
            Some((
                "op" | "use_module" | "ensure_loaded" | "consult" | "compile" | "dynamic" | "set_prolog_flag",
                _,
            )) if !goal.is_ground() => return false,
            Some(("op", [priority, specifier, qualified])) => {
                let (module, names) = self.unqualified(self.module, qualified);
                self.exported_ops.extend((module == USER && module != self.module).then(|| (USER, goal.clone())));
                self.op(priority, specifier, names)
            }
            Some(("arithmetic_function", [function])) => {
                let key = self.key(function);
                self.functions.extend(key.map(|(_, key)| key))
            }
            Some(("module", [name, exports])) => self.declare_module(goal, name, exports),
            Some((
                name @ ("use_module" | "ensure_loaded" | "consult" | "compile" | "autoload" | "reexport"),
                [named],
            ))
            | Some((name @ "load_files", [named] | [named, _])) => {
                for file in files(named) {
                    self.load(file, None, name == "reexport");
                }
            }
            None if let Some(files) = goal.as_list() => {
                for file in files {
                    self.load(file, None, false);
                }
            }
            Some((name @ ("use_module" | "autoload" | "reexport"), [file, names])) => {
                self.load(file, Some(names), name == "reexport")
            }
            Some(("include", [file])) => self.include(file),
            Some(("initialization", [goal, when])) if when.as_callable() == Some(("main", &[])) => {
                let (goal, halt) = (generated("$main", vec![goal.clone()], goal.span), Term::atom("halt", when.span));
                self.initializations.push((self.module, Term::conjunction([goal, halt], when.span)))
            }
            Some(("initialization", [goal] | [goal, _])) => {
                self.initializations.push((self.module, self.tolerant("$initialization", goal.clone())))
            }
            Some(("table", args @ [_, ..])) => items(args).into_iter().for_each(|item| self.table(item)),
            Some(("expects_dialect", [name])) if name.as_callable() == Some(("swi", &[])) => self.expect_swi(),
            Some(("set_prolog_flag", [flag, value]))
                if flag.as_callable() == Some(("iso", &[]))
                    && let Some((value @ ("true" | "false"), [])) = value.as_callable() =>
            {
                self.ops.habits.is_iso = value == "true";
                self.found.program.habits = self.ops.habits;
            }
            Some((name @ ("dynamic" | "thread_local" | "multifile"), args @ [_, ..])) => {
                for id in self.declared(args) {
                    let body = &mut self.found.program.procedures[id.0].body;
                    let is_dynamic = name != "multifile" || matches!(body, Body::Table { is_dynamic: true, .. });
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
            Some(("mode" | "encoding" | "public" | "style_check" | "require" | "expects_dialect", [_, ..])) => {}
            Some(("license" | "volatile" | "det" | "no_style_check", [_, ..])) if self.ops.habits.is_swi => {}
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

    pub(super) fn op(&mut self, priority: &Term, specifier: &Term, names: &Term) {
        self.found.program.declared_ops.extend(declare_ops(
            &mut self.ops,
            [priority, specifier, names],
            self.diagnostics,
        ));
    }

    /// Reads `name/arity` or `name//arity`.
    pub(super) fn key(&mut self, term: &Term) -> Option<(usize, Key)> {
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
        let ops = exports.children().filter(|export| matches!(export.as_callable(), Some(("op", [_, _, _]))));
        self.exported_ops.extend(ops.map(|op| (self.module, op.clone())));
        let exports = self.keys(exports);
        self.found.program.modules[self.module].exports.extend(exports);
    }

    pub(super) fn declared_head<'t>(&mut self, head: &'t Term) -> Option<(Id, &'t Term, &'t [Term])> {
        let (module, head) = self.unqualified(self.module, head);
        let Some((name, args)) = head.as_callable() else {
            self.diagnostics.push(bad("declaration", head.span, "expected a head, such as `p(?, -)`"));
            return None;
        };
        Some((self.define(module, &(name.into(), args.len()), head.span)?, head, args))
    }

    fn meta_predicate(&mut self, head: &Term) {
        let Some((id, _, args)) = self.declared_head(head) else { return };
        self.found.program.procedures[id.0].meta = args.iter().map(Meta::of).collect();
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
