//! One running instance of a program: all that its workers share.

use super::gate::Gate;
use super::job::Jobs;
use super::share::Market;
use super::throttle::Parked;
use super::{Shift, lock};
use crate::engine::{BURST_STACK, FUEL, Worker};
use crate::heap::{Functor, Heap, OutOfMemory, Term};
use crate::primitives::Output;
use crate::program::{Code, Entry, Program, Site};
use crate::terms::{Atoms, load_literals};
use crossbeam_deque::{Injector, Worker as Deque};
use parlog_frontend::syntax::Ops;
use parlog_frontend::vocabulary::Primitive;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};
use std::thread::JoinHandle;

/// Room for the reader, and for the frames of the scheduler and the primitives.
const BASE_STACK: usize = 32 << 20;
/// The smallest native frame: a return address, aligned.
const MIN_FRAME: usize = 16;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Config {
    pub workers: usize,
    pub max_heap: Option<usize>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Stats {
    pub reductions: u64,
    pub suspensions: u64,
    pub steals: u64,
    pub collections: u64,
    pub peak_heap: usize,
}

/// Something for a worker to do on behalf of a thread that is no worker.
pub(super) type Errand = Box<dyn FnOnce(&mut Worker) + Send>;

pub(crate) struct Machine {
    pub program: &'static Program,
    pub sites: Vec<Site>,
    pub literals: Vec<Term>,
    pub atoms: Atoms,
    pub heap: Heap,
    pub output: Output,
    /// The names of queries' variables, numbered after the program's.
    pub query_variables: Mutex<Vec<String>>,
    ops: OnceLock<Ops>,
    callable: OnceLock<HashMap<Functor, Entry>>,
    pub(super) gate: Gate,
    pub(super) market: Market,
    pub(super) parked: Parked,
    pub(super) errands: Injector<Errand>,
    pub(super) jobs: Mutex<Jobs>,
}

/// The threads of a machine.
pub(crate) struct Crew {
    pub machine: Arc<Machine>,
    threads: Vec<JoinHandle<Stats>>,
}

impl Crew {
    pub fn start(program: &'static Program, config: Config) -> Result<Crew, OutOfMemory> {
        let (arena, literals) = load_literals(program.literals)?;
        // Between two checks a task reduces FUEL times, and finishes the bodies of the frames below.
        let headroom = 8 * program.clause_words * (2 * FUEL as usize + BURST_STACK / MIN_FRAME);
        let stack = BASE_STACK + 8 * program.frame_words * FUEL as usize;
        let deques: Vec<_> = (0..config.workers).map(|_| Deque::new_fifo()).collect();
        let primitives =
            Primitive::ALL.iter().map(|&primitive| Site { place: "", names: "", code: Code::Primitive(primitive) });
        let machine = Arc::new(Machine {
            program,
            sites: primitives.chain(program.sites.iter().copied()).collect(),
            literals,
            atoms: Atoms::new(program.atoms),
            heap: Heap::new(config.workers, headroom, config.max_heap, arena)?,
            output: Output::new(),
            query_variables: Mutex::default(),
            ops: OnceLock::new(),
            callable: OnceLock::new(),
            gate: Gate::new(config.workers),
            market: Market::new(deques.iter().map(Deque::stealer).collect()),
            parked: Parked::default(),
            errands: Injector::new(),
            jobs: Mutex::default(),
        });
        let mut crew = Crew { machine, threads: Vec::new() };
        for (index, deque) in deques.into_iter().enumerate() {
            let machine = Arc::clone(&crew.machine);
            let thread = std::thread::Builder::new().name(format!("parlog-{index}")).stack_size(stack);
            let work = move || Worker::new(machine, Shift::new(index, deque)).work();
            crew.threads.push(thread.spawn(work).map_err(|_| OutOfMemory)?);
        }
        Ok(crew)
    }

    /// Abandons whatever still runs.
    pub fn stop(&mut self) -> Stats {
        self.machine.gate.close();
        let mut total = Stats::default();
        for stats in self.threads.drain(..).filter_map(|thread| thread.join().ok()) {
            total.reductions += stats.reductions;
            total.suspensions += stats.suspensions;
            total.steals += stats.steals;
            total.peak_heap += stats.peak_heap;
        }
        let mut policy = self.machine.heap.policy();
        policy.note_allocated(total.peak_heap);
        Stats { collections: policy.collections, peak_heap: policy.peak, ..total }
    }
}

impl Drop for Crew {
    fn drop(&mut self) {
        self.stop();
    }
}

impl Machine {
    pub fn send(&self, errand: impl FnOnce(&mut Worker) + Send + 'static) {
        self.errands.push(Box::new(errand));
        self.gate.wake_one();
    }

    pub fn ops(&self) -> &Ops {
        self.ops.get_or_init(|| {
            let mut ops = Ops::default();
            for &(priority, specifier, name) in self.program.ops {
                ops.declare(priority, specifier, name).expect("the compiler has checked the declaration");
            }
            ops
        })
    }

    /// What a goal with this name and arity calls.
    pub fn lookup(&self, name: Term, arity: usize) -> Option<Entry> {
        let table = self.callable.get_or_init(|| {
            let key = |site: &Site| match site.code {
                Code::Predicate(predicate) => Some(Functor::new(predicate.called?, predicate.arity())),
                Code::Primitive(primitive) if site.place.is_empty() => {
                    Some(Functor::new(self.atoms.intern(primitive.name()), primitive.arity()))
                }
                _ => None,
            };
            // A later site overrides an earlier one.
            self.sites.iter().zip(0..).filter_map(|(site, index)| Some((key(site)?, Entry(index)))).collect()
        });
        table.get(&Functor::new(name, arity)).copied()
    }

    pub fn variable_name(&self, label: u16) -> Option<String> {
        let index = usize::from(label).checked_sub(1)?;
        match self.program.variables.get(index) {
            Some(name) => Some((*name).to_owned()),
            None => lock(&self.query_variables).get(index - self.program.variables.len()).cloned(),
        }
    }
}
