//! What GHC and KL1 add to a file: modules, `with`, and the words between clauses.

use super::{Reader, WrittenClause, pairs};
use crate::kernel::ModuleId;
use parlog_syntax::diagnostic::Diagnostic;
use parlog_syntax::translate::{constants, unsupported};
use parlog_syntax::{Dialect, MADE, Term};

/// Moves each `~(Expression)` from the head to the guard, and takes the back quotes off what they shield.
fn evaluate_in_head(clause: &mut WrittenClause) {
    let (mut tests, Some((name, args))) = (Vec::new(), clause.head.as_callable()) else { return };
    let mut plain = |part: &Term| match part.as_callable()? {
        ("``", [inner]) => Some(inner.clone()),
        ("~" | "$~", [_]) => {
            let value = Term::variable(format!("_{MADE}h{}", tests.len()).into(), part.span);
            tests.push(Term::apply("=", vec![value.clone(), part.clone()], part.span));
            Some(value)
        }
        _ => None,
    };
    clause.head = Term::apply(name, args.iter().map(|arg| arg.rewrite(&mut plain)).collect(), clause.head.span);
    if !tests.is_empty() {
        clause.guard = Some(Term::conjunction(tests.into_iter().chain(clause.guard.take()), clause.head.span));
    }
}

impl Reader<'_> {
    /// Carries out a directive that only GHC and KL1 have. False if it is not one of those.
    pub(super) fn kl1_directive(&mut self, directive: &Term) -> bool {
        match directive.as_callable() {
            Some(("module", [name])) if let Some(name) = name.as_atom() => {
                let known = self.links.open.iter().copied().find(|module| self.found.modules[module.0].name == *name);
                self.module = known.unwrap_or_else(|| self.add_module(name.clone()));
                if known.is_none() {
                    self.links.open.push(self.module);
                }
            }
            Some(("with", [definitions])) => {
                for definition in definitions.operands(&[","]) {
                    match definition.as_callable() {
                        Some(("=", [name, value])) if let Some(name) = name.as_variable() => {
                            self.constants.insert(name.clone(), self.with_constants(value));
                        }
                        _ => self.diagnostics.push(Diagnostic::error(
                            "directive",
                            "bad constant",
                            definition.span,
                            "expected `Name = Value`",
                        )),
                    }
                }
            }
            Some((":", [word, _])) if word.as_callable() == Some(("inline", &[])) => {
                self.diagnostics.push(unsupported("inline C", word.span))
            }
            // KLIC reads these, and takes no notice.
            Some(("implicit" | "local_implicit" | "with_macro", [_])) => {}
            _ => return false,
        }
        true
    }

    fn with_constants(&self, term: &Term) -> Term {
        constants(
            &term.rewrite(&mut |part| {
                Some(Term { span: part.span, ..self.constants.get(part.as_variable()?)?.clone() })
            }),
        )
    }

    /// The clause without its shorthands. `separator` is the word before it.
    pub(super) fn expand(&mut self, mut clause: WrittenClause, separator: Option<Term>) -> WrittenClause {
        let is_otherwise = |word: &Term| word.as_callable() == Some(("otherwise", &[]));
        clause.is_alternative = separator.as_ref().is_some_and(|word| !is_otherwise(word));
        clause.otherwise = clause.otherwise.or(separator.filter(is_otherwise).map(|word| word.span));
        // Older systems write `otherwise` as a guard test.
        if let Some(guard) = clause.guard.as_ref().filter(|_| self.found.ops.dialect != Dialect::Parlog) {
            let (words, tests): (Vec<_>, Vec<_>) = guard.operands(&[","]).into_iter().cloned().partition(is_otherwise);
            if let Some(word) = words.first() {
                (clause.otherwise, clause.guard) = (Some(word.span), Some(Term::conjunction(tests, guard.span)));
            }
        }
        if self.found.ops.dialect == Dialect::Kl1 {
            for part in [&mut clause.head].into_iter().chain(&mut clause.guard).chain(&mut clause.body) {
                *part = self.with_constants(part);
            }
            pairs::expand(&mut clause);
            evaluate_in_head(&mut clause);
        }
        clause
    }

    /// Exports all of KL1's modules. If they are the program's own, a query can name their predicates with no module: those
    /// of `main` first, and else the first module's that has the name.
    pub(super) fn open_kl1_modules(&mut self, are_own: bool) {
        let mut open = std::mem::take(&mut self.links.open);
        open.sort_by_key(|module| &*self.found.modules[module.0].name != "main");
        for &module in &open {
            let names = self.found.modules[module.0].names.clone();
            for (key, &id) in names.iter().filter(|_| are_own) {
                self.found.modules[ModuleId::USER.0].names.entry(key.clone()).or_insert(id);
            }
            self.found.modules[module.0].exports = names;
        }
    }
}
