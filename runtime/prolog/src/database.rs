//! What all the searches of a program share: its predicates, operators, streams and global variables.

use crate::builtins::{SharedValue, Streams};
use crate::engine::{Memory, Record};
use crate::library;
use crate::program::{Definitions, Next, Role, Run, Step, Stored};
use crate::table::Table;
use parlog_builtins::concurrent::Runtime;
use parlog_heap::sync::lock;
use parlog_heap::{Functor, Term};
use parlog_syntax::{Dialect, Habits, Ops};
use rustc_hash::FxHashMap;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError, RwLock};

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

    /// What a goal in the module calls. The user's predicates do not hide the library's from the library.
    pub fn visible(&self, module: Term, functor: Functor, is_library: bool) -> Option<(Term, &Procedure)> {
        [module, if is_library { module } else { atom!("user") }, atom!("system"), atom!("library")]
            .into_iter()
            .find_map(|module| self.own(module, functor))
    }
}

/// A compiled predicate's clauses as data, and their table once it has been asked for.
type Source = (&'static Stored, OnceLock<Arc<Table>>);

pub struct Database {
    pub steps: Vec<Step>,
    /// The same, packed for the engine's loop.
    pub runs: Arc<[Run]>,
    procedures: Mutex<Procedures>,
    /// Rises whenever a name may mean something else.
    version: AtomicU64,
    /// The clauses of compiled predicates, for `clause/2`. Each table is made when it is first needed.
    sources: FxHashMap<(Term, Functor), Source>,
    literals: Arc<[Term]>,
    pub ops: RwLock<Ops>,
    /// As in `ops`, where arithmetic can read them without a lock.
    is_iso: AtomicBool,
    is_swi: bool,
    pub streams: Mutex<Streams>,
    pub globals: Mutex<FxHashMap<Term, Arc<SharedValue>>>,
    /// That of finished searches.
    pub spare_memory: Mutex<Vec<Memory>>,
    /// How many engines have been made.
    pub engines: AtomicUsize,
    /// With this many engines alive, it is time to find those whose scopes have stopped.
    pub most_engines: AtomicUsize,
}

fn load(stored: &Stored, literals: &[Term]) -> Arc<Table> {
    let table = Table::new(stored.module, stored.role == Role::Dynamic, stored.meta);
    let mut clauses = literals[stored.clauses.0 as usize];
    while clauses.is_cons() {
        table.add(&Record::of(clauses.head().args()), false);
        clauses = clauses.tail();
    }
    Arc::new(table)
}

impl Database {
    pub fn new(runtime: &Runtime, program: &'static Definitions) -> Database {
        let settings = runtime.program.search.expect("the program has Prolog");
        let (mut procedures, mut sources) = (FxHashMap::default(), FxHashMap::default());
        std::sync::LazyLock::force(&crate::arithmetic::STARTED);
        for part in [&library::DEFINITIONS, program] {
            procedures.extend(
                part.names.iter().map(|&(module, functor, step)| ((module, functor), Procedure::Compiled(step))),
            );
            procedures.extend(
                part.imports.iter().map(|&(module, functor, home)| ((module, functor), Procedure::Import(home))),
            );
            for stored in part.stored {
                let key = (stored.module, stored.functor);
                if stored.role == Role::Source {
                    sources.insert(key, (stored, OnceLock::new()));
                } else {
                    procedures.insert(key, Procedure::Table(load(stored, &runtime.literals)));
                }
            }
        }
        let mut ops = Ops::of(Dialect::Prolog);
        settings.ops.iter().for_each(|&(priority, specifier, name)| _ = ops.declare(priority, specifier, name));
        (ops.quotes, ops.habits) = (settings.quotes, settings.habits);
        let steps = [library::DEFINITIONS.steps, program.steps].concat();
        Database {
            runs: steps.iter().map(|step| step.run).collect(),
            steps,
            procedures: Mutex::new(Procedures(procedures)),
            version: AtomicU64::new(0),
            sources,
            literals: Arc::clone(&runtime.literals),
            ops: RwLock::new(ops),
            is_iso: settings.habits.is_iso.into(),
            is_swi: settings.habits.is_swi,
            streams: Mutex::new(Streams::new(&runtime.world)),
            globals: Mutex::default(),
            spare_memory: Mutex::default(),
            engines: AtomicUsize::new(0),
            most_engines: AtomicUsize::new(0),
        }
    }

    #[inline]
    pub fn habits(&self) -> Habits {
        Habits { is_iso: self.is_iso.load(Relaxed), is_swi: self.is_swi }
    }

    pub fn set_iso(&self, is_iso: bool) {
        self.ops.write().unwrap_or_else(PoisonError::into_inner).habits.is_iso = is_iso;
        self.is_iso.store(is_iso, Relaxed);
    }

    pub fn source(&self, module: Term, functor: Functor) -> Option<Arc<Table>> {
        let (stored, table) = self.sources.get(&(module, functor))?;
        Some(Arc::clone(table.get_or_init(|| load(stored, &self.literals))))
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
