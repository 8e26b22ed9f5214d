//! Calls: the goals that they are given, and those that are looked up only when the program runs.

use super::{Lowering, Parts, is_construct, unknown};
use crate::kernel::prolog::{Body, Goal, Id, Inline, Meta, Procedure, SYSTEM, USER, leaves};
use crate::kernel::{Key, indicator};
use parlog_syntax::source::Span;
use parlog_syntax::{Name, Term};
use rustc_hash::FxHashSet;

fn is_body(term: &Term) -> bool {
    leaves(term).iter().all(|leaf| leaf.as_callable().is_some())
}

impl Lowering<'_> {
    /// Whether a call in the module can go straight to this code. The running program may put its own in place of the
    /// library's.
    pub(super) fn is_fixed(&self, id: Id, module: usize) -> bool {
        let procedure = &self.program[id];
        let is_replaceable =
            self.program.is_library(procedure.module) && !procedure.is_built_in && !self.program.is_library(module);
        let may_be_replaced = || {
            self.asserted.contains(&(procedure.name.clone(), procedure.arity))
                || (self.consults && procedure.module != SYSTEM)
        };
        !(matches!(procedure.body, Body::Table { .. }) || (is_replaceable && may_be_replaced()))
    }

    pub(super) fn call(&mut self, callee: Id, goal: &Term, parts: &mut Parts) {
        let Procedure { name, arity, module, .. } = &self.program[callee];
        let is_built_in = *module == SYSTEM;
        let inline =
            if matches!(&**name, "$cut" | "$commit") { Some(Inline::Cut) } else { Inline::named(name, *arity) }
                .filter(|_| is_built_in);
        // A program can inspect a frozen goal, so that must stay as it was written.
        let compiles = self.program.is_library(*module) && !matches!(&**name, "freeze" | "when");
        let mut args = Vec::new();
        for (at, arg) in goal.children().enumerate() {
            let meta = self.program[callee].meta.get(at).copied().unwrap_or(Meta::Data);
            args.push(match meta {
                // What the library passes on has its caller's module already.
                _ if meta == Meta::Data || parts.module == SYSTEM => arg.clone(),
                _ => {
                    let arg = match meta {
                        Meta::Goal(0) if compiles && is_construct(arg) && is_body(arg) => {
                            self.closure(arg, parts.module)
                        }
                        Meta::Goal(added) if compiles && let Some(lambda) = self.lambda(arg, added, parts) => lambda,
                        _ => {
                            if meta == Meta::Goal(0) {
                                self.check(parts.module, arg);
                            }
                            arg.clone()
                        }
                    };
                    let is_qualified = matches!(arg.as_callable(), Some((":", [_, _])));
                    if is_qualified || (is_built_in && parts.module == USER) {
                        arg
                    } else {
                        self.qualified(parts.module, arg)
                    }
                }
            });
        }
        parts.goals.push(Goal { callee, inline, args, span: goal.span });
    }

    /// A goal that does what a control construct does, by compiled code.
    fn closure(&mut self, body: &Term, module: usize) -> Term {
        let mut seen = FxHashSet::default();
        let is_new =
            |term: &&Term| term.as_variable().is_some_and(|name| !name.starts_with("_#") && seen.insert(name.clone()));
        let head: Vec<_> = body.subterms().filter(is_new).cloned().collect();
        Term::apply(&self.callable(&head, body, module), head, body.span)
    }

    /// The name of a new predicate with this one clause.
    fn callable(&mut self, head: &[Term], body: &Term, module: usize) -> String {
        let clauses = self.clauses(head, body, module, true, body.span);
        let id = self.auxiliary("goal", head.len(), clauses, body.span);
        let (name, home) = (format!("$goal{}", id.0), if self.program.is_library(module) { module } else { USER });
        self.program.modules[home].names.insert((name.as_str().into(), head.len()), id);
        name
    }

    /// For `Parameters>>Body`, the same with its body compiled. Only the variables that the rest of the clause has too
    /// are left to be copied at each call.
    fn lambda(&mut self, lambda: &Term, added: usize, parts: &Parts) -> Option<Term> {
        let (">>", [head, body]) = lambda.as_callable()? else { return None };
        let (free, list) =
            if let Some(("/", [free, list])) = head.as_callable() { (Some(free), list) } else { (None, head) };
        let (parameters, span) = (list.as_list().filter(|list| list.len() == added && is_body(body))?, lambda.span);
        let mut shared = Self::shared(lambda, parts);
        let kept: Vec<_> =
            free.into_iter().flat_map(Term::subterms).filter(|part| part.as_variable().is_some()).cloned().collect();
        shared.retain(|variable| !kept.contains(variable));
        let copies = !shared.is_empty();
        shared.extend(kept);
        let closure =
            Term::apply(&self.callable(&[&shared[..], parameters].concat(), body, parts.module), shared, span);
        let none = Term::atom("[]", span);
        let head = free.map_or(none.clone(), |free| Term::apply("/", vec![free.clone(), none], span));
        Some(if copies { Term::apply(">>", vec![head, closure], span) } else { closure })
    }

    /// A goal that is looked up when it is called.
    pub(super) fn named(&mut self, goal: &Term, parts: &mut Parts) {
        self.check(parts.module, goal);
        let is_own = goal.as_callable().is_some_and(|(name, args)| {
            name != "call" && self.program.lookup(SYSTEM, &(name.into(), args.len())).is_some()
        });
        let module = if parts.module == SYSTEM && !is_own { USER } else { parts.module };
        let args = vec![goal.clone(), Term::atom(&self.program.modules[module].name, goal.span)];
        let callee = self.program.modules[SYSTEM].names[&("$call".into(), 2)];
        parts.goals.push(Goal { callee, inline: None, args, span: goal.span });
    }

    /// Reports the unknown predicates in a body that is not compiled.
    pub(super) fn check(&mut self, module: usize, body: &Term) {
        for goal in leaves(body) {
            let key = match goal.as_callable() {
                Some(("$directive" | "$initialization", [inner, _])) => {
                    self.check(module, inner);
                    continue;
                }
                None | Some(("call" | "\\" | "+\\" | "^" | ">>", [_, ..]) | (":", [_, _]) | ("!", [])) => continue,
                Some((name, args)) => (Name::from(name), args.len()),
            };
            if self.program.lookup(module, &key).is_none()
                && self.defined_later.as_ref().is_some_and(|names| !names.contains(&key.0))
            {
                self.report_unknown(module, &key, goal.span);
            }
        }
    }

    /// If the program asks for a library that we lack, that is the likely cause.
    fn report_unknown(&mut self, module: usize, key: &Key, span: Span) {
        let Some(library) =
            self.lacking.iter().find(|library| library.only.as_ref().is_none_or(|keys| keys.contains(key)))
        else {
            return self.diagnostics.push(unknown(&self.program, module, key, span));
        };
        if self.diagnostics.iter().all(|earlier| earlier.span() != library.span) {
            self.diagnostics
                .push(library.error().label(span, format!("nothing else defines `{}`", indicator(&key.0, key.1))));
        }
    }
}
