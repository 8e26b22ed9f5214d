//! What the workers of one running program share, above the machine.

use super::program::{Code, Program, Site, entry_of};
use crate::context::Outcome;
use crate::io::World;
use crate::terms::Symbols;
use parlog_heap::{Foreign, Functor, Heap, Term};
use parlog_machine::{Entry, Worker};
use parlog_syntax::Dialect;
use parlog_syntax::vocabulary::Primitive;
use rustc_hash::FxHashMap;
use std::sync::{Arc, OnceLock};

/// A goal that the host defines.
pub trait Native: Sync {
    /// Runs `'$native'(Number, Goal, ...)`. Reports show the second argument.
    fn run(&'static self, w: &mut Worker, site: Entry, args: &[Term]) -> Outcome;
}

pub struct Runtime {
    pub program: &'static Program,
    pub symbols: Symbols,
    pub world: Arc<World>,
    pub literals: Arc<[Term]>,
    /// The primitives', the library's, then the program's.
    pub sites: Vec<Site>,
    /// The host's functions, if there is a host.
    pub natives: Vec<&'static dyn Native>,
    /// Whatever the program's [`Search`](super::program::Search) keeps for all its goals.
    pub searches: Arc<OnceLock<Foreign>>,
    /// The values of the host's constants, which are literals too.
    pub(crate) constants: Arc<[Term]>,
    pub(crate) library: &'static Program,
    /// The library's predicate for the supervised call.
    pub(crate) supervise: Entry,
    /// What a goal can call, by the number of its name.
    pub(crate) callable: OnceLock<Vec<Vec<Callable>>>,
}

#[derive(Clone, Copy)]
pub(crate) struct Callable {
    /// [`Term::HOLE`] for what a goal with no module calls. Such a row comes after the others.
    module: Term,
    arity: usize,
    entry: Entry,
}

impl Runtime {
    pub fn heap(&self) -> &Arc<Heap> {
        self.symbols.heap()
    }

    #[inline]
    pub fn site(&self, entry: Entry) -> &Site {
        &self.sites[entry.0 as usize]
    }

    #[inline]
    pub fn code(&self, entry: Entry) -> &Code {
        &self.site(entry).code
    }

    pub fn library_exports(&self) -> impl Iterator<Item = &Site> {
        self.library.callable.iter().flat_map(|module| module.1).map(|&(_, entry)| self.site(entry))
    }

    /// The number of the program's definition that a site is a part of, or 0.
    pub fn definition(&self, entry: Entry) -> u32 {
        let own = (entry.0 as usize).checked_sub(self.sites.len() - self.program.sites.len());
        own.and_then(|own| self.program.owners.get(own)).copied().unwrap_or(0)
    }

    /// What a goal with this name and arity calls, in a module or with none.
    #[inline]
    pub fn lookup(&self, module: Option<Term>, name: Term, arity: usize) -> Option<Entry> {
        let rows = self.callable.get_or_init(|| self.callable_rows()).get(name.atom_index() as usize)?;
        let found =
            rows.iter().find(|row| row.arity == arity && (row.module == Term::HOLE || Some(row.module) == module));
        found.map(|row| row.entry).or_else(|| (name == atom!("call") && arity > 0).then_some(entry_of(Primitive::Call)))
    }

    #[cold]
    fn callable_rows(&self) -> Vec<Vec<Callable>> {
        let mut table: Vec<_> = self.callable_table().into_iter().collect();
        table.sort_by_key(|((module, _), _)| *module == Term::HOLE);
        let mut rows = Vec::new();
        for ((module, functor), entry) in table {
            let name = functor.name().atom_index() as usize;
            rows.resize_with(rows.len().max(name + 1), Vec::new);
            rows[name].push(Callable { module, arity: functor.arity(), entry });
        }
        rows
    }

    /// Whether the program has a predicate of its own by this name, in a module or where a query finds it.
    pub fn defines(&self, module: Option<&str>, name: &str, arity: usize) -> bool {
        let (functor, modules) = (Functor::new(self.symbols.intern(name), arity), self.program.callable);
        let named = |module| modules.iter().find(|own| self.symbols.name(own.0) == module);
        module.map_or(modules.first(), named).is_some_and(|own| own.1.iter().any(|row| row.0 == functor))
    }

    /// A later entry overrides an earlier one. A module's private predicates come first, as a last resort
    /// for a goal that has been passed about inside other data.
    fn callable_table(&self) -> FxHashMap<(Term, Functor), Entry> {
        let listed = |modules: &'static [(Term, &[(Functor, Entry)])]| {
            modules.iter().flat_map(|(_, names)| names.iter().copied())
        };
        let primitives = Primitive::ALL.iter().filter(|primitive| !primitive.is_hidden());
        let primitives = primitives.map(|&primitive| {
            (Functor::new(self.symbols.intern(primitive.name()), primitive.arity()), entry_of(primitive))
        });
        let aliases = [(":=", 2, Primitive::Is), ("wait", 1, Primitive::Data)]
            .into_iter()
            .filter(|_| self.program.dialect != Dialect::Parlog);
        let primitives = primitives
            .chain(aliases.map(|(name, arity, same)| (Functor::new(self.symbols.intern(name), arity), entry_of(same))));
        let (user, others) = self.program.callable.split_at(1);
        let anywhere = listed(others).chain(primitives).chain(listed(self.library.callable)).chain(listed(user));
        let by_module = self
            .program
            .callable
            .iter()
            .flat_map(|&(module, names)| names.iter().map(move |&(functor, entry)| ((module, functor), entry)));
        anywhere.map(|(functor, entry)| ((Term::HOLE, functor), entry)).chain(by_module).collect()
    }
}
