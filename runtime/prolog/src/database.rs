//! What all the searches of a program share: its predicates, operators, streams and global variables.

use crate::builtins::Streams;
use crate::engine::Memory;
use crate::engine::Record;
use crate::library;
use crate::program::{Definitions, Next, Run, Settings, Step};
use crate::table::Table;
use parlog_builtins::concurrent::Runtime;
use parlog_heap::sync::lock;
use parlog_heap::{Functor, Term};
use parlog_syntax::{Dialect, Ops};
use rustc_hash::FxHashMap;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::atomic::{AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard, RwLock};

/// More than any real chain of imports, and an end to a circular one.
const MAX_IMPORTS: usize = 64;

#[derive(Clone)]
pub enum Procedure {
    Compiled(Next),
    Table(Arc<Table>),
    /// From this module.
    Import(Term),
}

/// By module and name.
#[derive(Default)]
pub struct Procedures(pub FxHashMap<(Term, Functor), Procedure>);

impl Procedures {
    /// What a module defines or imports by this name, and the module that defines it.
    pub fn own(&self, mut module: Term, functor: Functor) -> Option<(Term, &Procedure)> {
        for _ in 0..MAX_IMPORTS {
            match self.0.get(&(module, functor))? {
                Procedure::Import(home) => module = *home,
                procedure => return Some((module, procedure)),
            }
        }
        None
    }

    /// What a goal in the module calls.
    pub fn visible(&self, module: Term, functor: Functor) -> Option<(Term, &Procedure)> {
        [module, atom!("user"), atom!("system"), atom!("library")]
            .into_iter()
            .find_map(|module| self.own(module, functor))
    }
}

pub struct Database {
    pub steps: Vec<Step>,
    /// The same, packed for the engine's loop.
    pub runs: Arc<[Run]>,
    procedures: Mutex<Procedures>,
    /// Rises whenever a name may mean something else.
    version: AtomicU64,
    pub ops: RwLock<Ops>,
    pub streams: Mutex<Streams>,
    pub globals: Mutex<FxHashMap<Term, Arc<Record>>>,
    /// That of finished searches.
    pub spare_memory: Mutex<Vec<Memory>>,
    /// How many engines have been made.
    pub engines: AtomicUsize,
    /// With this many engines alive, it is time to find those whose scopes have stopped.
    pub most_engines: AtomicUsize,
}

impl Database {
    pub fn new(runtime: &Runtime, program: &Definitions, settings: &Settings) -> Database {
        let mut procedures = FxHashMap::default();
        for part in [&library::DEFINITIONS, program] {
            procedures.extend(
                part.names.iter().map(|&(module, functor, step)| ((module, functor), Procedure::Compiled(step))),
            );
            procedures.extend(
                part.imports.iter().map(|&(module, functor, home)| ((module, functor), Procedure::Import(home))),
            );
            for stored in part.stored {
                let table = Table::new(stored.module, stored.is_dynamic, stored.meta);
                let mut clauses = runtime.literals[stored.clauses.0 as usize];
                while clauses.is_cons() {
                    table.add(clauses.head().arg(0), clauses.head().arg(1), false);
                    clauses = clauses.tail();
                }
                procedures.insert((stored.module, stored.functor), Procedure::Table(Arc::new(table)));
            }
        }
        let mut ops = Ops::of(Dialect::Prolog);
        settings.ops.iter().for_each(|&(priority, specifier, name)| _ = ops.declare(priority, specifier, name));
        ops.quotes = settings.quotes;
        let steps = [library::DEFINITIONS.steps, program.steps].concat();
        Database {
            runs: steps.iter().map(|step| step.run).collect(),
            steps,
            procedures: Mutex::new(Procedures(procedures)),
            version: AtomicU64::new(0),
            ops: RwLock::new(ops),
            streams: Mutex::new(Streams::new(&runtime.world)),
            globals: Mutex::default(),
            spare_memory: Mutex::default(),
            engines: AtomicUsize::new(0),
            most_engines: AtomicUsize::new(0),
        }
    }

    pub fn version(&self) -> u64 {
        self.version.load(Acquire)
    }

    pub fn procedures(&self) -> MutexGuard<'_, Procedures> {
        lock(&self.procedures)
    }

    pub fn change<T>(&self, change: impl FnOnce(&mut Procedures) -> T) -> T {
        let mut procedures = self.procedures();
        self.version.fetch_add(1, Release);
        change(&mut procedures)
    }
}
