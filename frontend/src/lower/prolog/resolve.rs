//! Calls of what nothing defines.

use crate::kernel::prolog::{Program, SYSTEM, USER};
use crate::kernel::{Key, indicator};
use crate::lower::resolve::nearest;
use crate::read::prolog::{File, Written};
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::Span;
use parlog_syntax::{Name, Term};
use rustc_hash::FxHashSet;

pub(super) const LOADERS: [&str; 4] = ["consult", "compile", "ensure_loaded", "use_module"];

/// Every term in the program's own bodies and directives. Any may be called.
fn possible_goals(written: &Written) -> impl Iterator<Item = &Term> {
    let clauses = written.clauses.iter().flatten().filter(|clause| !written.program.is_library(clause.module));
    clauses.map(|clause| &clause.body).chain(written.directives.iter().map(|(_, goal)| goal)).flat_map(Term::subterms)
}

/// Whether the program may call a predicate of one of these names.
pub(super) fn names(written: &Written, names: &[&str]) -> bool {
    possible_goals(written).any(|goal| goal.as_callable().is_some_and(|(name, _)| names.contains(&name)))
}

pub(super) fn asserted(written: &Written) -> FxHashSet<Key> {
    let key = |goal: &Term| {
        let ("assert" | "asserta" | "assertz" | "retractall", [clause]) = goal.as_callable()? else { return None };
        let mut head = clause;
        while let (":", [_, inner]) | (":-", [inner, _]) = head.as_callable()? {
            head = inner;
        }
        head.as_callable().map(|(name, args)| (name.into(), args.len()))
    };
    possible_goals(written).filter_map(key).collect()
}

/// The names that the program may define while it runs. `None` if that could be any.
pub(super) fn defined_later(written: &Written) -> Option<FxHashSet<Name>> {
    let mut names = FxHashSet::default();
    for goal in possible_goals(written) {
        match goal.as_callable() {
            Some((name, [_, ..])) if LOADERS.contains(&name) => return None,
            Some(("assert" | "asserta" | "assertz" | "retractall" | "dynamic", [clause])) => {
                clause.as_callable()?;
                names.extend(clause.subterms().filter_map(|part| Some(Name::from(part.as_callable()?.0))));
            }
            _ => {}
        }
    }
    (!written.is_incomplete).then_some(names)
}

/// The warning for a call in `module` of a predicate that it cannot see.
pub fn unknown(program: &Program, module: usize, (name, arity): &Key, span: Span) -> Diagnostic {
    let warning = Diagnostic::warning(
        "unknown_goal",
        format!("unknown predicate `{}`", indicator(name, *arity)),
        span,
        "not defined",
    );
    let visible = [module, USER, SYSTEM].into_iter().flat_map(|module| program.modules[module].names.keys());
    let visible = visible.filter(|key| program.lookup(module, key).is_some()).map(|(name, arity)| (&**name, *arity));
    let home = program.modules[USER..]
        .iter()
        .find(|other| !other.name.starts_with('$') && other.names.contains_key(&(name.clone(), *arity)));
    match (home, nearest(visible, name, *arity)) {
        (None, _) if File::exporting(&(name.clone(), *arity)).is_some() => {
            warning.hint("it is a constraint, and needs `:- use_module(library(clpfd)).`")
        }
        (Some(home), _) => warning.hint(format!("the module `{}` has it: import it, or write `{0}:{name}`", home.name)),
        (_, Some((other, arity))) => {
            warning.hint(format!("did you mean `{}`?", indicator(other, arity))).renaming(span, name, other)
        }
        _ => warning.hint(format!("define it, or write `:- dynamic {}.`", indicator(name, *arity))),
    }
}
