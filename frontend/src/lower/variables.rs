//! The scopes of a clause's variables: each lambda has its own, but for those that it lists as free.

use super::Lowering;
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::source::Span;
use parlog_syntax::vocabulary::Operation;
use parlog_syntax::{Dialect, Lambda, Name, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::borrow::Cow;
use std::collections::BTreeMap;

/// The term as a lambda. `\ X` with no parameters is not one if it could be the bitwise complement of `X`.
pub fn as_lambda(term: &Term) -> Option<Lambda<'_>> {
    Lambda::of(term).filter(|lambda| {
        lambda.free.is_some()
            || lambda.rest.as_callable().is_some_and(|(name, args)| {
                name == "^" || parlog_syntax::vocabulary::Function::named(name, args.len()).is_none()
            })
    })
}

pub fn is_arithmetic(term: &Term) -> bool {
    matches!(term.as_callable(), Some(("is" | "<" | ">" | "=<" | ">=" | "=:=" | "=\\=", [_, _])))
}

/// The variables that stand in `terms` outside all lambdas or in their free parts, with their first places.
pub fn own_variables<'t>(terms: impl IntoIterator<Item = &'t Term>) -> FxHashMap<&'t Name, Span> {
    let (mut found, mut pending) = (FxHashMap::default(), Vec::from_iter(terms));
    while let Some(term) = pending.pop() {
        match as_lambda(term) {
            Some(lambda) => pending.extend(lambda.free),
            None if is_arithmetic(term) || term.as_variable().is_some() => found.extend(term.occurrences()),
            None => pending.extend(term.children()),
        }
    }
    found
}

impl Lowering<'_> {
    /// Gives each lambda's variables names of their own, and reports singletons.
    pub(super) fn separate_variables<'t, const N: usize>(
        &mut self,
        head: &[Term],
        goals: [Option<&'t Term>; N],
    ) -> [Option<Cow<'t, Term>>; N] {
        // `'$row'` searches a table of facts, which the runtime trusts the compiler to have built.
        let is_reserved = |term: &&Term| Operation::of_term(term) == Some(Operation::Row);
        if let Some(term) = goals.into_iter().flatten().flat_map(Term::subterms).find(is_reserved) {
            self.diagnostics.push(Diagnostic::error(
                "bad_goal",
                "`'$row'/2` is reserved",
                term.span,
                "choose another name",
            ));
        }
        let has_lambda = |goal: &Term| goal.subterms().any(|term| as_lambda(term).is_some());
        let goals = goals.map(|goal| {
            goal.map(|goal| match !matches!(self.dialect, Dialect::Kl1 | Dialect::Logix) && has_lambda(goal) {
                true => Cow::Owned(self.rename(goal, &own_variables(head.iter().chain(goals.into_iter().flatten())))),
                false => Cow::Borrowed(goal),
            })
        });
        singletons(head.iter().chain(goals.iter().flatten().map(|goal| &**goal)), self.diagnostics);
        goals
    }

    fn rename(&mut self, goal: &Term, outside: &FxHashMap<&Name, Span>) -> Term {
        goal.rewrite(&mut |term| {
            if is_arithmetic(term) {
                return Some(term.clone());
            }
            let lambda = as_lambda(term)?;
            let free: FxHashSet<_> = lambda.free.into_iter().flat_map(Term::variables).collect();
            let mut own = own_variables([lambda.rest]);
            own.retain(|name, _| !free.contains(name));
            for (name, &inside) in &own {
                if let Some(&span) = outside.get(name) {
                    self.diagnostics.push(used_twice(name, inside, span));
                }
            }
            let visible = outside.iter().chain(&own).map(|(&name, &span)| (name, span)).collect();
            let rest = self.rename(lambda.rest, &visible).rewrite(&mut |part| {
                let name = part.as_variable().filter(|name| own.contains_key(name) && !outside.contains_key(name))?;
                Some(Term::variable(format!("{name}#{}", term.span.start).into(), part.span))
            });
            Some(Term::apply(
                term.as_callable()?.0,
                lambda.free.cloned().into_iter().chain([rest]).collect(),
                term.span,
            ))
        })
    }
}

/// Warns of the variables that occur once in `terms`.
pub fn singletons<'t>(terms: impl Iterator<Item = &'t Term>, diagnostics: &mut Vec<Diagnostic>) {
    let mut uses: BTreeMap<&Name, (Span, usize)> = BTreeMap::new();
    for (name, span) in terms
        .flat_map(Term::occurrences)
        .filter(|(name, _)| !name.starts_with('_') && !name.contains(parlog_syntax::MADE))
    {
        uses.entry(name).or_insert((span, 0)).1 += 1;
    }
    /// Looking for a likely partner takes time that grows with the square of this.
    const MAX_COMPARED: usize = 200;
    for (name, &(span, _)) in uses.iter().filter(|(_, (_, count))| *count == 1) {
        let name = Term::written_name(name);
        let others = uses.iter().take(MAX_COMPARED).map(|(other, (_, count))| (Term::written_name(other), *count));
        let near = others.filter(|(other, _)| other.len() + name.len() > 3 && strsim::osa_distance(name, other) == 1);
        let warning =
            Diagnostic::warning("singleton", format!("`{name}` occurs only once"), span, "a singleton variable");
        diagnostics.push(match near.min_by_key(|(_, count)| *count) {
            Some((other, _)) => warning
                .hint(format!("did you mean `{other}`? If it is not needed, write `_{name}`"))
                .renaming(span, name, other),
            None => warning.hint(format!("if it is not needed, write `_` or `_{name}`")).renaming(
                span,
                name,
                &format!("_{name}"),
            ),
        });
    }
}

pub fn used_twice(name: &Name, inside: Span, outside: Span) -> Diagnostic {
    Diagnostic::error(
        "lambda",
        format!("`{name}` is used both inside and outside a lambda"),
        inside,
        "new at each call",
    )
    .label(outside, "a different variable")
    .hint(format!("to share it, write `{name}+\\...`; otherwise rename one"))
}
