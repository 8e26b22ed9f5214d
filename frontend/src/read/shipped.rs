//! The modules that KLIC ships. Each is read only for a program that names it, and has none of that name itself.

use super::Reader;
use crate::input::library;
use crate::kernel::ModuleId;
use parlog_syntax::source::FileId;
use parlog_syntax::translate::{constants, is_built_in};
use parlog_syntax::{Dialect, Name, Ops, Query, Term};
use std::collections::BTreeSet;

/// The module that a goal or a constant needs.
fn module_of(term: &Term) -> Option<&Name> {
    match term.as_callable()? {
        (":", [module, _]) => module.as_atom().filter(|_| !is_built_in(term)),
        ("$module", [module]) | ("$predicate", [module, _, _]) => module.as_atom(),
        ("new", [class, _, module]) if class.as_callable() == Some(("module", &[])) => module.as_atom(),
        _ => None,
    }
}

impl Reader<'_> {
    pub(super) fn load_shipped(&mut self, query: Option<&str>) {
        let query = query.and_then(|text| Query::read(text, FileId::default(), &Ops::of(Dialect::Kl1)).ok());
        let query = query.map(|query| constants(&query.goal));
        let directives = self.found.directives.iter().filter(|own| own.1 == Dialect::Kl1).map(|own| &own.2.goal);
        let mut named: BTreeSet<_> =
            query.iter().chain(directives).flat_map(Term::subterms).filter_map(module_of).cloned().collect();
        let mut seen = 0;
        loop {
            let new = self.found.predicates[seen..].iter().filter(|own| own.dialect == Dialect::Kl1);
            let parts = new.flat_map(|own| &own.clauses).flat_map(|clause| clause.guard.iter().chain(&clause.body));
            named.extend(parts.flat_map(Term::subterms).filter_map(module_of).cloned());
            seen = self.found.predicates.len();
            let Some(name) = named.pop_first() else { return };
            if self.found.modules.iter().all(|module| module.name != name)
                && let Some(text) = library::klic_module(&name)
            {
                self.file(text, ModuleId::USER);
            }
        }
    }
}
