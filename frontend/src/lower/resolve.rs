//! Finds what a goal calls, and explains when nothing fits.

use super::Lowering;
use crate::kernel::prolog::USER;
use crate::kernel::{Callee, Module, ModuleId, PredicateId, indicator};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Dialect, Term};

/// `\(K-V)^Goal` reads as `(\(K-V))^Goal`, since a name before a bracket starts a structure.
pub const LAMBDA_HINT: &str = "`\\(` starts a structure: put a space after the backslash, as in `\\ (K-V)^Goal`";

impl Lowering<'_> {
    pub(super) fn lookup(&self, module: ModuleId, name: &str, arity: usize) -> Option<Callee> {
        let key = (name.into(), arity);
        let own =
            self.modules[module.0].names.get(&key).or_else(|| self.modules[ModuleId::LIBRARY.0].exports.get(&key));
        let primitive =
            || Primitive::named(name, arity).filter(|primitive| module == ModuleId::LIBRARY || !primitive.is_hidden());
        own.copied().map(Callee::Predicate).or_else(|| primitive().map(Callee::Primitive))
    }

    /// The library cannot be named, which keeps its private predicates out of reach.
    pub(super) fn module_named(&self, name: &str) -> Option<ModuleId> {
        (ModuleId::USER.0..self.modules.len()).map(ModuleId).find(|module| *self.modules[module.0].name == *name)
    }

    /// The goal inside any `Module:`, and the module that it runs in.
    pub(super) fn unqualified<'t>(&self, mut goal: &'t Term) -> (ModuleId, &'t Term) {
        let mut module = self.module;
        while let Some((":", [name, inner])) = goal.as_callable()
            && let Some(named) = name.as_atom().and_then(|name| self.module_named(name))
        {
            (module, goal) = (named, inner);
        }
        (module, goal)
    }

    /// What a goal calls when `added` more arguments are given to it, and the arguments that it has.
    pub(super) fn resolve_with<'t>(&self, goal: &'t Term, added: usize) -> Option<(Callee, &'t [Term])> {
        let (module, goal) = self.unqualified(goal);
        let (name, args) = goal.as_callable()?;
        // Only the compiler makes goals that take up no text.
        let module = if goal.span.range().is_empty() { ModuleId::LIBRARY } else { module };
        Some((self.lookup(module, name, args.len() + added)?, args))
    }

    pub(super) fn resolve<'t>(&self, goal: &'t Term) -> Option<(Callee, &'t [Term])> {
        self.resolve_with(goal, 0)
    }

    fn known(&self, module: ModuleId) -> impl Iterator<Item = (&str, usize)> {
        let own = self.modules[module.0].names.keys().chain(self.modules[ModuleId::LIBRARY.0].exports.keys());
        let primitives = Primitive::ALL.iter().filter(|primitive| primitive.is_documented());
        own.map(|(name, arity)| (&**name, *arity))
            .chain(primitives.map(|primitive| (primitive.name(), primitive.arity())))
    }

    /// Reports a goal that nothing defines, once `added` more arguments are given to it.
    pub(super) fn report_unknown(&mut self, goal: &Term, added: usize, can_be_caught: bool) {
        let (module, inner) = self.unqualified(goal);
        let Some((name, args)) =
            inner.as_callable().filter(|(name, _)| !self.is_incomplete && !self.broken.contains(*name))
        else {
            return;
        };
        let given = args.len() + added;
        let message = format!("unknown predicate `{}`", indicator(name, given));
        let unknown = |label: &str| match can_be_caught {
            true => Diagnostic::warning("unknown_goal", &message, goal.span, label),
            false => Diagnostic::error("unknown_predicate", &message, goal.span, label),
        };
        let defines = |(index, other): &(usize, &Module)| {
            other.names.get(&(name.into(), given)).is_some_and(|id| self.predicates[id.0].module.0 == *index)
        };
        let home = self.modules.iter().enumerate().skip(ModuleId::USER.0).find(defines).map(|(_, home)| home);
        let error = match (name, args, nearest(self.known(module), name, given)) {
            _ if self.prolog.is_some_and(|prolog| prolog.named(&(name.into(), given)).is_some()) => {
                unknown("a Prolog predicate").hint("ask for its solutions with `set/3` or `subset/3`")
            }
            _ if let Some(home) = home => {
                unknown("not visible here").hint(match home.exports.contains_key(&(name.into(), given)) {
                    true if self.dialect.infers_modes() => format!("write `{}:{name}`", home.name),
                    true if self.dialect == Dialect::Logix => format!("write `{} # {name}`", home.name),
                    true => format!("import it from `{}` with `use_module`", home.name),
                    false => format!("the module `{}` has it, but does not export it", home.name),
                })
            }
            (_, [], _) if self.module_named(name).is_some() => {
                unknown("a module").hint(format!("a bare `:` ends a guard, so write `({name}:Goal)` in brackets"))
            }
            (":", [module, goal], _) if module.as_atom().is_some() && self.dialect.infers_modes() => {
                let name = goal.as_callable().map(|(name, args)| indicator(name, args.len())).unwrap_or_default();
                Diagnostic::error(
                    "module",
                    format!("unknown predicate `{module}:{name}`"),
                    inner.span,
                    "not in these files, and not built in",
                )
                .hint("name all the program's files on the command line")
            }
            (":", [module, _], _) if module.as_atom().is_some() => {
                Diagnostic::error("module", format!("unknown module `{module}`"), module.span, "not loaded")
                    .hint("load it with `:- use_module(File).`; a guard's `:` stands outside all brackets")
            }
            ("<-" | ":-", [before, _], _) => {
                Diagnostic::syntax("second `<-` in one clause", before.span.after(), "a clause has one `<-`")
                    .hint("end the clause before with a full stop")
            }
            (":" | "|", [before, _], _) => {
                Diagnostic::syntax("misplaced commit operator", before.span.after(), "a guard cannot end here")
                    .hint("a clause has one guard, which ends at the first `:` outside brackets")
            }
            ("^", [parameter, _], _) if matches!(parameter.as_callable(), Some(("\\", [_]))) => {
                unknown("not a lambda").hint(LAMBDA_HINT)
            }
            ("!", [], _) => {
                unknown("there is no cut").hint("a clause commits at the end of its guard: `Head <- Guard : Body`")
            }
            ("otherwise", [], _) => unknown("not in Parlog").hint("join this clause to the one before with `;`"),
            ("\\=", [_, _], _) => {
                unknown("not in Parlog").hint("`A \\== B` waits until it is sure that the terms differ")
            }
            (.., Some((other, arity))) if other == name => {
                let error = unknown(&format!("called with {given} argument{}", if given == 1 { "" } else { "s" }));
                let error = match self.lookup(module, name, arity) {
                    Some(Callee::Predicate(id)) if !self.predicates[id.0].is_library() => {
                        error.label(self.predicates[id.0].span, format!("defined with {arity}"))
                    }
                    _ => error,
                };
                error.hint(format!("did you mean `{}`?", indicator(other, arity)))
            }
            (.., Some((other, arity))) => unknown("not defined")
                .hint(format!("did you mean `{}`?", indicator(other, arity)))
                .renaming(inner.span, name, other),
            _ => unknown("not defined").hint("define it, or load the file that does"),
        };
        self.diagnostics.push(error);
    }

    /// Notes that a goal needs Prolog, and checks what it asks.
    pub(super) fn note_search(&mut self, callee: Callee, args: &[Term]) {
        if !matches!(callee, Callee::Primitive(Primitive::Set | Primitive::Subset | Primitive::Solve)) {
            return;
        }
        self.searches = true;
        if let (Some(prolog), Some(goal)) = (self.prolog, args.get(2))
            && let Some((name, args)) = goal.as_callable()
        {
            let key = (name.into(), args.len());
            if prolog.lookup(USER, &key).is_none()
                && name.starts_with(char::is_alphabetic)
                && name != "call"
                && prolog.is_closed
                && crate::read::prolog::File::exporting(&key)
                    .is_none_or(|file| file.is_optional() && !prolog.has_constraints)
            {
                self.diagnostics.push(super::prolog::unknown(prolog, USER, &key, goal.span));
            }
        }
    }

    /// A mode declaration with no clauses most often has the wrong number of arguments.
    pub(super) fn report_no_clauses(&mut self, id: PredicateId) {
        let predicate = &self.predicates[id.0];
        if self.broken.contains(&predicate.name) {
            return;
        }
        let message = format!("`{}` has a mode declaration but no clauses", predicate.indicator());
        let error = Diagnostic::error("mode", message, predicate.span, "declared here");
        let undeclared = self.modules[self.module.0]
            .names
            .values()
            .map(|id| &self.predicates[id.0])
            .filter(|other| other.declaration.is_none());
        let nearest = undeclared
            .map(|other| (strsim::osa_distance(&other.name, &predicate.name), other))
            .min_by_key(|(distance, _)| *distance);
        self.diagnostics.push(match nearest {
            Some((0..=2, other)) => error
                .label(other.span, format!("this is `{}`", other.indicator()))
                .hint("give the declaration the same name and number of arguments as the clauses"),
            _ => error.hint("write its clauses, or remove the declaration"),
        });
    }
}

/// The known predicate that the user most likely meant.
pub fn nearest<'k>(
    known: impl Iterator<Item = (&'k str, usize)>,
    name: &str,
    arity: usize,
) -> Option<(&'k str, usize)> {
    let length = name.chars().count();
    let slips = (length / 3).clamp(1, 3).min(length.saturating_sub(1));
    let near = known.filter(|(other, _)| other.chars().count().abs_diff(length) <= slips);
    let scored = near.map(|(other, count)| (strsim::osa_distance(name, other), count.abs_diff(arity), (other, count)));
    scored
        .filter(|(distance, ..)| *distance <= slips)
        .min_by_key(|&(distance, off, _)| (distance, off))
        .map(|(.., found)| found)
}
