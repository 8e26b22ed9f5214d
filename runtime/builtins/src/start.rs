//! Starting a program on a machine.

#![allow(unsafe_code)]

use crate::concurrent::dispatch::run_primitive;
use crate::concurrent::program::{Code, Program, Site, entry_of};
use crate::concurrent::worker::Local;
use crate::concurrent::{Native, Runtime};
use crate::io::{OutputFailed, World};
use crate::library;
use crate::terms::{Symbols, load_literals};
use parlog_heap::{Allocate, Arena, Heap, OutOfMemory, Settings, Term};
use parlog_machine::{Attachment, Config, Hooks, Observer, Pool, Worker, headroom};
use parlog_syntax::vocabulary::Primitive;
use std::sync::{Arc, OnceLock};

pub type NewObserver = Box<dyn Fn(&mut Worker) -> Box<dyn Observer> + Send + Sync>;

pub struct Options {
    pub heap: Settings,
    pub machine: Config,
    pub output_failed: Option<OutputFailed>,
    pub natives: Vec<Native>,
    /// Each worker's thread calls this first.
    pub prepare_thread: Box<dyn Fn() + Send + Sync>,
    pub observer: Option<NewObserver>,
}

struct RuntimeHooks {
    runtime: Arc<Runtime>,
    prepare_thread: Box<dyn Fn() + Send + Sync>,
    observer: Option<NewObserver>,
}

impl Hooks for RuntimeHooks {
    fn attach(&self) -> Attachment {
        (self.prepare_thread)();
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
/// The program is as the compiler wrote it. All else that is given a [`Worker`] (the natives, the observers, and the
/// closures of jobs) keeps no term past its return, gives the worker only terms of this program, and leaves the
/// unchecked methods of [`generated`](crate::generated) alone.
pub unsafe fn start(program: &'static Program, options: Options) -> Result<(Pool, Arc<Runtime>), OutOfMemory> {
    let library = &library::PROGRAM;
    let (search_atoms, search_literals) =
        program.search.map_or((&[][..], &[][..]), |search| (search.atoms, search.literals));
    let texts = [library.literals, search_literals, program.literals].concat();
    // SAFETY: the heap takes the arena, and whatever has the literals has the heap too.
    let mut arena = unsafe { Arena::new(texts.iter().map(|text| text.len()).sum()) }?;
    let literals = load_literals(&mut arena, &texts).into();
    // SAFETY: the caller's promise, which this crate's own code keeps as well.
    let heap = Arc::new(unsafe { Heap::new(options.heap, headroom(program.clause_words), arena) }?);

    let atoms = [library.atoms, search_atoms, program.atoms];
    let variables = library.variables.iter().chain(program.variables).copied();
    let primitives =
        Primitive::ALL.iter().map(|&primitive| Site { place: "", names: "", code: Code::Primitive(primitive) });
    let runtime = Arc::new(Runtime {
        program,
        symbols: Symbols::new(&atoms, variables, program.dialect, program.ops, Arc::clone(&heap)),
        world: World::new(options.output_failed),
        literals,
        sites: primitives.chain(library.sites.iter().chain(program.sites).copied()).collect(),
        natives: options.natives.into(),
        searches: OnceLock::new(),
        library,
        supervise: library::entry::SUPERVISE_3,
        callable: OnceLock::new(),
    });
    let Options { prepare_thread, observer, .. } = options;
    let hooks = Box::new(RuntimeHooks { runtime: Arc::clone(&runtime), prepare_thread, observer });
    // SAFETY: the heap is new, and the rest is the caller's promise.
    let pool = unsafe { Pool::start(machine_code(&runtime), heap, options.machine, hooks, program.frame_words) }?;
    Ok((pool, runtime))
}

fn machine_code(runtime: &Runtime) -> parlog_machine::Code {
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
    }
}
