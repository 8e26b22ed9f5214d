//! Calls of what nothing defines.

use crate::kernel::prolog::{Program, SYSTEM, USER};
use crate::kernel::{Key, indicator};
use crate::lower::resolve::nearest;
use crate::read::prolog::Written;
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::Span;
use parlog_syntax::{Name, Term};
use rustc_hash::FxHashSet;

/// The names that the program may define while it runs. `None` if that could be any.
pub(super) fn defined_later(written: &Written) -> Option<FxHashSet<Name>> {
    let bodies = written.clauses.iter().flatten().filter(|clause| clause.module != SYSTEM).map(|clause| &clause.body);
    let mut names = FxHashSet::default();
    for goal in bodies.chain(written.directives.iter().map(|(_, goal)| goal)).flat_map(Term::subterms) {
        match goal.as_callable() {
            Some(("consult" | "compile" | "ensure_loaded" | "use_module", [_, ..])) => return None,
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
    let home = program.modules[USER..].iter().find(|other| other.names.contains_key(&(name.clone(), *arity)));
    match (home, nearest(visible, name, *arity)) {
        (Some(home), _) => warning.hint(format!("the module `{}` has it: import it, or write `{0}:{name}`", home.name)),
        (_, Some((other, arity))) => {
            warning.hint(format!("did you mean `{}`?", indicator(other, arity))).renaming(span, name, other)
        }
        _ => warning.hint(format!("define it, or write `:- dynamic {}.`", indicator(name, *arity))),
    }
}
