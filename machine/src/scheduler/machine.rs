//! One running instance of a program: all that its workers share.

use super::gate::Gate;
use super::job::Jobs;
use super::share::Market;
use super::signal::Signals;
use super::throttle::Parked;
use super::{Host, Shift};
use crate::engine::{BURST_STACK, FUEL, Worker};
use crate::heap::{Foreign, Functor, Goal, Heap, OutOfMemory, Term};
use crate::io::World;
use crate::observe::{Observation, Observer};
use crate::program::{Code, Entry, Program, Site, Task};
use crate::sync::{AtomicBool, Deque, Injector, JoinHandle, Mutex, lock};
use crate::terms::{Atoms, load_literals};
use crossbeam_utils::CachePadded;
use parlog_syntax::options::Schedule;
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Dialect, Ops};
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::sync::atomic::AtomicI64;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, OnceLock};

/// Room for the reader, and for the frames of the scheduler and the primitives.
const BASE_STACK: usize = 32 << 20;
const MAX_STACK: usize = 1 << 30;
/// How many times larger a frame is without optimisation.
const UNOPTIMISED: usize = 8;
/// The smallest native frame: a return address, aligned.
const MIN_FRAME: usize = 16;

#[derive(Clone, Copy, Debug)]
pub struct Config {
    pub workers: usize,
    pub max_heap: Option<usize>,
    pub schedule: Schedule,
    /// Shuffles the order of goals and clauses.
    pub seed: Option<u64>,
    pub observation: Option<&'static Observation>,
    /// See `stress`.
    pub is_stressed: bool,
}

fn cores() -> usize {
    static CORES: OnceLock<usize> = OnceLock::new();
    *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from))
}

impl Default for Config {
    fn default() -> Config {
        Config {
            workers: cores().min(parlog_syntax::options::MAX_WORKERS),
            max_heap: None,
            schedule: Schedule::Fair,
            seed: None,
            observation: None,
            is_stressed: std::env::var_os(parlog_syntax::options::STRESS).is_some_and(|value| !value.is_empty()),
        }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Stats {
    pub reductions: u64,
    pub suspensions: u64,
    pub steals: u64,
    pub collections: u64,
    pub peak_heap: usize,
    pub longest_pause: std::time::Duration,
}

/// Something for a worker to do on behalf of a thread that is no worker.
pub(super) type Errand = Box<dyn FnOnce(&mut Worker) + Send>;

pub struct Machine {
    pub program: &'static Program,
    pub sites: Vec<Site>,
    pub tasks: Arc<[Option<Task>]>,
    pub literals: Vec<Term>,
    pub atoms: Atoms,
    pub heap: Heap,
    pub world: World,
    /// Those of the library, the program and its queries, numbered from 1.
    pub variable_names: Mutex<Vec<Cow<'static, str>>>,
    /// What the Prolog searches share.
    pub searches: OnceLock<Foreign>,
    pub signals: Signals,
    pub is_interrupted: AtomicBool,
    pub has_lazy_lists: AtomicBool,
    /// The lock of `engine::view`.
    pub is_binding: CachePadded<AtomicBool>,
    /// See `rank`.
    pub(super) level: CachePadded<AtomicI64>,
    pub host: Option<Arc<Host>>,
    /// For each worker, whether it is in the host's code.
    pub(super) held: Vec<CachePadded<AtomicBool>>,
    /// A job has ended since the machine was last idle.
    pub(super) untidy: AtomicBool,
    ops: OnceLock<Ops>,
    /// By module. What a goal with no module calls is under [`Term::HOLE`].
    callable: OnceLock<FxHashMap<(Term, Functor), Entry>>,
    pub(super) gate: Gate,
    pub(super) market: Market,
    pub(super) parked: Parked,
    pub(super) errands: Injector<Errand>,
    pub(super) jobs: Mutex<Jobs>,
}

/// The threads of a machine.
pub struct Crew {
    pub machine: Arc<Machine>,
    threads: Vec<JoinHandle<Stats>>,
}

impl Crew {
    pub fn start(program: &'static Program, mut config: Config, host: Option<Host>) -> Result<Crew, OutOfMemory> {
        if Observer::steps(&config) {
            config.workers = 1;
        }
        // A host may be built without optimisation.
        let slack = if host.is_some() { UNOPTIMISED } else { 1 };
        let stack = (BASE_STACK + slack * 8 * program.frame_words * FUEL as usize).min(MAX_STACK);
        let (machine, deques) = Machine::new(program, config, host)?;
        let mut crew = Crew { machine, threads: Vec::new() };
        for (index, deque) in deques.into_iter().enumerate() {
            let machine = Arc::clone(&crew.machine);
            let thread = crate::sync::Builder::new().name(format!("parlog-{index}")).stack_size(stack);
            let work = move || {
                machine.host.iter().for_each(|host| (host.prepare_thread)());
                let mut worker = Worker::new(machine, Shift::new(index, deque, config.schedule));
                worker.shift.is_stepping |= Observer::steps(&config);
                if config.is_stressed {
                    worker.begin_stress();
                }
                worker.observer = Observer::new(&config, &worker);
                worker.work()
            };
            crew.threads.push(thread.spawn(work).map_err(|_| OutOfMemory)?);
        }
        Ok(crew)
    }

    /// Abandons whatever still runs.
    pub fn stop(&mut self) -> Stats {
        self.machine.gate.close();
        if self.machine.is_held() {
            // That worker may never come back, or may be this very thread.
            self.threads.clear();
        }

        let mut total = Stats::default();
        for stats in self.threads.drain(..).filter_map(|thread| thread.join().ok()) {
            total.reductions += stats.reductions;
            total.suspensions += stats.suspensions;
            total.steals += stats.steals;
            total.peak_heap += stats.peak_heap;
        }
        let mut policy = self.machine.heap.policy();
        policy.note_allocated(total.peak_heap);
        Stats { collections: policy.collections, peak_heap: policy.peak, longest_pause: policy.longest_pause, ..total }
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        self.stop();
        if !self.machine.is_held() {
            self.machine.heap.handles.clear();
        }
    }
}

impl Machine {
    /// With the deque of each worker.
    pub(super) fn new(
        program: &'static Program,
        config: Config,
        host: Option<Host>,
    ) -> Result<(Arc<Machine>, Vec<Deque<Goal>>), OutOfMemory> {
        let library = &crate::library::PROGRAM;
        let (search_atoms, search_literals) =
            program.search.map_or((&[][..], &[][..]), |search| (search.atoms, search.literals));
        let (arena, literals) = load_literals(&[library.literals, search_literals, program.literals].concat())?;
        // Between two checks a task reduces FUEL times, and finishes the bodies of the frames below.
        let headroom = 8 * program.clause_words * (2 * FUEL as usize + BURST_STACK / MIN_FRAME);
        // A host's functions may block, and so need no core.
        let surplus = if host.is_some() || config.is_stressed { 0 } else { config.workers.saturating_sub(cores()) };
        let deques: Vec<_> = (0..config.workers).map(|_| Deque::new_fifo()).collect();
        let primitives =
            Primitive::ALL.iter().map(|&primitive| Site { place: "", names: "", code: Code::Primitive(primitive) });
        let sites: Vec<_> = primitives.chain(library.sites.iter().chain(program.sites).copied()).collect();
        let task = |site: &Site| if let Code::Predicate(predicate) = site.code { Some(predicate.task) } else { None };
        let machine = Arc::new(Machine {
            program,
            tasks: sites.iter().map(task).collect(),
            sites,
            literals,
            atoms: Atoms::new(&[library.atoms, search_atoms, program.atoms]),
            heap: Heap::new(config.workers, headroom, config.max_heap, arena)?,
            world: World::new(host.is_none()),
            variable_names: Mutex::new(
                library.variables.iter().chain(program.variables).map(|&name| name.into()).collect(),
            ),
            searches: OnceLock::new(),
            signals: Signals::default(),
            is_interrupted: AtomicBool::new(false),
            has_lazy_lists: AtomicBool::new(false),
            is_binding: CachePadded::default(),
            level: CachePadded::default(),
            host: host.map(Arc::new),
            held: deques.iter().map(|_| CachePadded::default()).collect(),
            untidy: AtomicBool::new(false),
            ops: OnceLock::new(),
            callable: OnceLock::new(),
            gate: Gate::new(config.workers),
            market: Market::new(deques.iter().map(Deque::stealer).collect(), surplus),
            parked: Parked::default(),
            errands: Injector::new(),
            jobs: Mutex::default(),
        });
        machine.heap.policy().is_stressed = config.is_stressed;
        Ok((machine, deques))
    }

    pub fn send(&self, errand: impl FnOnce(&mut Worker) + Send + 'static) {
        self.errands.push(Box::new(errand));
        // A worker looks for errands after it has stopped searching.
        crate::sync::fence(SeqCst);
        if !self.market.is_searched() {
            self.gate.wake_one();
        }
    }

    pub fn ops(&self) -> &Ops {
        self.ops.get_or_init(|| {
            let mut ops = Ops::of(self.program.dialect);
            for &(priority, specifier, name) in self.program.ops {
                ops.declare(priority, specifier, name).expect("the compiler has checked the declaration");
            }
            ops
        })
    }

    /// What a goal with this name and arity calls, in a module or with none.
    pub fn lookup(&self, module: Option<Term>, name: Term, arity: usize) -> Option<Entry> {
        let (table, functor) = (self.callable.get_or_init(|| self.callable_table()), Functor::new(name, arity));
        let own = module.and_then(|module| table.get(&(module, functor))).or_else(|| table.get(&(Term::HOLE, functor)));
        own.copied().or_else(|| (name == atom!("call") && arity > 0).then_some(Entry::of(Primitive::Call)))
    }

    /// Whether a query finds a predicate of the program's own by this name.
    pub fn defines(&self, name: &str, arity: usize) -> bool {
        let functor = Functor::new(self.atoms.intern(name), arity);
        self.program.callable[0].1.iter().any(|row| row.0 == functor)
    }

    /// A later entry overrides an earlier one. A module's private predicates come first, as a last resort
    /// for a goal that has been passed about inside other data.
    fn callable_table(&self) -> FxHashMap<(Term, Functor), Entry> {
        let listed = |modules: &'static [(Term, &[(Functor, Entry)])]| {
            modules.iter().flat_map(|(_, names)| names.iter().copied())
        };
        let primitives = Primitive::ALL.iter().filter(|primitive| !primitive.is_hidden());
        let primitives = primitives.map(|&primitive| {
            (Functor::new(self.atoms.intern(primitive.name()), primitive.arity()), Entry::of(primitive))
        });
        let aliases = [(":=", 2, Primitive::Is), ("wait", 1, Primitive::Data)]
            .into_iter()
            .filter(|_| self.program.dialect != Dialect::Parlog);
        let primitives = primitives
            .chain(aliases.map(|(name, arity, same)| (Functor::new(self.atoms.intern(name), arity), Entry::of(same))));
        let (user, others) = self.program.callable.split_at(1);
        let anywhere =
            listed(others).chain(primitives).chain(listed(crate::library::PROGRAM.callable)).chain(listed(user));
        let by_module = self
            .program
            .callable
            .iter()
            .flat_map(|&(module, names)| names.iter().map(move |&(functor, entry)| ((module, functor), entry)));
        anywhere.map(|(functor, entry)| ((Term::HOLE, functor), entry)).chain(by_module).collect()
    }

    pub fn variable_name(&self, label: u16) -> Option<String> {
        Some(lock(&self.variable_names).get(usize::from(label).checked_sub(1)?)?.to_string())
    }
}
