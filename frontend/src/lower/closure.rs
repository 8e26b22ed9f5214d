//! Goals that are passed as arguments. A lambda or a control construct becomes a predicate of its own.

use super::body::is_control;
use super::branch::shared;
use super::meta::Meta;
use super::usage::Usage;
use super::variables::as_lambda;
use super::{Lowering, Parts};
use crate::kernel::{Callee, Lambdas, Mode, ModuleId, Origin, Predicate, PredicateId, Role};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Dialect, Lambda, Term};
use rustc_hash::FxHashSet;

impl Lowering<'_> {
    pub(super) fn pass_goals(&mut self, callee: Callee, args: &[Term], usage: &Usage) -> (Callee, Vec<Term>) {
        if callee == Callee::Primitive(Primitive::Prioritise)
            && !is_control(&args[0])
            && self.resolve(&args[0]).is_none()
        {
            self.report_unknown(&args[0], 0, false);
            return (callee, args.to_vec());
        }
        let pass = |(position, arg): (usize, &Term)| match self.meta_of(callee, position, args.len()) {
            Some(meta) => self.closure(arg, meta, usage),
            None => arg.clone(),
        };
        let args = args.iter().enumerate().map(pass).collect();
        // In the library, `call/3` always adds its arguments.
        let adds = callee == Callee::Primitive(Primitive::Supervise) && self.module == ModuleId::LIBRARY;
        (if adds { Callee::Primitive(Primitive::Call) } else { callee }, args)
    }

    /// What to pass in place of `goal`.
    pub(super) fn closure(&mut self, goal: &Term, meta: Meta, usage: &Usage) -> Term {
        let (module, inner) = self.unqualified(goal);
        let outer = (self.module, self.in_guard, self.is_called);
        (self.module, self.in_guard) = (module, false);
        let compiled = match (Lambda::of(inner), meta) {
            (Some(lambda), Meta::Adds(added)) => self.lambda(inner, &lambda, added),
            (Some(lambda), Meta::Either) => self.lambda(inner, &lambda, 2),
            (None, Meta::Adds(0) | Meta::Either)
                if is_control(inner) || self.passes_goals(inner) || inner.span.range().is_empty() =>
            {
                self.is_called = true;
                Some(self.define_closure(inner, shared(inner, usage), Vec::new(), inner))
            }
            _ => None,
        };
        (self.module, self.in_guard, self.is_called) = outer;
        compiled.unwrap_or_else(|| self.named(goal, meta))
    }

    fn passes_goals(&self, goal: &Term) -> bool {
        self.resolve(goal)
            .is_some_and(|(callee, args)| (0..args.len()).any(|at| self.meta_of(callee, at, args.len()).is_some()))
    }

    /// A goal that is looked up when it is called. In a program of several modules, it says from which.
    fn named(&mut self, goal: &Term, meta: Meta) -> Term {
        let inner = self.unqualified(goal).1;
        if let Some((callee, args)) = (0..3).find_map(|added| self.resolve_with(goal, added)) {
            self.note_search(callee, args);
        }
        let is_known = |added| self.resolve_with(goal, added).is_some();
        let is_plain = !matches!(inner.as_callable(), None | Some((":", [_, _])))
            && Lambda::of(inner).is_none()
            && !is_control(inner);
        match meta {
            Meta::Adds(added) if is_plain && !is_known(added) => {
                self.report_unknown(goal, added, added == 0 || self.is_called)
            }
            Meta::Either if is_plain && !is_known(0) && !is_known(2) => self.report_unknown(goal, 0, true),
            _ => {}
        }
        let has_modules = self.modules.len() > ModuleId::USER.0 + 1;
        let is_given = goal.as_variable().is_some_and(|name| self.given_goals.contains(name));
        if !has_modules || is_given || self.module == ModuleId::LIBRARY {
            return goal.clone();
        }
        Term::apply(":", vec![Term::atom(&self.modules[self.module.0].name, goal.span), goal.clone()], goal.span)
    }

    fn lambda(&mut self, whole: &Term, lambda: &Lambda, added: usize) -> Option<Term> {
        let ((parameters, goal), span) = (lambda.parts(), whole.span);
        if parameters.len() > added {
            let message = format!("this lambda has {} parameters, but is called with {added}", parameters.len());
            self.diagnostics.push(Diagnostic::error("lambda", message, span, "too many parameters"));
            return None;
        }
        let mut seen = FxHashSet::default();
        let free = lambda.free.into_iter().flat_map(Term::subterms);
        let free = free.filter(|term| term.as_variable().is_some_and(|name| seen.insert(name))).cloned().collect();
        let mut arguments: Vec<_> =
            (0..added).map(|at| Term::variable(format!("_#{}.{at}", span.start).into(), span)).collect();
        let mut body = match (&arguments[parameters.len()..], goal.as_callable()) {
            ([], _) => goal.clone(),
            (extra, Some((name, args))) if Lambda::of(goal).is_none() && name != ":" => {
                Term::apply(name, [args, extra].concat(), goal.span)
            }
            (extra, _) => Term::apply("call", [std::slice::from_ref(goal), extra].concat(), goal.span),
        };
        // A parameter is unified with its argument, not matched.
        for (argument, &parameter) in arguments.iter_mut().zip(&parameters) {
            if parameter.as_variable().is_some_and(|name| seen.insert(name)) {
                *argument = parameter.clone();
            } else {
                let unification = Term::apply("=", vec![argument.clone(), parameter.clone()], parameter.span);
                body = Term::apply(",", vec![unification, body], span);
            }
        }
        Some(self.define_closure(whole, free, arguments, &body))
    }

    /// Compiles the lambdas that are left in the kernel. Nothing is said of one that is wrong, since it may never be called.
    pub(super) fn lambdas_in_data(&mut self) -> Lambdas {
        const MAX_LAMBDAS: usize = 32;
        const MAX_SIZE: usize = 100;
        let (first, diagnostics, searches) = (self.predicates.len(), self.diagnostics.len(), self.searches);
        // A term does not say in which module it was written.
        let is_plain =
            |predicate: &Predicate| self.modules.len() == ModuleId::USER.0 + 1 && predicate.dialect == Dialect::Parlog;
        let mut found = Vec::new();
        for (id, predicate) in self.predicates.iter().enumerate().filter(|(_, own)| !own.is_library() && is_plain(own))
        {
            let owner = if let Origin::Auxiliary(_, owner) = predicate.origin { owner } else { PredicateId(id) };
            let lambdas = predicate.clauses.iter().flat_map(|clause| predicate.data(clause)).flat_map(Term::subterms);
            let lambdas = lambdas.filter(|term| as_lambda(term).is_some() && term.subterms().nth(MAX_SIZE).is_none());
            found.extend(lambdas.take(MAX_LAMBDAS - found.len()).map(|term| (owner, term.clone())));
        }
        let mut terms = Vec::new();
        (self.module, self.dialect) = (ModuleId::USER, Dialect::Parlog);
        self.given_goals.clear();
        for (owner, term) in found {
            let Some(lambda) = as_lambda(&term) else { continue };
            (self.owner, self.searches) = (owner, false);
            let closure = self.lambda(&term, &lambda, lambda.parts().0.len());
            if let Some(closure) = closure.filter(|_| self.diagnostics.len() == diagnostics && !self.searches) {
                terms.push((
                    term.clone(),
                    PredicateId(self.predicates.len() - 1),
                    closure.children().cloned().collect(),
                ));
            }
            self.diagnostics.truncate(diagnostics);
        }
        self.searches = searches;
        let names = &mut self.modules[ModuleId::USER.0].names;
        let names = names.extract_if(.., |_, id| id.0 >= first).collect();
        Lambdas { terms, predicates: self.predicates.split_off(first), names }
    }

    /// Defines a closure's predicate. Its name holds its source text, since reports print closures.
    fn define_closure(&mut self, whole: &Term, captured: Vec<Term>, arguments: Vec<Term>, body: &Term) -> Term {
        let (head, span) = ([&captured[..], &arguments].concat(), whole.span);
        let modes = vec![Mode::Input; head.len()];
        let clause = self.clause(Parts { head: &head, modes: &modes, guard: None, body: Some(body), group: 0, span });
        let arity = head.len();
        let call = self.auxiliary(Role::Closure, head, modes, vec![clause], span);
        let name = format!("{whole:#} #{}", self.predicates.len());
        self.modules[ModuleId::USER.0].names.extend(call.predicate().map(|id| ((name.as_str().into(), arity), id)));
        Term::apply(&name, captured, span)
    }
}
