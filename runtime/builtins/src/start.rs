//! Starting a program on a machine.

#![allow(unsafe_code)]

use crate::concurrent::dispatch::run_primitive;
use crate::concurrent::program::{Code, Program, entry_of};
use crate::concurrent::worker::Local;
use crate::concurrent::{Native, Runtime};
use crate::io::World;
use crate::library;
use crate::terms::{Atoms, Symbols, load_literals};
use parlog_heap::{Allocate, Arena, Heap, OutOfMemory, Settings, Term};
use parlog_machine::{Attachment, Config, Hooks, Lender, Observer, Pool, Worker, headroom};
use parlog_syntax::vocabulary::Primitive;
use parlog_syntax::{Dialect, Habits, Ops};
use std::sync::{Arc, OnceLock};

pub type NewObserver = Box<dyn Fn(&mut Worker) -> Box<dyn Observer> + Send + Sync>;

/// Gives terms in the form of literals, which name their atoms by number.
pub type Constants<'a> = &'a dyn Fn(&Atoms) -> Vec<String>;

/// Where a machine's state comes from.
pub enum Origin<'a> {
    New {
        world: World,
        constants: Constants<'a>,
    },
    /// It shares all but its goals and their terms with this running copy of the same program, and the heap's limit
    /// too.
    Sibling(&'a Runtime),
}

pub struct Options<'a> {
    pub heap: Settings,
    pub machine: Config,
    pub origin: Origin<'a>,
    pub natives: Vec<&'static dyn Native>,
    pub lender: Option<Arc<dyn Lender>>,
    pub observer: Option<NewObserver>,
}

struct RuntimeHooks {
    runtime: Arc<Runtime>,
    observer: Option<NewObserver>,
}

impl Hooks for RuntimeHooks {
    fn attach(&self) -> Attachment {
        Local::attachment(Arc::clone(&self.runtime))
    }

    fn observer(&self, w: &mut Worker) -> Option<Box<dyn Observer>> {
        self.observer.as_ref().map(|new| new(w))
    }

    fn pause(&self) {
        self.runtime.world.stdout.flush_if_stale();
    }

    fn memory_error(&self, w: &mut Worker) -> Term {
        let formal = w.new_compound(atom!("resource_error"), &[atom!("memory")]);
        w.new_compound(atom!("error"), &[formal, Term::NIL])
    }
}

/// # Safety
///
/// The program is as the compiler wrote it, and is any sibling's too. All else that is given a [`Worker`] (the natives,
/// the observers, and the closures of jobs) keeps no term past its return, gives the worker only terms of this program,
/// and leaves the unchecked methods of [`generated`](crate::generated) alone.
pub unsafe fn start(program: &'static Program, options: Options) -> Result<(Pool, Arc<Runtime>), OutOfMemory> {
    let (library, headroom) = (&library::PROGRAM, headroom(program.clause_words));
    let (heap, atoms, world, literals, constants, searches) = match options.origin {
        Origin::New { world, constants } => {
            let (search_atoms, search_literals) =
                program.search.map_or((&[][..], &[][..]), |search| (search.atoms, search.literals));
            let atoms = Atoms::new(&[library.atoms, search_atoms, program.atoms]);
            let (texts, constants) =
                ([library.literals, search_literals, program.literals].concat(), constants(&atoms));
            let constants: Vec<_> = constants.iter().map(String::as_str).collect();
            // SAFETY: the heap takes the arena, and whatever has the literals has the heap too.
            let mut arena = unsafe { Arena::new(texts.iter().chain(&constants).map(|text| text.len()).sum()) }?;
            let [literals, constants] = [texts, constants].map(|texts| load_literals(&mut arena, &texts).into());
            // SAFETY: the caller's promise, which this crate's own code keeps as well.
            let heap = unsafe { Heap::new(options.heap, headroom, arena) }?;
            (heap, Arc::new(atoms), Arc::new(world), literals, constants, Arc::default())
        }
        Origin::Sibling(Runtime { symbols, world, literals, constants, searches, .. }) => {
            // SAFETY: as above. What the two share holds no term but literals.
            let heap = unsafe { symbols.heap().sibling(options.heap, headroom) }?;
            (heap, symbols.atoms.clone(), world.clone(), literals.clone(), constants.clone(), searches.clone())
        }
    };
    let (heap, variables) = (Arc::new(heap), library.variables.iter().chain(program.variables).copied());
    let primitives = Primitive::ALL.iter().map(|&primitive| Code::Primitive(primitive).at("", ""));
    let runtime = Arc::new(Runtime {
        program,
        symbols: Symbols::new(atoms, variables, || query_ops(program), Arc::clone(&heap)),
        world,
        literals,
        sites: primitives.chain(library.sites.iter().chain(program.sites).copied()).collect(),
        natives: options.natives,
        searches,
        constants,
        library,
        supervise: library::entry::SUPERVISE_3,
        callable: OnceLock::new(),
    });
    let (code, hooks) = (
        machine_code(&runtime, options.heap.workers),
        RuntimeHooks { runtime: Arc::clone(&runtime), observer: options.observer },
    );
    // SAFETY: the heap is new, and the rest is the caller's promise.
    let pool =
        unsafe { Pool::start(code, heap, options.machine, Box::new(hooks), program.frame_words, options.lender) }?;
    Ok((pool, runtime))
}

/// For queries, answers and reports.
fn query_ops(program: &Program) -> Ops {
    let mut ops = Ops::of(program.dialect);
    for &(priority, specifier, name) in program.ops {
        ops.declare(priority, specifier, name).expect("the compiler has checked the declaration");
    }
    if let Some(search) =
        program.search.filter(|search| program.dialect == Dialect::Prolog && search.habits != Habits::PLAIN)
    {
        (ops.habits, ops.quotes) = (search.habits, search.quotes);
    }
    ops
}

fn machine_code(runtime: &Runtime, workers: usize) -> parlog_machine::Code {
    let predicates =
        || runtime.sites.iter().map(|site| if let Code::Predicate(own) = &site.code { Some(own) } else { None });
    parlog_machine::Code {
        tasks: predicates().map(|predicate| Some(predicate?.task)).collect(),
        primitive: run_primitive,
        generators: predicates().map(|predicate| predicate.is_some_and(|own| own.is_generator)).collect(),
        literals: Arc::clone(&runtime.literals),
        wait: entry_of(Primitive::Data),
        has_read_only: runtime.program.has_views,
        has_priorities: runtime.program.has_priorities,
        // Several workers keep no order, so there it would only change the outcome of races.
        is_depth_first: runtime.program.dialect == Dialect::Kl1 && workers == 1,
    }
}
